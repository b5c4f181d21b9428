//! What came of a seed.

use std::{error, fmt};

use floorlink::Timestamp;
use floorlink_simulator::{Books, Gateway};

use crate::Fault;
use crate::bed::index_of;

/// A run in which the program returned without an error.
pub struct Run<T> {
    pub(crate) seed: u64,
    pub(crate) output: T,
    pub(crate) gateways: Vec<(String, Gateway)>,
    pub(crate) faults: Vec<(Timestamp, Fault)>,
    pub(crate) digest: u64,
}

impl<T> Run<T> {
    /// Its seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// What the program returned.
    pub fn output(&self) -> &T {
        &self.output
    }

    /// All that a gateway had taken and done by the end.
    ///
    /// # Panics
    ///
    /// If the test bed has no such gateway.
    #[track_caller]
    pub fn books(&self, gateway: &str) -> &Books {
        self.gateways[index_of(&self.gateways, gateway)].1.books()
    }

    /// The faults that struck, oldest first.
    pub fn faults(&self) -> &[(Timestamp, Fault)] {
        &self.faults
    }

    /// A hash of each byte on the network, with its time. Within one build, a run that replays has the same one.
    pub fn digest(&self) -> u64 {
        self.digest
    }
}

impl<T: fmt::Debug> fmt::Debug for Run<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seed, output, faults, .. } = self;
        f.debug_struct("Run")
            .field("seed", seed)
            .field("output", output)
            .field("faults", faults)
            .finish_non_exhaustive()
    }
}

/// A seed that failed. It prints the seed, the cause and each fault, also with `{:?}`.
///
/// If the program had not returned, it also prints the state and the live orders of each session and gateway.
#[derive(Clone, PartialEq, Eq)]
pub struct Failure {
    pub(crate) seed: u64,
    pub(crate) cause: String,
    pub(crate) faults: Vec<(Timestamp, Fault)>,
    pub(crate) digest: u64,
    pub(crate) last_state: Vec<String>,
}

impl Failure {
    pub(crate) fn new(seed: u64, cause: String, faults: Vec<(Timestamp, Fault)>, digest: u64) -> Self {
        Self { seed, cause, faults, digest, last_state: Vec::new() }
    }

    /// The seed, for [`TestBed::run`](crate::TestBed::run).
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// What went wrong: the text of an error or a panic, or that the program did not return in time.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// The faults that had struck, oldest first.
    pub fn faults(&self) -> &[(Timestamp, Fault)] {
        &self.faults
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "seed {} failed: {}", self.seed, self.cause)?;
        self.faults.iter().try_for_each(|(time, fault)| write!(f, "\n  {}: {fault}", NewYork(*time)))?;
        self.last_state.iter().try_for_each(|line| write!(f, "\n  {line}"))
    }
}

/// It is what `unwrap`, or a test that returns this, prints.
impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl error::Error for Failure {}

/// Prints a time as a clock in New York shows it, to the millisecond.
pub(crate) struct NewYork(pub(crate) Timestamp);

impl fmt::Display for NewYork {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (date, time) = (self.0.trading_date(), self.0.time_of_day().since_midnight());
        let (seconds, millis) = (time.as_secs(), time.subsec_millis());
        write!(f, "{date} {:02}:{:02}:{:02}.{millis:03}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    }
}
