//! The matching engine. It knows no wire format: what it does becomes events in the books, which
//! each protocol then reports in its own way.

mod activities;
mod auction;
mod changes;
mod clock;
mod crosses;
mod exec_ids;
mod matching;
mod terms;
mod trades;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use floorlink_types::{ClOrdId, CompId, DayStart, Price, Qty, Side, Symbol, Timestamp, TradingDate};

use self::clock::Clock;
use self::exec_ids::ExecIds;
pub(crate) use self::exec_ids::Series;
pub(crate) use self::matching::Priority;
pub(crate) use self::terms::{OrderKind, Prevention, SelfTrade, Terms, Tif};
use crate::assumption::Readings;
use crate::gateway::SessionKey;
use crate::hours::Schedule;
use crate::{
    Assumption, Books, CancelCause, Event, EventKey, EventKind, Fills, Order, OrderKey, RequestKey, Settings,
    Status,
};

/// Ids count on from here, so that each has ten digits and none is mistaken for another kind.
const LAST_DEAL: u64 = 1_000_000_000;
const LAST_ORDER: u32 = 1000;

/// The part of the trading day. Unless [trading hours](Settings::trading_hours) are on, it moves only when it
/// is told to, so a test passes at any hour.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// Orders are taken, and wait for the opening auction.
    PreOpen,
    /// Orders trade as they arrive. Without trading hours, each day starts here.
    Trading,
    /// From 3:50 on Pillar, where bulk cancels and lost lines spare on-close orders, and with trading
    /// hours on no more are taken. From 3:45 on UTPDirect, which takes no more of them.
    ClosingFreeze,
    /// From 3:59:50 on Pillar, where dOrders can no longer be entered, replaced or cancelled. From
    /// 3:58 on UTPDirect, where on-close orders can no longer be.
    FinalMoments,
    /// No order is taken.
    Closed,
}

/// How a protocol wants orders and fills numbered.
#[derive(Debug, Clone, Copy)]
pub(crate) struct IdRules {
    /// Whether an order gets a new OrderID each time that its reserve is shown.
    pub(crate) renumbers_on_replenish: bool,
    /// Whether a fill shares the first half of its ExecID with its bust and corrections.
    pub(crate) has_activity_ids: bool,
}

#[derive(Debug)]
pub(crate) struct Market {
    pub(crate) books: Books,
    pub(crate) now: Timestamp,
    pub(crate) date: TradingDate,
    pub(crate) phase: Phase,
    pub(crate) halted: BTreeSet<Symbol>,
    /// The side of each imbalance that was published today.
    pub(crate) imbalances: BTreeMap<Symbol, Side>,
    clock: Option<Clock>,
    /// The orders that the simulator fills unasked once they can trade.
    awaiting_fills: BTreeSet<OrderKey>,
    day_start: DayStart,
    fills: Fills,
    readings: Readings,
    id_rules: IdRules,
    has_opened: bool,
    open: BTreeSet<OrderKey>,
    ladder: BTreeMap<Priority, OrderKey>,
    stops: BTreeSet<OrderKey>,
    last_sales: BTreeMap<Symbol, Price>,
    /// When the window of each eligible cross closes, soonest first.
    windows: VecDeque<(Timestamp, OrderKey)>,
    exec_ids: ExecIds,
    last_order: u32,
    last_deal: u64,
    last_turn: u64,
}

impl Market {
    pub(crate) fn new(settings: &Settings, now: Timestamp) -> Self {
        let mut market = Self {
            books: Books::default(),
            now,
            date: settings.day_start.trading_date(now),
            day_start: settings.day_start,
            phase: Phase::Trading,
            halted: BTreeSet::new(),
            imbalances: BTreeMap::new(),
            clock: settings.trading_hours.then(|| Clock::new(Schedule::new(settings))),
            awaiting_fills: BTreeSet::new(),
            fills: settings.fills,
            readings: settings.readings,
            id_rules: settings.protocol.gateway().id_rules(),
            has_opened: false,
            open: BTreeSet::new(),
            ladder: BTreeMap::new(),
            stops: BTreeSet::new(),
            last_sales: BTreeMap::new(),
            windows: VecDeque::new(),
            exec_ids: ExecIds::default(),
            last_order: LAST_ORDER,
            last_deal: LAST_DEAL,
            last_turn: 0,
        };
        market.join_day();
        market
    }

    /// When the clock next changes something.
    pub(crate) fn deadline(&self) -> Option<Timestamp> {
        match (self.windows.front(), self.clock.as_ref().and_then(Clock::deadline)) {
            (Some(&(window, _)), Some(step)) => Some(window.min(step)),
            (Some(&(window, _)), None) => Some(window),
            (None, step) => step,
        }
    }

