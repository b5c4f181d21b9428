//! The orders of the last few moments, for the limits on rate and on duplicates.

use std::collections::VecDeque;

use floorlink_types::Timestamp;
use hashbrown::HashTable;

use super::Window;

/// An order from the future is outside it too, so that a clock which is set back holds up no orders.
#[inline]
fn is_within(window: Window, time: Timestamp, now: Timestamp) -> bool {
    time.unix_nanos().abs_diff(now.unix_nanos()) < window.length().as_nanos() as u64
}

/// When the latest orders were admitted.
#[derive(Debug, Default)]
pub(super) struct Recent(VecDeque<Timestamp>);

impl Recent {
    #[inline]
    pub(super) fn expire(&mut self, window: Window, now: Timestamp) {
        while self.0.pop_front_if(|time| !is_within(window, *time, now)).is_some() {}
    }

    #[inline]
    pub(super) fn add(&mut self, window: Window, now: Timestamp) {
        self.expire(window, now);
        self.0.push_back(now);
    }

    #[inline]
    pub(super) fn count(&self, window: Window, now: Timestamp) -> u64 {
        (self.0.len() - self.0.iter().take_while(|&&time| !is_within(window, time, now)).count()) as u64
    }
}

/// A hash of what makes two orders alike. Two that differ share one once in 2^64, and the second is refused.
pub(super) type Likeness = u64;

/// How many of the latest orders have each likeness.
#[derive(Debug, Default)]
pub(super) struct Repeats {
    orders: VecDeque<(Timestamp, Likeness)>,
    counts: HashTable<(Likeness, u64)>,
}

impl Repeats {
    #[inline]
    pub(super) fn expire(&mut self, window: Window, now: Timestamp) {
        while let Some((_, old)) = self.orders.pop_front_if(|(time, _)| !is_within(window, *time, now)) {
            match self.counts.find_entry(old, |&(likeness, _)| likeness == old) {
                Ok(entry) if entry.get().1 == 1 => drop(entry.remove()),
                Ok(entry) => entry.into_mut().1 -= 1,
                Err(_) => {}
            }
        }
    }

    #[inline]
    pub(super) fn add(&mut self, window: Window, new: Likeness, now: Timestamp) {
        self.expire(window, now);
        self.orders.push_back((now, new));
        let entry = self.counts.entry(new, |&(likeness, _)| likeness == new, |&(likeness, _)| likeness);
        entry.or_insert((new, 0)).into_mut().1 += 1;
    }

    #[inline]
    pub(super) fn count(&self, wanted: Likeness) -> u64 {
        self.counts.find(wanted, |&(likeness, _)| likeness == wanted).map_or(0, |&(_, count)| count)
    }
}
