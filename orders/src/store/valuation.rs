//! The requests that are not valued at their own price.
//!
//! An *unpriced* order can trade at any price, and was admitted without a fresh reference price. It is
//! valued at the latest one that this run has supplied. Those prices are not journalled.

use std::collections::BTreeMap;

use floorlink_types::{ExposureChange, Lack, PositionKey, Price, Symbol};

use super::{Link, LinkKey, OrderKey, OrderStore};
use crate::{RequestKind, Terms};

#[derive(Debug, Default)]
pub(super) struct Valuations {
    unpriced: BTreeMap<(Symbol, PositionKey), UnpricedPosition>,
}

#[derive(Debug, Default)]
struct UnpricedPosition {
    /// Zero until one is supplied.
    reference: Price,
    /// Those that can no longer trade are dropped when they are next looked at.
    requests: Vec<LinkKey>,
}

impl OrderStore {
    /// Remembers how a new request is valued, unless that is at its own price.
    #[inline]
    pub(super) fn note_value(&mut self, key: LinkKey, terms: &Terms) {
        let link = self.link(key);
        match terms.reference.unwrap_or(link.value) {
            _ if !matches!(link.kind, RequestKind::Order | RequestKind::Replace) => {}
            Price::ZERO => self.mark_unpriced(key),
            value if value > link.value => {
                self.link_mut(key).admitted_at = value;
                self.reindex(key);
            }
            _ => {}
        }
    }

    /// Notes that a request is unpriced, when it is new and on each day that it is carried into.
    pub(super) fn mark_unpriced(&mut self, key: LinkKey) {
        self.link_mut(key).is_unpriced = true;
        let position = self.link(key).position;
        if let Some(place) = self.unpriced_key(position) {
            let entry = self.valuations.unpriced.entry(place).or_insert_with(|| {
                self.positions.changes.push(ExposureChange::Unpriced(position));
                UnpricedPosition::default()
            });
            entry.requests.push(key);
        }
        self.reindex(key);
    }

    /// Files a pending replace again under its value, which has changed.
    #[inline]
    fn reindex(&mut self, key: LinkKey) {
        if self.link(key).stage.is_some() {
            self.untrack(key);
            self.track(key);
        }
    }

    /// What a share of a request counts for. It is zero if no price is known.
    #[inline]
    pub(super) fn value_of(&self, link: &Link) -> Price {
        if link.is_unpriced {
            let position = self.unpriced_position(link.position);
            return link.value.max(position.map_or(Price::ZERO, |position| position.reference));
        }
        if link.admitted_at == Price::ZERO { link.value } else { link.admitted_at }
    }

    /// The request whose terms a replace of `order` starts from.
    #[inline]
    fn latest_terms(&self, order: OrderKey) -> &Link {
        let orig = self.order(order).pending.map(|_| self.link(self.orig_link(order, None)));
        orig.filter(|link| link.stage.is_some()).unwrap_or_else(|| self.link(self.order(order).in_force))
    }

    /// What a share of an order was admitted at. A reduction keeps that value.
    ///
    /// # Errors
    ///
    /// The order is unpriced.
    pub fn admitted_value(&self, order: OrderKey) -> Result<Price, Lack> {
        let link = self.latest_terms(order);
        if link.is_unpriced { Err(Lack::Price) } else { Ok(self.value_of(link)) }
    }

    /// What a share of an order was admitted at, if that is not its own price.
    #[inline]
    pub(super) fn admitted_reference(&self, order: OrderKey) -> Option<Price> {
        let link = self.latest_terms(order);
        (!link.is_unpriced)
            .then(|| self.value_of(link))
            .filter(|&value| !link.has_price || value > link.value)
    }

    /// Values a symbol's unpriced orders at a new reference price. Zero takes the price away.
    #[inline]
    pub fn set_reference_price(&mut self, symbol: Symbol, price: Price) {
        if self.valuations.unpriced.is_empty() {
            return;
        }
        let all = (symbol, PositionKey::default())..=(symbol, PositionKey::new(u32::MAX));
        let keys: Vec<_> = self.valuations.unpriced.range(all).map(|(&(_, key), _)| key).collect();
        keys.into_iter().for_each(|key| self.revalue(key, price));
    }

    /// Whether a position has an unpriced order that can still trade. If not, the risk gate is told so.
    pub fn has_open_unpriced_order(&mut self, position: PositionKey) -> bool {
        let Some((place, entry)) = self.unpriced_key(position).zip(self.unpriced_position(position)) else {
            return false;
        };
        let last_open = entry.requests.iter().rposition(|&key| self.is_counted(key));
        let unpriced = &mut self.valuations.unpriced;
        if let Some((last, entry)) = last_open.zip(unpriced.get_mut(&place)) {
            entry.requests.truncate(last + 1);
            return true;
        }
        unpriced.remove(&place);
        self.positions.changes.push(ExposureChange::UnpricedEnded(position));
        false
    }

    /// Tells the risk gate if a position's unpriced orders have all ended.
    pub fn forget_ended_unpriced_orders(&mut self, position: PositionKey) {
        self.has_open_unpriced_order(position);
    }

    /// Values a position's unpriced orders at `reference`.
    pub fn revalue(&mut self, position: PositionKey, reference: Price) {
        if !self.has_open_unpriced_order(position) {
            return;
        }
        let Some((place, entry)) = self.unpriced_key(position).zip(self.unpriced_position(position)) else {
            return;
        };
        if entry.reference == reference {
            return;
        }
        let requests: Vec<_> = entry.requests.iter().copied().filter(|&key| self.is_counted(key)).collect();
        self.valuations.unpriced.insert(place, UnpricedPosition { reference, requests: requests.clone() });
        requests.iter().for_each(|&key| self.reindex(key));
        let orders: Vec<_> = requests.iter().map(|&key| self.link(key).order).collect();
        orders.iter().for_each(|&order| self.update_exposure(order));
        // The gate compares totals with limits only after the last order, which may have lowered them.
        for order in orders {
            let position = self.exposure(order).position;
            self.positions.changes.push(ExposureChange::Revalued(position));
        }
    }

    /// Whether a request's terms are in force, or may yet be, on an order that can trade.
    fn is_counted(&self, key: LinkKey) -> bool {
        let (link, order) = (self.link(key), self.order(self.link(key).order));
        order.exposure.is_some() && (key == order.in_force || link.stage.is_some())
    }

    fn unpriced_key(&self, position: PositionKey) -> Option<(Symbol, PositionKey)> {
        self.positions.get(position).symbol.map(|symbol| (symbol, position))
    }

    fn unpriced_position(&self, position: PositionKey) -> Option<&UnpricedPosition> {
        self.valuations.unpriced.get(&self.unpriced_key(position)?)
    }
}