    /// Accepts a firm's new order or cross.
    pub(crate) fn enter(
        &mut self,
        owner: SessionKey,
        request: RequestKey,
        id: ClOrdId,
        terms: Terms,
    ) -> OrderKey {
        let key = self.add(Some(owner), self.books[request].session, request, terms);
        self.books.add_id(key, id);
        self.note(key, EventKind::Accepted, Some(request));
        self.trade_ioc_cross(key);
        self.match_and_rest(key);
        self.fill_unasked(key);
        self.settle(key);
        key
    }

    /// Enters a day limit order of the simulator's own.
    pub(crate) fn supply(&mut self, terms: Terms) {
        // No event or getter ever shows this order, so its request is never looked up.
        let key = self.add(None, terms.firm, RequestKey(0), terms);
        self.match_and_rest(key);
        self.settle(key);
    }

    fn add(
        &mut self,
        owner: Option<SessionKey>,
        session: CompId,
        request: RequestKey,
        terms: Terms,
    ) -> OrderKey {
        let (key, number) = (OrderKey(self.books.orders.len()), self.next_order());
        self.books.orders.push(Order {
            key,
            date: self.date,
            session,
            status: Status::Open,
            filled: Qty::ZERO,
            leaves: terms.qty,
            request,
            owner,
            terms,
            ids: Vec::new(),
            current: 0,
            oldest_valid: 0,
            number,
            place: None,
            shown: Qty::ZERO,
            eligible: None,
        });
        self.open.insert(key);
        key
    }

    pub(crate) fn cancel_on_request(&mut self, key: OrderKey, request: RequestKey) {
        self.note_pending(key, EventKind::PendingCancel, request);
        self.cancel(key, CancelCause::Requested, Some(request));
    }

    /// Cancels what is left of an order, if anything is.
    pub(crate) fn cancel(&mut self, key: OrderKey, cause: CancelCause, request: Option<RequestKey>) {
        if self.books[key].is_open() {
            self.end(key, if cause == CancelCause::DoneForDay { Status::Expired } else { Status::Canceled });
            self.note(key, EventKind::Canceled(cause), request);
        }
    }

    /// Cancels the open orders that `chosen` picks, oldest first.
    pub(crate) fn cancel_all(
        &mut self,
        cause: CancelCause,
        request: Option<RequestKey>,
        chosen: impl Fn(&Order) -> bool,
    ) {
        for key in self.open_where(chosen) {
            self.cancel(key, cause, request);
        }
    }

    fn open_where(&self, chosen: impl Fn(&Order) -> bool) -> Vec<OrderKey> {
        self.open.iter().copied().filter(|&key| chosen(&self.books[key])).collect()
    }

    fn end(&mut self, key: OrderKey, status: Status) {
        self.remove_from_book(key);
        self.open.remove(&key);
        (self.books[key].status, self.books[key].leaves) = (status, Qty::ZERO);
    }

    /// Ends all but GTC orders.
    pub(crate) fn expire(&mut self) {
        self.cancel_all(CancelCause::DoneForDay, None, |order| order.terms.tif != Tif::Gtc);
    }

    pub(crate) fn start_day(&mut self) {
        let date = self.day_start.trading_date(self.now);
        if date != self.date {
            (self.date, self.exec_ids, self.last_deal) = (date, ExecIds::default(), LAST_DEAL);
        }
        self.imbalances.clear();
        self.join_day();
    }

    fn note_pending(&mut self, key: OrderKey, kind: EventKind, request: RequestKey) {
        if self.readings.holds(Assumption::PendingIsReported) {
            self.note(key, kind, Some(request));
        }
    }

    fn note(&mut self, key: OrderKey, kind: EventKind, cause: Option<RequestKey>) {
        if self.books[key].owner.is_some() {
            let exec = self.exec_id_for(key, kind);
            let order = &self.books[key];
            self.books.events.push(Event {
                key: EventKey(self.books.events.len()),
                time: self.now,
                date: self.date,
                order: key,
                kind,
                cause,
                terms: order.request,
                id: order.id(),
                qty: order.terms.qty,
                filled: order.filled,
                leaves: order.leaves,
                number: order.number,
                exec,
                message_id: None,
            });
        }
    }

    fn next_deal(&mut self) -> u64 {
        self.last_deal += 1;
        self.last_deal
    }

    fn next_order(&mut self) -> u32 {
        self.last_order += 1;
        self.last_order
    }
}
