//! Reports that a late replay brings after a bust which the gateway made later.
//!
//! The bust may have put shares back on the book, so their LeavesQty must not take those off again.

use floorlink_types::{Qty, SeqNum};

use super::OrderStore;
use crate::{Report, ReportKind};

/// The LeavesQty of an order's newest report, and that report's number.
#[derive(Debug, Clone, Copy)]
pub(super) struct StatedLeaves {
    seq: SeqNum,
    leaves: Qty,
}

impl OrderStore {
    /// Notes a report that came in its turn, with the number `seq`. Call it before the report is applied.
    #[inline]
    pub fn note_in_turn(&mut self, report: &Report, seq: SeqNum) {
        let is_bust = matches!(report.kind, ReportKind::Bust(_));
        if is_bust || !self.leaves_since_bust.is_empty() {
            self.note_leaves(report, seq, is_bust);
        }
    }

    #[cold]
    fn note_leaves(&mut self, report: &Report, seq: SeqNum, is_bust: bool) {
        use ReportKind::{BillableCancel, Canceled, DoneForDay, Fill, Replaced};
        let order = self.find(report.origin, report.id).filter(|&key| self.record_id(key).is_some());
        let Some((key, leaves)) = order.zip(report.leaves) else { return };
        let sets_leaves =
            matches!(report.kind, Fill(_) | Replaced | BillableCancel(_) | Canceled(_) | DoneForDay);
        if is_bust || sets_leaves && self.leaves_since_bust.contains_key(&key) {
            self.leaves_since_bust.insert(key, StatedLeaves { seq, leaves });
        }
    }

    /// The report to apply in place of one whose number `seq` had been skipped, if a later bust has overtaken it.
    #[cold]
    pub fn overtaken(&self, report: &Report, seq: SeqNum) -> Option<Report> {
        let stated = self.leaves_since_bust.get(&self.find(report.origin, report.id)?)?;
        let later_leaves = Some(stated.leaves.min(report.qty.unwrap_or(stated.leaves)));
        (seq < stated.seq).then(|| Report { later_leaves, ..report.clone() })
    }
}
