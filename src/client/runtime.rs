//! The driver as a task on tokio.

use std::io::{self, Write};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Instant;

use tokio::io::{AsyncRead, ReadBuf};
use tokio::net::tcp::{OwnedReadHalf, OwnedWriteHalf};
use tokio::time::Sleep;

use super::dial::Target;
use super::driver::{Connection, Host};

pub(super) struct Tokio {
    timer: Pin<Box<Sleep>>,
}

impl Tokio {
    pub(super) fn new() -> Self {
        Self { timer: Box::pin(tokio::time::sleep_until(tokio::time::Instant::now())) }
    }
}

impl Host for Tokio {
    const SPINS: bool = false;

    type Reader = OwnedReadHalf;
    type Writer = Writer;

    fn dial(&self, target: Target) -> impl Future<Output = io::Result<Connection<Self>>> + Send + 'static {
        let dialing = target.dial();
        async {
            let (stream, tls) = dialing.await?;
            let (reader, writer) = stream.into_split();
            Ok(Connection { reader, writer: Writer(writer), tls })
        }
    }

    #[inline]
    fn poll_alarm(&mut self, cx: &mut Context<'_>, at: Instant) -> Poll<()> {
        if self.timer.deadline() != at.into() {
            self.timer.as_mut().reset(at.into());
        }
        self.timer.as_mut().poll(cx)
    }

    #[inline]
    fn poll_read<'b>(
        reader: &mut OwnedReadHalf,
        cx: &mut Context<'_>,
        buffer: &'b mut [u8],
    ) -> Poll<io::Result<&'b [u8]>> {
        let mut unfilled = ReadBuf::new(buffer);
        ready!(Pin::new(reader).poll_read(cx, &mut unfilled))?;
        let length = unfilled.filled().len();
        Poll::Ready(Ok(&buffer[..length]))
    }

    fn poll_writable(reader: &OwnedReadHalf, cx: &mut Context<'_>) -> Poll<()> {
        reader.as_ref().poll_write_ready(cx).map(drop)
    }
}

pub(super) struct Writer(OwnedWriteHalf);

impl Write for Writer {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_write(bytes)
    }

    fn write_vectored(&mut self, bytes: &[io::IoSlice<'_>]) -> io::Result<usize> {
        self.0.try_write_vectored(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
