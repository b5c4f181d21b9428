//! Carries a group's kill and its blocks out on one session.
//!
//! Each step goes by how the two cores stand, and not by what has happened. So after a crash it is simply done again.

use std::collections::HashSet;

use floorlink_journal::Place;
use floorlink_orders::OrderKey;
use floorlink_types::{ClOrdId, Now, Price, Symbol, Timestamp};

use super::Membership;
use crate::core::Core;
use crate::error::Error;
use crate::refusal::RefusalCode;

impl Core {
    /// On a group's own core: a value that changes whenever the sessions may have something new to obey.
    ///
    /// There is none while they have unpriced orders, which need a look each time.
    pub fn group_version(&self) -> Option<(Place, Option<Timestamp>)> {
        (!self.orders.risk.has_unpriced_credit()).then(|| (self.journal.end(), self.killed_at()))
    }

    /// Whether a credit limit has blocked any scope.
    pub fn has_blocked_scope(&self) -> bool {
        self.orders.risk.has_blocks()
    }

    /// Does what its group's kill switch, blocks and prices call for. A standby does nothing.
    ///
    /// # Errors
    ///
    /// The journal has no room for some of it, so call it again. Orders are blocked all the same.
    pub fn obey_group(&mut self, now: Now) -> Result<(), Error> {
        let Some(feed) = self.orders.feed.as_ref().filter(|_| !self.journal.is_following()) else {
            return Ok(());
        };
        let membership = feed.membership.clone();
        if let Some((asked, by)) = membership.with(|group| group.kill_in_force()) {
            self.repeat_kill(asked, by, now)?;
        }
        self.value_by_group(&membership);
        self.obey_blocks(&membership, now)
    }

    /// Withdraws the waiting orders of each blocked scope, and cancels its open ones if its limit says so.
    fn obey_blocks(&mut self, membership: &Membership, now: Now) -> Result<(), Error> {
        if membership.with(|group| !group.has_blocked_scope()) {
            self.orders.feed.iter_mut().for_each(|feed| feed.canceled.clear());
            return Ok(());
        }
        let store = &self.orders.store;
        let open: Vec<_> = store.open_orders().map(|order| (order, store.owner(order))).collect();
        let (mut blocked, mut to_cancel) = (HashSet::<OrderKey>::new(), Vec::new());
        membership.with(|group| {
            let gate = &group.orders.risk;
            for scope in gate.blocked() {
                let orders =
                    open.iter().filter(|(_, owner)| gate.covers(scope, owner)).map(|&(order, _)| order);
                blocked.extend(orders.clone());
                to_cancel.extend(orders.filter(|_| gate.cancels_orders_of(scope)));
            }
        });
        let is_blocked = |&id: &ClOrdId| {
            store
                .request(id)
                .is_some_and(|(order, kind, _)| !kind.is_instruction() && blocked.contains(&order))
        };
        self.withdraw(&self.engine.waiting().map(|request| request.id).filter(is_blocked).collect(), now);
        to_cancel.into_iter().try_for_each(|order| self.cancel_for_block(order, now))
    }

    fn cancel_for_block(&mut self, order: OrderKey, now: Now) -> Result<(), Error> {
        let state = self.orders.store.state(order);
        if state.canceling || self.orders.feed.as_ref().is_some_and(|feed| feed.canceled.contains(&order)) {
            return Ok(());
        }
        match self.cancel(state.id, now) {
            Err(refusal) if refusal.awaits_io() || refusal.code() == RefusalCode::Journal => {
                Err(self.journal_failure())
            }
            // Any other refusal would only come again.
            Ok(_) | Err(_) => {
                self.orders.feed.iter_mut().for_each(|feed| _ = feed.canceled.insert(order));
                Ok(())
            }
        }
    }

    /// Values its unpriced orders at the group's prices, and tells the group of those that have ended.
    fn value_by_group(&mut self, membership: &Membership) {
        for (key, symbol) in self.orders.risk.unpriced_positions() {
            match membership.with(|group| group.market.of(Some(&symbol)).last_price()) {
                Some(price) => self.orders.store.revalue(key, price),
                None => self.orders.store.forget_ended_unpriced_orders(key),
            }
        }
        self.orders.update_risk();
    }

    /// Gives its group, if it has one, a reference price.
    #[inline]
    pub(in crate::core) fn share_price(&self, symbol: Symbol, price: Price, now: Now) {
        if let Some(feed) = &self.orders.feed {
            feed.membership.with(|group| group.market.set_price(symbol, price, now.monotonic));
        }
    }
}
