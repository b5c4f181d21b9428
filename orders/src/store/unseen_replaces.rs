//! A bust or a correction can come under the ClOrdID of a replace that the store never saw, as on a feed of fills only.
//! Its fill is then in another order of the same origin.

use floorlink_types::ExecId;

use super::amendments::fits;
use super::executions::{ExecType, ExecutionRecord, NONE, ReportedFields};
use super::records::Records;
use super::{IdSpace, LinkKey, OrderStore};
use crate::index::Index;
use crate::{Report, ReportKind};

/// The executions by ExecID alone. It catches up when it is searched, so that booking a fill costs no more.
#[derive(Debug, Default)]
pub(super) struct ByExecId {
    latest: Index,
    /// For each execution, the one before it with its ExecID, or [`NONE`].
    previous: Vec<u32>,
}

impl ByExecId {
    /// The places of the executions with this id, newest first.
    fn find(&mut self, records: &Records, id: ExecId) -> impl Iterator<Item = u32> {
        for place in self.previous.len() as u32..records.len() {
            let id = records.id(place);
            let hash = self.latest.hash(id);
            let previous = self.latest.find(hash, |other| records.has_id(other, &id));
            self.latest.set(hash, place, |other| Some(other) == previous);
            self.previous.push(previous.unwrap_or(NONE));
        }
        let latest = self.latest.find(self.latest.hash(id), |place| records.has_id(place, &id));
        std::iter::successors(latest, |&place| Some(self.previous[place as usize]).filter(|&it| it != NONE))
    }
}

impl OrderStore {
    /// The link to take an amendment in under: `link`, unless its order is external and another has the fill.
    pub(super) fn link_to_amend(&mut self, link: LinkKey, report: &Report, ids: [ExecId; 2]) -> LinkKey {
        let (order, id_space) = (self.link(link).order, self.link(link).id_space);
        if self.record_id(order).is_some() || ids.iter().any(|&id| self.has_execution(order, id)) {
            return link;
        }
        self.named_execution(id_space, report).map_or(link, |place| self.executions.records.under(place))
    }

    /// The fill or correction that an amendment names, in any order of its origin, if there is no doubt which it is.
    ///
    /// The ExecID and the deal together are proof. A correction can have a new deal, so the ExecID alone will do
    /// if the origin has used it once. On our own FIX session it will not, since the fill may be lost.
    #[cold]
    pub(super) fn named_execution(&mut self, id_space: IdSpace, report: &Report) -> Option<u32> {
        let (exec_type, trade) = match &report.kind {
            ReportKind::Bust(trade) if !report.is_ambiguous => (ExecType::Bust, trade),
            ReportKind::Bust(trade) | ReportKind::Correction(trade) => (ExecType::Correction, trade),
            _ => return None,
        };
        let id = trade.refers_to.filter(|_| !report.exec_ids_restart)?;
        let places: Vec<u32> = self.executions.by_exec_id.find(&self.executions.records, id).collect();
        let records = &self.executions.records;
        let with_fill = |place: u32| {
            let named = records.get(place);
            let fill = match named.exec_type {
                ExecType::Fill => place,
                ExecType::Correction if named.fill != NONE => named.fill,
                _ => return None,
            };
            (self.link(named.reported.under).id_space == id_space).then_some((place, fill))
        };
        let mut namesakes: Vec<(u32, u32)> = places.into_iter().filter_map(with_fill).collect();
        // A correction that was emitted again has two records.
        namesakes.dedup_by_key(|&mut (_, fill)| fill);
        let is_id_enough = namesakes.len() == 1 && (id_space != IdSpace::OURS || report.is_ambiguous);
        let mut found = namesakes.into_iter().filter(|&(place, fill)| {
            let (named, is_corrected) =
                (records.get(place), self.executions.last_corrections.contains_key(&fill));
            let (stated, fill) = (ReportedFields::of(named.reported.under, report, trade), records.get(fill));
            let deals = [&named, &fill].map(|it| stated.shares_deal(&it.reported));
            let is_later = stated.time.zip(fill.reported.time).is_none_or(|(stated, fill)| stated >= fill);
            let can_be_it = exec_type == ExecType::Correction
                || fits(exec_type, &stated, &fill) && (is_corrected || !deals.contains(&Some(false)));
            self.has_terms_of(report, &fill)
                && (deals.contains(&Some(true)) || is_id_enough && is_later && can_be_it)
        });
        found.next().filter(|_| found.next().is_none()).map(|(place, _)| place)
    }

    /// Whether a report has the symbol and the direction of a fill, as far as both are known.
    fn has_terms_of(&self, report: &Report, fill: &ExecutionRecord) -> bool {
        report.symbol.zip(self.symbol(fill.order)).is_none_or(|(stated, known)| stated == known)
            && report
                .side
                .zip(fill.volume.side)
                .is_none_or(|(stated, known)| stated.is_buy() == known.is_buy())
    }
}
