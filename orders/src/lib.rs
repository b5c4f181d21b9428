//! What Floorlink knows of each order.
