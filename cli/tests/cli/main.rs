//! Tests of the built `floorlink` command.

mod frame;
mod support;
