//! The cancel of one order. No rule or limit holds it back, and it overtakes the queue.

use std::collections::HashSet;

use floorlink_orders::{OrderKey, RequestKind, Terms};
use floorlink_session::RequestClass;
use floorlink_types::{ClOrdId, Now};

use super::{Placed, finished};
use crate::core::Core;
use crate::core::order_ref::Target;
use crate::protocols::request::CheckedRequest;
use crate::refusal::{Refusal, RefusalCode};

impl Core {
    /// Admits a cancel of the order that has `order` in its chain, and gives the cancel's id.
    ///
    /// An order that still waits for its number is withdrawn instead, and its own id is given.
    pub fn cancel(&mut self, order: ClOrdId, now: Now) -> Result<ClOrdId, Refusal> {
        let placed = self.request_cancel((&order).into(), &[], now)?;
        self.book(now);
        Ok(self.admitted(placed).id)
    }

    /// As [`cancel`](Self::cancel), with a `body` that its protocol adds to what it builds from the order.
    #[inline(never)]
    pub(crate) fn request_cancel(
        &mut self,
        order: Target<'_>,
        body: &[u8],
        now: Now,
    ) -> Result<Placed, Refusal> {
        if let Some(kept) = &self.kept_order(order) {
            self.take_cancel_in_hand(body);
            if self.cancel_short_way(kept, now) {
                return Ok(Placed::ShortWay);
            }
        }
        self.queue_cancel(*order.id, body, now).map(|id| Placed::InQueue(id.into()))
    }

    #[inline]
    fn take_cancel_in_hand(&mut self, body: &[u8]) {
        self.scratch.checked = CheckedRequest::plain(RequestKind::Cancel, None, Terms::default());
        self.scratch.just_admitted = None;
        self.scratch.bodies.clear();
        self.scratch.bodies.extend_from_slice(body);
    }

    #[inline(never)]
    fn queue_cancel(&mut self, order: ClOrdId, body: &[u8], now: Now) -> Result<ClOrdId, Refusal> {
        self.check_session(RequestClass::Cancel)?;
        let key = self.key_of(order)?;
        let state = self.orders.store.state(key);
        if self.orders.store.has_ended(key) {
            return Err(finished(&state));
        }
        if self.orders.store.record_id(key).is_none() && (state.side.is_none() || state.symbol.is_none()) {
            let rule = "is known only from reports, which do not say enough to cancel it";
            return Err(Refusal::of(RefusalCode::NoSuchOrder, "order", order, rule));
        }
        if self.engine.queued() > 0 {
            // The cancel overtakes the queue, so it must not leave its own order, or a change to that, behind.
            let ids = self.engine.waiting().map(|request| request.id);
            self.withdraw(&ids.filter(|&id| self.orders.store.find(None, id) == Some(key)).collect(), now);
            if !state.status.is_finished() && self.orders.store.status(key).is_finished() {
                return Ok(state.id);
            }
        }
        if self.orders.store.has_only_retry(key) {
            // The retry names an unknown replace, so this cancel follows it under the confirmed id.
            if self.orders.store.waiting_cancel(key).is_none() {
                self.admit_cancel(key, &[], now)?;
            }
            return self.admit_cancel(key, body, now);
        }
        let waiting = self.orders.store.waiting_cancel(key).filter(|_| body.is_empty());
        waiting.map_or_else(|| self.admit_cancel(key, body, now), Ok)
    }

    /// Reports waiting requests as not delivered. Cancels are spared.
    pub(in crate::core) fn withdraw(&mut self, ids: &HashSet<ClOrdId>, now: Now) {
        if !ids.is_empty() {
            self.engine.withdraw(&self.journal, ids);
            self.drain(now);
        }
    }

    pub(in crate::core) fn admit_cancel(
        &mut self,
        order: OrderKey,
        body: &[u8],
        now: Now,
    ) -> Result<ClOrdId, Refusal> {
        let (id, order) = (self.generate_id(true, now)?, self.orders.store.first_id(order));
        self.take_cancel_in_hand(body);
        self.admit(&{ self.scratch.checked }, id, Some(order), 0..body.len(), now)?;
        self.scratch.just_admitted = Some(id);
        Ok(id)
    }
}
