//! The one lock, and the waking of whoever waits on what is behind it. No user code runs under it.

use std::future::poll_fn;
use std::ops::ControlFlow;
use std::pin::pin;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::task::Poll;
use std::time::{Duration, Instant};

use atomic_waker::AtomicWaker;
use floorlink_session::journal::{Lane, News, Place};
use floorlink_session::{HaltKind, SessionState};
use floorlink_types::Now;
use tokio::sync::Notify;
use tracing::Span;

use super::burst::Burst;
use super::clock::Clock;
use super::line::Line;
use crate::core::{Core, GROUPS};

/// What a task can wait on: a group of orders, by its number, or one of these.
pub(super) type Topic = usize;
/// Only the session's state, a change of which wakes every topic.
pub(super) const SESSION: Topic = GROUPS;
/// The journal has synced further, or more of it is durable.
pub(super) const SYNCED: Topic = GROUPS + 1;
/// The queue has room.
pub(super) const ROOM: Topic = GROUPS + 2;
const TOPICS: usize = GROUPS + 3;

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
    /// Whether the driver is owed a turn. Like `news`, it is written under the lock and read without it.
    summoned: AtomicBool,
    /// Changes whenever a stream of events may have more.
    news: AtomicU64,
    pub(super) span: Span,
    pub(super) driver: AtomicWaker,
    pub(super) chores: [Condvar; 2],
    /// Wakes whatever commits a shared journal.
    pub(super) keeper: Notify,
    topics: [Notify; TOPICS],
}

pub(super) struct State {
    pub(super) core: Core,
    pub(super) line: Option<Line>,
    /// When the driver will wake by itself.
    pub(super) alarm: Duration,
    /// Each stream of events, and whether any has run dry.
    pub(super) streams: Arc<[Arc<AtomicWaker>]>,
    pub(super) streams_wait: bool,
    /// Whether each lane's thread sleeps.
    pub(super) idle: [bool; 2],
    /// Whether a shared journal's keeper has yet to hear of its next entry.
    pub(super) keeper_waits: bool,
    /// Set once the driver has gone: how many of the chores' threads have yet to.
    pub(super) closing: Option<usize>,
    /// Why the last connection ended.
    pub(super) last_failure: Option<String>,
    listening: u64,
    burst: Burst,
    seen: Seen,
}

/// What has been announced so far.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Seen {
    /// With whether the journal is closed, how often it has lost entries, and how much has been posted.
    session: (SessionState, Option<HaltKind>, bool, usize, usize),
    durable: Place,
    synced: Place,
}

/// Whom to wake, once the lock is free.
struct Wakes {
    topics: u64,
    has_news: bool,
    streams: Option<Arc<[Arc<AtomicWaker>]>>,
    driver: bool,
    chores: [bool; 2],
    keeper: bool,
    log: Vec<(News, String)>,
}

impl Seen {
    #[inline]
    fn of(core: &Core) -> Self {
        let journal = core.engine().journal();
        Self {
            session: (
                core.engine().state(),
                core.engine().halt().map(|halt| halt.kind()),
                journal.is_closed(),
                journal.losses(),
                core.engine().bulletin().count(),
            ),
            durable: journal.durable(),
            synced: journal.synced(),
        }
    }
}

