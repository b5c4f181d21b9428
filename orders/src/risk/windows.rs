//! The orders of the last few moments, for the limits on rate and on duplicates.

use floorlink_types::Timestamp;

use super::Window;
use crate::store::{Queue, Shards};

/// An order from the future is outside it too, so that a clock which is set back holds up no orders.
#[inline]
fn is_within(window: Window, time: Timestamp, now: Timestamp) -> bool {
    time.unix_nanos().abs_diff(now.unix_nanos()) < window.length().as_nanos() as u64
}

/// When the latest orders were admitted.
#[derive(Debug, Default)]
pub(super) struct Recent(Queue<Timestamp>);

impl Recent {
    #[inline]
    pub(super) fn expire(&mut self, window: Window, now: Timestamp) {
        while self.0.pop_if(|time| !is_within(window, *time, now)).is_some() {}
    }

    #[inline]
    pub(super) fn add(&mut self, window: Window, now: Timestamp) {
        self.expire(window, now);
        self.0.push(now);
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
    orders: Queue<(Timestamp, Likeness)>,
    counts: Shards<Count>,
}

/// A window can hold millions of these, so it has no padding.
#[derive(Debug, Clone, Copy)]
#[repr(Rust, packed(4))]
struct Count {
    likeness: Likeness,
    orders: u32,
}

impl Repeats {
    #[inline]
    pub(super) fn expire(&mut self, window: Window, now: Timestamp) {
        while let Some((_, old)) = self.orders.pop_if(|(time, _)| !is_within(window, *time, now)) {
            match self.counts.of_mut(old).find_entry(old, |count| count.likeness == old) {
                Ok(entry) if entry.get().orders == 1 => drop(entry.remove()),
                Ok(entry) => entry.into_mut().orders -= 1,
                Err(_) => {}
            }
        }
    }

    #[inline]
    pub(super) fn add(&mut self, window: Window, new: Likeness, now: Timestamp) {
        self.expire(window, now);
        self.orders.push((now, new));
        let entry = self.counts.of_mut(new).entry(new, |count| count.likeness == new, |count| count.likeness);
        entry.or_insert(Count { likeness: new, orders: 0 }).into_mut().orders += 1;
    }

    #[inline]
    pub(super) fn count(&self, wanted: Likeness) -> u64 {
        self.counts
            .of(wanted)
            .find(wanted, |count| count.likeness == wanted)
            .map_or(0, |count| count.orders.into())
    }
}
