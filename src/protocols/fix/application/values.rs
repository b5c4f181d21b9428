//! The values of the coded fields that floor brokers and members share. Each is read and written as a word, such as `on-close`.

pub use floorlink_types::Market;
use floorlink_types::Side;
use pillar_fix::{Tag, Writer};

use super::field_codec::FieldCodec;
use crate::words::words;

mod code {
    pub(super) use pillar_fix::CancelOnDisconnect;
    pub(super) use pillar_fix::code::*;
}

/// Declares enums that have a word, and one of the codec's codes, for each value.
macro_rules! coded {
    ($(
        $(#[$doc:meta])*
        $name:ident, $kind:literal, $codec:ident {
            $($(#[$note:meta])* $variant:ident = $word:literal $code:ident,)*
        }
    )*) => {$(
        $crate::words::words! { $(#[$doc])* $name, $kind { $($(#[$note])* $variant = $word,)* } }

        impl $name {
            #[inline(always)]
            pub(crate) const fn to_codec(self) -> &'static code::$codec {
                match self {
                    $(Self::$variant => &code::$codec::$code,)*
                }
            }
        }

        impl FieldCodec for $name {
            #[inline(always)]
            fn code(self, _: Tag) -> Option<&'static [u8]> {
                Some(self.to_codec().as_bytes())
            }

            #[inline(always)]
            fn write(self, tag: Tag, writer: &mut Writer<'_>) {
                writer.field(tag, self.to_codec());
            }

            #[inline]
            fn read(tag: Tag, value: &[u8]) -> Option<Self> {
                Self::ALL.iter().copied().find(|known| known.code(tag) == Some(value))
            }
        }
    )*};
}
pub(in crate::protocols::fix) use coded;

words! {
    /// An edition of NYSE's floor broker specification.
    Edition, "edition" {
        /// That of March 2022.
        V1_0 = "1.0",
        /// That of March 2026.
        V2_6 = "2.6",
    }

    /// What NYSE has set a session up to do.
    SessionKind, "session" {
        /// A floor broker's order management system: orders, crosses and routes to algos.
        Oms = "oms",
        /// An algo provider that is not acting as a broker-dealer: orders alone.
        Fba = "fba",
        /// Copies of the reports of other sessions. It sends no request.
        DropCopy = "drop-copy",
        /// NYSE's own risk controls, on the binary gateway. It sends no order.
        RiskAdmin = "risk-admin",
    }
}

coded! {
    /// Which orders the gateway cancels when the session loses its line.
    CancelOnDisconnect, "cancel on disconnect", CancelOnDisconnect {
        /// None, unless NYSE has it switched on: a logon cannot lower the setting.
        Off = "off" Off,
        /// All but those for an auction.
        Day = "day" DayAndDirected,
        /// Those for an auction too.
        All = "all" All,
    }

    /// OrdType(40).
    OrderType, "order type", OrdType {
        /// At any price.
        Market = "market" Market,
        /// At the price or better.
        Limit = "limit" Limit,
        /// A limit order that takes one price level at a time.
        InsideLimit = "inside-limit" InsideLimit,
        /// Follows a reference price, up to its limit.
        Pegged = "pegged" Pegged,
    }

    /// TimeInForce(59).
    TimeInForce, "time in force", TimeInForce {
        /// Until its trading sessions end.
        Day = "day" Day,
        /// For the opening auction alone.
        OnOpen = "on-open" AtTheOpening,
        /// What cannot trade at once is cancelled.
        Ioc = "ioc" Ioc,
        /// For the closing auction alone.
        OnClose = "on-close" OnClose,
    }

    /// OrderCapacity(528).
    Capacity, "capacity", OrderCapacity {
        /// For a customer.
        Agency = "agency" Agency,
        /// For the firm.
        Principal = "principal" Principal,
        /// For the firm, against a customer's order in hand.
        RisklessPrincipal = "riskless-principal" RisklessPrincipal,
        /// For the firm's error account.
        ErrorAccount = "error-account" ErrorAccount,
    }

    /// SelfTradeType(7928): what happens when two of the firm's orders would trade with each other.
    SelfTradePrevention, "self-trade prevention", SelfTradeType {
        /// Whatever the session is set to. It is for orders, not for the session's own settings.
        SessionDefault = "session-default" SessionDefault,
        /// They trade.
        Off = "off" NoPrevention,
        /// The incoming order is cancelled.
        CancelNewest = "cancel-newest" CancelNewest,
        /// The resting order is cancelled.
        CancelOldest = "cancel-oldest" CancelOldest,
        /// Both are cancelled. Not for dOrders.
        CancelBoth = "cancel-both" CancelBoth,
        /// Both lose the shares that would have traded. Not for dOrders.
        CancelDecrement = "cancel-decrement" CancelDecrement,
    }

    /// ProactiveIfLocked(20002): what a resting order does when another locks its price.
    IfLocked, "locked instruction", ProactiveIfLocked {
        /// Nothing.
        Off = "off" Off,
        /// It routes to the locking market. Not in the floor's edition 1.0.
        Route = "route" Route,
        /// It is not shown, and trades with a locking add-liquidity-only order. Not in the floor's edition 1.0.
        TradeNonDisplayed = "trade-non-displayed" TradeNonDisplayed,
    }

    /// AuctionEligible(20048): the auctions that an algo may take part in.
    Auctions, "auctions", AuctionEligible {
        /// Neither.
        Neither = "neither" Neither,
        /// The closing auction.
        Closing = "closing" Closing,
        /// The opening auction.
        Opening = "opening" Opening,
        /// Both.
        Both = "both" Both,
    }

    /// Which orders a [`BulkCancel`](super::BulkCancel) is for. Day orders include directed ones
    /// unless it says otherwise.
    BulkScope, "bulk cancel scope", BulkCancel {
        /// This session's day orders.
        SessionDay = "session-day" SessionDayAndDirected,
        /// All of this session's orders.
        SessionAll = "session-all" SessionAll,
        /// This session's day and on-open orders.
        SessionDayAndOpen = "session-day-and-open" SessionOpeningDayAndDirected,
        /// The MPID's day and on-open orders, from any session.
        MpidDayAndOpen = "mpid-day-and-open" MpidOpeningDayAndDirected,
        /// The MPID's day orders.
        MpidDay = "mpid-day" MpidDayAndDirected,
        /// The MPID's on-open and on-close orders.
        MpidAuctions = "mpid-auctions" MpidOpeningAndClosing,
        /// The MPID's day orders, less the directed ones.
        MpidDayUndirected = "mpid-day-undirected" MpidDay,
        /// The MPID's day orders; and its new orders are blocked from then on.
        MpidDayAndBlock = "mpid-day-and-block" MpidCancelAndBlock,
        /// The MPID's directed orders.
        MpidDirected = "mpid-directed" MpidDirected,
    }

    /// The kind of sale on the selling side of a cross.
    Sale, "sale", Side {
        /// Of shares that the seller owns.
        Long = "long" Cross,
        /// A short sale.
        Short = "short" CrossShort,
        /// A short sale that is exempt from the price test.
        ShortExempt = "short-exempt" CrossShortExempt,
    }

    /// ExecType(150), which is what a report tells, and OrdStatus(39), which has the same codes.
    ExecType, "execution type", ExecType {
        /// The order is on the book.
        New = "new" New,
        /// Some shares traded, and some are left.
        PartiallyFilled = "partially-filled" PartiallyFilled,
        /// The last shares traded.
        Filled = "filled" Filled,
        /// The order ended with the day.
        DoneForDay = "done-for-day" DoneForDay,
        /// The order is off the book.
        Canceled = "canceled" Canceled,
        /// A replace or a modify took effect.
        Replaced = "replaced" Replaced,
        /// A cancel has arrived.
        PendingCancel = "pending-cancel" PendingCancel,
        /// The request was refused.
        Rejected = "rejected" Rejected,
        /// Self-trade prevention kept shares from trading. It has a price and a size, but is no fill.
        BillableCancel = "billable-cancel" BillableCancel,
        /// A replace has arrived.
        PendingReplace = "pending-replace" PendingReplace,
        /// A modify has arrived.
        PendingModify = "pending-modify" PendingModify,
        /// A cross may trade.
        EligibleForCross = "eligible-for-cross" EligibleForCross,
        /// The request to trade a cross was refused.
        TradeRejected = "trade-rejected" TradeRejected,
        /// An allocation to another broker waits for NYSE's approval.
        AllocationPending = "allocation-pending" AllocationPending,
        /// An allocation was refused.
        AllocationRejected = "allocation-rejected" AllocationRejected,
    }

    /// ExecTransType(20).
    ExecTransType, "transaction type", ExecTransType {
        /// The report stands by itself.
        New = "new" New,
        /// It takes a trade back.
        Bust = "bust" Cancel,
        /// It changes a trade.
        Correction = "correction" Correct,
    }

    /// UnsolicitedAckType(20007): why an order has a new place in the queue.
    PriorityUpdate, "priority update", UnsolicitedAckType {
        /// A reserve order was replenished, and has a new OrderID.
        Replenished = "replenished" NewOrderId,
        /// Its working price moved.
        Repriced = "repriced" SameOrderId,
    }

    /// ParticipantType(20008).
    Participant, "participant", ParticipantType {
        /// A customer.
        Customer = "customer" Customer,
        /// A market maker.
        MarketMaker = "market-maker" MarketMaker,
        /// A designated market maker.
        Dmm = "dmm" Dmm,
        /// A supplemental liquidity provider.
        Slp = "slp" Slp,
        /// A floor broker, or a broker on Texas.
        FloorBroker = "floor-broker" FloorBroker,
    }
}

impl Sale {
    /// The side of the seller.
    pub(crate) fn side(self) -> Side {
        match self {
            Self::Long => Side::Sell,
            Self::Short => Side::Short,
            Self::ShortExempt => Side::ShortExempt,
        }
    }
}

impl OrderType {
    /// As the risk gate knows it.
    #[inline]
    pub(crate) fn generic(self) -> crate::OrderType {
        match self {
            Self::Market => crate::OrderType::Market,
            Self::Limit => crate::OrderType::Limit,
            Self::InsideLimit => crate::OrderType::InsideLimit,
            Self::Pegged => crate::OrderType::Pegged,
        }
    }
}

impl TimeInForce {
    /// As the risk gate knows it.
    #[inline]
    pub(crate) fn generic(self) -> crate::TimeInForce {
        match self {
            Self::Day => crate::TimeInForce::Day,
            Self::Ioc => crate::TimeInForce::Ioc,
            Self::OnOpen => crate::TimeInForce::OnOpen,
            Self::OnClose => crate::TimeInForce::OnClose,
        }
    }
}
