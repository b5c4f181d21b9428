//! Reports whose bytes leave open what they mean, until they are set beside what the store knows.

use floorlink_types::DealId;

use super::amendments::PendingAmendment;
use super::executions::ExecType;
use super::{LinkKey, OrderStore};
use crate::{Report, ReportKind, RequestKind, Trade};

impl OrderStore {
    /// What an [ambiguous](Report::is_ambiguous) report means, if that is not what it says.
    ///
    /// The `id` of a cancel may be that of the order which self-trade prevention matched it with, so it stays only
    /// if it names a request that could cause the cancel. A bust stays as it is until it is set beside its fill.
    pub fn clarify(&self, report: &Report) -> Option<Report> {
        let link = |id| self.find_link(self.find_id_space(report.origin)?, id);
        match &report.kind {
            ReportKind::Canceled(_) => {
                let order = report.original?;
                let is_cause = link(report.id).is_some_and(|request| self.could_end(request, link(order)));
                (!is_cause).then(|| Report { id: order, original: None, ..report.clone() })
            }
            _ => None,
        }
    }

    fn could_end(&self, request: LinkKey, order: Option<LinkKey>) -> bool {
        let request = self.link(request);
        let is_about_it = order.is_some_and(|order| self.link(order).order == request.order);
        request.kind == RequestKind::BulkCancel
            || is_about_it && matches!(request.kind, RequestKind::Cancel | RequestKind::Replace)
    }

    /// Whether an ambiguous bust is a correction, which has a new deal.
    pub(super) fn is_correction(&self, link: LinkKey, trade: &Trade) -> bool {
        let (executions, order) = (&self.executions, self.link(link).order);
        let find = |id| executions.with_same_exec_id(executions.latest(order, id)).next();
        // One that has come before is what it was then, though its deal is no longer new.
        if let Some((_, earlier)) = find(trade.id) {
            return earlier.exec_type == ExecType::Correction;
        }
        let Some((place, named)) = trade.refers_to.and_then(find) else { return false };
        let fill = if named.exec_type == ExecType::Correction { named.fill } else { place };
        trade.deal.is_some()
            && trade.deal != named.reported.deal
            && !self.deals_of(fill).contains(&trade.deal)
    }

    /// Decides which of the ambiguous busts that waited for a fill are corrections, and puts them in the gateway's order.
    pub(super) fn clarify_waiting(&mut self, fill: u32, due: &mut [PendingAmendment]) {
        if due.iter().any(|waiting| waiting.is_ambiguous) {
            due.sort_by_key(|waiting| waiting.trade.time);
        }
        let mut deals = self.deals_of(fill).to_vec();
        for waiting in due.iter().filter(|waiting| waiting.is_ambiguous) {
            let exec_type =
                if deals.contains(&waiting.trade.deal) { ExecType::Bust } else { ExecType::Correction };
            self.executions.records.set_exec_type(waiting.place, exec_type);
            deals.push(waiting.trade.deal);
        }
    }

    /// The deals that a bust can repeat: the fill's own, and that of its last correction.
    fn deals_of(&self, fill: u32) -> [Option<DealId>; 2] {
        [
            self.executions.records.try_get(fill).and_then(|fill| fill.reported.deal),
            self.executions.last_corrections.get(&fill).and_then(|(_, last)| last.deal),
        ]
    }
}
