//! Our own requests: their admission, their numbering, and the fates that no report tells.

use floorlink_types::{ClOrdId, PositionKey, Qty, Timestamp};

use super::pending::Stage;
use super::{IdSpace, LinkKey, NewLink, OrderKey, OrderStore};
use crate::status::Cause;
use crate::{
    Change, ChangeKind, ChangeSink, Fate, Progress, Reason, RecordId, Request, RequestKind, Status, Terms,
};

/// What a cancel or a replace needs of an order.
#[derive(Debug, Clone, Copy)]
pub struct OpenOrder {
    /// Its place in the store.
    pub key: OrderKey,
    /// The first id of its chain.
    pub id: ClOrdId,
    /// The id to name.
    #[doc(alias = "OrigClOrdID")]
    pub orig_id: ClOrdId,
    /// The record of the terms that go with that id.
    pub record_id: RecordId,
    /// The position that it counts in, unless a request about it is pending.
    pub position: Option<PositionKey>,
}

impl OrderStore {
    /// Takes in a request that has been admitted, and gives the position that it counts in, unless it is passed over.
    #[inline]
    pub fn admit(
        &mut self,
        request: &Request,
        record_id: RecordId,
        time: Timestamp,
        sink: &mut impl ChangeSink,
    ) -> Option<PositionKey> {
        self.add_request(request, Progress::Waiting, record_id, time, sink)
    }

    /// The same for a request that has its sequence number already.
    #[inline]
    pub fn admit_numbered(
        &mut self,
        request: &Request,
        record_id: RecordId,
        time: Timestamp,
        sink: &mut impl ChangeSink,
    ) -> Option<PositionKey> {
        if request.kind.starts_chain() {
            return self.add_request(request, Progress::Sent, record_id, time, sink);
        }
        let position = self.admit(request, record_id, time, sink);
        self.number(request.id);
        position
    }

    #[inline]
    fn add_request(
        &mut self,
        request: &Request,
        progress: Progress,
        record_id: RecordId,
        time: Timestamp,
        sink: &mut impl ChangeSink,
    ) -> Option<PositionKey> {
        let Request { kind, id, ref terms, .. } = *request;
        let order = if kind.starts_chain() { None } else { self.find(None, request.order) };
        if order.is_none() && !kind.starts_chain() {
            // A replay that starts at a later day has not seen the order, which has ended since.
            return None;
        }
        let new = NewLink { id_space: IdSpace::OURS, id, kind, progress, terms, record_id, time };
        let link = self.add_link(order, new);
        let order = self.link(link).order;
        self.note_value(link, terms);
        self.update_exposure(order);
        match kind {
            RequestKind::Order | RequestKind::Cross => {
                self.emit(sink, Change::plain(ChangeKind::Sent, order, id))
            }
            RequestKind::Cancel => {
                self.scheduled_cancels.remove(&order);
                self.order_mut(order).is_cancel_wanted = true;
            }
            _ => {}
        }
        Some(self.link(link).position)
    }

    /// Notes that a request has its sequence number, and so may reach the gateway.
    #[inline]
    pub fn number(&mut self, id: ClOrdId) {
        let Some(key) = self.find_link(IdSpace::OURS, id) else { return };
        let orig = self.orig_link(self.link(key).order, Some(key));
        self.link_mut(key).orig = orig;
        if self.link(key).kind == RequestKind::Cancel {
            self.link_mut(key).names_unknown = self.link(orig).stage == Some(Stage::UnknownReplace);
            let order = self.link(key).order;
            self.next_to_name.remove(&order);
        }
        self.set_progress(key, Progress::Sent);
    }

    /// The OrigClOrdID for a request about `order`, and the record of the terms that go with that id.
    ///
    /// That is the ClOrdID of the newest replace in flight, since the gateway will have taken it first,
    /// or else the one that the gateway last confirmed. `request` is the request's own id, if it has been admitted.
    #[inline]
    #[doc(alias = "OrigClOrdID")]
    pub fn orig_cl_ord_id(&self, order: OrderKey, request: Option<ClOrdId>) -> (ClOrdId, Option<RecordId>) {
        let request_link = request.and_then(|id| self.find_link(IdSpace::OURS, id));
        self.id_and_record(order, self.orig_link(order, request_link))
    }

