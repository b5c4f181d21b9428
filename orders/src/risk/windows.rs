//! The orders of the last few moments, for the limits on rate and on duplicates.

use floorlink_types::Timestamp;
use hashbrown::hash_table::Entry;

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

/// How many orders join the table at a time, so that the processor waits for all of their memory at once.
const BATCH: usize = 16;

/// How many of the latest orders have each likeness.
///
/// The table lags, so that no order pays for a whole window's leaving it. It then counts too many and never too
/// few, and is brought up to date before an order is refused.
#[derive(Debug, Default)]
pub(super) struct Repeats {
    orders: Queue<(Timestamp, Likeness)>,
    counts: Shards<Count>,
    /// Later orders, which are not yet in `counts`. In a restart, most leave the window before anyone asks.
    uncounted: Queue<(Timestamp, Likeness)>,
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
    pub(super) fn add(&mut self, window: Window, new: Likeness, now: Timestamp) {
        if self.uncounted.len() >= BATCH {
            self.forget(window, now, 2);
        }
        self.uncounted.push((now, new));
    }

    /// How many orders in the window are alike. Below the window's limit, it may say more than there are.
    #[inline]
    pub(super) fn count(&mut self, window: Window, wanted: Likeness, now: Timestamp) -> u64 {
        if self.uncounted.len() >= BATCH {
            self.catch_up(window, now);
        }
        let recent = self.uncounted.iter().filter(|(_, likeness)| *likeness == wanted).count() as u64;
        let at_most = recent + self.counted(wanted);
        if at_most < window.max.into() {
            return at_most;
        }
        self.forget(window, now, usize::MAX);
        self.catch_up(window, now);
        self.counted(wanted)
    }

    /// Counts the latest orders, and forgets more old ones than there can be of those.
    pub(super) fn catch_up(&mut self, window: Window, now: Timestamp) {
        self.forget(window, now, 2 * self.uncounted.len());
        while let Some(order @ (_, new)) = self.uncounted.pop_if(|_| true) {
            self.orders.push(order);
            match self.counts.of_mut(new).entry(new, |count| count.likeness == new, |count| count.likeness) {
                Entry::Occupied(entry) => entry.into_mut().orders += 1,
                Entry::Vacant(entry) => drop(entry.insert(Count { likeness: new, orders: 1 })),
            }
        }
        self.counts.make_ready(|count| count.likeness);
    }

    #[inline]
    fn counted(&self, wanted: Likeness) -> u64 {
        let found = self.counts.of(wanted).find(wanted, |count| count.likeness == wanted);
        found.map_or(0, |count| count.orders.into())
    }

    /// Forgets up to `most` of the orders that have left the window, oldest first.
    #[inline]
    fn forget(&mut self, window: Window, now: Timestamp, most: usize) {
        let has_left = |(time, _): &(Timestamp, Likeness)| !is_within(window, *time, now);
        for _ in 0..most {
            if let Some((_, old)) = self.orders.pop_if(has_left) {
                match self.counts.of_mut(old).find_entry(old, |count| count.likeness == old) {
                    Ok(entry) if entry.get().orders == 1 => drop(entry.remove()),
                    Ok(entry) => entry.into_mut().orders -= 1,
                    Err(_) => {}
                }
            } else if self.uncounted.pop_if(has_left).is_none() {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_that_lags_refuses_just_what_a_count_of_the_window_would() {
        let (mut random, window) = (fastrand::Rng::with_seed(7), Window::new(3, 1));
        let (mut repeats, mut taken, mut nanos, mut refused) = (Repeats::default(), Vec::new(), 0, 0);
        for step in 0..4_000 {
            nanos += if random.u8(..) == 0 { 900_000 } else { random.u64(..10_000) };
            let (now, new) = (Timestamp::from_unix_nanos(nanos), random.u64(..100));
            let in_window = taken.iter().rev().take_while(|&&(time, _)| is_within(window, time, now));
            let alike = in_window.filter(|&&(_, likeness)| likeness == new).count() as u64;
            // Now and then orders are only added, as in a restart.
            if step % 1_000 > 300 {
                let count = repeats.count(window, new, now);
                assert!(count == alike || (alike..3).contains(&count), "{count} for {alike} at {step}");
                if count >= 3 {
                    refused += 1;
                    continue;
                }
            }
            repeats.add(window, new, now);
            taken.push((now, new));
        }
        assert!(refused > 50, "only {refused} were refused");
    }
}
