//! Fills, and the other reports that have shares: each is booked once.

use floorlink_types::{ExecId, Occurrence, Qty, TradedExposure};

use super::executions::{ExecType, ExecutionRecord, NONE, ReportedFields};
use super::{LinkKey, OrderKey, OrderStore};

use crate::status::Cause;
use crate::{
    Change, ChangeKind, ChangeSink, Contradiction, Progress, Report, ReportKind, RequestKind, Status, Trade,
};

impl ReportedFields {
    #[inline]
    pub(super) fn of(under: LinkKey, report: &Report, trade: &Trade) -> Self {
        let Trade { qty, price, deal, time, .. } = *trade;
        Self { under, qty, price, deal, side: report.side, leaves: report.leaves, time }
    }
}

impl OrderStore {
    /// Whether an order has an execution with this ExecID.
    pub fn has_execution(&self, order: OrderKey, id: ExecId) -> bool {
        self.executions.latest(order, id) != NONE
    }

    /// Whether a report is a fill that has been booked.
    pub(super) fn is_duplicate(&self, link: LinkKey, report: &Report) -> bool {
        let ReportKind::Fill(trade) = &report.kind else { return false };
        let (order, new) = (self.link(link).order, ReportedFields::of(link, report, trade));
        let mut earlier = self.executions.with_same_exec_id(self.executions.latest(order, trade.id));
        earlier
            .any(|(_, record)| record.exec_type == ExecType::Fill && self.duplicates(&record, &new, report))
    }

    /// Whether `new` is the execution `record` again. They have the same ExecID.
    ///
    /// A gateway may send a fill again with the order's present id, LeavesQty and time, or with a corrected price.
    fn duplicates(&self, record: &ExecutionRecord, new: &ReportedFields, report: &Report) -> bool {
        let old = &record.reported;
        let has_its_figures =
            new.qty == old.qty && (new.price == old.price || new.price == record.volume.price);
        let is_other_side = old.side.zip(new.side).is_some_and(|(old, new)| old.is_buy() != new.is_buy());
        if !has_its_figures || is_other_side || old.shares_deal(new) == Some(false) {
            return false;
        }
        let open = self.order(record.order).leaves_qty.get();
        let takes_shares =
            new.leaves.is_some_and(|leaves| open.checked_sub(new.qty.get()) == Some(leaves.get()));
        if takes_shares && old.leaves.is_some() && old.leaves != new.leaves {
            return false;
        }
        // Where a replacement counts its ExecIDs afresh, the same shares and price alone prove nothing.
        !report.exec_ids_restart
            || old.under == new.under
            || old.shares_deal(new) == Some(true)
            || ((old.leaves, old.time) == (new.leaves, new.time) && (new.time.is_some() || !takes_shares))
    }

    /// Takes in a report that has an execution id. A duplicate changes nothing.
    #[inline]
    pub(super) fn trade(
        &mut self,
        link: LinkKey,
        report: &Report,
        sink: &mut impl ChangeSink,
    ) -> Option<Contradiction> {
        let (kind, exec_type, trade) = match &report.kind {
            ReportKind::Fill(trade) => (ChangeKind::Filled, ExecType::Fill, trade),
            ReportKind::BillableCancel(trade) => (ChangeKind::BillableCancel, ExecType::NonTrade, trade),
            ReportKind::Allocation(trade) => (ChangeKind::Allocated, ExecType::NonTrade, trade),
            ReportKind::Bust(trade) => return self.amend(link, ExecType::Bust, report, trade, sink),
            ReportKind::Correction(trade) => {
                return self.amend(link, ExecType::Correction, report, trade, sink);
            }
            _ => return None,
        };
        let (order, new) = (self.link(link).order, ReportedFields::of(link, report, trade));
        let (latest, mut contradiction) = (self.executions.latest(order, trade.id), None);
        for (_, record) in
            self.executions.with_same_exec_id(latest).filter(|(_, record)| record.exec_type == exec_type)
        {
            if self.duplicates(&record, &new, report) {
                return None;
            }
            // The two sides of an allocation are told apart by their ClOrdIDs.
            let may_share_id = report.exec_ids_restart || kind == ChangeKind::Allocated;
            if !may_share_id || record.reported.under == link {
                contradiction = Some(Contradiction::ExecIdReused);
            }
        }
        let (place, ExecutionRecord { volume, occurrence, .. }) =
            self.book_execution(order, exec_type, trade, new, latest);
        match kind {
            ChangeKind::Filled => {
                self.drop_presumed(order, trade.qty);
                self.positions.add_trade(&volume);
                let has_grown = report.is_in_order
                    && self.status(order) == Status::Open
                    && report.leaves > Some(self.order(order).leaves_qty);
                let is_believed = has_grown || self.may_hide_shares(order);
                if let Some(leaves) = report.leaves.filter(|_| is_believed) {
                    // Pillar may correct a trade by a bust and a new fill, which together leave no more open.
                    let may_be_rebooked = !report.implies_replace && leaves <= self.order(order).leaves_qty;
                    let revealed = self.reveal_shares(order, leaves.saturating_add(trade.qty));
                    contradiction = contradiction.or(revealed.filter(|_| !may_be_rebooked));
                }
                contradiction = contradiction.or(self.check_fill(link, report, trade.qty));
                let leaves = report.most_leaves().map(|leaves| self.leaves_now(link, leaves, trade.qty));
                self.fill(order, trade, leaves);
            }
            ChangeKind::BillableCancel => self.prevent_self_trade(order, trade.qty, report.most_leaves()),
            _ => {}
        }
        self.emit(sink, Change { trade: Some(trade), occurrence, ..Change::plain(kind, order, report.id) });
        if !self.executions.waiting.is_empty() {
            self.apply_waiting(place, place, sink);
        }
        contradiction
    }

