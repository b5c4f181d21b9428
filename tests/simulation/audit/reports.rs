//! Each event about an order has its counterpart in the gateway's books, with the same figures, and the reverse.

use std::collections::{HashMap, HashSet, VecDeque};

use floorlink::{ClOrdId, Event, ExecId, Fill, Price, Qty, TradingDate, Update};
use floorlink_simulator::{self as nyse, Books, CancelCause, EventKind, OrderKey, RequestKind};

use super::Audit;
use super::amendments::History;
use super::books::{Blind, emptied_by_replace};
use crate::tally::Fate;

/// What happened to an order, in terms that both sides have.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    Accepted,
    Replaced,
    Canceled,
    DoneForDay,
    /// Under this id of the chain.
    Filled(ClOrdId, Trade),
    /// Each with the ExecID of its fill.
    Busted(Option<ExecId>, Trade),
    Corrected(Option<ExecId>, Trade),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Trade {
    date: TradingDate,
    id: ExecId,
    qty: Qty,
    price: Price,
}

impl Fact {
    fn of_gateway(books: &Books, event: &nyse::Event, date: TradingDate) -> Option<Self> {
        let trade =
            |fill: &nyse::Execution, price| Trade { date, id: event.exec_id(), qty: fill.qty(), price };
        Some(match event.kind() {
            EventKind::Accepted => Self::Accepted,
            EventKind::Replaced | EventKind::Modified | EventKind::Reduced => Self::Replaced,
            EventKind::Canceled(CancelCause::DoneForDay) => Self::DoneForDay,
            EventKind::Canceled(_) => Self::Canceled,
            EventKind::Filled(key) => {
                Self::Filled(event.id(), trade(&books[key], books[key].original_price()))
            }
            EventKind::Busted(key) => {
                Self::Busted(Some(books[key].exec_id()), trade(&books[key], books[key].price()))
            }
            EventKind::Corrected(key, price) => {
                Self::Corrected(Some(books[key].exec_id()), trade(&books[key], price))
            }
            _ => return None,
        })
    }

    fn of_client(event: &Event) -> Option<Self> {
        let trade = |fill: &Fill| {
            let execution = fill.execution();
            Trade { date: execution.date, id: execution.id, qty: execution.qty, price: execution.price }
        };
        Some(match event {
            Event::Accepted(_) => Self::Accepted,
            Event::Replaced(_) => Self::Replaced,
            Event::Canceled(_) => Self::Canceled,
            Event::DoneForDay(_) => Self::DoneForDay,
            Event::Filled(fill) => Self::Filled(fill.request(), trade(fill)),
            Event::Busted(bust) => Self::Busted(bust.refers_to(), trade(bust)),
            Event::Corrected(correction) => Self::Corrected(correction.refers_to(), trade(correction)),
            Event::BillableCancel(_) | Event::Allocated(_) => {
                panic!("guarantee 4: no order calls for {event}")
            }
            _ => return None,
        })
    }

    fn is_trade(self) -> bool {
        matches!(self, Self::Filled(..) | Self::Busted(..) | Self::Corrected(..))
    }
}

