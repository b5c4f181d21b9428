//! The client against the simulator, over real loopback sockets.

#[macro_use]
mod support;

mod config;
mod lifecycle;
mod orders;
mod parents;
mod resuming;
mod tls;
