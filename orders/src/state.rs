use floorlink_types::{ClOrdId, DealId, OrderId, Price, Qty, Side, Symbol, Timestamp};

use crate::{Origin, Status};

/// An order at one moment. Its terms are the last that the gateway confirmed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct OrderState {
    /// The first id of its chain, which names it for good.
    pub id: ClOrdId,
    /// The id that the gateway last confirmed.
    pub current_id: ClOrdId,
    /// The exchange's latest id for it.
    pub exchange_id: Option<OrderId>,
    /// On a drop copy, whose order it is.
    pub origin: Option<Origin>,
    /// Where it stands.
    pub status: Status,
    /// Its side. A cross has none, nor has an order known only from reports that lack it.
    pub side: Option<Side>,
    /// Its security, unless it is known only from reports that lack it.
    pub symbol: Option<Symbol>,
    /// The total, including what has traded.
    pub qty: Qty,
    /// Its limit or stop price.
    pub price: Option<Price>,
    /// The shares traded, less busts.
    pub filled: Qty,
    /// The shares that can still trade.
    pub leaves: Qty,
    /// Whether a replace is on its way.
    pub replacing: bool,
    /// Whether a cancel is on its way.
    pub canceling: bool,
}

impl OrderState {
    /// An order of which nothing else is known, for whoever reads one back to fill in.
    #[doc(hidden)]
    #[inline]
    pub fn bare(id: ClOrdId, status: Status) -> Self {
        Self {
            id,
            current_id: id,
            exchange_id: None,
            origin: None,
            status,
            side: None,
            symbol: None,
            qty: Qty::ZERO,
            price: None,
            filled: Qty::ZERO,
            leaves: Qty::ZERO,
            replacing: false,
            canceling: false,
        }
    }
}

/// How far a Broker Cross has come.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct CrossState {
    /// When it last became eligible, by the exchange's clock if the report gave that, else by ours.
    pub eligible_at: Option<Timestamp>,
    /// Whether a trade request is on its way.
    pub trading: bool,
    /// The id of the latest trade request.
    pub trade_request: Option<ClOrdId>,
    /// The trade's deal id, once it has traded.
    pub deal: Option<DealId>,
    /// The shares in allocations of which neither side has failed.
    pub allocated: Qty,
}
