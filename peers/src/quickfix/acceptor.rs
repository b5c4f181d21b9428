//! A QuickFIX acceptor's session, on sockets that the caller has accepted.

use std::ffi::{c_int, c_void};
use std::os::fd::{IntoRawFd, OwnedFd};
use std::ptr;

use anyhow::Result;

use super::{Bytes, Outcome};

unsafe extern "C" {
    fn acceptor_new(config: Bytes<'_>, acceptor: &mut *mut c_void) -> Outcome;
    fn acceptor_free(acceptor: *mut c_void);
    fn acceptor_adopt(acceptor: *mut c_void, socket: c_int) -> Outcome;
    fn acceptor_read(acceptor: *mut c_void, is_open: &mut bool) -> Outcome;
    fn acceptor_cut(acceptor: *mut c_void) -> Outcome;
    fn acceptor_send(acceptor: *mut c_void, fields: Bytes<'_>) -> Outcome;
    fn acceptor_take<'a>(acceptor: *mut c_void) -> Bytes<'a>;
}

/// It has no thread: nothing happens between calls.
#[derive(Debug)]
pub struct Acceptor(*mut c_void);

impl Acceptor {
    /// The session of a QuickFIX config. No two in a process may have the same ids.
    pub fn new(config: &str) -> Result<Self> {
        let mut acceptor = ptr::null_mut();
        // SAFETY: the shim only copies `config`.
        unsafe { acceptor_new(Bytes::new(config), &mut acceptor) }.check()?;
        Ok(Self(acceptor))
    }

    /// Takes a connection, in place of any other.
    pub fn adopt(&mut self, socket: OwnedFd) -> Result<()> {
        // SAFETY: the acceptor is alive, and nothing else owns the socket.
        unsafe { acceptor_adopt(self.0, socket.into_raw_fd()) }.check()
    }

    /// Reads once, acts on what came, and says whether the connection is still open.
    pub fn read(&mut self) -> Result<bool> {
        let mut is_open = false;
        // SAFETY: the acceptor is alive.
        unsafe { acceptor_read(self.0, &mut is_open) }.check()?;
        Ok(is_open)
    }

    /// Closes the connection, with no Logout and without reading what waits.
    pub fn cut(&mut self) -> Result<()> {
        // SAFETY: the acceptor is alive.
        unsafe { acceptor_cut(self.0) }.check()
    }

    /// Numbers and stores a message such as `35=8|11=A1`, and sends it if the session is logged on.
    pub fn send(&mut self, fields: &str) -> Result<()> {
        // SAFETY: the acceptor is alive, and the shim only copies `fields`.
        unsafe { acceptor_send(self.0, Bytes::new(fields)) }.check()
    }

    /// The next application message that the session passed on, or Reject that it sent.
    pub fn take(&mut self) -> Option<Vec<u8>> {
        // SAFETY: the acceptor is alive, and its bytes are copied before the next call.
        let message = unsafe { acceptor_take(self.0) }.get();
        (!message.is_empty()).then(|| message.to_vec())
    }
}

impl Drop for Acceptor {
    fn drop(&mut self) {
        // SAFETY: `acceptor_new` made it, and nothing else frees it.
        unsafe { acceptor_free(self.0) }
    }
}
