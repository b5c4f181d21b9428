//! The one lock around a session's core, and the way to change what it guards.
//!
//! No disk I/O runs under the lock, and no user code but a transport's non-blocking write.

mod wait;
mod wake;

use std::sync::Arc;
use std::time::Duration;

use atomic_waker::AtomicWaker;
use floorlink_journal::{CloseTask, Place, ReadTask};
use floorlink_session::NoticeKind;
use floorlink_types::Now;
use tokio::sync::Notify;
use tracing::Span;

pub(super) use self::wait::is_synced;
pub(super) use self::wake::{ROOM, SESSION};
use self::wake::{Snapshot, TOPICS};
use super::burst::Burst;
use super::clock::Clock;
use super::sync::{AtomicBool, AtomicU64, Condvar, Mutex, MutexGuard, Ordering};
use super::transport::Writer;
use crate::core::Core;

/// Notices to log once the lock is free.
type Log = Vec<(NoticeKind, String)>;

/// What is left to do once the lock is free.
struct Deferred {
    read: Option<ReadTask>,
    log: Log,
}

/// What runs the driver.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Tokio,
    Polled,
}

/// Who is acting, which decides who writes and who must be woken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Actor {
    Driver,
    /// A caller with a new order, which may share a write with its neighbours.
    Submitter,
    Other,
}

pub(super) struct Shared {
    state: Mutex<State>,
    clock: Clock,
    mode: Mode,
    /// Whether the driver must take a turn. Like `event_version`, it is written under the lock and read without it.
    driver_due: AtomicBool,
    /// Changes whenever a stream of events may have more.
    event_version: AtomicU64,
    pub(super) span: Span,
    pub(super) driver: AtomicWaker,
    pub(super) workers: [Condvar; 2],
    /// Wakes the threads that are blocked until the journal has finished some I/O.
    io_finished: Condvar,
    /// Wakes whatever commits a shared journal.
    pub(super) replicator: Notify,
    topics: [Notify; TOPICS],
}

pub(super) struct State {
    pub(super) core: Core,
    pub(super) transport: Option<Writer>,
    /// When the driver will wake by itself.
    pub(super) alarm: Duration,
    /// Each stream of events, and whether any waits for its next event.
    pub(super) streams: Arc<[Arc<AtomicWaker>]>,
    pub(super) has_stream_waiter: bool,
    /// Whether each worker's thread sleeps.
    pub(super) idle: [bool; 2],
    /// Whether a shared journal's replicator has yet to hear of its next entry.
    pub(super) replicator_waits: bool,
    /// Set once the driver has gone: how many of the workers' threads have yet to.
    pub(super) closing: Option<usize>,
    /// Why the last connection ended.
    pub(super) last_failure: Option<String>,
    /// Whether the driver has stopped reading, until the journal has its next segment.
    pub(super) is_input_paused: bool,
    /// Whether a caller waits for the journal's I/O.
    pub(super) has_io_waiter: bool,
    /// One bit for each topic that a task waits on.
    awaited_topics: u64,
    burst: Burst,
    /// What waiters were last woken for.
    announced: Snapshot,
}

impl Shared {
    pub(super) fn new(mut core: Core, clock: Clock, mode: Mode) -> Self {
        // A test bed has no other thread to wait for.
        if !clock.is_virtual() {
            core.journal_mut().defer_io();
        }
        let identity = core.journal().identity();
        let state = State {
            announced: Snapshot::of(&core),
            core,
            transport: None,
            alarm: Duration::ZERO,
            streams: Arc::new([]),
            has_stream_waiter: false,
            idle: [false; 2],
            replicator_waits: false,
            closing: None,
            last_failure: None,
            is_input_paused: false,
            has_io_waiter: false,
            awaited_topics: 0,
            burst: Burst::default(),
        };
        Self {
            state: Mutex::new(state),
            clock,
            mode,
            driver_due: AtomicBool::new(true),
            event_version: AtomicU64::new(0),
            span: tracing::info_span!("session", protocol = %identity.kind, sender = %identity.sender),
            driver: AtomicWaker::new(),
            workers: Default::default(),
            io_finished: Condvar::new(),
            replicator: Notify::new(),
            topics: std::array::from_fn(|_| Notify::new()),
        }
    }

    #[inline]
    pub(super) fn clock(&self) -> Clock {
        self.clock
    }

    /// Whether a full queue is waited on, rather than a refusal.
    pub(super) fn waits_for_room(&self) -> bool {
        self.mode == Mode::Tokio
    }

    #[inline]
    pub(super) fn is_driver_due(&self) -> bool {
        self.driver_due.load(Ordering::Relaxed)
    }

    #[inline]
    pub(super) fn event_version(&self) -> u64 {
        self.event_version.load(Ordering::Relaxed)
    }