impl Shared {
    pub(super) fn new(core: Core, clock: Clock, mode: Mode) -> Self {
        let identity = core.engine().journal().identity();
        let state = State {
            seen: Seen::of(&core),
            core,
            line: None,
            alarm: Duration::ZERO,
            streams: Arc::new([]),
            streams_wait: false,
            idle: [false; 2],
            keeper_waits: false,
            closing: None,
            last_failure: None,
            listening: 0,
            burst: Burst::default(),
        };
        Self {
            state: Mutex::new(state),
            clock,
            mode,
            summoned: AtomicBool::new(true),
            news: AtomicU64::new(0),
            span: tracing::info_span!("session", protocol = %identity.kind, sender = %identity.sender),
            driver: AtomicWaker::new(),
            chores: Default::default(),
            keeper: Notify::new(),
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
    pub(super) fn is_summoned(&self) -> bool {
        self.summoned.load(Ordering::Relaxed)
    }

    #[inline]
    pub(super) fn news(&self) -> u64 {
        self.news.load(Ordering::Relaxed)
    }

    /// For looking. Whatever changes the core goes through [`act`](Self::act).
    #[inline]
    pub(super) fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(|poisoned| {
            // After a panic the state may disagree with the journal, so nothing more is sent or written.
            let mut state = poisoned.into_inner();
            state.line = None;
            state.core.engine_mut().abandon();
            self.state.clear_poison();
            state
        })
    }

    /// Changes the core, numbers and writes what that allows, and wakes whoever it concerns.
    #[inline]
    pub(super) fn act<T>(&self, actor: Actor, work: impl FnOnce(&mut State, Now) -> T) -> T {
        self.act_then(actor, work, |result, _, _| result)
    }

    /// As [`act`](Self::act), with a last look. That is told whether the socket has taken everything.
    #[inline]
    pub(super) fn act_then<T, U>(
        &self,
        actor: Actor,
        work: impl FnOnce(&mut State, Now) -> T,
        look: impl FnOnce(T, &mut State, bool) -> U,
    ) -> U {
        let mut state = self.lock();
        let now = self.clock.now();
        let result = work(&mut state, now);
        let is_flushed = state.send(actor, now);
        let result = look(result, &mut state, is_flushed);
        let mut wakes = state.wakes(actor, is_flushed);
        // A driver that is already summoned has been woken.
        let was_summoned = actor != Actor::Driver && self.is_summoned();
        self.summoned.store(was_summoned || wakes.driver, Ordering::Relaxed);
        wakes.driver &= !was_summoned;
        if wakes.has_news {
            self.news.store(self.news() + 1, Ordering::Relaxed);
        }
        drop(state);
        self.wake(wakes);
        result
    }

    #[inline]
    fn wake(&self, wakes: Wakes) {
        wakes.streams.iter().flat_map(|streams| streams.iter()).for_each(|stream| stream.wake());
        let mut topics = wakes.topics;
        while topics != 0 {
            self.topics[topics.trailing_zeros() as usize].notify_waiters();
            topics &= topics - 1;
        }
        if wakes.driver {
            self.driver.wake();
        }
        if wakes.keeper {
            self.keeper.notify_one();
        }
        self.chores
            .iter()
            .zip(wakes.chores)
            .filter(|(_, wake)| *wake)
            .for_each(|(lane, _)| lane.notify_one());
        wakes.log.into_iter().for_each(|(news, text)| self.log(news, &text));
    }

    #[cold]
    fn log(&self, news: News, text: &str) {
        let span = &self.span;
        match news {
            News::Ready => tracing::info!(parent: span, "ready on {text}"),
            News::Recovering => tracing::warn!(parent: span, "recovering: {text}"),
            News::Disconnected => tracing::warn!(parent: span, "disconnected from {text}"),
            News::ConnectFailed => tracing::warn!(parent: span, "could not connect to {text}"),
            News::Leader => tracing::info!(parent: span, "leading: {text}"),
            News::Standby => tracing::info!(parent: span, "standing by: {text}"),
            News::Halted { kind } => tracing::error!(parent: span, %kind, "halted: {text}"),
            News::Alarm { kind } => tracing::warn!(parent: span, %kind, "alarm: {text}"),
        }
    }

    /// Waits until `check` breaks. It looks again whenever the topic that it names may have changed.
    pub(super) async fn wait<T>(&self, mut check: impl FnMut(&Core) -> ControlFlow<T, Topic>) -> T {
        loop {
            let changed = {
                let mut state = self.lock();
                let topic = match check(&state.core) {
                    ControlFlow::Break(result) => return result,
                    ControlFlow::Continue(topic) => topic,
                };
                state.listening |= 1 << topic;
                self.topics[topic].notified()
            };
            changed.await;
        }
    }

    /// Gives `future` up after `patience`. A poller has no timer, but looks again at once.
    pub(super) async fn within<T>(&self, patience: Duration, future: impl Future<Output = T>) -> Option<T> {
        if self.mode == Mode::Tokio {
            return tokio::time::timeout(patience, future).await.ok();
        }
        let (start, mut future) = (Instant::now(), pin!(future));
        poll_fn(|cx| match future.as_mut().poll(cx) {
            Poll::Pending if start.elapsed() >= patience => Poll::Ready(None),
            poll => {
                cx.waker().wake_by_ref();
                poll.map(Some)
            }
        })
        .await
    }

    /// Waits until the journal is durable through `place`, and says whether it ever will be.
    pub(super) async fn durable(&self, place: Place) -> bool {
        self.wait(|core| reached(core, core.engine().journal().durable(), place)).await
    }

    /// As [`durable`](Self::durable), and until it is synced too.
    pub(super) async fn synced(&self, place: Place) -> bool {
        self.wait(|core| is_synced(core, place)).await
    }
}

/// Whether the journal is durable and synced through `place`, unless that has yet to be seen.
pub(super) fn is_synced(core: &Core, place: Place) -> ControlFlow<bool, Topic> {
    let journal = core.engine().journal();
    reached(core, journal.durable().min(journal.synced()), place)
}

fn reached(core: &Core, mark: Place, place: Place) -> ControlFlow<bool, Topic> {
    match core.engine().journal() {
        journal if journal.has_lost(place) => ControlFlow::Break(false),
        _ if mark >= place => ControlFlow::Break(true),
        journal if journal.failure().is_some() || journal.is_closed() => ControlFlow::Break(false),
        journal if journal.is_following() && core.engine().halt().is_some() => ControlFlow::Break(false),
        _ => ControlFlow::Continue(SYNCED),
    }
}

impl State {
    /// The place to wait for before anything that is known now may be told, if it is not yet durable.
    #[inline]
    pub(super) fn undurable(core: &Core) -> Option<Place> {
        let journal = core.engine().journal();
        (journal.durable() < journal.end()).then(|| journal.end())
    }

