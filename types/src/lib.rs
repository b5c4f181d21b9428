//! The validated values that every layer of Floorlink shares.
//!
//! Each value is `Copy`, lives inline, and is checked when it is made, so code that holds one
//! never checks it again. Money is exact: nothing here uses floating point, and nothing rounds.

#![forbid(unsafe_code)]

mod amounts;
mod calendar;
mod error;
mod execution;
mod execution_key;
mod exposure;
mod inline;
mod market;
mod number;
mod order_tag;
mod order_terms;
mod price;
mod protocol_kind;
mod scope;
mod side;
mod symbol;
mod terms;
mod text;
mod time;

pub use amounts::{Notional, Percent};
pub use calendar::{Calendar, DayStart};
pub use error::{Problem, ValueError};
pub use execution::Execution;
pub use execution_key::{ExecutionKey, Occurrence};
pub use exposure::{ExposureChange, OpenExposure, PositionKey, StandingOrder, TradedExposure};
pub use inline::Printable;
pub use market::Market;
pub use number::{Qty, SeqNum};
pub use order_tag::OrderTag;
pub use order_terms::{OrderType, TimeInForce};
pub use price::Price;
pub use protocol_kind::ProtocolKind;
pub use scope::{Owner, Scope};
pub use side::Side;
pub use symbol::Symbol;
pub use terms::{Lack, Terms};
pub use text::{
    Account, Badge, ClOrdId, CompId, DealId, ExecId, Firm, MarketMakerId, Mpid, OrderId, OriginatorId,
    ParentId, Strategy, SubId, Text, UserData,
};
#[doc(hidden)]
pub use time::{Civil, Now};
pub use time::{TimeOfDay, Timestamp, TradingDate};

/// Implements serde for a type through its `Display` and `FromStr`.
macro_rules! serde_as_text {
    ($name:ty) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use serde_as_text;
