//! Guarantee 4 for a trade that was amended several times, when those reports came out of turn or some never came.
//!
//! No client can then tell each amendment with the gateway's figures. What its events add up to must still be right.

use std::collections::{BTreeMap, HashMap};

use floorlink::{Event, Fill, TradingDate};
use floorlink_journal::Place;
use floorlink_simulator::{Assumption, Books, EventKind, ExecutionKey};

use super::Audit;
use super::books::Blind;

/// A trade's events, as indexes into the gateway's.
pub(super) struct History {
    key: ExecutionKey,
    fill: usize,
    date: TradingDate,
    /// Its corrections, and then any bust.
    amendments: Vec<usize>,
    is_out_of_turn: bool,
}

impl History {
    /// The application's event, if it is a bust or a correction of this trade.
    fn amendment<'a>(&self, books: &Books, event: &'a Event) -> Option<&'a Fill> {
        let (Event::Busted(it) | Event::Corrected(it)) = event else { return None };
        let fill = &books[self.key];
        let is_its_own = it.refers_to() == Some(fill.exec_id())
            && it.execution().date == self.date
            && books[fill.order()].ids().contains(&it.order().id);
        is_its_own.then_some(it)
    }
}

fn is_bust(books: &Books, event: usize) -> bool {
    matches!(books.events()[event].kind(), EventKind::Busted(_))
}

impl Audit<'_> {
    /// The trades with several amendments, but for those that share their ExecID with another fill of their order.
    pub(super) fn amended_trades(&self, books: &Books) -> Vec<History> {
        let mut events: BTreeMap<ExecutionKey, Vec<usize>> = BTreeMap::new();
        for (index, event) in books.events().iter().enumerate() {
            if let EventKind::Filled(key) | EventKind::Busted(key) | EventKind::Corrected(key, _) =
                event.kind()
            {
                events.entry(key).or_default().push(index);
            }
        }
        let name = |key: ExecutionKey| (books[key].order(), books[key].exec_id());
        let is_alone = |key| books.executions().iter().filter(|it| name(it.key()) == name(key)).count() == 1;
        let history = |(key, events): (ExecutionKey, Vec<usize>)| {
            // On binary, amendments that overtake their fill wait for it, and only the last correction is told.
            let ordered = &events[usize::from(!self.plan.is_binary())..];
            let is_out_of_turn =
                !ordered.iter().map(|&it| self.heard_at(it).unwrap_or(Place(u64::MAX))).is_sorted();
            History {
                key,
                fill: events[0],
                date: self.date_of(books, events[0]),
                amendments: events[1..].to_vec(),
                is_out_of_turn,
            }
        };
        events.into_iter().filter(|(key, events)| events.len() > 2 && is_alone(*key)).map(history).collect()
    }

    /// A bust and the last correction, if they have one deal, so that whichever is heard first looks like the correction.
    fn look_alikes(&self, books: &Books, history: &History) -> Option<[usize; 2]> {
        let &[correction, bust] = history.amendments.last_chunk()?;
        (self.plan.is_binary() && !self.plan.holds(Assumption::BustNamesFirstDeal) && is_bust(books, bust))
            .then_some([correction, bust])
    }

    /// Whether an event is an amendment that needs no counterpart with the same figures. It must still be one that was made.
    pub(super) fn is_told_out_of_turn(
        &self,
        books: &Books,
        histories: &[History],
        place: Place,
        event: &Event,
    ) -> bool {
        // The order in which reports came is lost with their entries.
        let may_have_been = !self.journal.keeps(place) && self.plan.is_binary() && self.has_late_offers();
        histories.iter().filter(|history| history.is_out_of_turn || may_have_been).any(|history| {
            let Some(told) = history.amendment(books, event) else { return false };
            let is_made = history.amendments.iter().any(|&index| {
                let is_either = self.look_alikes(books, history).is_some_and(|pair| pair.contains(&index));
                books.events()[index].exec_id() == told.execution().id
                    && (is_either || is_bust(books, index) == matches!(event, Event::Busted(_)))
            });
            let has_shares = told.execution().qty == books[history.key].qty();
            assert!(is_made && has_shares, "guarantee 4: the gateway never did {event}");
            true
        })
    }

    /// Checks what stands of each trade whose amendments came out of turn, and says for each of those whether it counts.
    pub(super) fn compare_outcomes(
        &self,
        books: &Books,
        blind: &Blind,
        histories: &[History],
    ) -> HashMap<usize, bool> {
        let mut counts = HashMap::new();
        for history in histories.iter().filter(|history| history.is_out_of_turn) {
            let (fill, has_fill) = (&books[history.key], self.has_heard(history.fill));
            counts.extend(history.amendments.iter().map(|&index| (index, has_fill && self.has_heard(index))));
            if let Some([correction, bust]) = self.look_alikes(books, history)
                && counts[&bust]
                && !counts[&correction]
            {
                counts.extend([(correction, true), (bust, false)]);
            }
            // Under the id of a replace that the journal has lost, a report may not find an earlier fill.
            if !has_fill || !self.plan.is_binary() && blind.forgotten.contains(&fill.order()) {
                continue;
            }
            let last = history.amendments.iter().rfind(|&index| counts[index]);
            let theirs = match last.map(|&index| books.events()[index].kind()) {
                Some(EventKind::Corrected(_, price)) => (0, Some(price)),
                Some(_) => (1, None),
                None => (0, Some(fill.original_price())),
            };
            let (mut busts, mut price) = (0, fill.original_price());
            for event in self.kept_events() {
                match (event, history.amendment(books, event)) {
                    (Event::Busted(_), Some(_)) => busts += 1,
                    (_, Some(correction)) => price = correction.execution().price,
                    _ => {}
                }
            }
            let ours = (busts, (busts == 0).then_some(price));
            assert_eq!(ours, theirs, "guarantee 4: the busts and the price of {}", fill.exec_id());
        }
        counts
    }
}
