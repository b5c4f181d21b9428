//! The limits that have more to them than a number.

use std::fmt;

use floorlink_types::{Notional, Percent, Price, Timestamp};
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::Control;

/// What follows when a credit limit is passed. A milder action is less than a more severe one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Action {
    /// The order goes out, and an event tells of the breach.
    Notify,
    /// The order is refused. One that fits is still taken.
    #[default]
    Refuse,
    /// The order is refused, and so is each later one of the scope, until a release or the next day.
    Block,
    /// As `Block`, and the scope's open orders are cancelled.
    CancelAndBlock,
}

impl Action {
    /// Whether it blocks the scope.
    pub fn blocks(self) -> bool {
        self >= Self::Block
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Notify => "notify",
            Self::Refuse => "refuse",
            Self::Block => "block",
            Self::CancelAndBlock => "cancel-and-block",
        })
    }
}

/// A limit on gross credit, in which purchases and sales both count.
///
/// In a config it is a sum, or a table: `{ limit = "5000000", action = "block", warn_at_percent = 90 }`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[must_use]
pub struct Credit {
    pub(super) limit: Notional,
    pub(super) action: Action,
    pub(super) warn_at_percent: u8,
}

impl Credit {
    /// A limit that refuses the order which would pass it, and warns at 80%.
    pub const fn new(limit: Notional) -> Self {
        Self { limit, action: Action::Refuse, warn_at_percent: 80 }
    }

    /// What follows when it is passed.
    pub const fn action(self, action: Action) -> Self {
        Self { action, ..self }
    }

    /// How much of it may be used before a warning: 1 to 100.
    pub const fn warn_at_percent(self, warn_at_percent: u8) -> Self {
        Self { warn_at_percent, ..self }
    }
}

impl From<Notional> for Credit {
    fn from(limit: Notional) -> Self {
        Self::new(limit)
    }
}

impl<'de> Deserialize<'de> for Credit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(SumOrTable)
    }
}

struct SumOrTable;

impl<'de> Visitor<'de> for SumOrTable {
    type Value = Credit;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sum in quotes, or a table with its limit and action")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Credit, E> {
        text.parse().map(Credit::new).map_err(E::custom)
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Credit, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Credit, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_map<M: MapAccess<'de>>(self, map: M) -> Result<Credit, M::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Table {
            limit: Notional,
            #[serde(default)]
            action: Action,
            warn_at_percent: Option<u8>,
        }
        let table = Table::deserialize(MapAccessDeserializer::new(map))?;
        let credit = Credit::new(table.limit).action(table.action);
        Ok(table.warn_at_percent.map_or(credit, |percent| credit.warn_at_percent(percent)))
    }
}

/// At most so many orders in any window of one length.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Window {
    pub(super) max: u32,
    pub(super) window_ms: u32,
}

impl Window {
    /// At most `max` in any `window_ms`, which is at most ten minutes.
    pub const fn new(max: u32, window_ms: u32) -> Self {
        Self { max, window_ms }
    }

    /// Whether `time` is within the window at `now`. A time far in the future is not, so that setting
    /// the clock back does not block orders.
    #[inline]
    pub(super) fn holds(self, time: Timestamp, now: Timestamp) -> bool {
        time.unix_nanos().abs_diff(now.unix_nanos()) < u64::from(self.window_ms) * 1_000_000
    }
}

/// How far above the reference price a purchase may be priced, and how far below it a sale.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct PriceProtection {
    pub(super) percent: Percent,
    pub(super) percent_above_25: Option<Percent>,
    pub(super) percent_above_50: Option<Percent>,
    pub(super) early_late_multiplier: Option<u8>,
    pub(super) closing_multiplier: Option<u8>,
}

impl PriceProtection {
    /// By `percent` of the reference price.
    pub const fn new(percent: Percent) -> Self {
        Self {
            percent,
            percent_above_25: None,
            percent_above_50: None,
            early_late_multiplier: None,
            closing_multiplier: None,
        }
    }

    /// Another percentage for reference prices above $25.
    pub const fn percent_above_25(self, percent: Percent) -> Self {
        Self { percent_above_25: Some(percent), ..self }
    }

    /// Another percentage for reference prices above $50.
    pub const fn percent_above_50(self, percent: Percent) -> Self {
        Self { percent_above_50: Some(percent), ..self }
    }

    /// Widens it 1 to 10 times for an order of the early session before 9:30, and of the late one from 16:00.
    pub const fn early_late_multiplier(self, multiplier: u8) -> Self {
        Self { early_late_multiplier: Some(multiplier), ..self }
    }

    /// Widens it 1 to 10 times for an order that trades only at the close.
    pub const fn closing_multiplier(self, multiplier: u8) -> Self {
        Self { closing_multiplier: Some(multiplier), ..self }
    }

    #[inline]
    pub(super) fn percent_at(&self, reference: Price) -> Percent {
        self.by_tier()[Self::tier(reference)]
    }

    /// The percentage for a reference price of up to $25, of up to $50, and of more.
    #[inline]
    pub(super) fn by_tier(&self) -> [Percent; 3] {
        let middle = self.percent_above_25.unwrap_or(self.percent);
        [self.percent, middle, self.percent_above_50.unwrap_or(middle)]
    }

    #[inline(always)]
    pub(super) fn tier(reference: Price) -> usize {
        match reference.nanos() {
            nanos if nanos > 50 * 10_u64.pow(Price::PLACES) => 2,
            nanos if nanos > 25 * 10_u64.pow(Price::PLACES) => 1,
            _ => 0,
        }
    }
}

/// A kind of order that can be banned.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ban {
    /// Intermarket sweep orders.
    Iso,
    /// Those that are immediate or cancel.
    IsoIoc,
    /// Those that can rest.
    IsoDay,
    /// Market and stop orders, other than on open and on close.
    Market,
    /// Market-on-open and market-on-close orders.
    MarketOnOpenOrClose,
    /// Orders that can trade in the early session.
    EarlySession,
    /// Orders that can trade in the late session.
    LateSession,
}

impl Ban {
    pub(super) const fn control(self) -> Control {
        match self {
            Self::Iso => Control::BanIso,
            Self::IsoIoc => Control::BanIsoIoc,
            Self::IsoDay => Control::BanIsoDay,
            Self::Market => Control::BanMarket,
            Self::MarketOnOpenOrClose => Control::BanMarketOnOpenOrClose,
            Self::EarlySession => Control::BanEarlySession,
            Self::LateSession => Control::BanLateSession,
        }
    }
}
