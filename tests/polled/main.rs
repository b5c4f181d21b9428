//! The busy-poll mode and batches, against the simulator. No test of that mode has a runtime.

#[macro_use]
mod support;

mod batches;
mod sessions;
