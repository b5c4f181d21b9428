//! Busts and corrections: each finds the fill that it names, even one that comes later.

use floorlink_types::{Occurrence, Price, Qty, TradedExposure};

use super::executions::{ExecType, ExecutionRecord, NONE, ReportedFields};
use super::{LinkKey, OrderKey, OrderStore};

use crate::{Change, ChangeKind, ChangeSink, Contradiction, Report, ReportKind, Status, Trade};

/// A bust or a correction that waits for its fill.
#[derive(Debug, Clone, Copy)]
pub(super) struct PendingAmendment {
    pub(super) place: u32,
    pub(super) trade: Trade,
    /// Whether only its fill can show if it is a bust or a correction.
    pub(super) is_ambiguous: bool,
    /// Whether it has been emitted as a change.
    is_emitted: bool,
    /// Whether another fill of the order can have the ExecID that it names.
    ids_restart: bool,
}

/// The fill that an amendment names.
#[derive(Clone, Copy)]
struct Referred {
    place: u32,
    is_ambiguous: bool,
}

/// Whether an amendment's own figures can be those of `fill`. It may leave them zero.
pub(super) fn fits(exec_type: ExecType, stated: &ReportedFields, fill: &ExecutionRecord) -> bool {
    let has_qty = [Qty::ZERO, fill.volume.qty, fill.reported.qty].contains(&stated.qty);
    let has_price = [Price::ZERO, fill.volume.price, fill.reported.price].contains(&stated.price);
    has_qty && (exec_type == ExecType::Correction || has_price)
}

impl OrderStore {
    /// Takes in a bust or a correction. A duplicate changes nothing.
    #[cold]
    pub(super) fn amend(
        &mut self,
        link: LinkKey,
        exec_type: ExecType,
        report: &Report,
        trade: &Trade,
        sink: &mut impl ChangeSink,
    ) -> Option<Contradiction> {
        let link = self.link_to_amend(link, report, [trade.id, trade.refers_to.unwrap_or(trade.id)]);
        let has_new_deal = report.is_ambiguous && self.is_correction(link, trade);
        let exec_type = if has_new_deal { ExecType::Correction } else { exec_type };
        let (order, new) = (self.link(link).order, ReportedFields::of(link, report, trade));
        let referred = self.referred(exec_type, trade, &new, report.exec_ids_restart);
        let fill = referred.map(|referred| referred.place);
        let (latest, mut contradiction) = (self.executions.latest(order, trade.id), None);
        for (_, record) in
            self.executions.with_same_exec_id(latest).filter(|(_, record)| record.exec_type == exec_type)
        {
            let old = &record.reported;
            let has_its_name = !report.exec_ids_restart || old.under == link;
            let fill_id = self.executions.records.try_get(record.fill).map(|fill| fill.id);
            let names_other =
                fill.zip(fill_id).is_some_and(|(fill, id)| self.executions.records.get(fill).id != id);
            let agrees = (old.qty, old.price) == (new.qty, new.price) && old.shares_deal(&new) != Some(false);
            if agrees && !names_other && (has_its_name || record.fill == fill.unwrap_or(NONE)) {
                return None;
            }
            contradiction = contradiction.or(has_its_name.then_some(Contradiction::ExecIdReused));
        }
        let order = fill.map_or(order, |place| self.executions.records.order(place));
        let (place, _) = self.book_execution(order, exec_type, trade, new, latest);
        let Some(Referred { place: fill, is_ambiguous }) = referred else {
            return self.amend_unknown(place, report, trade, sink).or(contradiction);
        };
        let (filled, leaves) = (self.order(order).cum_qty, self.order(order).leaves_qty);
        self.apply_to(fill, place, *trade, sink);
        let is_overfill = self.order(order).cum_qty > filled && self.is_overfilled(link, report, Qty::ZERO);
        if exec_type == ExecType::Correction {
            // The binary gateway can offer an old stream after a newer one.
            if !report.is_in_order || has_new_deal {
                self.restore_last_correction(fill, trade, sink);
            }
            self.apply_waiting(place, fill, sink);
            // A bust that came early may state the corrected price.
            self.apply_waiting(fill, fill, sink);
        }
        self.update_exposure(order);
        contradiction
            .or(is_ambiguous.then_some(Contradiction::FillAmbiguous))
            .or(is_overfill.then_some(Contradiction::Overfill))
            .or((self.order(order).leaves_qty > leaves).then_some(Contradiction::MoreOpen))
    }

    /// Applies a fill's last correction once more, if a late replay has just brought the earlier one `trade`.
    fn restore_last_correction(&mut self, fill: u32, trade: &Trade, sink: &mut impl ChangeSink) {
        let last = self.executions.last_corrections.get(&fill).filter(|(_, last)| last.id != trade.id);
        if let Some(&(place, last)) = last {
            let place = self.book_again(place, &last);
            self.apply_to(fill, place, last, sink);
        }
    }

    /// Books an amendment that has been emitted once more, so that its next change has a key of its own.
    fn book_again(&mut self, place: u32, trade: &Trade) -> u32 {
        let ExecutionRecord { order, exec_type, reported, .. } = self.executions.records.get(place);
        self.book_execution(order, exec_type, trade, reported, self.executions.latest(order, trade.id)).0
    }

