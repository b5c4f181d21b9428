//! Groups of sessions through the public API, over sockets, against one simulator for each session.

mod config;
mod events;
mod kills;
mod limits;
mod metrics;
mod orders;
mod support;
