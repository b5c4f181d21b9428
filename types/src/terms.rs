//! The terms of an order that both order state and risk read.

use crate::{OrderTag, OrderType, Owner, ParentId, Price, Qty, Side, Symbol, TimeInForce};

/// The terms that every protocol's orders share. What is not known, or does not apply, is absent.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Terms {
    /// A cross has none.
    pub side: Option<Side>,
    /// The security.
    pub symbol: Option<Symbol>,
    /// The total, including what has traded.
    #[doc(alias = "OrderQty")]
    pub qty: Qty,
    /// The limit or stop price.
    pub price: Option<Price>,
    /// How it is priced.
    #[doc(alias = "OrdType")]
    pub order_type: Option<OrderType>,
    /// When it can trade.
    pub time_in_force: Option<TimeInForce>,
    /// Its limit in an auction, if it has another there.
    pub auction_price: Option<Price>,
    /// The application's note. Only a new order's counts.
    pub tag: Option<OrderTag>,
    /// Whether the order outlives its day.
    pub good_till_canceled: bool,
    /// Whom it is for.
    pub owner: Owner,
    /// The customer's order that it works. A replace that names none leaves it as it is.
    pub parent: Option<ParentId>,
    /// What a share is valued at, if the order has no price or can trade at a higher one.
    pub reference: Option<Price>,
}

impl Terms {
    /// Records what a share is valued at, as [`reference`](Self::reference).
    ///
    /// There, zero marks an *unpriced* order: one that can trade at any price, and had no fresh reference price.
    #[inline]
    pub fn set_value(&mut self, value: Result<Price, Lack>) {
        self.reference = Some(value.unwrap_or(Price::ZERO)).filter(|&value| Some(value) != self.price);
    }

    /// What a share is [valued](Self::set_value) at.
    #[inline]
    pub fn value(&self) -> Price {
        self.reference.or(self.price).unwrap_or_default()
    }
}

/// What a limit needs in order to judge an order, and does not have.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lack {
    /// The symbol has no reference price.
    Price,
    /// Its reference price is too old.
    FreshPrice,
    /// It has no average daily volume.
    Volume,
    /// The start-of-day positions were read on an earlier trading day.
    Positions,
    /// So were the locates.
    Locates,
}
