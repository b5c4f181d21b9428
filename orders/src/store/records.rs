//! The day's executions as they lie in memory, in half the room of an [`ExecutionRecord`].

use floorlink_types::{DealId, ExecId, Occurrence, PositionKey, Price, Qty, Side, Timestamp, TradedExposure};
use foldhash::HashMap;

use super::executions::{ExecType, ExecutionRecord, NONE, ReportedFields};
use super::{LinkKey, OrderKey};
use crate::arena::Arena;
use crate::packed_id::{IdPacker, PackedId};

/// The fields of an [`ExecutionRecord`] that no amendment of a fill changes. It is flat, and a flag stands in for an `Option`
/// that would need padding.
#[derive(Debug, Clone, Copy)]
pub(super) struct PackedRecord {
    order: OrderKey,
    exec_type: ExecType,
    id: PackedId,
    occurrence: Occurrence,
    under: LinkKey,
    qty: Qty,
    price: Price,
    deal: Option<PackedId>,
    reported_side: Option<Side>,
    leaves: Qty,
    has_leaves: bool,
    time: Timestamp,
    has_time: bool,
    position: PositionKey,
    counted_side: Option<Side>,
    previous: u32,
}

/// A list of executions. Unpacking one is slow, and booking a fill with a new ExecID unpacks none.
#[derive(Debug, Default)]
pub(super) struct Records {
    pub(super) packed: Arena<PackedRecord>,
    pub(super) exec_ids: IdPacker<ExecId>,
    deal_ids: IdPacker<DealId>,
    /// The shares and price that stand, of each fill that has been busted or corrected.
    amended: HashMap<u32, (Qty, Price)>,
    /// The fill that each bust or correction has been applied to.
    fills: HashMap<u32, u32>,
}

impl Records {
    pub(super) fn len(&self) -> u32 {
        self.packed.len()
    }

    #[inline]
    pub(super) fn push(&mut self, record: &ExecutionRecord) -> u32 {
        let ExecutionRecord { order, exec_type, id, occurrence, reported, volume, fill, previous } = *record;
        let ReportedFields { under, qty, price, deal, side, leaves, time } = reported;
        let place = self.packed.push(PackedRecord {
            order,
            exec_type,
            id: self.exec_ids.pack(&id),
            occurrence,
            under,
            qty,
            price,
            deal: deal.map(|deal| self.deal_ids.pack(&deal)),
            reported_side: side,
            leaves: leaves.unwrap_or_default(),
            has_leaves: leaves.is_some(),
            time: time.unwrap_or_default(),
            has_time: time.is_some(),
            position: volume.position,
            counted_side: volume.side,
            previous,
        });
        if (volume.qty, volume.price) != (qty, price) {
            self.amend(place, volume.qty, volume.price);
        }
        if fill != NONE {
            self.set_fill(place, fill);
        }
        place
    }

    pub(super) fn get(&self, place: u32) -> ExecutionRecord {
        let packed = self.packed.get(place);
        let (qty, price) = self.amended.get(&place).copied().unwrap_or((packed.qty, packed.price));
        ExecutionRecord {
            order: packed.order,
            exec_type: packed.exec_type,
            id: self.exec_ids.unpack(packed.id),
            occurrence: packed.occurrence,
            reported: ReportedFields {
                under: packed.under,
                qty: packed.qty,
                price: packed.price,
                deal: packed.deal.map(|deal| self.deal_ids.unpack(deal)),
                side: packed.reported_side,
                leaves: packed.has_leaves.then_some(packed.leaves),
                time: packed.has_time.then_some(packed.time),
            },
            volume: TradedExposure { position: packed.position, side: packed.counted_side, qty, price },
            fill: self.fills.get(&place).copied().unwrap_or(NONE),
            previous: packed.previous,
        }
    }

    #[inline]
    pub(super) fn try_get(&self, place: u32) -> Option<ExecutionRecord> {
        (place < self.len()).then(|| self.get(place))
    }

    #[inline]
    pub(super) fn order(&self, place: u32) -> OrderKey {
        self.packed.get(place).order
    }

    pub(super) fn id(&self, place: u32) -> ExecId {
        self.exec_ids.unpack(self.packed.get(place).id)
    }

    /// The link whose ClOrdID an execution came under.
    pub(super) fn under(&self, place: u32) -> LinkKey {
        self.packed.get(place).under
    }

    #[inline]
    pub(super) fn has_id(&self, place: u32, id: &ExecId) -> bool {
        self.exec_ids.matches(self.packed.get(place).id, id)
    }

    /// Sets the shares and the price that stand of a fill.
    #[cold]
    pub(super) fn amend(&mut self, fill: u32, qty: Qty, price: Price) {
        self.amended.insert(fill, (qty, price));
    }

    /// Says whether the amendment at `place` is a bust or a correction, once its fill has shown that.
    pub(super) fn set_exec_type(&mut self, place: u32, exec_type: ExecType) {
        self.packed.get_mut(place).exec_type = exec_type;
    }

    /// Notes that the bust or correction at `place` has been applied to `fill`.
    #[cold]
    pub(super) fn set_fill(&mut self, place: u32, fill: u32) {
        self.fills.insert(place, fill);
    }
}
