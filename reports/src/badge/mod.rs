//! The records of Agency and Badge files.
//!
//! Pillar's matching engine writes [`Ack`], [`Fill`], [`Cancel`] and [`Reject`]; a gateway session's
//! day is in those. The older broker systems write the rest. An Agency file has only the five
//! records about parent orders. No record states its date.

mod broker;
mod codes;
mod engine;

pub use broker::*;
pub use codes::*;
pub use engine::*;
