//! Guarantee 9: what the other reading of an assumption keeps from any client, and for which orders.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use floorlink::{ClOrdId, Event, Qty};
use floorlink_journal::Place;
use floorlink_simulator::{self as nyse, Assumption, Books, CancelCause, EventKind, OrderKey};

use super::Audit;
use crate::tally::Fault;

/// A cancel may end the wait for a UTPDirect replay after this long.
const CANCEL_WAIT: std::time::Duration = std::time::Duration::from_secs(5);
/// A session that is ready this long after its logon was frozen for the night.
const NIGHT: std::time::Duration = std::time::Duration::from_secs(3_600);

/// The orders that such a reading has touched.
#[derive(Default)]
pub struct Touched {
    /// A report of new terms named no request or came out of turn, or a cancel had no report.
    /// The client may show more open than there is.
    pub overstated: BTreeSet<OrderKey>,
    /// A bust or a replace left more shares open than the limits were checked for.
    pub grown: BTreeSet<OrderKey>,
    /// Those of them for which no report has stated the open shares since.
    pub hidden: BTreeSet<OrderKey>,
    /// The last bust that brought each filled order back.
    pub revived: BTreeMap<OrderKey, usize>,
    /// The last replace that did.
    pub reopened_by: BTreeMap<OrderKey, ClOrdId>,
}

