//! Floorlink.
