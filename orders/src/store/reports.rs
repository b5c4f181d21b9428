//! What an execution report or a cancel reject does to its order.

use floorlink_types::{Qty, Timestamp};

use super::{Link, LinkKey, OrderKey, OrderStore, ReportMatch};
use crate::status::Cause;
use crate::{
    Change, ChangeKind, ChangeSink, ClosedRequest, Contradiction, OrderState, Progress, Reason, Report,
    ReportKind, RequestKind, Status, Terms,
};

/// Passes changes on, and notes whether there were any.
struct NotingSink<'a, S> {
    inner: &'a mut S,
    has_changes: bool,
}

impl<S: ChangeSink> ChangeSink for NotingSink<'_, S> {
    #[inline]
    fn push(&mut self, change: &Change<'_>, order: &OrderState) {
        self.has_changes = true;
        self.inner.push(change, order);
    }
}

impl OrderStore {
    /// Takes in a report that arrived at `time`, and says whether it answers a request of ours.
    ///
    /// `matched` is what [`match_report`](Self::match_report) has just given for it. If that
    /// [needs terms](ReportMatch::needs_terms), `terms` are those that the message states.
    #[inline]
    #[doc(alias = "ExecutionReport", alias = "OrderCancelReject")]
    pub fn apply_report(
        &mut self,
        report: &Report,
        matched: ReportMatch,
        terms: Option<&Terms>,
        time: Timestamp,
        sink: &mut impl ChangeSink,
    ) -> bool {
        let link = self.link_for(report, matched, terms, time);
        let (order, mismatch) = (self.link(link).order, self.check_report(link, report));
        if mismatch.is_none() && self.is_awaited_ack(link, report) {
            self.accept(link, report, sink);
            return true;
        }
        let mut noting = NotingSink { inner: sink, has_changes: false };
        let contradiction = self.apply(link, report, time, &mut noting);
        let is_new = noting.has_changes;
        if let Some(contradiction) = mismatch.filter(|_| is_new).or(contradiction) {
            let reason = Reason::fixed(Some(contradiction as u32), "");
            self.emit(
                sink,
                Change { reason: Some(&reason), ..Change::plain(ChangeKind::Contradicted, order, report.id) },
            );
        }
        self.update_exposure(order);
        self.link(link).is_ours()
    }

    /// Whether a report acknowledges a new order of ours, of which nothing else has been heard.
    #[inline]
    fn is_awaited_ack(&self, key: LinkKey, report: &Report) -> bool {
        let link = self.link(key);
        matches!(report.kind, ReportKind::Accepted)
            && (link.kind, link.progress) == (RequestKind::Order, Progress::Sent)
            && link.is_ours()
            && self.order(link.order).status == Status::Pending
    }

    /// A short way to what [`apply`](Self::apply) does with an awaited ack, which changes no exposure.
    #[inline]
    fn accept(&mut self, key: LinkKey, report: &Report, sink: &mut impl ChangeSink) {
        let link = self.links.get_mut(key.0);
        link.progress = Progress::Done;
        self.closed_requests.push(ClosedRequest { id: link.id, is_answered: true });
        let change = Change::plain(ChangeKind::Accepted, link.order, report.id);
        let order = self.order_mut(change.order);
        (order.status, order.is_acknowledged) = (order.status.after(Cause::Seen), true);
        if report.exchange_id.is_some() {
            order.exchange_id = report.exchange_id;
        }
        self.emit(sink, change);
        if cfg!(debug_assertions) {
            self.check_invariants(change.order);
        }
    }

