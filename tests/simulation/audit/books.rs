//! Guarantees 2 to 4 at rest: what the application was told, against the gateway's own books.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use floorlink::core::Core;
use floorlink::{ClOrdId, Event, OrderState, Status};
use floorlink_session::journal::Place;
use floorlink_simulator::{self as nyse, Books, CancelCause, EventKind, OrderKey};

use super::{Ask, Audit, WHIM};
use crate::tally::Fate;

/// Which of the gateway's events the client has had its chance to hear of, by their indices in the books.
///
/// A disaster or a new day takes the others away for good.
#[derive(Debug, Default)]
pub struct Hearing {
    /// The first event since the numbering began.
    first: usize,
    /// The events that had happened, since then, when the latest connection was made.
    before_link: Range<usize>,
    /// Each with the end of the journal at the time.
    heard: Vec<(Place, Range<usize>)>,
}

impl Hearing {
    pub fn connected(&mut self, books: &Books) {
        self.before_link = self.first..books.events().len();
    }

    pub fn recovered(&mut self, end: Place) {
        self.heard.push((end, self.before_link.clone()));
    }
}

pub fn status_of(order: &nyse::Order) -> Status {
    match order.status() {
        nyse::Status::Open => Status::Open,
        nyse::Status::Filled => Status::Filled,
        nyse::Status::Canceled => Status::Canceled,
        _ => Status::Expired,
    }
}

/// The orders whose whole story no client could know.
#[derive(Default)]
struct Blind {
    /// A report was lost with the gateway's numbering.
    unheard: BTreeSet<OrderKey>,
    /// The order, or a replace that took effect, was lost from the journal with the power.
    forgotten: BTreeSet<OrderKey>,
}

impl Blind {
    fn has(&self, order: &nyse::Order) -> bool {
        self.unheard.contains(&order.key()) || self.forgotten.contains(&order.key())
    }
}

