//! Floorlink's pre-trade limits, and the exposure that counts against them.
//!
//! A [`RiskGate`] holds no orders. Each session that it serves is a [`Source`], and tells it of
//! [changes in exposure](floorlink_types::ExposureChange). It does no I/O and reads no clock, so the same calls
//! rebuild it from the journal. The cost of checking an order depends on neither the number of open orders
//! nor the number of limits on other scopes.
//!
//! This crate is internal to Floorlink. Only what the `floorlink` crate re-exports is stable.

#![forbid(unsafe_code)]

mod accounts;
mod bounds;
mod breach;
mod candidate;
mod checks;
mod duplicates;
mod gate;
mod inventory;
mod json;
mod limits;
mod lists;
mod market;
mod optional;
mod order_rate;
mod raise;
mod settings;
mod spelling;
mod totals;
mod usage;
mod valuation;

pub use floorlink_types::{Lack, Notional, Owner, Percent, Scope};

pub use self::accounts::UnlistedAccounts;
pub use self::breach::{Breach, Control, Figure};
pub use self::candidate::{Candidate, OrderAttributes};
pub use self::gate::{CreditLevel, RiskGate};
pub use self::inventory::{Inventory, InventoryKind};
pub use self::limits::Limits;
pub use self::lists::{Symbols, Volumes};
pub use self::market::{MarketData, MarketKey, SymbolMarket};
pub use self::raise::{Ends, Raise};
pub use self::settings::{Action, Ban, Credit, PriceProtection, Window};
pub use self::totals::{PositionIndex, Source};
pub use self::usage::{Exposure, Usage};
pub use self::valuation::Revaluation;