    /// For reading the state. Whatever changes the core goes through [`act`](Self::act).
    #[inline]
    pub(super) fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(|poisoned| self.lock_after_panic(poisoned.into_inner()))
    }

    #[cold]
    fn lock_after_panic(&self, poisoned: MutexGuard<'_, State>) -> MutexGuard<'_, State> {
        self.abandon_with(poisoned);
        self.lock()
    }

    /// Ends the session as the death of the process would, and wakes everyone who waits on it.
    pub(super) fn abandon(&self) {
        self.abandon_with(self.lock());
    }

    /// After a panic the state may disagree with the journal, so nothing more is sent or written.
    #[cold]
    fn abandon_with(&self, mut state: MutexGuard<'_, State>) {
        state.transport = None;
        state.core.abandon();
        self.state.clear_poison();
        self.unlock_and_wake(state, Actor::Other, true);
    }

    /// Changes the core, numbers and writes what that allows, and wakes whoever it concerns.
    #[inline]
    pub(super) fn act<T>(&self, actor: Actor, work: impl FnOnce(&mut State, Now) -> T) -> T {
        self.act_then(actor, work, |result, _, _| result)
    }

    /// As [`act`](Self::act), and then calls `look`, still under the lock, with whether the socket has taken everything.
    #[inline(always)]
    pub(super) fn act_then<T, U>(
        &self,
        actor: Actor,
        work: impl FnOnce(&mut State, Now) -> T,
        look: impl FnOnce(T, &mut State, bool) -> U,
    ) -> U {
        let (mut state, now) = self.enter();
        let result = work(&mut state, now);
        let is_flushed = state.send(actor, now);
        let result = look(result, &mut state, is_flushed);
        if let Some(deferred) = self.leave(state, actor, is_flushed) {
            self.finish(deferred);
        }
        result
    }

    /// Takes the lock, and then reads the clock. This code exists once, so that a dry run keeps it in the cache.
    #[inline(never)]
    fn enter(&self) -> (MutexGuard<'_, State>, Now) {
        (self.lock(), self.clock.now())
    }

    /// Lets go of the lock, and gives what must be done without it.
    #[inline(never)]
    fn leave(&self, mut state: MutexGuard<'_, State>, actor: Actor, is_flushed: bool) -> Option<Deferred> {
        let has_any = state.core.journal().is_reading() || state.core.engine().has_log();
        let deferred =
            has_any.then(|| Deferred { read: state.core.journal_mut().take_read(), log: state.take_log() });
        self.unlock_and_wake(state, actor, is_flushed);
        deferred
    }

    /// Reads the entries that a request needs and that are no longer in memory, and then logs.
    #[cold]
    fn finish(&self, Deferred { mut read, mut log }: Deferred) {
        while let Some(result) = read.take().map(ReadTask::run) {
            let (mut state, now) = self.enter();
            state.core.journal_mut().finish_read(result);
            let is_flushed = state.send(Actor::Other, now);
            if let Some(more) = self.leave(state, Actor::Other, is_flushed) {
                read = more.read;
                log.extend(more.log);
            }
        }
        // Logging comes last: others may wait for the read, and a subscriber can block or panic.
        log.into_iter().for_each(|(kind, text)| self.log(kind, &text));
    }

    /// Syncs and closes the journal, without the lock.
    pub(super) fn close_journal(&self, task: CloseTask) {
        let result = task.run();
        self.act(Actor::Other, |state, _| state.core.journal_mut().finish_close(result));
    }

    #[cold]
    fn log(&self, notice: NoticeKind, text: &str) {
        let span = &self.span;
        match notice {
            NoticeKind::Ready => tracing::info!(parent: span, "ready on {text}"),
            NoticeKind::Recovering => tracing::warn!(parent: span, "recovering: {text}"),
            NoticeKind::Disconnected => tracing::warn!(parent: span, "disconnected from {text}"),
            NoticeKind::ConnectFailed => tracing::warn!(parent: span, "could not connect to {text}"),
            NoticeKind::Leader => tracing::info!(parent: span, "leading: {text}"),
            NoticeKind::Standby => tracing::info!(parent: span, "standing by: {text}"),
            NoticeKind::Halted { kind } => tracing::error!(parent: span, %kind, "halted: {text}"),
            NoticeKind::Alarm { kind } => tracing::warn!(parent: span, %kind, "alarm: {text}"),
        }
    }
}

impl State {
    /// Takes the notices to log, and keeps the reason of the last one that ended a connection.
    #[inline]
    fn take_log(&mut self) -> Log {
        let log = self.core.take_log();
        let failure = log
            .iter()
            .rfind(|(kind, _)| matches!(kind, NoticeKind::Disconnected | NoticeKind::ConnectFailed));
        if let Some((_, why)) = failure {
            self.last_failure = Some(why.clone());
        }
        log
    }

    /// The place to wait for before anything that is known now may be told, if it is not yet durable.
    #[inline]
    pub(super) fn undurable(core: &Core) -> Option<Place> {
        let journal = core.journal();
        (journal.durable() < journal.end()).then(|| journal.end())
    }

    /// Numbers and writes, and says whether that leaves the driver nothing to write.
    #[inline(never)]
    fn send(&mut self, actor: Actor, now: Now) -> bool {
        // A request that went the short way is written before it is booked.
        let is_flushed = !self.core.has_unbooked() || self.write(actor, now);
        self.core.pump(now);
        let is_flushed = is_flushed && self.write(actor, now);
        if is_flushed && actor == Actor::Submitter {
            self.core.prepare();
        }
        is_flushed
    }

    #[inline(always)]
    fn write(&mut self, actor: Actor, now: Now) -> bool {
        let Some(transport) = &mut self.transport else { return true };
        if actor == Actor::Submitter {
            if self.core.outgoing().is_empty() {
                return true;
            }
            let in_flight = self.core.engine().in_flight() + usize::from(self.core.has_unbooked());
            if self.burst.holds(in_flight, now.monotonic) {
                return false;
            }
        }
        self.burst.release();
        transport.flush(&mut self.core)
    }
}
