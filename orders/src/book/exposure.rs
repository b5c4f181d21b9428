//! What each order adds to the totals of its scopes.

use floorlink_types::{Price, Qty};

use super::{Book, Link, OrderKey};
use crate::risk::tallies::{Commitment, Tallies};
use crate::risk::{Exposure, Holding, Notional, Owner, Scope};
use crate::{Progress, Receipt, RequestKind, Status, Terms};

impl Book {
    /// What one scope's orders and trades of the day are worth.
    pub fn exposure(&self, scope: Scope) -> Exposure {
        self.tallies.exposure(scope)
    }

    /// Each account's position in each symbol, in no set order.
    pub fn holdings(&self) -> impl Iterator<Item = Holding> {
        self.tallies.holdings()
    }

    /// How many keys have been given out, also to instructions.
    pub fn key_count(&self) -> usize {
        self.orders.len() as usize
    }

    /// The order or cross whose key has this [index](OrderKey::index).
    pub fn key_at(&self, index: usize) -> Option<OrderKey> {
        let key = (index < self.key_count()).then_some(OrderKey(index as u32));
        key.filter(|&key| !self.kind(key).is_instruction())
    }

    /// Whom an order is for, by the terms that are in force.
    pub fn owner(&self, key: OrderKey) -> Owner {
        self.tallies.line(self.link(self.order(key).in_force).line).owner
    }

    #[inline]
    pub(crate) fn tallies(&self) -> &Tallies {
        &self.tallies
    }

    #[inline]
    pub(crate) fn tallies_mut(&mut self) -> &mut Tallies {
        &mut self.tallies
    }

    #[inline]
    pub(crate) fn commitment(&self, key: OrderKey) -> &Commitment {
        &self.order(key).counted
    }

    /// The shares that would be open if an order's total were `total`.
    #[inline]
    pub(crate) fn left_of(&self, key: OrderKey, total: Qty) -> Qty {
        total.saturating_sub(self.order(key).spent)
    }

    /// Remembers that a request is valued above its price, if it is.
    #[inline]
    pub(super) fn note_value(&mut self, receipt: Receipt, terms: &Terms) {
        if let Some((_, value)) = terms.price.zip(terms.reference).filter(|(price, value)| value > price) {
            self.tallies.dearer.insert(receipt.0, value);
        }
    }

    #[inline]
    fn value_of(&self, link: &Link) -> Price {
        let dearer = &self.tallies.dearer;
        if dearer.is_empty() {
            link.value
        } else {
            dearer.get(&link.receipt.0).copied().unwrap_or(link.value)
        }
    }

    /// Brings the totals up to date with an order that may have changed.
    #[inline]
    pub(super) fn recount(&mut self, key: OrderKey) {
        let order = self.order(key);
        let (terms, shares) = (self.link(order.in_force), order.leaves);
        let mut new = Commitment {
            line: terms.line,
            side: terms.side,
            shares,
            valued: shares,
            price: self.value_of(terms),
        };
        // A replace that raises the quantity can reopen an order that has filled.
        if order.last != order.in_force && (shares > Qty::ZERO || order.status == Status::Filled) {
            self.count_replaces(key, &mut new);
        }
        if new != order.counted {
            let old = std::mem::replace(&mut self.order_mut(key).counted, new);
            self.tallies.recommit(&old, &new);
        }
    }

    /// Raises a commitment to the most shares, and the most worth, of any replace that may yet take effect.
    fn count_replaces(&self, key: OrderKey, most: &mut Commitment) {
        let in_force = self.order(key).in_force;
        for (_, link) in self.chain(key).take_while(|&(at, _)| at > in_force) {
            if link.kind == RequestKind::Replace
                && (link.progress.is_under_way() || link.progress == Progress::Unknown)
            {
                let open = self.left_of(key, link.qty);
                most.shares = most.shares.max(open);
                let value = self.value_of(link);
                if Notional::of(open, value) > Notional::of(most.valued, most.price) {
                    (most.valued, most.price) = (open, value);
                }
            }
        }
    }
}
