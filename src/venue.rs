//! What the core asks of a protocol on the way out. Nothing here can be named from outside the crate.
//!
//! A request is *drafted* when it is admitted: checked, and rendered into a *body* that holds all
//! but its ids, number and time. The body is journalled, so its form is kept for good, and comes
//! back when the request is numbered and when a later request is about the same order.

use floorlink_orders::risk::Style;
use floorlink_orders::{CrossState, OrderState, RequestKind, Terms};
use floorlink_types::{ClOrdId, SeqNum, Timestamp, TradingDate};

use crate::Refusal;
use crate::pillar::PillarVenue;
use crate::utpdirect::UtpVenue;

/// The most bytes in a body.
pub const MAX_BODY: usize = 1024;

/// One session's rules and encoder.
pub trait Venue: Send + 'static {
    /// How many ids the generator can make in a day.
    fn id_capacity(&self) -> u64;

    /// The generated id that has `number`, which counts from 0 each day and is below the capacity.
    fn generate_id(&self, date: TradingDate, number: u64) -> ClOrdId;

    /// Checks an id that the application chose.
    fn check_id(&self, id: ClOrdId, date: TradingDate) -> Result<(), Refusal>;

    /// Appends the whole message for a request. It was checked when it was drafted, so this cannot fail.
    fn encode(&mut self, outgoing: &Outgoing<'_>, out: &mut Vec<u8>);
}

/// The venue of any session. A drop copy has Pillar's, which then refuses everything.
#[allow(missing_debug_implementations, clippy::large_enum_variant, reason = "there is one for each session")]
pub enum AnyVenue {
    Pillar(PillarVenue),
    UtpDirect(UtpVenue),
}

/// Evaluates `$body` with the venue that an [`AnyVenue`] holds.
macro_rules! with_venue {
    ($any:expr, $venue:ident => $body:expr) => {
        match $any {
            $crate::venue::AnyVenue::Pillar($venue) => $body,
            $crate::venue::AnyVenue::UtpDirect($venue) => $body,
        }
    };
}
pub(crate) use with_venue;

/// Something that an application asks for: an order, a change, a bulk cancel, a step of a cross.
pub trait Ask<V> {
    /// How many requests it makes: one or two. They are admitted all together or not at all.
    #[doc(hidden)]
    fn parts(&self) -> usize {
        1
    }

    /// Checks request number `part` against every rule, and appends its body.
    #[doc(hidden)]
    fn draft(&self, part: usize, venue: &V, basis: &Basis<'_>, body: &mut Vec<u8>) -> Result<Draft, Refusal>;
}

/// What a request is drafted against.
#[derive(Debug, Clone, Copy)]
pub struct Basis<'a> {
    /// The time by our clock.
    pub time: Timestamp,
    /// A number that is the same for each part of one ask, and that no other ask ever gets.
    pub serial: u64,
    /// The order that it is about, unless it starts a chain.
    pub order: Option<Standing<'a>>,
}

/// An order that a request is about.
#[derive(Debug, Clone, Copy)]
pub struct Standing<'a> {
    /// What the gateway has confirmed.
    pub state: &'a OrderState,
    /// How far it has come, if it is a cross.
    pub cross: Option<CrossState>,
    /// The id to name it by: that of the newest replace on its way, or else the confirmed one.
    pub named: ClOrdId,
    /// The body that goes with that id. It is empty for an order that we know only from reports,
    /// which can only be cancelled, and then has a side and a symbol in `state`.
    pub body: &'a [u8],
}

/// A request that has passed its protocol's rules.
#[derive(Debug, Clone, Copy)]
pub struct Draft {
    /// What it asks.
    pub kind: RequestKind,
    /// The application's id for it, if it chose one.
    pub id: Option<ClOrdId>,
    /// Its terms: all of them for a replace, not only those that change.
    pub terms: Terms,
    /// What else the risk gate must know of it.
    pub style: Style,
    /// Whether it is a replace that lowers the quantity and changes nothing else.
    pub only_reduces: bool,
}

impl Draft {
    /// A request of no particular style.
    #[inline]
    pub fn plain(kind: RequestKind, id: Option<ClOrdId>, terms: Terms) -> Self {
        Self { kind, id, terms, style: Style::default(), only_reduces: false }
    }

    /// Whether it is held to the limits.
    #[inline]
    pub fn is_gated(&self) -> bool {
        matches!(self.kind, RequestKind::Order | RequestKind::Cross | RequestKind::Replace)
            && !self.only_reduces
    }
}

/// A request as it gets its number.
#[derive(Debug, Clone, Copy)]
pub struct Outgoing<'a> {
    /// What it asks.
    pub kind: RequestKind,
    /// Its id.
    pub id: ClOrdId,
    /// Its number.
    pub seq: SeqNum,
    /// The time by our clock.
    pub time: Timestamp,
    /// Its body. A cancel is not drafted and has none: it is built from `order`.
    pub body: &'a [u8],
    /// The order that it is about, as that stands now, unless it starts a chain.
    pub order: Option<Standing<'a>>,
}

/// What keeps a gateway's message from being read as a report. It is then delivered raw, with an alarm.
pub type Unreadable = &'static str;
