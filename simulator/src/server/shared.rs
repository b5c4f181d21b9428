//! The one lock around the gateway, and the thread that keeps its time.

use std::collections::BTreeMap;
use std::net::{Shutdown, TcpStream};
use std::sync::mpsc::Sender;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::task::Waker;
use std::time::Instant;

use floorlink_types::Timestamp;

use crate::{Connection, Gateway, Output};

pub(super) struct Shared {
    state: Mutex<State>,
    /// Rung when the clock's thread must wake sooner than it meant to.
    alarm: Condvar,
    /// The gateway's clock is this time plus a monotonic one, so it never jumps.
    origin: (Timestamp, Instant),
}

pub(super) struct State {
    pub(super) gateway: Gateway,
    pub(super) peers: BTreeMap<Connection, Peer>,
    /// Who waits for the gateway to change, and until when.
    pub(super) waiters: Vec<(Timestamp, Waker)>,
    pub(super) is_stopping: bool,
    /// When the clock's thread means to wake.
    alarm_at: Timestamp,
}

pub(super) struct Peer {
    /// To the thread that writes, so that a firm that does not read holds nobody up.
    pub(super) writer: Sender<Output>,
    pub(super) socket: TcpStream,
}

impl Shared {
    pub(super) fn new(gateway: Gateway) -> Self {
        let now = gateway.now();
        let state =
            State { gateway, peers: BTreeMap::new(), waiters: Vec::new(), is_stopping: false, alarm_at: now };
        Self { state: Mutex::new(state), alarm: Condvar::new(), origin: (now, Instant::now()) }
    }

    pub(super) fn now(&self) -> Timestamp {
        self.origin.0.saturating_add(self.origin.1.elapsed())
    }

    /// A test that panics within a closure leaves the gateway sound, and must still be able to stop it.
    pub(super) fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the gateway at the present time, and passes on all that comes of it.
    pub(super) fn act<T>(&self, act: impl FnOnce(&mut State) -> T) -> T {
        let mut state = self.lock();
        state.gateway.tick(self.now());
        let result = act(&mut state);
        state.pass_on();
        let deadline = state.gateway.next_deadline();
        self.wake_by(&mut state, deadline);
        result
    }

    pub(super) fn wake_by(&self, state: &mut State, deadline: Timestamp) {
        if deadline < state.alarm_at {
            state.alarm_at = deadline;
            self.alarm.notify_one();
        }
    }

    pub(super) fn keep_time(&self) {
        let mut state = self.lock();
        while !state.is_stopping {
            let now = self.now();
            if state.next_deadline() <= now {
                state.gateway.tick(now);
                state.pass_on();
            }
            state.alarm_at = state.next_deadline();
            let pause = state.alarm_at.since(now);
            state = self.alarm.wait_timeout(state, pause).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    pub(super) fn stop(&self) {
        let mut state = self.lock();
        state.is_stopping = true;
        for peer in state.peers.values() {
            // It fails only if the socket is closed already.
            let _ = peer.socket.shutdown(Shutdown::Both);
        }
        self.alarm.notify_one();
    }
}

impl State {
    fn next_deadline(&self) -> Timestamp {
        self.waiters.iter().map(|(deadline, _)| *deadline).fold(self.gateway.next_deadline(), Timestamp::min)
    }

    fn pass_on(&mut self) {
        while let Some(output) = self.gateway.poll_output() {
            let (Output::Send(connection, _) | Output::Close(connection)) = output;
            if let Some(peer) = self.peers.get(&connection) {
                // A writer that has gone has lost its socket, which its reader will report.
                let _ = peer.writer.send(output);
            }
        }
        self.waiters.drain(..).for_each(|(_, waker)| waker.wake());
    }
}
