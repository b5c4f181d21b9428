//! The task that dials, reads, finishes writes and keeps time, on tokio.

use std::future::poll_fn;
use std::io::{self, Write};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use floorlink_session::Attempt;
use floorlink_types::Now;
use rustls::ClientConnection;
use tokio::io::{AsyncRead, ReadBuf};
use tokio::net::TcpStream;
use tokio::net::tcp::{OwnedReadHalf, OwnedWriteHalf};
use tokio::time::Sleep;
use tokio_rustls::TlsConnector;

use super::chores::Chores;
use super::line::{Line, closed_by_gateway};
use super::shared::{Actor, Shared, State};
use crate::config::Secure;

const READ_SIZE: usize = 64 * 1024;

/// Runs a session until it has been shut down.
pub(super) async fn drive(shared: Arc<Shared>, secure: Option<Secure>, chores: Chores) {
    let mut driver =
        Driver { shared, timer: Box::pin(tokio::time::sleep(Duration::ZERO)), armed: Duration::ZERO };
    let addresses = driver.shared.lock().core.engine().settings().addresses.clone();
    let mut buffer = vec![0; READ_SIZE];
    while let Some(attempt) = poll_fn(|cx| driver.poll_down(cx)).await {
        let address = &addresses[attempt.address];
        tracing::debug!("dialling {address}");
        let mut dialing = pin!(dial(address, secure.as_ref().map(|secure| (secure, attempt.address))));
        let dialed = poll_fn(|cx| match dialing.as_mut().poll(cx) {
            Poll::Ready(dialed) => Poll::Ready(Some(dialed)),
            Poll::Pending => driver.poll_until(cx, |turn| turn.wanted != Some(attempt)).map(|_| None),
        });
        match dialed.await {
            Some(Ok((stream, tls))) => driver.serve(attempt, stream, tls, &mut buffer).await,
            Some(Err(error)) => {
                driver.shared.act(Actor::Driver, |state, now| state.lose(attempt, &error, now))
            }
            None => {}
        }
    }
    chores.dismiss();
}

/// The name is resolved afresh each time.
async fn dial(
    address: &str,
    secure: Option<(&Secure, usize)>,
) -> io::Result<(TcpStream, Option<ClientConnection>)> {
    let stream = TcpStream::connect(address).await?;
    stream.set_nodelay(true)?;
    let Some((secure, index)) = secure else { return Ok((stream, None)) };
    let handshake =
        TlsConnector::from(secure.config.clone()).connect(secure.names[index].clone(), stream).await;
    let (stream, tls) = handshake.map_err(|error| io::Error::other(format!("TLS: {error}")))?.into_inner();
    Ok((stream, Some(tls)))
}

struct Driver {
    shared: Arc<Shared>,
    timer: Pin<Box<Sleep>>,
    armed: Duration,
}

/// How things stand after the driver has had the lock.
#[derive(Clone, Copy)]
struct Turn {
    wanted: Option<Attempt>,
    has_stopped: bool,
    is_flushed: bool,
    alarm: Duration,
}

impl Driver {
    /// Hands in any input, then does what the time calls for.
    #[inline]
    fn turn(&mut self, input: impl FnOnce(&mut State, Now)) -> Turn {
        let work = |state: &mut State, now: Now| {
            input(state, now);
            if state.core.engine().deadline() <= now.monotonic {
                state.core.tick(now);
            }
            now
        };
        self.shared.act_then(Actor::Driver, work, |now, state, is_flushed| {
            let engine = state.core.engine();
            // A deadline that has moved later is not worth moving the timer for.
            let deadline = engine.deadline();
            state.alarm = if state.alarm > now.monotonic { state.alarm.min(deadline) } else { deadline };
            Turn {
                wanted: engine.wanted(),
                has_stopped: engine.has_stopped(),
                is_flushed,
                alarm: state.alarm,
            }
        })
    }

    #[inline]
    fn poll_timer(&mut self, cx: &mut Context<'_>, alarm: Duration) -> Poll<()> {
        if std::mem::replace(&mut self.armed, alarm) != alarm {
            self.timer.as_mut().reset(self.shared.clock().instant(alarm).into());
        }
        self.timer.as_mut().poll(cx)
    }

    /// Keeps time, without a connection, until `is_done`.
    fn poll_until(&mut self, cx: &mut Context<'_>, is_done: impl Fn(Turn) -> bool) -> Poll<Turn> {
        self.shared.driver.register(cx.waker());
        loop {
            let turn = self.turn(|_, _| {});
            if is_done(turn) {
                return Poll::Ready(turn);
            }
            std::task::ready!(self.poll_timer(cx, turn.alarm));
        }
    }

    /// The next connection to make, unless the session has stopped.
    fn poll_down(&mut self, cx: &mut Context<'_>) -> Poll<Option<Attempt>> {
        self.poll_until(cx, |turn| turn.wanted.is_some() || turn.has_stopped).map(|turn| turn.wanted)
    }

    async fn serve(
        &mut self,
        attempt: Attempt,
        stream: TcpStream,
        tls: Option<ClientConnection>,
        buffer: &mut [u8],
    ) {
        let (mut reader, writer) = stream.into_split();
        self.shared.act(Actor::Driver, |state, now| {
            state.line = Some(Line::new(attempt, Writer(writer), tls));
            state.core.engine_mut().connected(attempt, now);
        });
        poll_fn(|cx| self.poll_line(cx, attempt, &mut reader, buffer)).await;
        let line = self.shared.lock().line.take();
        drop(line);
    }

    /// Reads, writes and keeps time until the engine wants the connection no more.
    fn poll_line(
        &mut self,
        cx: &mut Context<'_>,
        attempt: Attempt,
        reader: &mut OwnedReadHalf,
        buffer: &mut [u8],
    ) -> Poll<()> {
        self.shared.driver.register(cx.waker());
        let mut needs_turn = true;
        loop {
            let mut filled = ReadBuf::new(buffer);
            let read = Pin::new(&mut *reader).poll_read(cx, &mut filled);
            if read.is_pending() && !needs_turn {
                return Poll::Pending;
            }
            let read = read.map(|read| read.map(|()| filled.filled()));
            let turn = self.turn(|state, now| state.take_in(attempt, read, now));
            if turn.wanted != Some(attempt) {
                return Poll::Ready(());
            }
            let can_write = !turn.is_flushed && reader.as_ref().poll_write_ready(cx).is_ready();
            needs_turn = self.poll_timer(cx, turn.alarm).is_ready() || can_write;
        }
    }
}

impl State {
    /// Takes in what a read came to.
    #[inline]
    pub(super) fn take_in(&mut self, attempt: Attempt, read: Poll<io::Result<&[u8]>>, now: Now) {
        let outcome = match (&mut self.line, read) {
            (None, _) => Err(io::ErrorKind::NotConnected.into()),
            (Some(line), Poll::Pending) => line.failure.take().map_or(Ok(()), Err),
            (Some(_), Poll::Ready(Ok([]))) => Err(closed_by_gateway()),
            (Some(line), Poll::Ready(read)) => {
                read.and_then(|bytes| line.feed(bytes, self.core.engine_mut(), now))
            }
        };
        if let Err(error) = outcome {
            self.lose(attempt, &error, now);
        }
    }

    #[cold]
    pub(super) fn lose(&mut self, attempt: Attempt, error: &io::Error, now: Now) {
        self.core.engine_mut().disconnected(attempt, &error.to_string(), now);
    }
}

struct Writer(OwnedWriteHalf);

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