    #[inline(always)]
    fn id_and_record(&self, order: OrderKey, orig: LinkKey) -> (ClOrdId, Option<RecordId>) {
        let terms = if orig == self.order(order).current { self.order(order).in_force } else { orig };
        let record_id = Some(self.link(terms)).filter(|link| link.is_ours()).map(|link| link.record_id);
        (self.link(orig).id, record_id)
    }

    #[inline]
    pub(super) fn orig_link(&self, key: OrderKey, request_link: Option<LinkKey>) -> LinkKey {
        let order = self.order(key);
        if order.pending.is_none() { order.current } else { self.orig_among_pending(key, request_link) }
    }

    fn orig_among_pending(&self, key: OrderKey, request_link: Option<LinkKey>) -> LinkKey {
        let can_be_named = |&at: &LinkKey| Some(at) != request_link && !self.link(at).is_passed_over;
        let sent = self.pending(key, Stage::SentReplace).rfind(can_be_named);
        // One that has yet to be admitted also goes out after those that wait.
        let waiting = self.newest(key, Stage::WaitingReplace).filter(|_| request_link.is_none());
        let is_cancel = request_link.is_some_and(|at| self.link(at).stage == Some(Stage::WaitingCancel));
        let unknown = self
            .next_to_name
            .get(&key)
            .copied()
            .filter(|&at| is_cancel && self.link(at).stage == Some(Stage::UnknownReplace));
        sent.max(waiting).max(unknown).unwrap_or(self.order(key).current)
    }

    /// The order that has `id` in its chain, if it is ours and on the book or on its way there, and the next request
    /// about it would name what [`orig_cl_ord_id`](Self::orig_cl_ord_id) gives now.
    ///
    /// `hint` spares it the search, if that is the order whose chain starts with `id`. Any other is passed over.
    #[inline(always)]
    pub fn open_order(&self, id: &ClOrdId, hint: Option<OrderKey>) -> Option<OpenOrder> {
        let with_first = |key: OrderKey| {
            let order = self.orders.try_get(key.0)?;
            Some((key, order, self.link(order.first)))
        };
        let (key, order, first) = match hint.and_then(with_first) {
            Some(hinted @ (_, _, first)) if first.has_id(IdSpace::OURS, id) => hinted,
            _ => with_first(self.find(None, *id)?)?,
        };
        debug_assert_eq!(Some(key), self.find(None, *id), "an id names one order");
        if !matches!(order.status, Status::Pending | Status::Open) || self.next_to_name.contains_key(&key) {
            return None;
        }
        let link = |at| if at == order.first { first } else { self.link(at) };
        let orig = if order.pending.is_none() { order.current } else { self.orig_among_pending(key, None) };
        let terms = link(if orig == order.current { order.in_force } else { orig });
        terms.is_ours().then(|| OpenOrder {
            key,
            id: first.id,
            orig_id: link(orig).id,
            record_id: terms.record_id,
            position: order.pending.is_none().then_some(terms.position),
        })
    }

    /// Whether a replace with `terms` asks for fewer shares than those that it would follow, at the same price.
    ///
    /// The gateway may have changed the terms that we sent.
    pub fn is_reduction(&self, key: OrderKey, terms: &Terms) -> bool {
        let (order, orig) = (self.order(key), self.orig_link(key, None));
        let before = self.link(if orig == order.current { order.in_force } else { orig });
        terms.qty < before.qty && terms.price.is_none_or(|price| price == before.value)
    }

    /// A cancel of `order` that has been admitted and not yet numbered.
    pub fn waiting_cancel(&self, order: OrderKey) -> Option<ClOrdId> {
        self.newest(order, Stage::WaitingCancel).map(|at| self.link(at).id)
    }

    /// Whether [`next_scheduled_cancel`](Self::next_scheduled_cancel) may have one.
    #[inline]
    pub fn has_scheduled_cancel(&self) -> bool {
        !self.scheduled_cancels.is_empty()
    }

