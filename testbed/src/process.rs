//! One life of the program under test: from a start to its return, or to a crash.

use std::fmt;
use std::future::poll_fn;
use std::path::Path;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use floorlink::{Config, Timestamp, VirtualProcess};
use floorlink_journal::Storage;
use floorlink_simulator::{Gateway, Settings};
use tokio::runtime::{Builder, Runtime};
use tokio::task::LocalSet;
use tokio::time::Instant;

use crate::bed::index_of;
use crate::last_state;
use crate::wire::VirtualDialer;
use crate::world::{SharedWorld, Stop};

/// What a program under test is given each time that it starts. It is cheap to clone.
#[derive(Clone)]
pub struct Process {
    world: SharedWorld,
    gateways: Arc<[(String, Settings)]>,
    seed: u64,
    restarts: usize,
    /// When it started, and the same on tokio's clock.
    origin: (Timestamp, Instant),
}

impl Process {
    /// The virtual time. Use it in place of `SystemTime::now`.
    pub fn now(&self) -> Timestamp {
        self.origin.0.saturating_add(self.origin.1.elapsed())
    }

    /// Waits until a virtual time, unless that has passed. It is cancel safe.
    pub async fn sleep_until(&self, time: Timestamp) {
        tokio::time::sleep(time.since(self.now())).await;
    }

    /// The run's seed, for any random choices of your own.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// How often the program has crashed in this run.
    pub fn restarts(&self) -> usize {
        self.restarts
    }

    /// A config for the first session that a gateway's settings declare, or else for `SIM01`. Its password is `any`.
    ///
    /// # Panics
    ///
    /// If the test bed has no such gateway.
    #[track_caller]
    pub fn config(&self, gateway: &str) -> Config {
        self.config_of(gateway, None)
    }

    /// As [`config`](Self::config), for any session. Each has a journal of its own.
    ///
    /// # Panics
    ///
    /// If the test bed has no such gateway, or `session` cannot be a SenderCompID.
    #[track_caller]
    pub fn config_for(&self, gateway: &str, session: &str) -> Config {
        self.config_of(gateway, Some(session))
    }

    #[track_caller]
    fn config_of(&self, gateway: &str, session: Option<&str>) -> Config {
        let address = if gateway.contains(':') { gateway.to_owned() } else { format!("{gateway}:1") };
        let settings = &self.gateways[index_of(&self.gateways, gateway)].1;
        match Config::from_toml(&settings.config_toml(&address, session)) {
            Ok(config) => config.map_pillar(|table| table.password("any")),
            Err(why) => panic!("there is no config for the gateway \"{gateway}\": {why}"),
        }
    }

    /// Works a gateway's controls, or reads its books. `act` must not use a client, or call this again.
    ///
    /// # Panics
    ///
    /// If the test bed has no such gateway.
    #[track_caller]
    pub fn gateway<T>(&self, name: &str, act: impl FnOnce(&mut Gateway) -> T) -> T {
        let index = index_of(&self.gateways, name);
        self.world.act(|world| act(&mut world.gateways[index].1))
    }

    /// Runs `program` on a runtime of its own, so that a crash takes every task with it.
    pub(crate) fn live<T>(
        world: &SharedWorld,
        gateways: &Arc<[(String, Settings)]>,
        (seed, restarts): (u64, usize),
        program: &impl AsyncFn(Self) -> T,
    ) -> Result<T, Stop> {
        let runtime = runtime(seed);
        let _context = runtime.enter();
        let tasks = LocalSet::new();
        let origin = (world.lock().now, Instant::now());
        let process = Self { world: world.clone(), gateways: gateways.clone(), seed, restarts, origin };
        let mut life = pin!(program(process));
        // It is dropped first, even in a panic, so that no destructor of the program's can send or journal anything.
        let alive = Alive::begin(world);
        let outcome = tasks.block_on(&runtime, async {
            tokio::select! {
                biased;
                stop = keep_time(world, origin) => Err(stop),
                output = &mut life => Ok(output),
            }
        });
        if let (Err(Stop::TimeIsUp), Some(clients)) = (&outcome, &alive.clients) {
            let sessions = last_state::of_sessions(clients);
            let mut world = world.lock();
            world.last_state =
                sessions.into_iter().chain(world.gateways.iter().map(last_state::of_gateway)).collect();
        }
        outcome
    }
}

impl fmt::Debug for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Process")
            .field("seed", &self.seed)
            .field("restarts", &self.restarts)
            .finish_non_exhaustive()
    }
}

/// While this lives, the clients of this thread run in the world.
struct Alive<'a> {
    world: &'a SharedWorld,
    clients: Option<VirtualProcess>,
}

impl<'a> Alive<'a> {
    fn begin(world: &'a SharedWorld) -> Self {
        let (disk, now) = (world.clone(), world.lock().now);
        let journal = move |folder: &Path| Arc::new(disk.lock().journal(folder)) as Arc<dyn Storage>;
        world.lock().start_program();
        Self { world, clients: Some(VirtualProcess::enter(now, journal, VirtualDialer(world.clone()))) }
    }
}

impl Drop for Alive<'_> {
    fn drop(&mut self) {
        self.world.lock().end_program();
        self.clients = None;
    }
}

/// It has no I/O driver, so a socket of the program's own fails at once.
fn runtime(seed: u64) -> Runtime {
    let mut builder = Builder::new_current_thread();
    seed_select(&mut builder, seed);
    builder
        .enable_time()
        .start_paused(true)
        .build()
        .expect("a runtime without I/O needs nothing of the system")
}

/// Has the seed pick among the ready branches of a `select!`, where tokio allows that.
#[allow(unexpected_cfgs, unused_variables, reason = "the application sets `tokio_unstable`, or does not")]
fn seed_select(builder: &mut Builder, seed: u64) {
    #[cfg(tokio_unstable)]
    builder.rng_seed(tokio::runtime::RngSeed::from_bytes(&seed.to_le_bytes()));
}

/// Has everything happen on time, until the program must stop.
async fn keep_time(world: &SharedWorld, (start, origin): (Timestamp, Instant)) -> Stop {
    let mut timer = pin!(tokio::time::sleep(Duration::ZERO));
    poll_fn(|cx| {
        loop {
            let due = {
                let mut world = world.lock();
                world.catch_up();
                if let Some(stop) = world.stop {
                    return Poll::Ready(stop);
                }
                let due = world.next_due();
                world.alarm = Some((due, cx.waker().clone()));
                origin + due.since(start)
            };
            if timer.deadline() != due {
                timer.as_mut().reset(due);
            }
            std::task::ready!(timer.as_mut().poll(cx));
        }
    })
    .await
}
