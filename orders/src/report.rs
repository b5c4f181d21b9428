use std::borrow::Cow;
use std::fmt;

use floorlink_types::{
    ClOrdId, CompId, DealId, ExecId, Mpid, OrderId, Price, Printable, Qty, Side, Symbol, Timestamp,
};

/// What a gateway's message says about an order, on any protocol.
#[derive(Debug, Clone, PartialEq, Eq)]
#[doc(alias = "ExecutionReport", alias = "OrderCancelReject")]
pub struct Report {
    /// What happened.
    pub kind: ReportKind,
    /// The id of the request that it answers, or of the order that it is about.
    #[doc(alias = "ClOrdID")]
    pub id: ClOrdId,
    /// The id that that request named, if the message has it.
    #[doc(alias = "OrigClOrdID")]
    pub original: Option<ClOrdId>,
    /// On a drop copy, whose order it is. Absent on the session that sent the order.
    pub origin: Option<Origin>,
    /// The exchange's id for the order.
    #[doc(alias = "OrderID")]
    pub exchange_id: Option<OrderId>,
    /// The shares still open, where the message says so.
    #[doc(alias = "LeavesQty")]
    pub leaves: Option<Qty>,
    /// The shares open by a later report, if one has [overtaken](crate::OrderStore::overtaken) this one.
    pub later_leaves: Option<Qty>,
    /// The order's side, where the message has it.
    pub side: Option<Side>,
    /// The order's symbol, where the message has it.
    pub symbol: Option<Symbol>,
    /// The order's total, where the message has it.
    #[doc(alias = "OrderQty")]
    pub qty: Option<Qty>,
    /// The order's limit price, where a report of new terms has it.
    pub price: Option<Price>,
    /// Whether a replace can be confirmed without a report of its own under its id, as on UTPDirect: by
    /// any report under that id, or for a partial cancel under the order's.
    pub implies_replace: bool,
    /// Whether each replacement may count its ExecIDs from the start, as on UTPDirect.
    pub exec_ids_restart: bool,
    /// Whether a new fill never follows a later report of its order, as on UTPDirect. Its LeavesQty is then believed.
    pub is_in_order: bool,
    /// Whether it must be [clarified](crate::OrderStore::clarify) before it is matched, as on the binary gateway.
    /// Such a bust is a correction if it has a new deal.
    pub is_ambiguous: bool,
}

impl Report {
    /// A report with nothing but its kind and id.
    #[inline]
    pub fn new(kind: ReportKind, id: ClOrdId) -> Self {
        Self {
            kind,
            id,
            original: None,
            origin: None,
            exchange_id: None,
            leaves: None,
            later_leaves: None,
            side: None,
            symbol: None,
            qty: None,
            price: None,
            implies_replace: false,
            exec_ids_restart: false,
            is_in_order: false,
            is_ambiguous: false,
        }
    }

    /// Its LeavesQty, or that of a later report if that is more.
    #[inline]
    pub(crate) fn most_leaves(&self) -> Option<Qty> {
        self.leaves.map(|leaves| leaves.max(self.later_leaves.unwrap_or_default()))
    }
}

/// What a report says happened.
#[derive(Debug, Clone, PartialEq, Eq)]
#[doc(alias = "ExecType")]
pub enum ReportKind {
    /// A new order or cross is on the book.
    Accepted,
    /// A cancel, replace or allocation has arrived, and is not yet done.
    Pending,
    /// A replace, modify or partial cancel took effect.
    Replaced,
    /// The order is off the book, asked or unasked.
    Canceled(Reason),
    /// The order ended with the trading day.
    DoneForDay,
    /// The request with this id was refused. If it is an order's first, there is no order.
    Rejected(Reason),
    /// A request about an order was refused; the order stands, whatever id the report names.
    ChangeRejected(Reason),
    /// Shares traded.
    Fill(Trade),
    /// A trade was taken back.
    Bust(Trade),
    /// A trade has a new quantity or price.
    Correction(Trade),
    /// Self-trade prevention took shares off the order. They are billed, but did not trade.
    BillableCancel(Trade),
    /// The order has a new place in the queue, and perhaps a new exchange id.
    PriorityUpdate,
    /// A cross may trade from this time on.
    CrossEligible(Option<Timestamp>),
    /// Part of a traded cross was allocated. It restates volume, and adds none.
    Allocation(Trade),
}

/// The figures of a report that has an execution id.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Trade {
    /// The report's own execution id.
    #[doc(alias = "ExecID")]
    pub id: ExecId,
    /// For a bust or a correction, the execution that it is about.
    #[doc(alias = "ExecRefID")]
    pub refers_to: Option<ExecId>,
    /// The shares. A bust may leave them zero.
    #[doc(alias = "LastQty", alias = "LastShares")]
    pub qty: Qty,
    /// The price. A bust may leave it zero.
    #[doc(alias = "LastPx")]
    pub price: Price,
    /// The exchange's time.
    #[doc(alias = "TransactTime")]
    pub time: Option<Timestamp>,
    /// The id that both sides share.
    #[doc(alias = "DealID")]
    pub deal: Option<DealId>,
}

/// Whose order a drop copy reports. Ids are unique only within one origin.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Origin {
    /// The session that the order came in on.
    pub session: Option<CompId>,
    /// The MPID that it was entered for.
    pub mpid: Option<Mpid>,
}

impl Origin {
    /// The orders of one MPID on one session.
    pub fn new(session: Option<CompId>, mpid: Option<Mpid>) -> Self {
        Self { session, mpid }
    }
}

/// Why the gateway refused or cancelled something.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[doc(alias = "OrdRejReason", alias = "CxlRejReason", alias = "Text")]
pub struct Reason {
    code: Option<u32>,
    text: Cow<'static, str>,
}

impl Reason {
    /// The most bytes of the gateway's text that are kept here; the raw report has them all.
    const LIMIT: usize = 256;

    #[doc(hidden)]
    pub fn new(code: Option<u32>, text: &[u8]) -> Self {
        let mut text = Printable(&text[..text.len().min(Self::LIMIT)]).to_string();
        text.truncate(Self::LIMIT);
        Self { code, text: text.into() }
    }

    /// A reason in our own words, for a gateway that gives only a code. It allocates nothing.
    #[doc(hidden)]
    pub const fn fixed(code: Option<u32>, text: &'static str) -> Self {
        Self { code, text: Cow::Borrowed(text) }
    }

    /// The gateway's code, if it gave one: 107 for Pillar's `R107`.
    pub fn code(&self) -> Option<u32> {
        self.code
    }

    /// The gateway's words, with anything unprintable escaped. They may be empty.
    pub fn text(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.text(), self.code) {
            ("", Some(code)) => write!(f, "code {code}"),
            ("", None) => f.write_str("no reason given"),
            (text, _) => f.write_str(text),
        }
    }
}
