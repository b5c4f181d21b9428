//! The matching engine. It knows no wire format: what it does becomes events in the books, which
//! each protocol then reports in its own way.

mod activities;
mod auction;
mod crosses;
mod matching;
mod terms;
mod trades;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use floorlink_types::{ClOrdId, CompId, Price, Qty, Side, Symbol, Timestamp, TradingDate};

use self::activities::Activities;
pub(crate) use self::matching::Place;
pub(crate) use self::terms::{Life, Prevention, SelfTrade, Style, Terms};
use crate::gateway::SessionKey;
use crate::{Books, CancelCause, Event, EventKind, Fills, Order, OrderKey, RequestKey, Settings, Status};

/// Ids count on from here, so that each has ten digits and none is mistaken for another kind.
const LAST_DEAL: u64 = 1_000_000_000;
const LAST_EXEC: u64 = 2_000_000_000;
const LAST_ORDER: u32 = 1000;

/// The part of the trading day. It moves only when it is told to, so a test passes at any hour.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// Orders are taken, and wait for the opening auction.
    PreOpen,
    /// Orders trade as they arrive. Each day starts here.
    Trading,
    /// From 3:50 on Pillar, where bulk cancels and lost lines spare on-close orders. From 3:45 on
    /// UTPDirect, which takes no more of them.
    ClosingFreeze,
    /// From 3:59:50 on Pillar, where dOrders can no longer be entered, replaced or cancelled. From
    /// 3:58 on UTPDirect, where on-close orders can no longer be.
    FinalMoments,
    /// No order is taken.
    Closed,
}

#[derive(Debug)]
pub(crate) struct Market {
    pub(crate) books: Books,
    pub(crate) now: Timestamp,
    pub(crate) date: TradingDate,
    pub(crate) phase: Phase,
    fills: Fills,
    pending_reports: bool,
    /// Whether an order gets a new number each time that its reserve is shown.
    renumbers: bool,
    has_opened: bool,
    open: BTreeSet<OrderKey>,
    ladder: BTreeMap<Place, OrderKey>,
    stops: BTreeSet<OrderKey>,
    last_sales: BTreeMap<Symbol, Price>,
    /// When the window of each eligible cross closes, soonest first.
    windows: VecDeque<(Timestamp, OrderKey)>,
    /// Pillar has none.
    activities: Option<Activities>,
    last_order: u32,
    last_exec: u64,
    last_deal: u64,
    last_turn: u64,
}

