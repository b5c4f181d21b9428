//! The `floorlink` command.

fn main() {}