    #[inline]
    fn apply(
        &mut self,
        link: LinkKey,
        report: &Report,
        time: Timestamp,
        sink: &mut impl ChangeSink,
    ) -> Option<Contradiction> {
        let Link { order, kind: request, .. } = *self.link(link);
        let plain = |kind: ChangeKind| Change::plain(kind, order, report.id);
        let or_restated = |is_new: bool, kind: ChangeKind| if is_new { kind } else { ChangeKind::Restated };

        match &report.kind {
            ReportKind::Rejected(reason) | ReportKind::ChangeRejected(reason) => {
                let is_change = matches!(report.kind, ReportKind::ChangeRejected(_));
                let spares_order = match request {
                    RequestKind::Order | RequestKind::Cross => {
                        is_change || self.has_other_order_id(order, report)
                    }
                    // A replace that took effect stays so: its id is now the order's.
                    RequestKind::Replace => self.link(link).progress == Progress::Done,
                    _ => false,
                };
                if spares_order {
                    self.emit(sink, Change { reason: Some(reason), ..plain(ChangeKind::CancelRejected) });
                } else {
                    self.reject(link, reason, sink);
                }
                return None;
            }
            _ if request.is_instruction() => {
                self.set_progress(link, Progress::Done);
                self.emit(sink, plain(ChangeKind::Restated));
                return None;
            }
            _ => {}
        }

        let is_first_ack = self.note_at_gateway(link, report);
        if self.implies_replace(link, report) {
            self.replace(link, None);
            self.emit(sink, plain(ChangeKind::Replaced));
        } else if matches!(report.kind, ReportKind::Fill(_)) && self.is_unnamed(link) {
            self.order_mut(order).current = link;
        }
        match &report.kind {
            ReportKind::Accepted => self.emit(sink, plain(or_restated(is_first_ack, ChangeKind::Accepted))),
            ReportKind::Pending => {
                if !matches!(self.link(link).progress, Progress::Done | Progress::Rejected) {
                    self.set_progress(link, Progress::Pending);
                }
                self.emit(sink, plain(ChangeKind::Pending));
            }
            ReportKind::Replaced => {
                let was_finished = self.order(order).status.is_finished();
                let checked = self.link(link).qty.max(self.largest_replace(order));
                let checked = self.leaves_qty_for(order, checked).max(self.order(order).leaves_qty);
                if self.link(link).is_ours() || self.link(link).progress != Progress::Pending {
                    self.end_external_request(order);
                }
                let is_new = self.confirm_replace(link, report);
                self.emit(sink, plain(or_restated(is_new, ChangeKind::Replaced)));
                if !was_finished && self.order(order).status == Status::Canceled {
                    let reason = Reason::fixed(None, "its new terms leave no shares");
                    self.emit(sink, Change { reason: Some(&reason), ..plain(ChangeKind::Canceled) });
                }
                // A partial cancel states the shares that it is to leave.
                let is_checked = self.link(link).is_ours() && !report.implies_replace;
                return (is_checked && self.order(order).leaves_qty > checked)
                    .then_some(Contradiction::MoreOpen);
            }
            ReportKind::Canceled(reason) => {
                let is_new = self.end(link, Cause::Canceled);
                self.emit(
                    sink,
                    Change { reason: Some(reason), ..plain(or_restated(is_new, ChangeKind::Canceled)) },
                );
            }
            ReportKind::DoneForDay => {
                let is_new = self.end(link, Cause::DayEnded);
                self.emit(sink, plain(or_restated(is_new, ChangeKind::DoneForDay)));
            }
            ReportKind::PriorityUpdate => self.emit(sink, plain(ChangeKind::PriorityUpdated)),
            ReportKind::CrossEligible(at) => {
                self.crosses.entry(order).or_default().eligible_at = Some(at.unwrap_or(time));
                self.emit(sink, plain(ChangeKind::CrossEligible));
            }
            _ => return self.trade(link, report, sink),
        }
        None
    }

    /// Notes that the gateway has an order, and says whether that changed its status.
    #[inline]
    fn note_at_gateway(&mut self, link: LinkKey, report: &Report) -> bool {
        let key = self.link(link).order;
        let first = self.order(key).first;
        let is_past = matches!(report.kind, ReportKind::Bust(_) | ReportKind::Correction(_));
        if !self.link(first).is_ours() && (is_past || self.is_duplicate(link, report)) {
            return false;
        }
        // A bust or a correction is about the past, and does not say whether the order is still open.
        if is_past && matches!(self.order(key).status, Status::Pending | Status::Unknown) {
            return false;
        }
        if report.exchange_id.is_some() && (!is_past || self.order(key).exchange_id.is_none()) {
            self.order_mut(key).exchange_id = report.exchange_id;
        }
        if self.link(first).progress != Progress::Rejected {
            self.set_progress(first, Progress::Done);
        }
        self.order_mut(key).is_acknowledged |=
            matches!(report.kind, ReportKind::Accepted | ReportKind::Replaced);
        let order = self.order(key);
        let has_lapsed =
            order.status == Status::Unknown && order.leaves_qty == Qty::ZERO && self.link(first).is_ours();
        self.advance(key, if has_lapsed { Cause::DayEnded } else { Cause::Seen })
    }

    /// Sets the open shares of a live order, which ends for `cause` if there are none.
    #[inline]
    pub(super) fn set_leaves(&mut self, key: OrderKey, leaves: Qty, cause: Cause) {
        if leaves == Qty::ZERO {
            self.advance(key, cause);
        } else if !self.order(key).status.is_finished() {
            self.order_mut(key).leaves_qty = leaves;
        }
    }

    /// Ends an order, and says whether that changed its status.
    fn end(&mut self, key: LinkKey, cause: Cause) -> bool {
        let link = *self.link(key);
        if matches!(link.kind, RequestKind::Cancel | RequestKind::Replace)
            && link.progress != Progress::Rejected
        {
            self.set_progress(key, Progress::Done);
        }
        self.order_mut(link.order).may_hide_shares = false;
        if self.is_filled_short(link.order) {
            // The gateway ends only an open order. Either a bust reopened this one, or the fill that left no
            // shares was a trade booked again after this report, and overtook it.
            self.order_mut(link.order).status = Status::Open;
        }
        self.advance(link.order, cause)
    }

    /// Whether reports have called an order of ours filled, though fewer shares stand traded than it has.
    fn is_filled_short(&self, key: OrderKey) -> bool {
        let order = self.order(key);
        order.status == Status::Filled
            && !order.is_resolved
            && order.cum_qty < self.link(order.in_force).qty
            && self.kind(key) == RequestKind::Order
            && self.record_id(key).is_some()
    }
}
