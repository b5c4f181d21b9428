//! Tests of the built `floorlink` command.

mod decode;
mod frame;
mod report;
mod sim;
mod support;
