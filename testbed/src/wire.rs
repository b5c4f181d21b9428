//! A client's end of a connection to a simulated gateway.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::task::{Context, Poll, Waker};

use floorlink::Timestamp;
use floorlink::transport::{Dialer, Target, Transport};
use pillar_binary::{Layout, StreamAvail};

use crate::world::{Link, SharedWorld};

/// What the world knows of one connection.
#[derive(Default)]
pub(crate) struct Wire {
    /// When the last of what is on its way arrives. Nothing overtakes it.
    pub(crate) at_gateway: Timestamp,
    pub(crate) at_client: Timestamp,
    /// What has reached the client, and is yet to be read.
    unread: VecDeque<u8>,
    is_closed: bool,
    reader: Option<Waker>,
}

impl Wire {
    /// Bytes reach the client. No bytes are the end of the connection.
    pub(crate) fn deliver(&mut self, bytes: &[u8]) {
        if !self.is_closed {
            self.unread.extend(bytes);
            self.is_closed = bytes.is_empty();
            self.reader.take().into_iter().for_each(Waker::wake);
        }
    }

    fn poll_read(&mut self, cx: &Context<'_>, buffer: &mut [u8]) -> Poll<io::Result<usize>> {
        if self.unread.is_empty() && !self.is_closed {
            self.reader = Some(cx.waker().clone());
            return Poll::Pending;
        }
        Poll::Ready(self.unread.read(buffer))
    }
}

/// Whether a write only keeps its connection alive: a Heartbeat or TestRequest of FIX, a binary heartbeat, or the
/// binary gateway's offers of its streams.
pub(crate) fn is_heartbeat(bytes: &[u8]) -> bool {
    const LONGEST_BINARY: usize = 8;
    const LONGEST_FIX: usize = 160;
    match bytes {
        [b'8', b'=', ..] if bytes.len() <= LONGEST_FIX => {
            matches!(bytes.split(|&byte| byte == 1).nth(2), Some(b"35=0" | b"35=1"))
        }
        _ => after_offers(bytes).len() <= LONGEST_BINARY,
    }
}

fn after_offers(mut bytes: &[u8]) -> &[u8] {
    const TYPE: [u8; 2] = StreamAvail::TYPE.to_le_bytes();
    while bytes.len() >= StreamAvail::LENGTH && bytes[0] == TYPE[0] && bytes[1] == TYPE[1] {
        bytes = &bytes[StreamAvail::LENGTH..];
    }
    bytes
}

/// Connects each client of a test bed.
pub(crate) struct VirtualDialer(pub(crate) SharedWorld);

impl Dialer for VirtualDialer {
    type Transport = Socket;

    async fn dial(&self, target: Target) -> io::Result<Socket> {
        let link = self.0.act(|world| world.connect(target.address()))?;
        Ok(Socket { world: self.0.clone(), link })
    }
}

pub(crate) struct Socket {
    world: SharedWorld,
    link: Link,
}

impl Transport for Socket {
    fn try_write(&self, bytes: &[u8]) -> io::Result<usize> {
        self.world.act(|world| world.send_to_gateway(self.link, bytes));
        Ok(bytes.len())
    }

    fn poll_read(&self, cx: &mut Context<'_>, buffer: &mut [u8]) -> Poll<io::Result<usize>> {
        self.world.lock().wire(self.link).map_or(Poll::Ready(Ok(0)), |wire| wire.poll_read(cx, buffer))
    }

    fn poll_writable(&self, _: &mut Context<'_>) -> Poll<()> {
        Poll::Ready(())
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        self.world.act(|world| world.hang_up(self.link));
    }
}
