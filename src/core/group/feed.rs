//! Keeps a group's gate told of one session's exposure.

use std::collections::HashSet;

use floorlink_orders::OrderKey;
use floorlink_risk::{RiskGate, Source};
use floorlink_types::{ExposureChange, PositionKey, Terms};

use super::{GroupLookups, Membership};
use crate::core::{Core, OrderManager};

/// A session's way to its group's gate.
#[derive(Debug)]
pub(crate) struct Feed {
    pub(super) membership: Membership,
    /// Whether the group has passed a request that the order store has yet to report.
    pub(super) has_claim: bool,
    /// Those of each position that has been put to the group.
    lookups: Vec<Option<GroupLookups>>,
    changes: Vec<ExposureChange>,
    /// The orders that have had a cancel for a block of the group's. One that is rejected is not sent again.
    pub(super) canceled: HashSet<OrderKey>,
}

impl Feed {
    /// How the group knows a position, if that has been put to it.
    #[inline(always)]
    pub(super) fn lookups(&self, position: PositionKey) -> Option<&GroupLookups> {
        self.lookups.get(position.index())?.as_ref()
    }

    /// Hands the order store's changes to the session's own gate, and to the group's.
    #[inline(never)]
    pub(crate) fn apply(&mut self, own: &mut RiskGate, changes: impl Iterator<Item = ExposureChange>) {
        self.changes.extend(changes);
        if self.changes.is_empty() && !self.has_claim {
            return;
        }
        own.apply(Source::default(), self.changes.iter().copied());
        let Self { membership, has_claim, changes, .. } = self;
        let has_alert = membership.with(|group| {
            if std::mem::take(has_claim) {
                group.end_claim(membership.source, true);
            }
            group.orders.risk.apply(membership.source, changes.iter().copied());
            group.orders.risk.review_credit();
            group.orders.risk.prepare();
            let has_alert = group.orders.risk.has_pending_alert() && group.journal.is_writing();
            if has_alert {
                // A block must be in force before the next order is checked.
                group.raise_alerts(membership.core.now());
            }
            has_alert
        });
        changes.clear();
        if has_alert {
            membership.core.wake();
        }
    }
}

impl OrderManager {
    /// How its group, if it has one, knows a position. One that is new to the group is announced first.
    pub(super) fn group_lookups(&mut self, position: PositionKey, terms: &Terms) -> Option<GroupLookups> {
        if let Some(known) = self.feed.as_ref()?.lookups(position) {
            return Some(*known);
        }
        self.update_risk();
        let (feed, symbol) =
            (self.feed.as_mut()?, terms.symbol.expect("every order and cross of ours has a symbol"));
        let source = feed.membership.source;
        let (index, market) = feed
            .membership
            .with(|group| (group.orders.risk.position_index(source, position), group.market.key_of(symbol)));
        let index = index.expect("the group has just been told of every position");
        feed.lookups.resize(feed.lookups.len().max(position.index() + 1), None);
        Some(*feed.lookups[position.index()].insert(GroupLookups { source, position, index, market }))
    }

    /// Keeps a group's totals right once this has a new risk gate in place of `old`, as on a new day.
    pub(in crate::core) fn succeed_gate(&mut self, old: &mut RiskGate) {
        let Some(feed) = &mut self.feed else {
            if self.plugin.counts_other_sessions() {
                self.risk.take_sources(old);
            }
            return;
        };
        let source = feed.membership.source;
        (feed.has_claim, feed.lookups, feed.canceled) = Default::default();
        feed.membership.with(|group| {
            group.end_claim(source, false);
            group.orders.risk.remove_source(source, old);
            group.orders.risk.add_source(source, &self.risk);
        });
    }
}

impl Core {
    /// Has its group, if it has one, count all that the journal has shown so far, and each change from now on.
    pub(in crate::core) fn join_group(&mut self) {
        let Some(membership) = self.group.membership.clone().filter(|_| self.has_kill_switch()) else {
            return;
        };
        self.orders.update_risk();
        membership.with(|group| group.orders.risk.add_source(membership.source, &self.orders.risk));
        let (has_claim, lookups, canceled) = Default::default();
        let feed = Feed { membership, has_claim, lookups, changes: Vec::with_capacity(16), canceled };
        self.orders.feed = Some(Box::new(feed));
    }

    /// Takes back the claim of a request that the journal then had no room for.
    #[cold]
    pub(in crate::core) fn drop_claim(&mut self) {
        if let Some(feed) = self.orders.feed.as_mut().filter(|feed| feed.has_claim) {
            feed.has_claim = false;
            feed.membership.with(|group| group.end_claim(feed.membership.source, false));
        }
    }
}
