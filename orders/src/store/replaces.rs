//! What a report of new terms confirms, and what it does to its order.

use floorlink_types::Qty;

use super::pending::Stage;
use super::{Link, LinkKey, OrderKey, OrderStore};
use crate::status::Cause;
use crate::{Progress, Report, ReportKind, RequestKind, Status};

impl OrderStore {
    #[inline]
    pub(super) fn implies_replace(&self, key: LinkKey, report: &Report) -> bool {
        let link = self.link(key);
        report.implies_replace
            && link.kind == RequestKind::Replace
            && link.id == report.id
            && link.progress != Progress::Done
            && matches!(report.kind, ReportKind::Fill(_) | ReportKind::Canceled(_) | ReportKind::Accepted)
    }

    /// Whether a replace was taken as confirmed under its order's old id, and no report has had its own.
    pub(super) fn is_unnamed(&self, key: LinkKey) -> bool {
        let order = self.order(self.link(key).order);
        key == order.in_force && key > order.current
    }

    /// Takes a report of new terms for the answer to the oldest pending request that is not ours.
    ///
    /// Such a request counts as a cancel until its answer comes, and a replace may be answered under the old id.
    pub(super) fn end_external_request(&mut self, key: OrderKey) {
        let external = self.pending(key, Stage::SentCancel).find(|&at| !self.link(at).is_ours());
        external.into_iter().for_each(|request| self.set_progress(request, Progress::Unknown));
    }

    /// Takes in a report of new terms, and says whether it changed anything.
    pub(super) fn confirm_replace(&mut self, key: LinkKey, report: &Report) -> bool {
        let link = *self.link(key);
        if link.kind == RequestKind::Replace && link.progress != Progress::Done {
            // The gateway's terms outrank those that we asked for, and no total is less than what has traded.
            let filled = self.order(link.order).cum_qty;
            let asked = if link.qty == Qty::ZERO { link.qty } else { link.qty.max(filled) };
            let terms = self.link_mut(key);
            terms.qty = report.qty.unwrap_or(asked);
            terms.value = report.price.filter(|_| link.has_price).unwrap_or(link.value);
            self.replace(key, report.most_leaves());
            return true;
        }
        if report.leaves.is_none() && self.is_unnamed(key) {
            // What passed for its answer, under the old id, was a change that the gateway made unasked.
            self.replace(key, None);
            return true;
        }
        if report.leaves.is_none() && self.may_reopen(link.order) {
            // It may confirm, under the old id, a replace that reopens the order.
            self.suspect_shares(link.order);
        }
        if key != self.order(link.order).current {
            // It is a late report, unless it answers a replace under the id that the replace named.
            let mut sent = self.pending(link.order, Stage::SentReplace);
            let is_answer = report.qty.is_some() && sent.any(|at| self.link(at).orig == key);
            drop(sent);
            return is_answer && self.take_terms(key, report);
        }
        match self.partial_cancel(key, report) {
            Some(request) => {
                self.replace(request, report.leaves);
                self.order_mut(link.order).current = key;
                true
            }
            None => self.take_terms(key, report),
        }
    }

    /// The partial cancel that a report answers under the order's own id, which then stays.
    ///
    /// Its LeavesQty tells that answer from a duplicate, and from an unsolicited change.
    fn partial_cancel(&self, key: LinkKey, report: &Report) -> Option<LinkKey> {
        let order_key = self.link(key).order;
        let order = self.order(order_key);
        let leaves = report.leaves.filter(|&leaves| report.implies_replace && leaves < order.leaves_qty)?;
        let terms = self.link(order.in_force);
        let is_answered = |&at: &LinkKey| {
            let request = self.link(at);
            // The gateway may or may not take off the fills that crossed the request.
            let could_leave = request.qty.saturating_sub(order.consumed_qty)..=request.qty;
            request.qty < terms.qty
                && (!request.has_price || request.value == terms.value)
                && could_leave.contains(&leaves)
        };
        // The gateway answers in order, so of those that are on their way it can only be the first.
        let sent = self.pending(order_key, Stage::SentReplace).next().filter(is_answered);
        sent.into_iter()
            .chain(self.pending(order_key, Stage::UnknownReplace).next().filter(is_answered))
            .min()
    }

    /// Takes the terms of a report that answers no request of ours, and says whether they are new.
    fn take_terms(&mut self, key: LinkKey, report: &Report) -> bool {
        let key = self.link(key).order;
        let order = *self.order(key);
        if order.status.is_finished() && order.status != Status::Filled && !order.may_hide_shares {
            return false;
        }
        let terms = self.link_mut(order.in_force);
        let qty = report.qty.filter(|&qty| qty != terms.qty);
        let price = report.price.filter(|&price| terms.has_price && price != terms.value);
        (terms.qty, terms.value) = (qty.unwrap_or(terms.qty), price.unwrap_or(terms.value));
        if let Some(qty) = qty {
            self.set_total(key, qty, report.most_leaves());
        } else if let Some(leaves) = report.most_leaves().filter(|&leaves| leaves < order.leaves_qty) {
            self.order_mut(key).removed_qty =
                order.removed_qty.saturating_add(order.leaves_qty.saturating_sub(leaves));
            self.set_leaves(key, leaves, Cause::Canceled);
        } else {
            return price.is_some();
        }
        true
    }

    /// Puts the terms of a replace in force.
    pub(super) fn replace(&mut self, key: LinkKey, leaves: Option<Qty>) {
        self.set_progress(key, Progress::Done);
        let Link { order, qty, .. } = *self.link(key);
        let state = self.order_mut(order);
        state.current = state.current.max(key);
        if key < state.in_force {
            return;
        }
        state.in_force = key;
        self.drop_replaces_before(order, key);
        // An order of unknown size stays open until a report ends it.
        if qty > Qty::ZERO || leaves.is_some() {
            self.set_total(order, qty, leaves);
        }
    }

    /// Gives an order the open shares that go with a new total. That can reopen it, or end it.
    fn set_total(&mut self, key: OrderKey, total: Qty, leaves: Option<Qty>) {
        let order = self.order_mut(key);
        // Only our own count had ended such an order, and the gateway has just changed it.
        let was_misjudged = order.may_hide_shares && order.status == Status::Canceled;
        if was_misjudged {
            (order.status, order.is_reopened) = (Status::Open, true);
        }
        let (unspent, had_ended) =
            (total.saturating_sub(order.consumed_qty), was_misjudged || order.status == Status::Filled);
        if leaves.is_none() && order.consumed_qty > Qty::ZERO {
            self.suspect_shares(key);
        } else {
            order.may_hide_shares = false;
        }
        let order = self.order_mut(key);
        let leaves = leaves.unwrap_or(unspent);
        order.removed_qty = unspent.saturating_sub(leaves);
        let traded_out = order.cum_qty > Qty::ZERO && order.consumed_qty >= total;
        if leaves > Qty::ZERO {
            self.advance(key, Cause::Reopened);
        }
        self.set_leaves(key, leaves, if traded_out { Cause::FilledUp } else { Cause::Canceled });
        if had_ended && leaves > Qty::ZERO {
            self.drop_presumed(key, leaves);
            self.give_up_cancels(key);
            self.renew_cancel(key);
        }
    }
}
