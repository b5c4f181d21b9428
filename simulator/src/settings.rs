//! What a gateway is set up with.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use floorlink_types::{CompId, DayStart, Market, Mpid, Price, Qty, Symbol, TradingDate};
use pillar_fix::Tag;

use crate::assumption::Readings;
use crate::{Assumption, DayKind, Protocol};

/// An edition of Pillar's floor broker specification.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// 1.0, of March 2022.
    V1_0,
    /// 2.6, of March 2026.
    V2_6,
}

/// What a Pillar session is for. On UTPDirect every session enters orders.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SessionKind {
    /// A floor broker's order management system: orders, crosses and algo routing. On a member's
    /// gateway, any session that enters orders.
    Oms,
    /// A floor broker's algo vendor: orders, each with a CATIMID.
    Fba,
    /// A copy of every report of every other session.
    DropCopy,
    /// A copy of the fills and busts of every other session.
    DropCopyOfFills,
    /// NYSE's own risk controls, on the binary gateway.
    RiskAdmin,
}

impl SessionKind {
    pub(crate) fn is_drop_copy(self) -> bool {
        matches!(self, Self::DropCopy | Self::DropCopyOfFills)
    }
}

/// How much of each new order the simulator takes the other side of, unasked.
///
/// It trades at the order's limit. An order without one is filled whole, at the last sale or at 100. With
/// [trading hours](Settings::trading_hours) on, it waits for the order's session, and also fills what an auction
/// leaves of its on-open or on-close orders, at the auction's price.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fills {
    /// Nothing: orders rest until they meet another, or until a test fills them.
    Never,
    /// Half, which leaves something to replace or cancel.
    Half,
    /// All of it.
    Whole,
}

/// Which numbers fall back to the last application message when a Pillar session moves to its other
/// address, or the gateway restarts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fallback {
    /// The firm's, which is all that NYSE's text promises.
    Inbound,
    /// The gateway's too.
    Both,
}

/// How a [`Gateway`](crate::Gateway) or a [`Simulator`](crate::Simulator) behaves.
///
/// ```
/// use floorlink_simulator::{Edition, Fills, SessionKind, Settings};
///
/// let settings = Settings::pillar()
///     .edition(Edition::V1_0)
///     .session("DESK1".parse()?, SessionKind::Oms)
///     .session("COPY1".parse()?, SessionKind::DropCopy)
///     .fills(Fills::Half);
/// # Ok::<(), floorlink_types::ValueError>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Settings {
    pub(crate) protocol: Protocol,
    pub(crate) sessions: Vec<(CompId, SessionKind)>,
    pub(crate) password: Option<Secret>,
    pub(crate) edition: Edition,
    pub(crate) market: Market,
    pub(crate) overnight_sessions: bool,
    pub(crate) custom_tags: Vec<Tag>,
    pub(crate) day_start: DayStart,
    pub(crate) fills: Fills,
    pub(crate) readings: Readings,
    pub(crate) replay_interval: Duration,
    pub(crate) replay_delay: Duration,
    pub(crate) throttle: bool,
    pub(crate) lock_out: bool,
    pub(crate) hold_crosses: bool,
    pub(crate) trading_hours: bool,
    pub(crate) cancels_for_errors: bool,
    pub(crate) days: BTreeMap<TradingDate, DayKind>,
    check_ticks: Option<bool>,
    pub(crate) ticks: BTreeMap<Symbol, Price>,
    round_lot: u32,
    round_lots: BTreeMap<Symbol, u32>,
    pub(crate) rate: Option<u16>,
    /// The binary gateway's symbols. The number of each is its place here, from 1.
    pub(crate) symbols: Vec<Symbol>,
    /// Its MPIDs, and whether each is active.
    pub(crate) mpids: BTreeMap<Mpid, bool>,
    pub(crate) max_qty: Qty,
}

#[derive(Clone)]
pub(crate) struct Secret(pub(crate) String);

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("*")
    }
}