    /// Finds the fill that an amendment names, by the fill's own ExecID or by a correction's.
    ///
    /// Several can have that id. The amendment may come under the ClOrdID of its fill or under the order's
    /// present one, so its figures count for more than its ClOrdID.
    fn referred(
        &self,
        exec_type: ExecType,
        trade: &Trade,
        new: &ReportedFields,
        ids_restart: bool,
    ) -> Option<Referred> {
        let latest = self.executions.latest(self.link(new.under).order, trade.refers_to.unwrap_or(trade.id));
        let mut best: Option<(_, Referred)> = None;
        for (at, named) in self.executions.with_same_exec_id(latest) {
            let (place, precedence) = match named.exec_type {
                ExecType::Fill => (at, 3),
                ExecType::Correction if named.fill != NONE => (named.fill, 2),
                ExecType::NonTrade => (at, 1),
                ExecType::EarlierFill => (at, 0),
                ExecType::Correction | ExecType::Bust => continue,
            };
            let fill = self.executions.records.get(place);
            let (is_fit, has_id) = (fits(exec_type, new, &fill), named.reported.under == new.under);
            // The replacement's own fill of that id may have yet to come. Only a correction can change the figures.
            let is_doubtful = ids_restart && !is_fit && !has_id;
            if is_doubtful && exec_type == ExecType::Bust {
                continue;
            }
            let has_deal = new.shares_deal(&fill.reported) == Some(true);
            let rank = (has_deal, is_fit, precedence, fill.volume.qty > Qty::ZERO, has_id);
            match &mut best {
                Some((top, _)) if *top > rank => {}
                Some((top, found)) if *top == rank => found.is_ambiguous |= found.place != place,
                _ => best = Some((rank, Referred { place, is_ambiguous: is_doubtful })),
            }
        }
        best.map(|(_, referred)| referred)
    }

    /// Applies the amendment at `place` to the fill at `fill`, and emits the change.
    fn apply_to(&mut self, fill: u32, place: u32, mut trade: Trade, sink: &mut impl ChangeSink) {
        self.executions.records.set_fill(place, fill);
        let (before, exec_type) =
            (self.executions.records.get(fill), self.executions.records.get(place).exec_type);
        let mut after = before.volume;
        if exec_type == ExecType::Bust {
            (trade.qty, trade.price, after.qty) = (after.qty, after.price, Qty::ZERO);
        } else {
            trade.qty = if trade.qty == Qty::ZERO { after.qty } else { trade.qty };
            (after.qty, after.price) = (trade.qty, trade.price);
            let last = self.executions.last_corrections.entry(fill).or_insert((place, trade));
            if trade.time.is_none_or(|time| Some(time) >= last.1.time) {
                *last = (place, trade);
            }
        }
        let change = self.amendment(place, before.order);
        if before.volume.qty == Qty::ZERO && before.reported.qty > Qty::ZERO {
            // It has been busted, and nothing brings it back.
            return self.emit(sink, Change::plain(ChangeKind::Restated, change.order, change.request));
        }
        self.executions.records.amend(fill, after.qty, after.price);
        if before.exec_type == ExecType::Fill {
            self.positions.reverse_trade(&before.volume);
            if after.qty > Qty::ZERO {
                self.positions.add_trade(&after);
            }
        }
        if before.is_volume() {
            let order = self.order_mut(before.order);
            order.remove_traded(before.volume.qty, before.volume.price);
            order.add_traded(after.qty, after.price);
            let amendment = self.executions.records.get(place);
            if amendment.exec_type == ExecType::Bust {
                self.note_bust(before.order, before.volume.qty, amendment.reported.leaves);
            }
        }
        trade.refers_to = Some(before.id);
        let amends = (before.exec_type != ExecType::EarlierFill).then_some(before.occurrence);
        self.emit(sink, Change { trade: Some(&trade), amends, ..change });
    }

    /// The change for the amendment at `place`, less its figures.
    fn amendment<'a>(&self, place: u32, order: OrderKey) -> Change<'a> {
        let record = self.executions.records.get(place);
        let kind =
            if record.exec_type == ExecType::Bust { ChangeKind::Busted } else { ChangeKind::Corrected };
        let plain = Change::plain(kind, order, self.link(record.reported.under).id);
        Change { occurrence: record.occurrence, amends: Some(Occurrence::FIRST), ..plain }
    }