    /// An order that needs a fresh cancel, as its last one went unanswered or named a stale id.
    ///
    /// A cancel finds its order by the first ClOrdID, so an order whose id a later one has taken is passed over.
    #[inline]
    pub fn next_scheduled_cancel(&self) -> Option<OrderKey> {
        if self.scheduled_cancels.is_empty() {
            return None;
        }
        let has_its_id = |&key: &OrderKey| self.find(None, self.link(self.order(key).first).id) == Some(key);
        self.scheduled_cancels.iter().copied().find(has_its_id)
    }

    /// Notes that an instruction has been carried out, by an answer that is no report. It gives the instruction's key.
    pub fn confirm_instruction(&mut self, id: ClOrdId) -> Option<OrderKey> {
        let key = self.find_link(IdSpace::OURS, id).filter(|&key| self.link(key).kind.is_instruction())?;
        self.set_progress(key, Progress::Done);
        Some(self.link(key).order)
    }

    /// Takes in what the session found out about a request. A report that came first outranks it.
    pub fn settle(&mut self, id: ClOrdId, fate: &Fate, sink: &mut impl ChangeSink) {
        let Some(key) = self.find_link(IdSpace::OURS, id) else { return };
        let (order, kind) = (self.link(key).order, self.link(key).kind);
        if !matches!(self.link(key).progress, Progress::Waiting | Progress::Sent | Progress::Unknown) {
            return;
        }
        let (progress, cause, change) = match fate {
            Fate::Rejected(reason) => return self.reject(key, reason, sink),
            Fate::Requeued => return self.set_progress(key, Progress::Waiting),
            Fate::NotDelivered => (Progress::NotDelivered, Cause::NotDelivered, ChangeKind::NotDelivered),
            Fate::Unknown => (Progress::Unknown, Cause::Unanswered, ChangeKind::Unknown),
        };
        self.set_progress(key, progress);
        if kind.starts_chain() {
            self.advance(order, cause);
        }
        self.update_exposure(order);
        match kind {
            // A cancel is never given up while its order can trade, and is of no interest once it cannot.
            RequestKind::Cancel
                if progress == Progress::Unknown
                    && (!self.has_ended(order) || self.order(order).is_cancel_wanted) =>
            {
                self.schedule_cancel(order)
            }
            RequestKind::Cancel => {}
            _ => self.emit(sink, Change::plain(change, order, id)),
        }
    }

    /// Sets the status of an order as an operator has decided it.
    pub fn resolve(&mut self, key: OrderKey, status: Status, sink: &mut impl ChangeSink) {
        if status.is_finished() {
            self.expired.remove(&key);
        }
        if status == Status::Filled {
            self.presume_traded(key);
        }
        let order = self.order_mut(key);
        (order.status, order.is_resolved) = (status, true);
        if status.is_finished() {
            (order.leaves_qty, order.may_hide_shares) = (Qty::ZERO, false);
            self.scheduled_cancels.remove(&key);
            self.drop_replaces_before(key, LinkKey(u32::MAX));
        }
        let first = self.order(key).first;
        let progress = match status {
            Status::NotDelivered => Progress::NotDelivered,
            Status::Rejected => Progress::Rejected,
            _ => Progress::Done,
        };
        self.set_progress(first, progress);
        let id = self.link(first).id;
        self.update_exposure(key);
        self.emit(sink, Change::plain(ChangeKind::Resolved, key, id));
    }

