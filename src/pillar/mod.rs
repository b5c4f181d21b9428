//! Orders, instructions and reports of NYSE's Pillar FIX gateway, for floor brokers.
//!
//! Each order type has a constructor on [`Order`], and each other field a setter. Whatever the
//! configured edition or kind of session forbids is refused when it is submitted, before the wire.
//!
//! ```
//! use floorlink::pillar::{Order, TimeInForce};
//! use floorlink::Side;
//!
//! let order = Order::limit_d_order(Side::Buy, 5_000, "IBM".parse()?, "187.25".parse()?, "P-1".parse()?)
//!     .time_in_force(TimeInForce::OnClose)
//!     .auction_price("187.60".parse()?);
//! # Ok::<(), floorlink::ValueError>(())
//! ```

mod bulk;
mod change;
mod cross;
mod fields;
mod inbound;
mod order;
mod percent;
mod profile;
mod report;
mod rules;
mod settings;
mod steps;
#[cfg(test)]
mod tests;
mod values;
mod venue;
mod wire;

pub use bulk::BulkCancel;
pub use change::Change;
pub use cross::{Allocation, Cross, Party};
pub(crate) use inbound::{read, terms};
pub use order::Order;
pub use percent::Percent;
pub use report::Report;
pub use settings::Settings;
pub use steps::{
    AllocationStatus, AllocationTicket, CrossStep, EligibleCross, EnteredCross, TradedCross, TradingCross,
};
pub use values::*;
pub(crate) use venue::PillarVenue;