    /// Takes in an amendment whose fill has not been booked.
    fn amend_unknown(
        &mut self,
        place: u32,
        report: &Report,
        trade: &Trade,
        sink: &mut impl ChangeSink,
    ) -> Option<Contradiction> {
        let ExecutionRecord { order, exec_type, volume, reported, .. } = self.executions.records.get(place);
        let filled = self.order(order).cum_qty;
        if exec_type == ExecType::Bust && trade.refers_to.is_none() && filled > Qty::ZERO {
            // It names no fill. Only this order's own can go, or another's would leave the position.
            self.positions.reverse_trade(&TradedExposure { qty: trade.qty.min(filled), ..volume });
            self.executions.has_unnamed_bust = true;
            // If it states no price either, the average stays as it is.
            let order = self.order_mut(order);
            let price = Some(trade.price).filter(|&price| price > Price::ZERO).or(order.average_price());
            order.remove_traded(trade.qty, price.unwrap_or_default());
        } else {
            // It is emitted after its fill, unless that may never come: the fill may be older than the store,
            // or lost in the failure that left its order unknown or resolved by an operator.
            let state = self.order(order);
            let may_never_come =
                self.record_id(order).is_none() || state.status == Status::Unknown || state.is_resolved;
            // To call a correction a bust would take away a trade that stands, and no event undoes a bust.
            let is_ambiguous = report.is_ambiguous && trade.deal.is_some();
            let is_emitted = may_never_come && !is_ambiguous;
            let awaited = (self.link(reported.under).id_space, trade.refers_to.unwrap_or(trade.id));
            self.executions.waiting.entry(awaited).or_default().push(PendingAmendment {
                place,
                trade: *trade,
                is_ambiguous,
                is_emitted,
                ids_restart: report.exec_ids_restart,
            });
            if may_never_come && is_ambiguous {
                self.emit(sink, Change::plain(ChangeKind::Restated, order, report.id));
            }
            if !is_emitted {
                return Some(Contradiction::FillMissing);
            }
        }
        self.emit(sink, Change { trade: Some(trade), ..self.amendment(place, order) });
        None
    }

    /// Applies to the fill at `fill` the amendments that waited for the execution at `place`.
    #[cold]
    pub(super) fn apply_waiting(&mut self, place: u32, fill: u32, sink: &mut impl ChangeSink) {
        let mut due = self.take_waiting(place, fill);
        let mut next = 0;
        while let Some(&PendingAmendment { place, is_ambiguous, .. }) = due.get(next) {
            next += 1;
            if is_ambiguous || self.executions.records.get(place).exec_type == ExecType::Correction {
                due.extend(self.take_waiting(place, fill));
            }
        }
        self.clarify_waiting(fill, &mut due);
        // The last correction and one bust have the effect of them all, and one entry has room for few events.
        let is_bust = |waiting: &&PendingAmendment| {
            self.executions.records.get(waiting.place).exec_type == ExecType::Bust
        };
        let (correction, bust) =
            (due.iter().rfind(|it| !is_bust(it)).copied(), due.iter().find(is_bust).copied());
        due.iter().for_each(|waiting| self.executions.records.set_fill(waiting.place, fill));
        for PendingAmendment { mut place, trade, is_emitted, .. } in correction.into_iter().chain(bust) {
            let ExecutionRecord { exec_type, reported, .. } = self.executions.records.get(place);
            let order = self.executions.records.order(fill);
            if is_emitted && exec_type == ExecType::Bust && trade.qty > Qty::ZERO {
                // The application has taken these shares off already.
                self.apply_to(fill, place, trade, &mut ());
                self.emit(sink, Change::plain(ChangeKind::Restated, order, self.link(reported.under).id));
                continue;
            }
            if is_emitted {
                // It is emitted again now that it has an effect.
                place = self.book_again(place, &trade);
            }
            self.apply_to(fill, place, trade, sink);
        }
    }

    /// Removes and gives the amendments that name the execution at `place`, and can be about `fill`.
    fn take_waiting(&mut self, place: u32, fill: u32) -> Vec<PendingAmendment> {
        let named = self.executions.records.get(place);
        let awaited = (self.link(named.reported.under).id_space, named.id);
        let Some(waiting) = self.executions.waiting.remove(&awaited) else { return Vec::new() };
        // One that has been emitted may be about an earlier day's fill with the same id.
        let (due, rest): (Vec<_>, Vec<_>) = waiting.into_iter().partition(|waiting| {
            let (it, fill) = (self.executions.records.get(waiting.place), self.executions.records.get(fill));
            let is_named = !waiting.ids_restart || it.reported.under == fill.reported.under;
            let is_in_its_order =
                self.executions.id_holder(it.order) == self.executions.id_holder(named.order);
            (fits(it.exec_type, &it.reported, &fill) || (is_named && !waiting.is_emitted))
                && (is_in_its_order || self.names_in_other_order(waiting, place))
        });
        if !rest.is_empty() {
            self.executions.waiting.insert(awaited, rest);
        }
        due
    }

    /// Whether a waiting amendment of an external order names the execution at `place`, which is another order's.
    fn names_in_other_order(&mut self, waiting: &PendingAmendment, place: u32) -> bool {
        let ExecutionRecord { order, exec_type, reported, .. } = self.executions.records.get(waiting.place);
        let kind = if exec_type == ExecType::Bust { ReportKind::Bust } else { ReportKind::Correction };
        let link = *self.link(reported.under);
        let report = Report {
            side: reported.side,
            symbol: self.symbol(order),
            exec_ids_restart: waiting.ids_restart,
            is_ambiguous: waiting.is_ambiguous,
            ..Report::new(kind(waiting.trade), link.id)
        };
        self.record_id(order).is_none() && self.named_execution(link.id_space, &report) == Some(place)
    }
}
