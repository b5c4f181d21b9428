//! What a journal's records come to: the same fold that a client runs.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

use floorlink_journal::{JournalError, Payload, decode};
use floorlink_orders::OrderState;
use floorlink_risk::{RiskGate, Source};
use floorlink_session::{Entry, Halt, Record, SequenceStore};
use floorlink_types::{ClOrdId, ProtocolKind, SeqNum, Terms, Timestamp, TradingDate};

use super::recent::RecentRequests;
use crate::core::OrderManager;
use crate::core::fold::Fold;
use crate::decision::Decision;
use crate::records::AppRecord;
use crate::risk::{Exposure, Holding, Limits, Scope, Usage};

/// A session and its orders on one trading day, as far as the journal has been read.
pub struct Day {
    sequences: SequenceStore,
    orders: OrderManager,
    last_written: Timestamp,
    decisions: Vec<(TradingDate, Timestamp, Decision)>,
    recent: RecentRequests,
}

// Only its protocol's plugin, which never changes, keeps the compiler from inferring these.
impl UnwindSafe for Day {}
impl RefUnwindSafe for Day {}

/// What counts towards Pillar's lock-out of one address.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The address, as the config has it.
    pub address: String,
    /// The day's attempts to log on.
    pub logons: u32,
    /// The day's messages that the gateway's session layer rejected.
    pub rejects: u32,
}

impl Day {
    pub(super) fn new(kind: ProtocolKind) -> Self {
        let (sequences, orders) = (SequenceStore::default(), OrderManager::new(kind));
        let (last_written, decisions, recent) = Default::default();
        Self { sequences, orders, last_written, decisions, recent }
    }

    #[inline]
    pub(super) fn fold(&mut self, entry: &Entry<'_>) -> Result<(), JournalError> {
        self.fold_with_events(entry, &mut { Payload::DISCARD })
    }

    pub(super) fn fold_with_events(
        &mut self,
        entry: &Entry<'_>,
        payload: &mut Payload<'_>,
    ) -> Result<(), JournalError> {
        match entry.record {
            // Those of a day that began on a wrong clock are part of the day that goes on.
            Record::Begin { start } => {
                self.decisions.iter_mut().for_each(|(day, ..)| *day = start.date.min(*day))
            }
            Record::Decided { decision } => self.decisions.push((self.date(), entry.time, public(decision))),
            // The session records starting over as setting both numbers to 1. The record after that has its name.
            Record::App { mut detail } => {
                if let (Some(AppRecord::Decided { words: "start-over" }), Some((.., decision))) =
                    (decode(&mut detail), self.decisions.last_mut())
                {
                    *decision = Decision::StartOver;
                }
            }
            Record::Admitted { id, .. } | Record::AdmittedAndNumbered { id, .. } => {
                self.recent.add(entry.time, id)
            }
            _ => {}
        }
        self.last_written = entry.time;
        Fold::new(&mut self.sequences, &mut self.orders).entry(entry, payload)
    }

    /// The trading day.
    pub fn date(&self) -> TradingDate {
        self.orders.date
    }

    /// When the next trading day begins, by the config that the session last ran with.
    pub fn ends_at(&self) -> Timestamp {
        self.orders.day_start.of(self.date().next())
    }

    /// When its last record was written.
    pub fn last_written(&self) -> Timestamp {
        self.last_written
    }

    /// The number of our next message.
    #[doc(alias = "NextSenderMsgSeqNum")]
    pub fn next_out(&self) -> SeqNum {
        self.sequences.next_out()
    }

    /// The number that the next logon asks for: the one after the gateway's last report.
    #[doc(alias = "NextTargetMsgSeqNum")]
    pub fn next_in(&self) -> SeqNum {
        self.sequences.next_in()
    }

    /// The halt that waits for an operator, if there is one.
    pub fn halt(&self) -> Option<&Halt> {
        self.sequences.halt()
    }

    /// Whether the session was last known to be ready. A client that dies leaves this as it was, so
    /// ask [`Journal::is_in_use`](super::Journal::is_in_use) too.
    pub fn is_ready(&self) -> bool {
        self.sequences.is_in_sync()
    }

    /// Whether the last client shut down in good order. If not, it is running, or died, or ran into the next day.
    pub fn is_closed(&self) -> bool {
        !self.sequences.is_running()
    }

    /// The last time at which the session had all that the gateway had sent.
    pub fn heard_until(&self) -> Option<Timestamp> {
        self.sequences.heard_until()
    }

    /// The logons and session rejects of each address that has been reached.
    pub fn counts(&self) -> impl Iterator<Item = Counts> {
        self.sequences.address_counts().iter().map(|counts| Counts {
            address: counts.address.clone(),
            logons: counts.logons,
            rejects: counts.rejects,
        })
    }