    /// Numbers and writes, and says whether that leaves the driver nothing to write.
    #[inline]
    fn send(&mut self, actor: Actor, now: Now) -> bool {
        self.core.pump(now);
        let Some(line) = &mut self.line else { return true };
        let engine = self.core.engine();
        if actor == Actor::Submitter {
            if engine.outgoing().is_empty() {
                return true;
            }
            if self.burst.holds(engine.in_flight(), now.monotonic) {
                return false;
            }
        }
        self.burst.release();
        let is_flushed = line.flush(self.core.engine_mut());
        if actor == Actor::Submitter {
            self.core.make_ready();
        }
        is_flushed
    }

    #[inline]
    fn wakes(&mut self, actor: Actor, is_flushed: bool) -> Wakes {
        let (before, seen) = (self.seen, Seen::of(&self.core));
        let has_changed = seen.session != before.session;
        self.seen = seen;
        let mut topics = std::mem::take(&mut self.core.engine_mut().app_mut().touched);
        topics |= u64::from((seen.synced, seen.durable) != (before.synced, before.durable)) << SYNCED
            | u64::from(self.core.has_room()) << ROOM;
        topics = self.listening & if has_changed { u64::MAX } else { topics };
        self.listening &= !topics;

        let has_news = has_changed || seen.durable != before.durable;
        let has_events = has_news && std::mem::take(&mut self.streams_wait);
        let log = self.core.engine_mut().take_log();
        let failure = log.iter().rfind(|(news, _)| matches!(news, News::Disconnected | News::ConnectFailed));
        if let Some((_, why)) = failure {
            self.last_failure = Some(why.clone());
        }
        let engine = self.core.engine();
        let is_lost = |line: &Line| line.failure.is_some() || engine.wanted() != Some(line.attempt);
        let needs_driver = || {
            !is_flushed
                || has_changed
                || engine.deadline() < self.alarm
                || self.line.as_ref().is_none_or(is_lost)
        };
        Wakes {
            topics,
            has_news,
            streams: has_events.then(|| self.streams.clone()),
            driver: actor != Actor::Driver && needs_driver(),
            chores: Lane::ALL.map(|lane| {
                engine.journal().is_urgent(lane) && std::mem::take(&mut self.idle[lane as usize])
            }),
            keeper: self.keeper_waits
                && (engine.journal().has_uncommitted() || self.closing.is_some())
                && std::mem::take(&mut self.keeper_waits),
            log,
        }
    }
}