    /// The gateway refused the request of `key`.
    pub(super) fn reject(&mut self, key: LinkKey, reason: &Reason, sink: &mut impl ChangeSink) {
        let link = *self.link(key);
        let kind = match link.kind {
            _ if link.progress == Progress::Rejected => ChangeKind::Restated,
            RequestKind::Replace | RequestKind::Cancel => ChangeKind::CancelRejected,
            RequestKind::CrossTrade | RequestKind::Allocation => ChangeKind::CrossStepRejected,
            _ if self.advance(link.order, Cause::Rejected) => ChangeKind::Rejected,
            _ => ChangeKind::Restated,
        };
        if kind != ChangeKind::Restated {
            self.set_progress(key, Progress::Rejected);
            self.reasons.insert(key, reason.clone());
            self.update_exposure(link.order);
            // The gateway answers in order, and may let a lost request go unremarked.
            let orig = self.link_mut(link.orig);
            orig.is_passed_over |= link.kind == RequestKind::Cancel
                && orig.stage == Some(Stage::SentReplace)
                && orig.progress == Progress::Sent;
            // Its OrigClOrdID was that of a replace that failed, or was outdated by one that succeeded. So cancel again.
            let is_try = link.names_unknown && self.link(link.orig).stage == Some(Stage::UnknownReplace);
            let misdirected = !is_try && link.orig != self.orig_link(link.order, Some(key));
            // An unknown replace may have taken effect, so the id of each is tried in turn.
            let untried = self.pending(link.order, Stage::UnknownReplace).find(|&at| at > link.orig);
            if link.kind == RequestKind::Cancel && link.is_ours() && (misdirected || untried.is_some()) {
                // A cancel that was asked for since starts again from the confirmed id.
                let is_fresh = self.scheduled_cancels.contains(&link.order)
                    && !self.next_to_name.contains_key(&link.order);
                match untried.filter(|_| !misdirected && !is_fresh) {
                    Some(replace) => self.schedule_retry(link.order, replace),
                    None => self.schedule_cancel(link.order),
                }
            } else if link.kind == RequestKind::Cancel
                && (!self.order(link.order).status.is_finished()
                    || self.may_hide_shares(link.order) && !self.may_reopen(link.order))
            {
                self.order_mut(link.order).is_cancel_wanted = self.pending_replace_and_cancel(link.order).1;
            }
        }
        self.emit(sink, Change { reason: Some(reason), ..Change::plain(kind, link.order, link.id) });
    }

    /// Schedules a cancel of each order that can still trade.
    pub fn schedule_cancel_all(&mut self) {
        let all: Vec<OrderKey> = self.orders().collect();
        all.into_iter().for_each(|order| self.schedule_cancel_if_open(order));
    }

    /// Schedules a cancel of an order, if it can still trade and enough is known of it to build one.
    pub fn schedule_cancel_if_open(&mut self, order: OrderKey) {
        let state = self.state(order);
        let can_name = self.record_id(order).is_some() || (state.side.is_some() && state.symbol.is_some());
        if (self.can_trade(order) || self.may_hide_shares(order)) && can_name {
            self.schedule_cancel(order);
        }
    }

    /// Sees that a cancel goes out, which starts from the confirmed id.
    pub(super) fn schedule_cancel(&mut self, order: OrderKey) {
        self.order_mut(order).is_cancel_wanted = true;
        self.next_to_name.remove(&order);
        // An order that has filled gets its cancel if a replace reopens it.
        if self.may_be_open(order) && self.waiting_cancel(order).is_none() {
            self.scheduled_cancels.insert(order);
        }
    }

    /// Sees that the next cancel names an unknown replace. If one waited for the confirmed id, another takes its place.
    fn schedule_retry(&mut self, order: OrderKey, replace: LinkKey) {
        self.order_mut(order).is_cancel_wanted = true;
        if self.may_be_open(order) && self.next_to_name.insert(order, replace).is_none() {
            self.scheduled_cancels.insert(order);
        }
    }

    fn may_be_open(&self, order: OrderKey) -> bool {
        !self.order(order).status.is_finished() || self.may_hide_shares(order)
    }

    /// Whether an order's only cancel that has yet to go out is a retry under the id of an unknown replace.
    pub fn has_only_retry(&self, order: OrderKey) -> bool {
        self.next_to_name.contains_key(&order) && self.pending(order, Stage::WaitingCancel).nth(1).is_none()
    }

    /// Schedules a cancel that is still wanted, unless one under the confirmed id is on its way.
    pub(super) fn renew_cancel(&mut self, order: OrderKey) {
        let is_on_its_way = self.waiting_cancel(order).is_some() && !self.has_only_retry(order)
            || self.pending(order, Stage::SentCancel).any(|at| !self.link(at).names_unknown);
        if self.order(order).is_cancel_wanted && !is_on_its_way {
            self.schedule_cancel(order);
        }
    }
}
