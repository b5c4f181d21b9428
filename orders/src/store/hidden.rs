//! Shares that the gateway may have open beyond our count.
//!
//! No specification says whether busted shares return to the book, or whether a replace's OrderQty includes
//! those that have traded. So a report's LeavesQty is believed, and until one comes a cancel still goes out.

use floorlink_types::Qty;

use super::pending::Stage;
use super::{OrderKey, OrderStore};
use crate::{Contradiction, Progress, RequestKind, Status};

impl OrderStore {
    /// Whether the gateway may have more shares of an order open than its state shows, even if it has ended.
    #[inline]
    pub fn may_hide_shares(&self, key: OrderKey) -> bool {
        self.order(key).may_hide_shares
    }

    /// Whether an order has ended, and the gateway cannot have more of it open.
    #[inline]
    pub fn needs_no_cancel(&self, key: OrderKey) -> bool {
        self.has_ended(key) && !self.may_hide_shares(key)
    }

    /// Whether an order had ended, and a LeavesQty has shown it to be open again.
    pub fn is_reopened(&self, key: OrderKey) -> bool {
        self.order(key).is_reopened
    }

    /// Notes a report without a LeavesQty, after which the gateway may have more open than we count.
    pub(super) fn suspect_shares(&mut self, key: OrderKey) {
        if self.can_grow(key) {
            self.give_up_cancels(key);
            self.order_mut(key).may_hide_shares = true;
            self.renew_cancel(key);
        }
    }

    /// Takes in the bust of `qty` shares, whose report may state how many are open after it.
    pub(super) fn note_bust(&mut self, key: OrderKey, qty: Qty, stated: Option<Qty>) {
        match stated {
            Some(stated) => {
                self.raise_leaves(key, stated.min(self.order(key).leaves_qty.saturating_add(qty)))
            }
            None => self.suspect_shares(key),
        }
    }

    /// Takes in a new fill of an order that may hide shares, before the order counts it.
    #[cold]
    pub(super) fn reveal_shares(&mut self, key: OrderKey, before_fill: Qty) -> Option<Contradiction> {
        let is_more = before_fill > self.order(key).leaves_qty;
        self.raise_leaves(key, before_fill);
        self.order_mut(key).may_hide_shares = false;
        is_more.then_some(Contradiction::MoreOpen)
    }

    fn raise_leaves(&mut self, key: OrderKey, leaves: Qty) {
        let more = leaves.saturating_sub(self.order(key).leaves_qty);
        if more > Qty::ZERO && self.can_grow(key) {
            self.give_up_cancels(key);
            let order = self.order_mut(key);
            order.is_reopened |= order.status.is_finished();
            (order.status, order.leaves_qty, order.consumed_qty) =
                (Status::Open, leaves, order.consumed_qty.saturating_sub(more));
            self.drop_presumed(key, more);
            self.renew_cancel(key);
        }
    }

    fn can_grow(&self, key: OrderKey) -> bool {
        let order = self.order(key);
        (matches!(order.status, Status::Open | Status::Filled) || order.may_hide_shares)
            && self.kind(key) == RequestKind::Order
            && self.record_id(key).is_some()
    }

    /// The session stops following a cancel once its order has ended, so none from before can be counted on.
    pub(super) fn give_up_cancels(&mut self, key: OrderKey) {
        if std::mem::take(&mut self.order_mut(key).has_moot_cancel) {
            while let Some(cancel) = self.newest(key, Stage::SentCancel) {
                self.set_progress(cancel, Progress::Unknown);
            }
        }
    }
}
