//! Tests of the built `floorlink` command.

mod decode;
mod frame;
mod sim;
mod support;