impl Audit<'_> {
    /// Whether an event left more shares open than the limits were checked for. The order had `before` open.
    pub(super) fn grows(&self, event: &nyse::Event, before: Qty) -> bool {
        match event.kind() {
            EventKind::Busted(_) => event.leaves() > before,
            EventKind::Replaced | EventKind::Modified if !self.plan.holds(Assumption::ReplaceQtyIsTotal) => {
                event.qty().get() > self.order_of(event.id()).expect("it was asked for").1.qty
            }
            _ => false,
        }
    }

    pub(super) fn touched(&self, books: &Books) -> Touched {
        let (mut touched, mut leaves) = (Touched::default(), HashMap::new());
        for (index, event) in books.events().iter().enumerate() {
            let (order, kind) = (event.order(), event.kind());
            let before = leaves.insert(order, event.leaves()).unwrap_or_default();
            let is_replace = matches!(kind, EventKind::Replaced | EventKind::Modified);
            let is_overstated = match kind {
                EventKind::Canceled(CancelCause::Restart) => {
                    !self.plan.holds(Assumption::RestartReportsCancels)
                }
                // UTPDirect's report has no OrderQty, and no id but the order's.
                EventKind::Reduced => !self.plan.is_pillar(),
                _ => is_replace && !self.plan.holds(Assumption::ReplacedNamesNewId),
            };
            // A replay that comes after its numbers were passed over brings an order's reports out of turn.
            let is_out_of_turn = self.plan.is_pillar() && self.is_heard_late(index)
                || self.is_heard_after_start_over(books, index);
            touched.overstated.extend((is_overstated || is_out_of_turn).then_some(order));
            let grows = self.grows(event, before);
            touched.grown.extend(grows.then_some(order));
            if grows && !is_replace && before == Qty::ZERO {
                touched.revived.insert(order, index);
            }
            if is_replace && before == Qty::ZERO && event.leaves() > before {
                touched.reopened_by.insert(order, event.id());
            }
            let states_leaves = self.plan.is_fix()
                || matches!(kind, EventKind::Filled(_) | EventKind::Canceled(_))
                || self.plan.is_binary() && is_replace;
            if states_leaves && self.has_heard(index) {
                touched.hidden.remove(&order);
            } else if grows || is_replace && touched.grown.contains(&order) {
                touched.hidden.insert(order);
            }
        }
        touched
    }

    /// Whether replays start late, or one has seemed to.
    pub(super) fn has_late_replays(&self) -> bool {
        !self.plan.holds(Assumption::ReplayStartsAtOnce) || self.excuses.slow_replay_looked_late
    }

    /// Whether a person's start-over ended an order, and the gateway then sent this earlier event of it after all.
    fn is_heard_after_start_over(&self, books: &Books, event: usize) -> bool {
        let id = books[books.events()[event].order()].first_id();
        let is_resolution = |told: &Event| matches!(told, Event::Resolved(update) if update.order().id == id);
        self.excuses.start_overs.iter().any(|&(end, made)| event < made && self.heard_at(event) > Some(end))
            && self.kept_events().any(is_resolution)
    }

    /// Whether a late replay has brought a report of an order after later ones.
    pub(super) fn is_out_of_turn(&self, books: &Books, order: OrderKey) -> bool {
        let mut events = books.events().iter().enumerate();
        self.plan.is_pillar()
            && self.has_late_replays()
            && self.excuses.skipped.is_some()
            && events.any(|(index, event)| event.order() == order && self.is_heard_late(index))
    }

    /// Whether a GT that was offered late has brought a report of an order after later ones.
    pub(super) fn is_on_late_stream(&self, books: &Books, order: OrderKey) -> bool {
        let events = books.events().iter().enumerate().filter(|(_, event)| event.order() == order);
        self.plan.is_binary()
            && self.has_late_offers()
            && !events.filter_map(|(index, _)| self.heard_at(index)).is_sorted()
    }

    /// The GTC orders that looked ended when a day did, so that the client did not carry them into the next.
    pub(super) fn left_behind(&self, books: &Books, touched: &Touched) -> Vec<OrderKey> {
        let is_left = |&&key: &&OrderKey| {
            let id = books[key].first_id();
            let mut states = self.kept_events().filter_map(Event::update).map(|update| update.order());
            self.order_of(id).is_some_and(|(_, terms)| terms.good_till_canceled)
                && Some(self.requests[&id].date) < self.journal.date
                && states.any(|order| order.id == id && order.status.is_finished())
        };
        touched.grown.iter().chain(touched.reopened_by.keys()).filter(is_left).copied().collect()
    }

    /// Whether the client heard only after `place` that a bust had brought a filled order back.
    pub(super) fn is_revived_after(&self, touched: &Touched, order: OrderKey, place: Place) -> bool {
        touched.revived.get(&order).is_some_and(|&bust| self.heard_at(bust).is_none_or(|heard| heard > place))
    }

    /// Whether a replace of an order was confirmed under the old id, and so may stay pending.
    pub fn has_misnamed_replace(&self, order: ClOrdId) -> bool {
        !self.plan.holds(Assumption::ReplacedNamesNewId)
            && self
                .asks
                .chains
                .get(&order)
                .is_some_and(|ids| ids.iter().any(|&id| self.is_answered_unnamed(id)))
    }

    /// Whether UTPDirect may answer a cancel under the id of a replace that the journal has lost.
    pub fn has_lost_id(&self, order: ClOrdId) -> bool {
        let is_lost = |&id: &ClOrdId| self.requests[&id].is_taken && !self.keeps(id);
        !self.plan.is_pillar()
            && self.has_misnamed_replace(order)
            && self.asks.chains[&order].iter().any(is_lost)
    }

    /// Whether nothing may show the client that a replay is still to come. On Pillar it must have asked in vain.
    pub(super) fn may_be_ready_early(&self) -> bool {
        let is_slow =
            [Assumption::ReplayIsImmediate, Assumption::ReplayStartsAtOnce].map(|it| !self.plan.holds(it));
        if self.plan.is_pillar() {
            // A binary client never skips, as an offer says where the replay ends.
            return self.has_late_replays() && self.excuses.skipped.is_some();
        }
        let has_false_end = !self.plan.holds(Assumption::HeartbeatFollowsReplay)
            || !self.plan.holds(Assumption::ReplayKeepsTransactTime)
            || self.plan.faults.contains(&Fault::ClockJump)
            || self.now - self.excuses.logon_time >= CANCEL_WAIT;
        // To a process that was frozen or could not read, any replay is slow, and a cancel waits for it only so long.
        let has_slept = self.now - self.excuses.logon_time >= NIGHT;
        let was_held_up = (self.plan.faults.contains(&Fault::Freeze)
            || has_slept
            || self.excuses.input_held_until > Some(self.excuses.logon_time))
            && self.now - self.excuses.logon_time >= CANCEL_WAIT;
        // By a clock that is behind, a replayed report looks new.
        is_slow.contains(&true) && has_false_end || was_held_up || self.is_clock_behind
    }

    /// Whether the gateway's numbers have gone on from an earlier day, and the session has not been ready since.
    pub(super) fn has_old_numbers(&self) -> bool {
        self.excuses.numbers_went_on.is_some_and(|link| link >= self.last_ready())
    }

    /// The gateway has begun a new day.
    pub fn gateway_began_day(&mut self, books: &Books) {
        self.gateway_started_over(books);
        if !self.plan.holds(Assumption::NumbersRestartDaily) {
            self.excuses.numbers_went_on = Some(self.link);
            self.excuses.last_of_earlier_days = self.last_number_since_disaster();
        }
    }

    /// What NYSE would give as its first number of today.
    pub fn first_number_of_today(&self) -> u64 {
        self.excuses.last_of_earlier_days + 1
    }

    /// Whether a halt is over a number that the gateway never used.
    pub fn is_over_skipped_number(&self, reason: &str) -> bool {
        let missing = super::excuses::number_after(reason, "the gateway's message ");
        !self.plan.holds(Assumption::ReportsSkipNoNumber) && missing.is_some_and(|it| it.is_multiple_of(10))
    }
}
