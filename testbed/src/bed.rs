//! What a test sets up, and how its seeds are run.

use std::any::Any;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use floorlink::Timestamp;
use floorlink_simulator::{Gateway, Settings};

use crate::run::NewYork;
use crate::world::{SharedWorld, Stop, World};
use crate::{Failure, Fault, Outcome, Process, Run};

/// Something that the market does at a set time.
pub(crate) type Step = Arc<dyn Fn(&mut Gateway) -> Outcome + Send + Sync>;

/// A span of virtual time, its gateways, and what happens in it. Each seed starts from this afresh.
///
/// ```
/// use floorlink::{Client, Order, Pillar, Side};
/// use floorlink_simulator::{Fills, Settings};
/// use floorlink_testbed::TestBed;
///
/// let bed = TestBed::new("2026-03-03T15:00:00Z".parse()?, "2026-03-03T15:01:00Z".parse()?)
///     .gateway("nyse", Settings::pillar().fills(Fills::Whole))
///     .faults(&[]);
/// let run = bed.run(1, async |process| {
///     let (client, _events) = Client::<Pillar>::connect(process.config("nyse")).await?;
///     let order = Order::limit(Side::Buy, 100, "IBM".parse()?, "187.25".parse()?).parent("P-1".parse()?);
///     Ok(client.submit(order).await?.finished().await?.filled)
/// })?;
/// assert_eq!(run.output().get(), 100);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct TestBed {
    pub(crate) start: Timestamp,
    pub(crate) end: Timestamp,
    pub(crate) gateways: Arc<[(String, Settings)]>,
    pub(crate) script: Vec<(Timestamp, String, Step)>,
    pub(crate) faults: Vec<Fault>,
    pub(crate) fixed_faults: Vec<(Timestamp, Fault)>,
}

impl TestBed {
    /// A test bed whose program starts at `start`, and must have returned by `end`. It needs a [gateway](Self::gateway).
    ///
    /// # Panics
    ///
    /// If `end` is not after `start`.
    #[track_caller]
    pub fn new(start: Timestamp, end: Timestamp) -> Self {
        assert!(start < end, "a test bed's end, {end}, must be after its start, {start}");
        let faults = Fault::DEFAULT.to_vec();
        Self { start, end, gateways: Arc::new([]), script: Vec::new(), faults, fixed_faults: Vec::new() }
    }

    /// Adds a gateway, with a market of its own. `name` is a host, such as `nyse`, or a host and a port.
    ///
    /// A client reaches the gateway that its address names. If there is only one, every address reaches it.
    ///
    /// # Panics
    ///
    /// If another gateway has that name.
    #[track_caller]
    pub fn gateway(self, name: &str, settings: Settings) -> Self {
        assert!(self.gateways.iter().all(|(other, _)| other != name), "two gateways are named \"{name}\"");
        Self {
            gateways: self.gateways.iter().cloned().chain([(name.to_owned(), settings)]).collect(),
            ..self
        }
    }

    /// Works a gateway's controls at a set time, whether or not the program is up. An error fails the seed.
    ///
    /// # Panics
    ///
    /// If no such gateway has been added, or `time` is outside the test bed's span.
    #[track_caller]
    pub fn at(
        mut self,
        time: Timestamp,
        gateway: &str,
        step: impl Fn(&mut Gateway) -> Outcome + Send + Sync + 'static,
    ) -> Self {
        self.check_in_span(time);
        index_of(&self.gateways, gateway);
        self.script.push((time, gateway.to_owned(), Arc::new(step)));
        self
    }

    /// The faults that a seed picks from, in place of [`Fault::DEFAULT`]. With none, it picks only the latencies.
    pub fn faults(self, faults: &[Fault]) -> Self {
        Self { faults: faults.to_vec(), ..self }
    }

    /// Has a fault strike at a set time, with every seed.
    ///
    /// # Panics
    ///
    /// If `time` is outside the test bed's span.
    #[track_caller]
    pub fn fault_at(mut self, time: Timestamp, fault: Fault) -> Self {
        self.check_in_span(time);
        self.fixed_faults.push((time, fault));
        self
    }

    #[track_caller]
    fn check_in_span(&self, time: Timestamp) {
        let Self { start, end, .. } = *self;
        assert!((start..=end).contains(&time), "{time} is outside the test bed's span, {start} to {end}");
    }