impl Audit<'_> {
    /// Pairs the two sides' events, and says for each of the gateway's whether the application was told.
    pub(super) fn compare_events(&mut self, books: &Books, blind: &Blind) -> Vec<bool> {
        let fact = |(index, event)| Fact::of_gateway(books, event, self.date_of(books, index));
        let facts: Vec<_> = books.events().iter().enumerate().map(fact).collect();
        let histories = self.amended_trades(books);
        let told = self.pair_events(books, &facts, blind, &histories);
        let judged = self.compare_outcomes(books, blind, &histories);
        // The orders of which the client has missed something, so that it may count their shares otherwise.
        let mut out_of_step: HashSet<OrderKey> = blind.forgotten.iter().copied().collect();
        let (reordered, mut lost_fills) = (self.reordered(books), 0);
        for (index, event) in books.events().iter().enumerate() {
            let Some(fact) = facts[index] else { continue };
            let (order, is_heard) = (&books[event.order()], self.has_heard(index));
            if !is_heard
                || self.is_out_of_turn(books, order.key())
                || self.is_on_late_stream(books, order.key())
            {
                out_of_step.insert(order.key());
            }
            let is_in_step = !out_of_step.contains(&order.key());
            let is_vague = self.is_vague(blind, order.key());
            match told[index] {
                _ if judged.contains_key(&index) => {}
                None if is_vague && !fact.is_trade() => {}
                Some(told) if is_vague && is_in_step && !reordered.contains(&index) => {
                    let filled = told.update().map(|update| update.order().filled);
                    assert_eq!(filled, Some(event.filled()), "guarantee 4: the traded shares in {told}");
                }
                Some(told) if is_in_step && !reordered.contains(&index) => {
                    self.compare_figures(books, event, told)
                }
                Some(_) => {}
                None if fact == Fact::Accepted && self.is_implied(books, index) => {}
                None => {
                    // A bust or a correction waits for its fill.
                    let has_fill = match event.kind() {
                        EventKind::Busted(key) | EventKind::Corrected(key, _) => books
                            .events()
                            .iter()
                            .position(|it| it.kind() == EventKind::Filled(key))
                            .is_some_and(|fill| self.has_heard(fill)),
                        _ => true,
                    };
                    let is_owed = is_in_step || is_heard && fact.is_trade() && has_fill;
                    assert!(!is_owed, "guarantee 4: no event tells of {fact:?} of {}", order.first_id());
                    lost_fills += usize::from(matches!(fact, Fact::Filled(..)));
                }
            }
        }
        let told = told
            .iter()
            .enumerate()
            .map(|(index, told)| *judged.get(&index).unwrap_or(&told.is_some()))
            .collect();
        (0..lost_fills).for_each(|_| self.tally.fate(Fate::FillLostWithGateway));
        told
    }

    /// The events from a fill to the bust or correction that overtook it. Their figures were never the order's.
    pub(super) fn reordered(&self, books: &Books) -> HashSet<usize> {
        let (mut fills, mut reordered) = (HashMap::new(), HashSet::new());
        for (index, event) in books.events().iter().enumerate() {
            match event.kind() {
                EventKind::Filled(key) => _ = fills.insert(key, index),
                EventKind::Busted(key) | EventKind::Corrected(key, _)
                    if self.heard_in(index) < self.heard_in(fills[&key]) =>
                {
                    reordered.extend(fills[&key]..=index)
                }
                _ => {}
            }
        }
        reordered
    }

    /// Whether an event has no report of its own, and the client has heard of it through a later one.
    fn is_implied(&self, books: &Books, event: usize) -> bool {
        self.heard_in(event)
            .is_some_and(|report| books.reports()[report].event() != Some(books.events()[event].key()))
    }

    /// The application's event for each of the gateway's. One that has no counterpart there is a breach.
    fn pair_events(
        &self,
        books: &Books,
        facts: &[Option<Fact>],
        blind: &Blind,
        histories: &[History],
    ) -> Vec<Option<&Event>> {
        let ids = books.orders().flat_map(|order| order.ids().iter().map(move |&id| (id, order)));
        let orders: HashMap<ClOrdId, &nyse::Order> = ids.collect();
        let mut untold: HashMap<(OrderKey, Fact), VecDeque<usize>> = HashMap::new();
        for (index, (event, fact)) in books.events().iter().zip(facts).enumerate() {
            if let Some(fact) = *fact {
                untold.entry((event.order(), fact)).or_default().push_back(index);
            }
        }
        let emptied = emptied_by_replace(books);
        let mut told = vec![None; facts.len()];
        for (place, event) in &self.application.events {
            let (Some(fact), Some(update)) = (Fact::of_client(event), event.update()) else { continue };
            let order = orders.get(&update.order().id);
            let order = order.unwrap_or_else(|| panic!("guarantee 4: the gateway has no order for {event}"));
            // The client knows a forgotten order only from reports, and may take each of its ids for an order.
            if blind.forgotten.contains(&order.key()) {
                if !fact.is_trade() {
                    continue;
                }
            } else {
                assert_eq!(update.order().id, order.first_id(), "guarantee 4: the order of {event}");
            }
            if self.is_vague(blind, order.key()) && !fact.is_trade() {
                continue;
            }
            let is_added = update.reason().is_some_and(|why| why.text().ends_with("leave no shares"));
            if is_added && emptied.contains(&order.key()) {
                // The client adds this to the `replaced` event that ended the order.
                continue;
            }
            if self.is_told_out_of_turn(books, histories, *place, event) {
                continue;
            }
            let counterparts = untold.get_mut(&(order.key(), fact));
            let counterparts = counterparts
                .unwrap_or_else(|| panic!("guarantee 4: the gateway never did {event}: {fact:?}"));
            if self.journal.keeps(*place) {
                let index = counterparts.pop_front();
                // A correction that overtook its fill is told at once if the order is in doubt, and again with its effect.
                let is_in_doubt =
                    blind.forgotten.contains(&order.key()) || self.requests[&order.first_id()].was_unknown;
                if index.is_none()
                    && is_in_doubt
                    && matches!(fact, Fact::Corrected(..))
                    && (!self.plan.holds(nyse::Assumption::BustFollowsFill)
                        || self.is_out_of_turn(books, order.key()))
                {
                    continue;
                }
                told[index.unwrap_or_else(|| panic!("guarantee 4: told twice: {event}"))] = Some(event);
            }
        }
        told
    }

    fn compare_figures(&self, books: &Books, theirs: &nyse::Event, told: &Event) {
        let ours = told.update().map(Update::order).expect("it is about an order");
        let (_, terms) = self.order_of(theirs.id()).expect("it was asked for");
        assert_eq!(
            (ours.current_id, ours.side, ours.qty, ours.price, ours.filled, ours.leaves),
            (
                theirs.id(),
                Some(terms.side),
                self.shown_qty(theirs.id(), theirs.qty(), ours.qty),
                Some(terms.price),
                theirs.filled(),
                theirs.leaves()
            ),
            "guarantee 4: the order's figures in {told}"
        );
        if let (Event::Filled(fill), EventKind::Filled(key)) = (told, theirs.kind()) {
            let execution = fill.execution();
            assert_eq!(
                (execution.order, execution.side, execution.symbol),
                (ours.id, Some(terms.side), Some(books[theirs.order()].symbol())),
                "guarantee 4: the execution in {told}"
            );
            assert!(
                execution.deal.is_none_or(|deal| deal == books[key].deal_id()),
                "guarantee 4: the deal in {told}"
            );
        }
    }

    pub(super) fn compare_rejections(&self, books: &Books) {
        let rejections = books.requests().iter().filter_map(|request| {
            let is_change = matches!(request.kind(), RequestKind::Cancel | RequestKind::Replace);
            Some((request.id()?, is_change, Some(u32::from(request.rejection()?.code()))))
        });
        let rejections: Vec<_> = rejections.collect();
        let (made, mut told): (HashSet<_>, _) = (rejections.iter().copied().collect(), HashSet::new());
        for event in self.kept_events() {
            let (Event::Rejected(update) | Event::CancelRejected(update)) = event else { continue };
            let (id, code) = (update.request(), update.reason().and_then(|reason| reason.code()));
            // The client cannot know what a request was, once the journal has lost it.
            let is_change = matches!(event, Event::CancelRejected(_));
            let is_made = made.contains(&(id, is_change, code))
                || made.contains(&(id, !is_change, code)) && !self.keeps(id);
            assert!(is_made, "guarantee 4: the gateway made no such rejection of {id}: {event}");
            assert!(told.insert(id) || !self.keeps(id), "guarantee 4: told twice: {event}");
        }
        for (id, ..) in rejections {
            let is_owed = self.keeps(id) && self.has_rejection(id);
            assert!(!is_owed || told.contains(&id), "guarantee 4: no event tells of the rejection of {id}");
        }
    }
}
