//! Runs your strategy, real Floorlink clients and the simulator on one thread and a virtual clock.
//!
//! A seed picks the faults, crashes among them, and the same seed gives the same run. Start with [`TestBed`], or with
//! [the manual](floorlink::manual::testing).

#![forbid(unsafe_code)]

mod bed;
mod faults;
mod last_state;
mod process;
mod run;
mod wire;
mod world;

pub use bed::TestBed;
pub use faults::Fault;
pub use process::Process;
pub use run::{Failure, Run};

/// What a program or a check returns. Any error fails the seed.
pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;
