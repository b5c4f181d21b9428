//! What `floorlink-testbed` needs of a client: a virtual clock, no socket, no disk and no other thread.

use std::cell::RefCell;
use std::convert::identity;
use std::path::Path;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::{Arc, Weak};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};
use std::{fmt, io};

use floorlink_journal::{Storage, Worker};
use floorlink_orders::OrderState;
use floorlink_session::SessionState;
use floorlink_types::{CompId, Now, Timestamp};
use tokio::time::Sleep;

use super::clock::Clock;
use super::dial::Dial;
use super::driver::Host;
use super::listing;
use super::runtime::has_gateway;
use super::shared::{Actor, Mode, Shared};
use super::workers::Workers;
use crate::config::{Config, ConfigError};
use crate::core::Core;
use crate::error::Error;
use crate::transport::guard::OwnDialer;
use crate::transport::tcp::TokioTcp;
use crate::transport::{Dialer, Transport};

/// How often an idle session ticks. On the real clock it does so each second, in case that clock is set.
const IDLE_PERIOD: Duration = Duration::from_secs(60);

thread_local! {
    static CURRENT: RefCell<Option<Rc<Process>>> = const { RefCell::new(None) };
}

/// While this lives, each client that starts on this thread runs in a test bed. It is no part of the API.
///
/// Dropping it stops those clients as the death of their process would.
pub struct VirtualProcess(Rc<Process>);

/// Gives the journal that a config keeps in this folder.
type Disk = dyn Fn(&Path) -> Arc<dyn Storage>;

pub(super) struct Process {
    clock: Clock,
    disk: Box<Disk>,
    dialer: OwnDialer,
    sessions: RefCell<Vec<Weak<Shared>>>,
}

impl VirtualProcess {
    /// Call it within a runtime whose clock is paused. `now` is what the clients' clock then shows.
    pub fn enter(
        now: Timestamp,
        disk: impl Fn(&Path) -> Arc<dyn Storage> + 'static,
        dialer: impl Dialer,
    ) -> Self {
        let process = Rc::new(Process {
            clock: Clock::virtual_from(now),
            disk: Box::new(disk),
            dialer: OwnDialer::new(dialer),
            sessions: RefCell::default(),
        });
        CURRENT.set(Some(process.clone()));
        Self(process)
    }

    /// Each session with a gateway that is still held: its name, its state in words, and its live orders.
    pub fn sessions(&self) -> Vec<(CompId, String, Vec<OrderState>)> {
        let describe = |shared: Arc<Shared>| {
            let live = listing::orders(shared.clone()).filter(|order| !order.status.is_finished()).collect();
            let core = &shared.lock().core;
            let why = core.halt().map(|halt| format!(" ({halt})")).unwrap_or_default();
            has_gateway(core)
                .then(|| (core.journal().identity().sender, format!("{}{why}", core.state()), live))
        };
        self.0.sessions.borrow().iter().filter_map(Weak::upgrade).filter_map(describe).collect()
    }
}

impl Drop for VirtualProcess {
    fn drop(&mut self) {
        self.0.sessions.take().iter().filter_map(Weak::upgrade).for_each(|session| session.abandon());
        CURRENT.set(None);
    }
}

impl fmt::Debug for VirtualProcess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VirtualProcess").finish_non_exhaustive()
    }
}

/// Whether a test bed runs on this thread.
pub(crate) fn is_in_test_bed() -> bool {
    Process::current().is_some()
}

impl Process {
    pub(super) fn current() -> Option<Rc<Self>> {
        CURRENT.try_with(|current| current.borrow().clone()).ok().flatten()
    }

    pub(super) fn clock(&self) -> Clock {
        self.clock
    }

    /// Opens a journal in memory, and gives the config with the test bed's dialer in place of any other.
    pub(super) fn open(&self, config: &Config, mode: Mode) -> Result<(Config, Core), Error> {
        if mode == Mode::Polled {
            let why = "a test bed runs on tokio, and has no poller; use `connect` or `start`";
            return Err(Error::Start(io::Error::new(io::ErrorKind::Unsupported, why)));
        }
        if config.standby_settings().is_some() {
            return Err(ConfigError::of("standby", "a test bed has no database; leave this table out").into());
        }
        let mut config = config.clone();
        config.dialer = Some(self.dialer.clone());
        let core = Core::open(&config, (self.disk)(config.journal()), self.clock.now())?;
        Ok((config, core))
    }

    /// Takes a session that will have no threads. Its [`VirtualHost`] does their work.
    pub(super) fn adopt(&self, shared: &Arc<Shared>) -> Workers {
        self.sessions.borrow_mut().push(Arc::downgrade(shared));
        Workers::new(shared)
    }
}

/// Runs a driver on tokio's paused clock, and does the journal's slow work between its turns.
pub(super) struct VirtualHost {
    shared: Arc<Shared>,
    timer: Pin<Box<Sleep>>,
}

impl VirtualHost {
    pub(super) fn new(shared: Arc<Shared>) -> Self {
        Self { shared, timer: Box::pin(tokio::time::sleep(Duration::ZERO)) }
    }
}

impl Host for VirtualHost {
    const SPINS: bool = false;

    fn dial(&self, dial: Dial) -> impl Future<Output = io::Result<Arc<dyn Transport>>> + Send + 'static {
        dial.run(|stream| Ok(TokioTcp::new(stream)), identity)
    }

    fn poll_alarm(&mut self, cx: &mut Context<'_>, _: Instant) -> Poll<()> {
        let (clock, mut state) = (self.shared.clock(), self.shared.lock());
        let (now, core) = (clock.now(), &mut state.core);
        let needs_space = core.journal().is_urgent(Worker::Space);
        let task = core.take_io_task(if needs_space { Worker::Space } else { Worker::Sync }, now);
        if task.is_some() || core.has_ended_raise(now) {
            drop(state);
            self.shared.act(Actor::Other, |state, now| {
                task.into_iter().for_each(|task| state.core.finish_io_task(task.run(), now));
                state.core.end_raises(now);
            });
            return Poll::Ready(());
        }
        let due = match is_idle(core, now) {
            true => core.engine().deadline_with_period(core.journal(), IDLE_PERIOD),
            false => core.deadline(),
        };
        let deadline = clock.instant(due).into();
        if due > now.monotonic && self.timer.deadline() != deadline {
            self.timer.as_mut().reset(deadline);
        }
        let poll = if due > now.monotonic { self.timer.as_mut().poll(cx) } else { Poll::Ready(()) };
        // Any change to the core may call for slow work.
        state.wake_driver_on_any_change(poll)
    }
}

/// Whether the tick of each second would find nothing to do for the next [`IDLE_PERIOD`].
fn is_idle(core: &Core, now: Now) -> bool {
    let (journal, schedule) = (core.journal(), &core.engine().settings().schedule);
    let later = now.wall.saturating_add(IDLE_PERIOD);
    let is_same_day = || Some(schedule.day_start.trading_date(later)) <= core.sequences().date();
    journal.synced() >= journal.end()
        && match core.state() {
            // The day changes only between connections.
            SessionState::Ready => schedule.is_in_hours(later),
            SessionState::OutOfHours => !schedule.is_in_hours(later) && is_same_day(),
            SessionState::Halted => is_same_day(),
            _ => !has_gateway(core) && is_same_day(),
        }
}
