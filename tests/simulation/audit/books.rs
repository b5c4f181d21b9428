//! Guarantees 2 to 4 at rest: what the application was told, against the gateway's own books.

use std::collections::{BTreeMap, BTreeSet};

use floorlink::core::Core;
use floorlink::{ClOrdId, Event, OrderState, Qty, Status};
use floorlink_simulator::{self as nyse, Assumption, Books, CancelCause, EventKind, OrderKey};

use super::readings::Touched;
use super::{Ask, Audit};

pub fn status_of(order: &nyse::Order) -> Status {
    match order.status() {
        nyse::Status::Open => Status::Open,
        nyse::Status::Filled => Status::Filled,
        nyse::Status::Canceled => Status::Canceled,
        _ => Status::Expired,
    }
}

/// The orders that a Replaced report left with no shares.
pub fn emptied_by_replace(books: &Books) -> BTreeSet<OrderKey> {
    let is_emptying = |event: &&nyse::Event| {
        matches!(event.kind(), EventKind::Replaced | EventKind::Modified) && event.leaves() == Qty::ZERO
    };
    books.events().iter().filter(is_emptying).map(nyse::Event::order).collect()
}

/// The orders whose whole story no client could know.
#[derive(Default)]
pub struct Blind {
    /// A report was lost with the gateway's numbering.
    pub unheard: BTreeSet<OrderKey>,
    /// The order, or a replace that took effect, was lost from the journal with the power.
    pub forgotten: BTreeSet<OrderKey>,
    /// A UTPDirect replace, whose report has no LeavesQty, left no shares only because a lost fill had taken them.
    pub emptied_unseen: BTreeSet<OrderKey>,
    pub touched: Touched,
}

impl Blind {
    fn has(&self, order: &nyse::Order) -> bool {
        self.unheard.contains(&order.key()) || self.forgotten.contains(&order.key())
    }
}

