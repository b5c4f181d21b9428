//! QuickFIX 1.15, through the C++ in `quickfix/`. Each module here wraps the file of its name there.

mod acceptor;
mod codec;
mod trader;

use std::marker::PhantomData;
use std::{fmt, slice};

pub use acceptor::Acceptor;
use anyhow::{Result, bail};
pub use codec::{Codec, Dictionary, Fill, Order};
pub use trader::Trader;

/// Borrowed bytes, as C++ takes and gives them.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Bytes<'a> {
    start: *const u8,
    length: usize,
    borrow: PhantomData<&'a [u8]>,
}

impl<'a> Bytes<'a> {
    pub fn new(bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        let bytes = bytes.as_ref();
        Self { start: bytes.as_ptr(), length: bytes.len(), borrow: PhantomData }
    }

    pub fn get(self) -> &'a [u8] {
        // SAFETY: it was made from a slice, or by the shim from a string that lives for `'a`.
        unsafe { slice::from_raw_parts(self.start, self.length) }
    }
}

impl Default for Bytes<'_> {
    fn default() -> Self {
        Self::new("")
    }
}

impl fmt::Debug for Bytes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.get().escape_ascii())
    }
}

/// What the shim's `attempt` returns. It must be checked before the next call.
#[must_use]
#[repr(transparent)]
struct Outcome(Bytes<'static>);

impl Outcome {
    fn check(self) -> Result<()> {
        match self.0.get() {
            [] => Ok(()),
            words => bail!("{}", String::from_utf8_lossy(words)),
        }
    }
}