impl Market {
    pub(crate) fn new(settings: &Settings, now: Timestamp) -> Self {
        Self {
            books: Books::default(),
            now,
            date: now.trading_date(),
            phase: Phase::Trading,
            fills: settings.fills,
            pending_reports: settings.pending_reports,
            renumbers: settings.is_pillar(),
            has_opened: false,
            open: BTreeSet::new(),
            ladder: BTreeMap::new(),
            stops: BTreeSet::new(),
            last_sales: BTreeMap::new(),
            windows: VecDeque::new(),
            activities: (!settings.is_pillar()).then(Activities::default),
            last_order: LAST_ORDER,
            last_exec: LAST_EXEC,
            last_deal: LAST_DEAL,
            last_turn: 0,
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
        self.work(key);
        self.fill_unasked(key);
        self.settle(key);
        key
    }

    /// Enters a day limit order of the simulator's own.
    pub(crate) fn supply(&mut self, side: Side, qty: Qty, symbol: Symbol, price: Price) {
        let house: CompId = "HOUSE".parse().expect("five letters are a name");
        // No event or getter ever shows this order, so its request is never looked up.
        let key =
            self.add(None, house, RequestKey(0), Terms::new(house, symbol, Some(side), qty, Some(price)));
        self.work(key);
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
            number,
            place: None,
            shown: Qty::ZERO,
            eligible: None,
        });
        self.open.insert(key);
        key
    }

    /// Gives an order new terms, whose size counts the shares that it has already used up.
    pub(crate) fn replace(
        &mut self,
        key: OrderKey,
        request: RequestKey,
        id: ClOrdId,
        terms: Terms,
        modify: bool,
    ) {
        let leaves = self.leaves_after(key, terms.qty);
        let pending = if modify { EventKind::PendingModify } else { EventKind::PendingReplace };
        self.note_pending(key, pending, request);
        if leaves == Qty::ZERO {
            return self.cancel(key, CancelCause::Requested, Some(request));
        }
        if !modify {
            self.lift(key);
            self.books[key].number = self.next_order();
        }
        self.rename(key, id);
        let order = &mut self.books[key];
        (order.terms, order.request, order.leaves, order.shown) =
            (terms, request, leaves, order.shown.min(leaves));
        self.note(key, if modify { EventKind::Modified } else { EventKind::Replaced }, Some(request));
        if !modify {
            self.work(key);
            self.settle(key);
        }
    }

    /// The shares that an order would have left at a new size.
    pub(crate) fn leaves_after(&self, key: OrderKey, qty: Qty) -> Qty {
        let order = &self.books[key];
        qty.saturating_sub(order.terms.qty.saturating_sub(order.leaves))
    }

    fn rename(&mut self, key: OrderKey, id: ClOrdId) {
        self.books[key].current = self.books[key].ids.len();
        self.books.add_id(key, id);
    }

    /// A partial cancel, down to `leaves`.
    pub(crate) fn reduce(&mut self, key: OrderKey, request: RequestKey, id: ClOrdId, leaves: Qty) {
        self.note_pending(key, EventKind::PendingCancel, request);
        self.books.add_id(key, id);
        let order = &mut self.books[key];
        order.terms.qty = order.terms.qty.saturating_sub(order.leaves.saturating_sub(leaves));
        (order.leaves, order.shown) = (leaves, order.shown.min(leaves));
        self.note(key, EventKind::Reduced, Some(request));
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
        self.lift(key);
        self.open.remove(&key);
        (self.books[key].status, self.books[key].leaves) = (status, Qty::ZERO);
    }

    /// Ends all but GTC orders.
    pub(crate) fn expire(&mut self) {
        self.cancel_all(CancelCause::DoneForDay, None, |order| order.terms.life != Life::Gtc);
    }

    pub(crate) fn start_day(&mut self) {
        let date = self.now.trading_date();
        if date != self.date {
            (self.date, self.last_exec, self.last_deal) = (date, LAST_EXEC, LAST_DEAL);
            self.activities = self.activities.take().map(|_| Activities::default());
        }
        self.has_opened = false;
        self.set_phase(Phase::Trading);
    }

    pub(crate) fn set_phase(&mut self, phase: Phase) {
        let was_trading = self.is_trading();
        self.phase = phase;
        if self.is_trading() && !was_trading {
            self.work_again();
        }
    }

    fn is_trading(&self) -> bool {
        !matches!(self.phase, Phase::PreOpen | Phase::Closed)
    }

    fn note_pending(&mut self, key: OrderKey, kind: EventKind, request: RequestKey) {
        if self.pending_reports {
            self.note(key, kind, Some(request));
        }
    }

    fn note(&mut self, key: OrderKey, kind: EventKind, cause: Option<RequestKey>) {
        if self.books[key].owner.is_some() {
            let exec = match (&mut self.activities, kind) {
                (Some(ids), EventKind::Filled(_)) => ids.for_fill(),
                (Some(ids), EventKind::Busted(fill) | EventKind::Corrected(fill, _)) => {
                    ids.after(self.books[fill].exec)
                }
                _ => self.next_exec(),
            };
            let order = &self.books[key];
            self.books.events.push(Event {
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
            });
        }
    }

    pub(crate) fn next_exec(&mut self) -> u64 {
        self.last_exec += 1;
        self.last_exec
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
