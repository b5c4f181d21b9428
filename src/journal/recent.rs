//! A session's latest requests, from which a reader works out the use of its group's `order_rate`.

use std::collections::VecDeque;
use std::time::Duration;

use floorlink_orders::{OrderKey, OrderStore, RequestKind};
use floorlink_types::{ClOrdId, Timestamp};

/// The longest window that a limit can have.
const KEPT: Duration = Duration::from_secs(600);

/// When each was admitted, oldest first.
#[derive(Default)]
pub(super) struct RecentRequests(VecDeque<(Timestamp, ClOrdId)>);

impl RecentRequests {
    pub(super) fn add(&mut self, time: Timestamp, id: ClOrdId) {
        while self.0.pop_front_if(|(old, _)| old.saturating_add(KEPT) < time).is_some() {}
        self.0.push_back((time, id));
    }

    /// The time and the order of each new order, cross and replace, newest first, for as long as `is_wanted` holds.
    pub(super) fn counted(
        &self,
        store: &OrderStore,
        is_wanted: impl Fn(Timestamp) -> bool,
    ) -> impl Iterator<Item = (Timestamp, OrderKey)> {
        self.0.iter().rev().take_while(move |&&(time, _)| is_wanted(time)).filter_map(|&(time, id)| {
            let (order, kind, _) = store.request(id)?;
            matches!(kind, RequestKind::Order | RequestKind::Cross | RequestKind::Replace)
                .then_some((time, order))
        })
    }
}
