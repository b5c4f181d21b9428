//! The desk's controls, against the simulator.

#[macro_use]
mod bench;

mod kill;
mod pacing;
mod remote;