    /// What people decided about the session, and when. One about an order is a `Resolved` event.
    ///
    /// Where release 0.1.0 recorded it, starting over shows as setting both numbers to 1.
    pub fn decisions(&self) -> impl Iterator<Item = (Timestamp, Decision)> {
        self.decisions
            .iter()
            .filter(|(day, ..)| *day == self.date())
            .map(|&(_, time, decision)| (time, decision))
    }

    /// The day's orders, and those carried into it, oldest first.
    pub fn orders(&self) -> impl Iterator<Item = OrderState> {
        let store = self.orders.store();
        store.orders().map(|key| store.state(key))
    }

    /// The orders that can still trade, oldest first.
    pub fn open_orders(&self) -> impl Iterator<Item = OrderState> {
        self.orders.open_orders()
    }

    /// Whether the kill switch is pulled. A request that no client has yet seen does not show here.
    pub fn is_killed(&self) -> bool {
        self.orders.is_killed()
    }

    /// The limits that were last in force.
    pub fn limits(&self) -> &Limits {
        self.orders.risk.limits()
    }

    /// Each of those limits, and how much of it was in use when the last record was written.
    pub fn usage(&self) -> Vec<Usage> {
        self.orders.usage(self.last_written)
    }

    /// For the day of a group's own journal: each of the group's limits, and how much of it `sessions` have used.
    ///
    /// Give the days of its sessions that send orders. The use of `order_rate` is as of the last record of any of them.
    /// It includes each replace that only lowers a quantity, which the limit itself does not count.
    pub fn group_usage<'a>(&self, sessions: impl IntoIterator<Item = &'a Self>) -> Vec<Usage> {
        let sessions: Vec<_> = sessions.into_iter().zip((0..).map(Source)).collect();
        let now = sessions.iter().map(|(day, _)| day.last_written).fold(self.last_written, Timestamp::max);
        let (mut gate, mut requests) = (RiskGate::default(), Vec::new());
        gate.set_limits(self.limits().clone());
        for (session, source) in sessions {
            gate.add_source(source, &session.orders.risk);
            let store = session.orders.store();
            let counted = session.recent.counted(store, |time| gate.is_in_a_window(time, now));
            requests.extend(counted.map(|(time, order)| (time, source, store, order)));
        }
        requests.sort_by_key(|&(time, ..)| time);
        for (time, source, store, order) in requests {
            let terms =
                Terms { symbol: store.state(order).symbol, owner: store.owner(order), ..Terms::default() };
            // Each is given as a replace, since `duplicates` has no usage to show.
            gate.count_order(source, store.standing_order(order).exposure.position, &terms, true, time);
        }
        gate.usage(now)
    }

    /// The scopes that a credit limit has blocked.
    pub fn blocked(&self) -> impl Iterator<Item = Scope> {
        self.orders.risk.blocked()
    }

    /// What one scope's orders and trades are worth.
    pub fn exposure(&self, scope: Scope) -> Exposure {
        self.orders.exposure(scope)
    }

    /// The position of each account in each symbol, in that order.
    pub fn holdings(&self) -> Vec<Holding> {
        let mut holdings: Vec<Holding> = self.orders.store().holdings().collect();
        holdings.sort_unstable_by_key(|holding| (holding.account, holding.symbol));
        holdings
    }

    /// The order that has `id` anywhere in its chain. A drop copy's orders are found only by [`orders`](Self::orders).
    pub fn order(&self, id: ClOrdId) -> Option<OrderState> {
        let store = self.orders.store();
        store.find(None, id).filter(|&key| !store.kind(key).is_instruction()).map(|key| store.state(key))
    }

    /// An order's chain, oldest first: its own id, then those of its replaces, cancels and later steps.
    pub fn ids(&self, order: &OrderState) -> Vec<ClOrdId> {
        let store = self.orders.store();
        let mut ids: Vec<ClOrdId> =
            store.find(order.origin, order.id).into_iter().flat_map(|key| store.ids(key)).collect();
        ids.reverse();
        ids
    }

    /// One past the highest index for [`order_at`](Self::order_at), by which a view pages through a large day.
    ///
    /// Indexes count from 0, oldest first. An order keeps its index until the day rolls.
    pub fn order_index_end(&self) -> usize {
        self.orders.store().key_count()
    }

    /// The order at an index. Some indexes have none, such as that of a bulk cancel.
    pub fn order_at(&self, index: usize) -> Option<OrderState> {
        let store = self.orders.store();
        store.key_at(index).map(|key| store.state(key))
    }

    /// The index at which [`order_at`](Self::order_at) gives an order.
    pub fn order_index(&self, order: &OrderState) -> Option<usize> {
        self.orders.store().find(order.origin, order.id).map(|key| key.index())
    }
}

fn public(decision: floorlink_session::Decision) -> Decision {
    match decision {
        floorlink_session::Decision::Retry => Decision::Retry,
        floorlink_session::Decision::SetNumbers { next_out, next_in } => {
            Decision::SetNumbers { next_out, next_in }
        }
    }
}

impl fmt::Debug for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Day").field("date", &self.date()).finish_non_exhaustive()
    }
}
