//! Where a day's executions are kept, and how they are found by their order and ExecID.

use std::collections::HashMap;

use floorlink_types::{DealId, ExecId, Occurrence, Price, Qty, Side, Timestamp, TradedExposure};

use super::amendments::PendingAmendment;
use super::records::Records;
use super::unseen_replaces::ByExecId;
use super::{IdSpace, LinkKey, OrderKey};
use crate::Trade;
use crate::arena::Arena;
use crate::index::Index;

/// What kind of report an execution came in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ExecType {
    Fill,
    /// A fill of an earlier day. Its id may come again today, for another trade.
    EarlierFill,
    Bust,
    Correction,
    /// An allocation or a billable cancel: it has shares, but adds no volume.
    NonTrade,
}

/// What a report said of an execution. It never changes, so that a duplicate can be compared with it.
#[derive(Debug, Clone, Copy)]
pub(super) struct ReportedFields {
    /// The link whose ClOrdID it came under.
    pub(super) under: LinkKey,
    pub(super) qty: Qty,
    pub(super) price: Price,
    pub(super) deal: Option<DealId>,
    pub(super) side: Option<Side>,
    pub(super) leaves: Option<Qty>,
    pub(super) time: Option<Timestamp>,
}

impl ReportedFields {
    /// Whether both are of the same deal, if both name one.
    pub(super) fn shares_deal(&self, other: &Self) -> Option<bool> {
        // UTPDirect may fill the field with zeros, which name nothing.
        let named = |deal: Option<DealId>| deal.filter(|deal| deal.as_bytes().iter().any(|&it| it != b'0'));
        Some(named(self.deal)? == named(other.deal)?)
    }
}

/// An execution, as it goes into [`Records`] and comes out.
#[derive(Debug, Clone, Copy)]
pub(super) struct ExecutionRecord {
    pub(super) order: OrderKey,
    pub(super) exec_type: ExecType,
    pub(super) id: ExecId,
    pub(super) occurrence: Occurrence,
    pub(super) reported: ReportedFields,
    /// What stands now, and where it is counted. A bust leaves no shares.
    pub(super) volume: TradedExposure,
    /// The place of the fill that a bust or a correction has been applied to, or [`NONE`].
    pub(super) fill: u32,
    /// The place of the order's previous execution with this id, or [`NONE`].
    pub(super) previous: u32,
}

impl ExecutionRecord {
    pub(super) fn is_volume(&self) -> bool {
        matches!(self.exec_type, ExecType::Fill | ExecType::EarlierFill)
    }
}

/// In place of an execution's place, where there is no such execution.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(super) struct Executions {
    pub(super) records: Records,
    /// For each order, its latest execution with the ExecID of its first. Most orders have only that one,
    /// and finding it here takes no hash.
    pub(super) firsts: Arena<u32>,
    /// For each of its other ids, the latest execution.
    pub(super) ids: Index,
    /// On a drop copy, the latest execution of each first ClOrdID and ExecID, whichever session it is of.
    pub(super) across_origins: Index,
    pub(super) by_exec_id: ByExecId,
    /// On a drop copy, for each order whose id was used before, the first order that had it.
    id_holders: HashMap<OrderKey, OrderKey>,
    /// The busts and corrections that wait for the execution that they name, oldest first.
    pub(super) waiting: HashMap<(IdSpace, ExecId), Vec<PendingAmendment>>,
    /// For each corrected fill, the correction that the gateway made last, and its place.
    pub(super) last_corrections: HashMap<u32, (u32, Trade)>,
    /// What is counted as traded without a fill, as an operator has resolved its order as filled.
    pub(super) presumed: HashMap<OrderKey, TradedExposure>,
    /// Whether a bust that named no fill has taken shares off the totals, and off no execution.
    pub(super) has_unnamed_bust: bool,
}

impl Executions {
    /// Lets `order` find the executions of `earlier`, whose id it has taken over.
    pub(super) fn share_ids(&mut self, order: OrderKey, earlier: OrderKey) {
        self.id_holders.insert(order, self.id_holder(earlier));
    }

    /// The order under which `order`'s executions are indexed: the first that had its ClOrdID.
    #[inline]
    pub(super) fn id_holder(&self, order: OrderKey) -> OrderKey {
        self.id_holders.get(&order).copied().unwrap_or(order)
    }

    /// Extends `firsts` to have an entry for this order.
    #[inline]
    pub(super) fn add_order(&mut self, order: OrderKey) {
        while self.firsts.len() <= order.0 {
            self.firsts.push(NONE);
        }
    }

    /// The place of an order's latest execution with this id, or [`NONE`].
    #[inline]
    pub(super) fn latest(&self, order: OrderKey, id: ExecId) -> u32 {
        let holder = self.id_holder(order);
        let is_match = |place: u32| {
            self.records.has_id(place, &id) && self.id_holder(self.records.order(place)) == holder
        };
        match *self.firsts.get(holder.0) {
            NONE => NONE,
            first if is_match(first) => first,
            _ => self.ids.find(self.ids.hash((id, holder)), is_match).unwrap_or(NONE),
        }
    }

    /// The execution at `latest`, and its order's earlier ones with the same id, newest first.
    #[inline]
    pub(super) fn with_same_exec_id(&self, latest: u32) -> impl Iterator<Item = (u32, ExecutionRecord)> {
        let at = |place: u32| Some((place, self.records.try_get(place)?));
        std::iter::successors(at(latest), move |(_, record)| at(record.previous))
    }

    #[inline]
    pub(super) fn add(&mut self, record: &ExecutionRecord) -> u32 {
        let (holder, place) = (self.id_holder(record.order), self.records.push(record));
        match self.firsts.get_mut(holder.0) {
            first if *first == record.previous => *first = place,
            _ => self.ids.set(self.ids.hash((record.id, holder)), place, |other| other == record.previous),
        }
        place
    }

    /// Books in `next` the fills of carried orders. `carried` gives a link's order and key in the next day's store.
    pub(super) fn carry(&self, next: &mut Self, carried: impl Fn(LinkKey) -> Option<(OrderKey, LinkKey)>) {
        for place in 0..self.records.len() {
            let Some((order, under)) = carried(self.records.under(place)) else { continue };
            let record = self.records.get(place);
            if record.is_volume() {
                let (reported, previous) =
                    (ReportedFields { under, ..record.reported }, next.latest(order, record.id));
                next.add(&ExecutionRecord {
                    order,
                    exec_type: ExecType::EarlierFill,
                    reported,
                    previous,
                    ..record
                });
            }
        }
    }
}
