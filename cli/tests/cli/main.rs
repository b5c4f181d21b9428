//! Tests of the built `floorlink` command.

mod decode;
mod frame;
mod journal;
mod report;
mod sim;
mod support;