macro_rules! setters {
    ($($(#[$doc:meta])* $field:ident: $type:ty;)*) => {$(
        $(#[$doc])*
        pub fn $field(self, $field: $type) -> Self {
            Self { $field, ..self }
        }
    )*};
}

impl Settings {
    /// A Pillar FIX gateway for floor brokers.
    pub fn pillar() -> Self {
        Self {
            protocol: Protocol::PillarFix,
            sessions: Vec::new(),
            password: None,
            edition: Edition::V2_6,
            market: Market::Nyse,
            overnight_sessions: false,
            custom_tags: Vec::new(),
            day_start: DayStart::MIDNIGHT,
            fills: Fills::Never,
            readings: Readings::default(),
            replay_interval: Duration::from_millis(20),
            replay_delay: Duration::from_secs(2),
            throttle: true,
            lock_out: true,
            hold_crosses: false,
            trading_hours: false,
            cancels_for_errors: false,
            days: BTreeMap::new(),
            check_ticks: None,
            ticks: BTreeMap::new(),
            round_lot: 100,
            round_lots: BTreeMap::new(),
            rate: None,
            symbols: Vec::new(),
            mpids: BTreeMap::new(),
            max_qty: Qty::new(25_000_000),
        }
    }

    /// A Pillar FIX gateway for member firms, on one market.
    pub fn member(market: Market) -> Self {
        // Only Texas is documented to send corrections.
        Self { protocol: Protocol::PillarFixMember, market, ..Self::pillar() }
            .assume(Assumption::CorrectionIsBustAndFill, market != Market::Texas)
    }

    /// Pillar's binary gateway, on one market. Its MPID is `ABCD`, its market maker `MM1`, and its
    /// [symbols](Self::symbols) are `IBM`, `BRK.B`, `GE`, `KO`, `XYZ` and `NTEST`. One that ends in `TEST` is a test symbol.
    pub fn binary(market: Market) -> Self {
        let mpids = "ABCD".parse().into_iter().map(|mpid| (mpid, true)).collect();
        Self { protocol: Protocol::PillarBinary, mpids, ..Self::member(market) }
            .symbols(["IBM", "BRK.B", "GE", "KO", "XYZ", "NTEST"].into_iter().flat_map(str::parse))
    }

    /// The symbols in the binary gateway's reference data. Every other gateway takes any symbol.
    pub fn symbols(self, symbols: impl IntoIterator<Item = Symbol>) -> Self {
        Self { symbols: symbols.into_iter().collect(), ..self }
    }

    /// The most shares in an order, as the binary gateway states it for each session. The default is 25,000,000.
    pub fn max_qty(self, shares: impl Into<Qty>) -> Self {
        Self { max_qty: shares.into(), ..self }
    }

    /// How many messages the throttle allows in its window, in place of the protocol's usual number.
    pub fn rate(self, messages: u16) -> Self {
        Self { rate: Some(messages.max(1)), ..self }
    }

    /// A UTPDirect gateway.
    pub fn utpdirect() -> Self {
        Self { protocol: Protocol::UtpDirect, ..Self::pillar() }
    }

    /// Declares a session. One that logs on undeclared is taken as [`SessionKind::Oms`].
    pub fn session(mut self, name: CompId, kind: SessionKind) -> Self {
        match self.sessions.iter_mut().find(|(declared, _)| *declared == name) {
            Some(declared) => declared.1 = kind,
            None => self.sessions.push((name, kind)),
        }
        self
    }

    /// The one password that Pillar takes. By default it takes any.
    pub fn password(self, password: impl Into<String>) -> Self {
        Self { password: Some(Secret(password.into())), ..self }
    }

    /// Has Pillar take one more tag on any request, with any value. Otherwise it draws a session Reject.
    pub fn custom_tag(mut self, tag: u32) -> Self {
        self.custom_tags.push(Tag::new(tag));
        self
    }

    setters! {
        /// The edition whose rules Pillar applies to floor brokers. The default is 2.6.
        edition: Edition;
        /// Whether Arca takes the trading sessions 0 and 7 of edition 6.0, which are second-hand. By default it does not.
        overnight_sessions: bool;
        /// When each [new day](crate::Gateway::new_day) starts. The default is midnight in New York.
        day_start: DayStart;
        /// Whether new orders are filled unasked. By default they are not.
        fills: Fills;
        /// The pause before each message of a replay, where [`Assumption::ReplayIsImmediate`] is
        /// contradicted. The default is 20 ms.
        replay_interval: Duration;
        /// The pause before a replay, where [`Assumption::ReplayStartsAtOnce`] is contradicted. The
        /// default is 2 s.
        replay_delay: Duration;
        /// Whether messages above the gateway's rate wait, as they do by default.
        throttle: bool;
        /// Whether 100 logons or 100 session rejects lock a Pillar session out, as they do by default.
        lock_out: bool;
        /// Whether a cross waits for [`make_eligible`](crate::Gateway::make_eligible). By default it
        /// is eligible at once.
        hold_crosses: bool;
        /// Whether the market follows the trading day by the gateway's clock: its sessions, auctions and
        /// cut-offs, and NYSE's holidays. By default it does not, so that a test passes at any hour.
        trading_hours: bool;
        /// Whether, with trading hours on, NYSE takes the cancel of an on-close order between the cut-off for entry
        /// and 15:58. Its rules allow that only to correct an error, so by default it does not.
        cancels_for_errors: bool;
    }

    /// Has the gateway take the other reading of an assumption, and of any other that this rules out.
    /// One that does not [concern](Assumption::concerns) its protocol changes nothing.
    ///
    /// ```
    /// use floorlink_simulator::{Assumption, Settings};
    ///
    /// let settings = Settings::pillar().contradict(Assumption::ReplayIsImmediate);
    /// assert!(settings.contradicted().eq([Assumption::ReplayIsImmediate]));
    /// ```
    pub fn contradict(self, assumption: Assumption) -> Self {
        if !assumption.concerns(self.protocol) {
            return self;
        }
        assumption.also_contradicts().iter().copied().fold(self.assume(assumption, false), Self::contradict)
    }

    /// The assumptions of which the gateway takes the other reading.
    pub fn contradicted(&self) -> impl Iterator<Item = Assumption> + use<> {
        self.readings.contradicted()
    }

    /// The gateway's protocol.
    pub fn protocol(&self) -> Protocol {
        self.protocol
    }

    fn assume(mut self, assumption: Assumption, holds: bool) -> Self {
        self.readings.set(assumption, holds || !assumption.concerns(self.protocol));
        self
    }

    /// Which of Pillar's numbers fall back. The default is both. It sets
    /// [`Assumption::OutboundNumbersFallBack`].
    pub fn fallback(self, fallback: Fallback) -> Self {
        self.assume(Assumption::OutboundNumbersFallBack, fallback == Fallback::Both)
    }

    /// Whether Pillar's answer to a ResendRequest gap-fills its session messages, as it does by
    /// default, or just leaves them out. It sets [`Assumption::ReplayFillsGaps`].
    pub fn gap_fill(self, gap_fill: bool) -> Self {
        self.assume(Assumption::ReplayFillsGaps, gap_fill)
    }

    /// Whether a cancel or a replace is first reported as pending, as it is by default. It sets
    /// [`Assumption::PendingIsReported`].
    pub fn pending_reports(self, pending_reports: bool) -> Self {
        self.assume(Assumption::PendingIsReported, pending_reports)
    }

    /// Whether UTPDirect reports the orders that expire at the close, as it does by default. Pillar
    /// always does. It sets [`Assumption::ExpiryIsReported`].
    pub fn done_for_day(self, done_for_day: bool) -> Self {
        self.assume(Assumption::ExpiryIsReported, done_for_day)
    }

    /// The shares in a round lot of each symbol that has none [of its own](Self::round_lot_of).
    /// The default is 100; 1 lifts the rules on lots.
    pub fn round_lot(self, shares: impl Into<Qty>) -> Self {
        Self { round_lot: shares.into().get().max(1), ..self }
    }

    /// The shares in a round lot of one symbol. The binary gateway's reference data can state 255 at most.
    pub fn round_lot_of(mut self, symbol: Symbol, shares: impl Into<Qty>) -> Self {
        self.round_lots.insert(symbol, shares.into().get().max(1));
        self
    }

    /// Whether a price that is not a whole number of ticks is rejected. By default it is with
    /// [trading hours](Self::trading_hours) on, or once any symbol has [a tick of its own](Self::tick_of).
    pub fn check_ticks(self, check_ticks: bool) -> Self {
        Self { check_ticks: Some(check_ticks), ..self }
    }

    /// One symbol's tick from 1.00 up, in place of 0.01. Below 1.00 it is always 0.0001, which is also the least here.
    pub fn tick_of(mut self, symbol: Symbol, tick: Price) -> Self {
        self.ticks.insert(symbol, tick.max(Price::new(1, 4).expect("0.0001 is a price")));
        self
    }

    /// Makes a date a full day, a short one or a holiday for [trading hours](Self::trading_hours), whatever NYSE's calendar says.
    pub fn day(mut self, date: TradingDate, kind: DayKind) -> Self {
        self.days.insert(date, kind);
        self
    }

    pub(crate) fn checks_ticks(&self) -> bool {
        self.check_ticks.unwrap_or(self.trading_hours || !self.ticks.is_empty())
    }

    pub(crate) fn tick_for(&self, symbol: Symbol) -> Price {
        self.ticks.get(&symbol).copied().unwrap_or_else(|| Price::new(1, 2).expect("0.01 is a price"))
    }

    pub(crate) fn round_lot_for(&self, symbol: Symbol) -> Qty {
        Qty::new(self.round_lots.get(&symbol).copied().unwrap_or(self.round_lot))
    }
}
