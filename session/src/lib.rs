//! Floorlink's session engine and journal.