    /// Runs one seed. `program` is called again after each crash. Once it has returned, the gateways run on to the end.
    ///
    /// # Errors
    ///
    /// The program or a [step](Self::at) returned an error or panicked, or the program had not returned by the end.
    ///
    /// # Panics
    ///
    /// If there is no gateway, or this is called within a tokio runtime: use `#[test]`, not `#[tokio::test]`.
    #[track_caller]
    pub fn run<T>(&self, seed: u64, program: impl AsyncFn(Process) -> Outcome<T>) -> Result<Run<T>, Failure> {
        assert!(!self.gateways.is_empty(), "a test bed needs a gateway; add one with `TestBed::gateway`");
        assert!(
            tokio::runtime::Handle::try_current().is_err(),
            "a test bed has a runtime of its own; call it from #[test], not #[tokio::test]"
        );
        let world = SharedWorld::new(World::new(self, seed));
        let outcome = catch(|| self.live_through(&world, seed, &program));
        let mut world = world.lock();
        let (faults, digest) = (std::mem::take(&mut world.faults), world.digest());
        match world.failed_step.take().map_or(outcome, Err) {
            Ok(output) => {
                Ok(Run { seed, output, gateways: std::mem::take(&mut world.gateways), faults, digest })
            }
            Err(cause) => Err(Failure {
                last_state: std::mem::take(&mut world.last_state),
                ..Failure::new(seed, cause, faults, digest)
            }),
        }
    }

    /// Runs each seed, has `judge` look at what came of it, and stops at the first that fails.
    ///
    /// It runs the first seed twice, and any that fails, to see that the program replays.
    ///
    /// # Errors
    ///
    /// Those of [`run`](Self::run), an error or a panic of `judge`, or two runs of one seed that differ.
    ///
    /// # Panics
    ///
    /// As `run` does, or if there are no seeds.
    #[track_caller]
    pub fn check<T>(
        &self,
        seeds: impl IntoIterator<Item = u64>,
        program: impl AsyncFn(Process) -> Outcome<T>,
        mut judge: impl FnMut(&Run<T>) -> Outcome,
    ) -> Result<(), Failure> {
        const DIFFERS: &str = "a second run of this seed sent other bytes; look for a `select!` without `biased`, \
            the order of a hash map, the real clock, or state that outlives a run";
        let mut seeds = seeds.into_iter().enumerate().peekable();
        assert!(seeds.peek().is_some(), "there are no seeds to check");
        for (index, seed) in seeds {
            let replays = |digest| {
                digest == self.run(seed, &program).map_or_else(|failure| failure.digest, |run| run.digest)
            };
            let judged = self.run(seed, &program).and_then(|run| match catch(|| judge(&run)) {
                Ok(()) => Ok(run),
                Err(cause) => Err(Failure::new(seed, cause, run.faults, run.digest)),
            });
            match judged {
                Ok(Run { faults, digest, .. }) if index == 0 && !replays(digest) => {
                    return Err(Failure::new(seed, DIFFERS.to_owned(), faults, digest));
                }
                Ok(_) => {}
                Err(failure) if replays(failure.digest) => return Err(failure),
                Err(failure) => {
                    return Err(Failure { cause: format!("{}; and {DIFFERS}", failure.cause), ..failure });
                }
            }
        }
        Ok(())
    }

    fn live_through<T>(
        &self,
        world: &SharedWorld,
        seed: u64,
        program: &impl AsyncFn(Process) -> Outcome<T>,
    ) -> Outcome<T> {
        let mut restarts = 0;
        loop {
            match Process::live(world, &self.gateways, (seed, restarts), program) {
                Ok(output) => return output.inspect(|_| world.lock().run_until(self.end)),
                Err(Stop::Crash { restart, .. }) => world.lock().run_until(restart),
                Err(Stop::TimeIsUp) => {
                    return Err(format!("the program had not returned by {}", NewYork(self.end)).into());
                }
            }
            restarts += 1;
        }
    }
}

impl fmt::Debug for TestBed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { start, end, faults, .. } = self;
        f.debug_struct("TestBed")
            .field("start", start)
            .field("end", end)
            .field("faults", faults)
            .finish_non_exhaustive()
    }
}

/// Finds a gateway by its name.
#[track_caller]
pub(crate) fn index_of<T>(gateways: &[(String, T)], wanted: &str) -> usize {
    let Some(index) = gateways.iter().position(|(name, _)| name == wanted) else {
        let names: Vec<_> = gateways.iter().map(|(name, _)| name).collect();
        panic!("the test bed has no gateway named \"{wanted}\"; it has {names:?}");
    };
    index
}

/// Gives the text of an error or of a panic.
fn catch<T>(work: impl FnOnce() -> Outcome<T>) -> Result<T, String> {
    let text = |panic: Box<dyn Any + Send>| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("a panic: {}", text.unwrap_or("it has no text"))
    };
    catch_unwind(AssertUnwindSafe(work)).map_err(text)?.map_err(|error| error.to_string())
}
