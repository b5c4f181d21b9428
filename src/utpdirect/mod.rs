//! UTPDirect 1.16, NYSE's binary order entry protocol.
//!
//! An [`Order`] has a constructor for each order type, and a setter for each other field. It is
//! checked when it is submitted, and goes out as the smallest message that holds it.
//!
//! ```
//! use floorlink::Side;
//! use floorlink::utpdirect::{Capacity, Change, Order};
//!
//! let order = Order::block_reserve(Side::Buy, 5_000, "BRK.B".parse()?, "412.50".parse()?, 200)
//!     .capacity(Capacity::Principal)
//!     .account("ACCT9".parse()?);
//!
//! let reprice = Change::new().price("412.45".parse()?);
//! let partial_cancel = Change::new().reduce_by(1_000);
//! # Ok::<(), floorlink::ValueError>(())
//! ```

mod body;
mod branch;
mod change;
mod options;
mod order;
mod read;
mod report;
mod rules;
mod settings;
#[cfg(test)]
mod tests;
mod values;
mod venue;

pub use ::utpdirect::suffix_meaning;
pub use branch::BranchCode;
pub use change::Change;
pub use order::Order;
pub(crate) use read::{read, terms};
pub use report::Report;
pub use settings::Settings;
pub use values::{
    Capacity, ExecInst, FillFormat, OrderType, Routing, SelfTradePrevention, Side, TimeInForce,
};
pub(crate) use venue::UtpVenue;

/// The codes as they are on the wire, which is how a [`Report`] gives them. Each enum keeps a value
/// that the specification does not list.
///
/// An order takes the enums of the same names in [`utpdirect`](crate::utpdirect), which have only the
/// listed values, and convert into these.
pub mod codes {
    pub use ::utpdirect::{
        AwayMarket, Billing, BillingRate, BustType, CancelReason, Capacity, DisplayedLiquidity, ExecInst,
        ExecTransType, FillStatus, LogonRejectCode, Market, MsgType, OrderType, RejectCode, Rejected,
        ReplaceKind, Routing, SelfTradePrevention, Side, TimeInForce,
    };
}