impl Audit<'_> {
    /// Whether the journal still has the admission of a request.
    pub(super) fn keeps(&self, id: ClOrdId) -> bool {
        self.journal.keeps(self.requests[&id].end)
    }

    /// Whether the reports of an order do not give its terms, so that only its trades can be told exactly.
    pub(super) fn is_vague(&self, blind: &Blind, order: OrderKey) -> bool {
        blind.touched.overstated.contains(&order)
            || !self.plan.is_fix() && blind.touched.grown.contains(&order)
    }

    pub fn compare_books(&mut self, books: &Books, core: &Core) {
        for order in books.orders() {
            let ours = core.order(order.first_id()).map(|it| (it.status, it.filled.get(), it.leaves.get()));
            let theirs = (status_of(order), order.filled().get(), order.leaves().get());
            trace!(self, "AT REST {}: the gateway has {theirs:?}, and the client {ours:?}", order.first_id());
        }
        let mut blind = Blind { touched: self.touched(books), ..Blind::default() };
        blind.forgotten.extend(self.left_behind(books, &blind.touched));
        let emptied = emptied_by_replace(books);
        for (index, event) in books.events().iter().enumerate() {
            let is_lost_fill = matches!(event.kind(), EventKind::Filled(_)) && self.can_never_hear(index);
            if is_lost_fill && !self.plan.is_pillar() && emptied.contains(&event.order()) {
                blind.emptied_unseen.insert(event.order());
            }
            if !self.has_heard(index) && event.kind() != EventKind::Canceled(CancelCause::DoneForDay) {
                blind.unheard.insert(event.order());
            }
        }
        // After a fill that is stamped past midnight, the client takes each report for the new day's. It may lack their orders.
        let events = books.events().iter().enumerate();
        let stamped_late = events.filter(|&(index, event)| self.date_of(books, index) > event.date());
        let from_fill = stamped_late.skip_while(|(_, event)| !matches!(event.kind(), EventKind::Filled(_)));
        blind.forgotten.extend(from_fill.map(|(_, event)| event.order()));
        let is_forgotten = |order: &&nyse::Order| order.ids().iter().any(|&id| !self.keeps(id));
        blind.forgotten.extend(books.orders().filter(is_forgotten).map(nyse::Order::key));
        let told = self.compare_events(books, &blind);
        self.compare_rejections(books);
        self.check_fates(books, &blind);
        self.compare_orders(books, core, &blind);
        self.check_cancels(books, &blind);
        self.compare_usage(books, core, &blind, &told);
        self.check_contradictions(books, &blind);
    }

    /// The gateway never contradicts itself, so only an order whose story the client lacks, or hears
    /// out of order, can seem to.
    fn check_contradictions(&self, books: &Books, blind: &Blind) {
        for text in &self.application.contradictions {
            let reordered = self.reordered(books).into_iter().map(|event| books.events()[event].order());
            let is_named = |id: &ClOrdId| {
                let mut after = text.split(id.as_str()).skip(1);
                after.any(|rest| !rest.starts_with(|letter: char| letter.is_ascii_digit()))
            };
            let mut orders = blind
                .unheard
                .union(&blind.forgotten)
                .chain(&blind.touched.grown)
                .chain(&blind.touched.overstated)
                .copied()
                .chain(reordered)
                .chain(
                    books.orders().map(nyse::Order::key).filter(|&key| self.is_on_late_stream(books, key)),
                );
            assert!(
                orders.any(|order| books[order].ids().iter().any(is_named)),
                "guarantee 6: no fault accounts for the alarm: {text}"
            );
        }
    }

    /// Whether the gateway rejected a request, and then expected its number again.
    pub(super) fn was_given_back(&self, id: ClOrdId) -> bool {
        self.drew_session_reject(id) && !self.plan.holds(Assumption::SessionRejectUsesNumber)
    }

    /// Whether nothing shows that the gateway saw a request, which it rejected at its session layer.
    fn looks_undelivered(&self, id: ClOrdId) -> bool {
        let is_number_lost = self.requests[&id].numbered.is_some_and(|end| !self.journal.keeps(end));
        self.was_given_back(id) || self.drew_session_reject(id) && is_number_lost
    }

    /// The OrderQty that the client should show under `id`. UTPDirect does not say how far it has raised one.
    pub(super) fn shown_qty(&self, id: ClOrdId, theirs: Qty, ours: Qty) -> Qty {
        let asked = Qty::new(self.order_of(id).expect("it was asked for").1.qty);
        let may_differ = !self.plan.is_pillar() && !self.plan.holds(Assumption::ReplacedLeavesShares);
        if may_differ && (asked..theirs).contains(&ours) { ours } else { theirs }
    }

    /// What is called not delivered was never taken, and what was never taken has been reported.
    fn check_fates(&self, books: &Books, blind: &Blind) {
        let mut reported = BTreeSet::new();
        for (place, event) in &self.application.events {
            let (Event::NotDelivered(update) | Event::Unknown(update)) = event else { continue };
            let id = update.request();
            let is_wrong = matches!(event, Event::NotDelivered(_))
                && self.requests[&id].is_taken
                && !self.looks_undelivered(id);
            assert!(!is_wrong, "guarantee 2: the gateway took {id}, which was called not delivered");
            reported.extend(self.journal.keeps(*place).then_some(id));
        }
        for (&id, request) in self.requests.iter().filter(|(_, request)| request.perishes) {
            // On UTPDirect a reduction that nobody asked for can pass for the answer to a replace.
            let may_look_answered = match request.ask {
                Some(Ask::Replace(order, _)) if !self.plan.is_pillar() => {
                    books.order(order).is_some_and(|order| blind.touched.overstated.contains(&order.key()))
                        && !self.plan.holds(Assumption::ReplacedAnswersRequest)
                }
                _ => false,
            };
            if self.keeps(id) && !may_look_answered {
                assert!(
                    request.is_taken || reported.contains(&id),
                    "guarantee 3: {id} was lost, and not reported"
                );
            }
        }
        for (index, event) in books.events().iter().enumerate() {
            let id = event.id();
            if event.kind() == EventKind::Accepted && !self.keeps(id) && self.has_heard(index) {
                let is_heard_late = self.plan.is_pillar() && self.is_heard_late(index);
                // The halt comes as the recovery ends, and the day may end first.
                let has_recovered = self.heard_at(index).is_some_and(|place| self.was_ready_after(place));
                let has_halted = self.has_halted_since(self.requests[&id].link)
                    || is_heard_late
                    || !has_recovered
                    || !self.plan.holds(Assumption::OffersComeTogether);
                assert!(
                    has_halted,
                    "guarantee 5: the gateway has {id}, the journal lacks it, and there was no halt"
                );
            }
        }
    }

    fn compare_orders(&self, books: &Books, core: &Core, blind: &Blind) {
        let emptied = emptied_by_replace(books);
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
                let is_lost = ours.status == Status::NotDelivered && self.looks_undelivered(id);
                assert!(
                    ours.status == status || is_lost,
                    "guarantee 2: {id} was never accepted, and is {}",
                    ours.status
                );
                continue;
            };
            let (_, asked) = self.order_of(theirs.id()).expect("it was asked for");
            let qty = self.shown_qty(theirs.id(), theirs.qty(), ours.qty);
            let may_be_reduced =
                !self.plan.holds(Assumption::ReplacedAnswersRequest) && qty.get() < asked.qty;
            assert_eq!(
                (Some(asked.side), Some(asked.price)),
                (theirs.side(), theirs.price()),
                "guarantee 6: {id}"
            );
            // FIX raises an OrderQty that is below CumQty to CumQty.
            let may_be_raised = !self.plan.holds(Assumption::ReplacedLeavesShares)
                && qty.get() > asked.qty
                && emptied.contains(&theirs.key());
            let may_be_raised = may_be_raised
                || !self.plan.holds(Assumption::ReplaceQtyIsTotal)
                    && blind.touched.grown.contains(&theirs.key());
            let is_as_asked = asked.qty == qty.get();
            assert!(is_as_asked || may_be_reduced || may_be_raised, "guarantee 6: {id} has {qty} shares");
            if blind.forgotten.contains(&theirs.key()) {
                continue;
            }
            let [is_overstated, is_hidden] = [&blind.touched.overstated, &blind.touched.hidden]
                .map(|orders| orders.contains(&theirs.key()));
            if is_overstated || is_hidden {
                // Its usage shows whether enough of it is counted.
                let has_fills = ours.filled == theirs.filled() || blind.has(theirs);
                assert!(has_fills, "guarantee 4: the shares that {id} has traded");
            } else if !blind.has(theirs) && self.is_vague(blind, theirs.key()) {
                assert_eq!(
                    (ours.status == Status::Open, ours.filled, ours.leaves),
                    (theirs.is_open(), theirs.filled(), theirs.leaves()),
                    "guarantee 4: the shares of {id}"
                );
            } else if !blind.has(theirs) {
                // No report says whether an order that a replace leaves without shares is filled or cancelled.
                let is_either = matches!(ours.status, Status::Filled | Status::Canceled)
                    && emptied.contains(&theirs.key());
                let truth = (
                    if is_either { ours.status } else { status_of(theirs) },
                    theirs.id(),
                    qty,
                    theirs.price(),
                    theirs.filled(),
                    theirs.leaves(),
                );
                assert_eq!(figures(ours), truth, "guarantee 4: the state of {id}");
            } else if theirs.is_open()
                || !terms.good_till_canceled && !blind.emptied_unseen.contains(&theirs.key())
            {
                assert_eq!(
                    ours.status == Status::Open,
                    theirs.is_open(),
                    "guarantee 4: whether {id} is open"
                );
            }
        }
    }
}