    /// Adds an execution after `previous`, which is its order's latest with that id, and gives its place and its record.
    #[inline]
    pub(super) fn book_execution(
        &mut self,
        order: OrderKey,
        exec_type: ExecType,
        trade: &Trade,
        reported: ReportedFields,
        previous: u32,
    ) -> (u32, ExecutionRecord) {
        if matches!(self.link(reported.under).kind, RequestKind::CrossTrade | RequestKind::Allocation) {
            self.set_progress(reported.under, Progress::Done);
        }
        let is_copy = self.link(reported.under).id_space != super::IdSpace::OURS;
        let before = if is_copy { self.swap_across_origins(order, trade) } else { previous };
        let occurrence = match self.executions.records.try_get(before) {
            Some(before) if before.exec_type != ExecType::EarlierFill => before.occurrence.next(),
            _ => Occurrence::FIRST,
        };
        let terms = self.link(self.order(order).in_force);
        let volume =
            TradedExposure { position: terms.position, side: terms.side, qty: trade.qty, price: trade.price };
        let record = ExecutionRecord {
            order,
            exec_type,
            id: trade.id,
            occurrence,
            reported,
            volume,
            fill: NONE,
            previous,
        };
        (self.executions.add(&record), record)
    }

    /// Notes the execution that is about to be added, and gives the last whose key it would otherwise share.
    ///
    /// A key does not say whose order it is, and on a drop copy two sessions can use the same ids.
    fn swap_across_origins(&mut self, order: OrderKey, trade: &Trade) -> u32 {
        let name = |order: OrderKey| self.link(self.order(order).first).id;
        let hash = self.executions.across_origins.hash((name(order), trade.id));
        let before = self.executions.across_origins.find(hash, |place| {
            let records = &self.executions.records;
            records.has_id(place, &trade.id) && name(records.order(place)) == name(order)
        });
        self.executions
            .across_origins
            .set(hash, self.executions.records.len(), |place| Some(place) == before);
        before.unwrap_or(NONE)
    }

    /// The LeavesQty of a fill of `qty`, unless that came late under the id of terms which have since been replaced.
    #[inline]
    fn leaves_now(&self, link: LinkKey, stated: Qty, qty: Qty) -> Qty {
        let order = self.order(self.link(link).order);
        if link >= order.current || !self.link(order.in_force).is_ours() {
            return stated;
        }
        stated.max(self.link(order.in_force).qty.saturating_sub(order.consumed_qty).saturating_sub(qty))
    }

    #[inline]
    fn fill(&mut self, key: OrderKey, trade: &Trade, reported: Option<Qty>) {
        let first = *self.link(self.order(key).first);
        let total = self.link(self.order(key).in_force).qty;
        let order = self.order_mut(key);
        order.add_traded(trade.qty, trade.price);
        order.consumed_qty = order.consumed_qty.saturating_add(trade.qty);
        let computed = order.leaves_qty.saturating_sub(trade.qty);
        // A fill that comes after the cancel leaves the order cancelled. One that left shares open does so
        // even if it makes up the total, as it can while its bust has yet to be applied.
        if order.status.is_finished()
            && (order.cum_qty < total || order.status == Status::Canceled && reported > Some(Qty::ZERO))
        {
            return;
        }
        if first.kind == RequestKind::Cross {
            self.crosses.entry(key).or_default().deal = trade.deal;
        }
        // The gateway's figure is the truth as of that fill, and a fill can come late.
        let leaves = match reported {
            Some(reported) if first.is_ours() => reported.min(self.order(key).leaves_qty),
            reported => reported.unwrap_or(computed),
        };
        self.set_leaves(key, leaves, Cause::FilledUp);
    }

    /// Self-trade prevention took shares off the order.
    fn prevent_self_trade(&mut self, key: OrderKey, qty: Qty, reported: Option<Qty>) {
        let order = self.order_mut(key);
        let leaves = reported.unwrap_or(order.leaves_qty.saturating_sub(qty)).min(order.leaves_qty);
        order.consumed_qty = order.consumed_qty.saturating_add(qty);
        self.set_leaves(key, leaves, Cause::Canceled);
    }

    /// Counts an order's open shares as traded, at the price that they were valued at, until their fills come.
    pub(super) fn presume_traded(&mut self, key: OrderKey) {
        let open = self.exposure(key);
        if open.shares > Qty::ZERO {
            self.drop_presumed(key, Qty::new(u32::MAX));
            let volume = TradedExposure {
                position: open.position,
                side: open.side,
                qty: open.shares,
                price: open.price,
            };
            self.positions.add_trade(&volume);
            self.executions.presumed.insert(key, volume);
        }
    }

    /// Stops counting up to `qty` of the shares that were presumed to have traded.
    #[inline]
    pub(super) fn drop_presumed(&mut self, key: OrderKey, qty: Qty) {
        if !self.executions.presumed.is_empty()
            && let Some(presumed) = self.executions.presumed.get_mut(&key)
        {
            self.positions.reverse_trade(&TradedExposure { qty: qty.min(presumed.qty), ..*presumed });
            presumed.qty = presumed.qty.saturating_sub(qty);
        }
    }
}