impl Audit<'_> {
    pub fn gateway_started_over(&mut self, books: &Books) {
        self.hearing.first = books.events().len();
        self.excuses.gateway_has_requests = false;
    }

    /// The session is ready, and has been handed all that the gateway has sent.
    pub fn heard_all(&mut self, books: &Books) {
        let (events, last) = (self.hearing.first..books.events().len(), self.hearing.heard.last());
        if last.is_none_or(|(end, heard)| *heard != events || !self.journal.keeps(*end)) {
            self.hearing.heard.push((self.journal.end, events));
        }
    }

    fn could_hear(&self, index: usize) -> bool {
        let has_it =
            |(end, events): &(Place, Range<usize>)| events.contains(&index) && self.journal.keeps(*end);
        index >= self.hearing.first || self.hearing.heard.iter().any(has_it)
    }

    fn keeps(&self, id: ClOrdId) -> bool {
        self.journal.keeps(self.requests[&id].end)
    }

    pub fn compare_books(&mut self, books: &Books, core: &Core) {
        let mut blind = Blind::default();
        for (index, event) in books.events().iter().enumerate() {
            if !self.could_hear(index) && event.kind() != EventKind::Canceled(CancelCause::DoneForDay) {
                blind.unheard.insert(event.order());
            }
        }
        let is_forgotten = |order: &&nyse::Order| order.ids().iter().any(|&id| !self.keeps(id));
        blind.forgotten.extend(books.orders().filter(is_forgotten).map(nyse::Order::key));
        self.compare_fills(books, &blind);
        self.check_fates(books);
        self.compare_orders(books, core, &blind);
        self.check_cancels(books, &blind);
        if blind.unheard.is_empty() && blind.forgotten.is_empty() {
            self.compare_usage(books, core);
        }
    }

    fn compare_fills(&mut self, books: &Books, blind: &Blind) {
        let busts: Vec<_> = self
            .kept_events()
            .filter_map(|event| {
                if let Event::Busted(bust) = event {
                    Some((bust.execution().date, bust.refers_to()))
                } else {
                    None
                }
            })
            .collect();
        let mut matched = 0;
        for (index, event) in books.events().iter().enumerate() {
            let (EventKind::Filled(key) | EventKind::Busted(key)) = event.kind() else { continue };
            let (fill, order) = (&books[key], &books[event.order()]);
            let (date, id) = (fill.date(), fill.exec_id());
            if event.kind() == EventKind::Busted(key) {
                let count = busts.iter().filter(|&&bust| bust == (date, Some(id))).count();
                assert!(
                    count == 1 || count == 0 && !self.could_hear(index),
                    "guarantee 4: {count} busts of {id}"
                );
                continue;
            }
            let Some(booked) = self.application.fills.get(&(date, id)) else {
                assert!(
                    !self.could_hear(index),
                    "guarantee 4: the fill {id} of {} is lost",
                    order.first_id()
                );
                self.tally.fate(Fate::FillLostWithGateway);
                continue;
            };
            matched += 1;
            let told = booked.execution;
            assert_eq!(
                (told.qty, told.price),
                (fill.qty(), fill.original_price()),
                "guarantee 4: the fill {id}"
            );
            let is_named = told.order == order.first_id() && !booked.was_renamed;
            let is_excused = blind.forgotten.contains(&order.key()) && order.ids().contains(&told.order);
            assert!(is_named || is_excused, "guarantee 4: the fill {id} is booked to {}", told.order);
        }
        assert_eq!(matched, self.application.fills.len(), "guarantee 4: a fill that the gateway never made");
    }

    /// What is called not delivered was never taken, and what was never taken has been reported.
    fn check_fates(&self, books: &Books) {
        let mut reported = BTreeSet::new();
        for (place, event) in &self.application.events {
            let (Event::NotDelivered(update) | Event::Unknown(update)) = event else { continue };
            let id = update.request();
            let is_wrong = matches!(event, Event::NotDelivered(_)) && self.requests[&id].is_taken;
            assert!(!is_wrong, "guarantee 2: the gateway took {id}, which was called not delivered");
            reported.extend(self.journal.keeps(*place).then_some(id));
        }
        for (&id, request) in self.requests.iter().filter(|(_, request)| request.perishes) {
            if self.keeps(id) {
                assert!(
                    request.is_taken || reported.contains(&id),
                    "guarantee 3: {id} was lost, and not reported"
                );
            }
        }
        for (index, event) in books.events().iter().enumerate() {
            let id = event.id();
            if event.kind() == EventKind::Accepted && !self.keeps(id) && self.could_hear(index) {
                let has_halted = self.saw_gateway_ahead(self.requests[&id].link);
                assert!(
                    has_halted,
                    "guarantee 5: the gateway has {id}, the journal lacks it, and there was no halt"
                );
            }
        }
    }

    fn compare_orders(&self, books: &Books, core: &Core, blind: &Blind) {
        let updates = self.kept_events().filter_map(Event::update);
        let told: BTreeMap<ClOrdId, &OrderState> =
            updates.map(|update| (update.order().id, update.order())).collect();
        let figures = |order: &OrderState| {
            (order.status, order.current_id, order.qty, order.price, order.filled, order.leaves)
        };
        for order in core.orders() {
            assert_eq!(figures(&order), figures(told[&order.id]), "guarantee 4: the events of {}", order.id);
        }
        for (&id, request) in &self.requests {
            let (Some(Ask::Order(terms)), true) = (request.ask, self.keeps(id)) else { continue };
            let ours = told[&id];
            let Some(theirs) = books.order(id) else {
                let status = if request.is_taken { Status::Rejected } else { Status::NotDelivered };
                assert_eq!(ours.status, status, "guarantee 2: {id}, which the gateway never accepted");
                continue;
            };
            let asked =
                self.order_of(theirs.id()).map(|(_, terms)| (Some(terms.side), terms.qty, Some(terms.price)));
            assert_eq!(asked, Some((theirs.side(), theirs.qty().get(), theirs.price())), "guarantee 6: {id}");
            if blind.forgotten.contains(&theirs.key()) {
                continue;
            }
            if !blind.has(theirs) {
                let truth = (
                    status_of(theirs),
                    theirs.id(),
                    theirs.qty(),
                    theirs.price(),
                    theirs.filled(),
                    theirs.leaves(),
                );
                assert_eq!(figures(ours), truth, "guarantee 4: the state of {id}");
            } else if theirs.is_open() || !terms.good_till_canceled {
                assert_eq!(
                    ours.status == Status::Open,
                    theirs.is_open(),
                    "guarantee 4: whether {id} is open"
                );
            }
        }
    }

    /// No order is open that a cancel or a kill was promised for, unless the gateway refused that on a whim.
    fn check_cancels(&self, books: &Books, blind: &Blind) {
        let whims = || {
            books.requests().iter().filter(|taken| taken.rejection().is_some_and(|why| why.code() == WHIM))
        };
        for &(ask, end) in self.asks.cancels.iter().filter(|&&(_, end)| self.journal.keeps(end)) {
            for order in books.open_orders().filter(|order| !blind.has(order)) {
                let id = order.first_id();
                let is_meant =
                    ask == Ask::Cancel(id) || ask == Ask::BulkCancel && self.requests[&id].end < end;
                let is_refused = || {
                    whims().any(|taken| match taken.kind() {
                        nyse::RequestKind::Cancel => taken
                            .orig_id()
                            .and_then(|id| self.order_of(id))
                            .is_some_and(|(order, _)| order == id),
                        kind => kind == nyse::RequestKind::BulkCancel && ask == Ask::BulkCancel,
                    })
                };
                assert!(!is_meant || is_refused(), "guarantee 3: {id} is still open after {ask:?}");
            }
        }
    }
}
