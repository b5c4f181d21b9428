//! The desk's controls, against the simulator.

#[macro_use]
mod bench;

mod credit;
mod kill;
mod limits;
mod pacing;
mod remote;
