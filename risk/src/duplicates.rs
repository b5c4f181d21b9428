//! How many of the latest orders are alike, for the limit on duplicates.
//!
//! The orders wait in a queue, each chained to the one before it in its bucket. A bucket is never cleared:
//! a chain ends where it points at an order that has left the queue. So an order that is like no other
//! touches one word of the table, and leaves without touching any.
//!
//! Even that word is a cache miss, so it is put off: until the order has been written, or a batch has gathered.

use std::collections::VecDeque;
use std::ops::Range;

use floorlink_types::Timestamp;
use prefetch_index::prefetch_index;

use super::Window;

/// A hash of what makes two orders alike. Two orders that differ collide once in 2^64, and then count as duplicates.
pub(super) type Fingerprint = u64;

const FIRST_BUCKETS: usize = 64;
const GROWTH: usize = 4;
/// How many orders are chained at a time, so that the processor waits for all of their buckets at once.
const BATCH: usize = 16;
const GROUPS: usize = 256;

#[derive(Debug)]
pub(super) struct Duplicates {
    orders: VecDeque<RecentOrder>,
    /// How many orders have left the queue. An order's number is how many joined before it.
    expired: usize,
    /// A table that is outgrown is not rebuilt. It stays until its last order has left, and a larger one follows it.
    tables: Vec<Table>,
    /// The orders from this number on are in no table yet. In a restart, most leave before anyone asks.
    chained: usize,
    /// For each group of fingerprints, how many of its orders are not yet chained or have a later duplicate.
    /// One more than this bounds the count of any fingerprint in the group, so most checks read nothing else.
    group_counts: [u32; GROUPS],
}

impl Default for Duplicates {
    fn default() -> Self {
        Self { orders: VecDeque::new(), expired: 0, tables: Vec::new(), chained: 0, group_counts: [0; _] }
    }
}

#[derive(Debug, Clone, Copy)]
struct RecentOrder {
    time: Timestamp,
    fingerprint: Fingerprint,
    /// The order before it in its bucket.
    previous: Mark,
    /// How many in the queue are like it, itself included, or zero once a later one has taken over the count.
    alike: u32,
}

/// One more than an order's number in the queue, or zero for none.
type Mark = u32;

#[derive(Debug)]
struct Table {
    /// The newest order of each bucket, and in the upper half the [`signature`] of each in its chain.
    buckets: Vec<u64>,
    /// The number of its first order.
    start: usize,
}

/// A Bloom filter's three bits, of 32. A bucket that lacks one has no such order, so its chain is not read.
#[inline]
fn signature(fingerprint: Fingerprint) -> u64 {
    [49, 54, 59].into_iter().fold(0, |bits, at| bits | 1 << (32 + (fingerprint >> at) % 32))
}

#[inline]
fn group(fingerprint: Fingerprint) -> usize {
    (fingerprint >> 40) as usize % GROUPS
}

impl Table {
    #[inline]
    fn bucket(&self, fingerprint: Fingerprint) -> usize {
        fingerprint as usize & (self.buckets.len() - 1)
    }
}

impl Duplicates {
    #[inline]
    pub(super) fn add(&mut self, window: Window, fingerprint: Fingerprint, time: Timestamp) {
        self.forget(window, time, 2);
        self.group_counts[group(fingerprint)] += 1;
        self.orders.push_back(RecentOrder { time, fingerprint, previous: 0, alike: 1 });
    }

    /// How many orders in the window have this fingerprint. A count below the limit may be too high:
    /// expired orders are all removed only for an order that would otherwise be refused.
    #[inline]
    pub(super) fn count(&mut self, window: Window, wanted: Fingerprint, now: Timestamp) -> u64 {
        if self.has_batch() {
            self.chain();
        }
        let at_most = self.at_most(wanted);
        if at_most < window.max { at_most.into() } else { self.look_up(window, wanted, now) }
    }

    /// Whether the small tally alone shows that the [`count`](Self::count) is below `max`, with no batch to chain first.
    #[inline(always)]
    pub(super) fn is_plainly_below(&self, max: u32, wanted: Fingerprint) -> bool {
        !self.has_batch() && self.at_most(wanted) < max
    }

    #[inline(always)]
    fn has_batch(&self) -> bool {
        self.numbers().end - self.chained >= BATCH
    }

    #[inline(always)]
    fn at_most(&self, wanted: Fingerprint) -> u32 {
        self.group_counts[group(wanted)] + 1
    }

    fn look_up(&mut self, window: Window, wanted: Fingerprint, now: Timestamp) -> u64 {
        self.chain();
        let at_most = self.counted(wanted);
        if at_most < window.max {
            return at_most.into();
        }
        self.catch_up(window, now);
        self.counted(wanted).into()
    }

    /// Does now what would delay the next order.
    #[inline]
    pub(super) fn prepare(&mut self) {
        self.chain();
        self.orders.reserve(1);
    }

    /// The numbers of the orders in the queue.
    #[inline]
    fn numbers(&self) -> Range<usize> {
        self.expired..self.expired + self.orders.len()
    }

    #[inline]
    fn order(&self, number: usize) -> &RecentOrder {
        &self.orders[number - self.expired]
    }

    #[inline]
    fn order_mut(&mut self, number: usize) -> &mut RecentOrder {
        &mut self.orders[number - self.expired]
    }

    /// Does all that has been put off.
    pub(super) fn catch_up(&mut self, window: Window, now: Timestamp) {
        self.forget(window, now, usize::MAX);
        self.chain();
    }

    #[inline]
    fn counted(&self, wanted: Fingerprint) -> u32 {
        self.newest(wanted).map_or(0, |number| self.order(number).alike)
    }

    /// The number of the order that holds the count of a fingerprint.
    #[inline]
    fn newest(&self, wanted: Fingerprint) -> Option<usize> {
        let (oldest, bits) = (self.numbers().start, signature(wanted));
        let number = |mark: Mark| (mark as usize > oldest).then(|| mark as usize - 1);
        self.tables.iter().rev().find_map(|table| {
            let bucket = Some(table.buckets[table.bucket(wanted)]).filter(|bucket| bucket & bits == bits)?;
            std::iter::successors(number(bucket as Mark), |&at| number(self.order(at).previous))
                .find(|&at| self.order(at).fingerprint == wanted)
        })
    }

    /// Puts the latest orders into the newest table.
    fn chain(&mut self) {
        let numbers = self.numbers();
        let latest = self.chained.max(numbers.start)..numbers.end;
        for fingerprint in latest.clone().take(BATCH).map(|number| self.order(number).fingerprint) {
            self.tables.iter().for_each(|table| prefetch_index(&table.buckets, table.bucket(fingerprint)));
        }
        for number in latest {
            let fingerprint = self.order(number).fingerprint;
            let before =
                self.newest(fingerprint).map_or(0, |at| std::mem::take(&mut self.order_mut(at).alike));
            self.group_counts[group(fingerprint)] -= u32::from(before == 0);
            let table = self.table_for(number);
            let bucket = table.bucket(fingerprint);
            let bucket = &mut table.buckets[bucket];
            let old = if *bucket as Mark as usize > numbers.start { *bucket } else { 0 };
            *bucket = (old & !u64::from(Mark::MAX)) | signature(fingerprint) | (number as u64 + 1);
            let order = self.order_mut(number);
            (order.previous, order.alike) = (old as Mark, before + 1);
        }
        self.chained = numbers.end;
    }

    /// The newest table, with no more orders than buckets.
    #[inline]
    fn table_for(&mut self, number: usize) -> &mut Table {
        let numbers = self.numbers();
        if self.tables.get(1).is_some_and(|next| next.start <= numbers.start) {
            self.tables.remove(0);
        }
        let last = self.tables.last().map(|table| (table.buckets.len(), table.start.max(numbers.start)));
        if last.is_none_or(|(size, start)| number - start >= size) {
            let size = last.map_or(FIRST_BUCKETS, |(size, _)| GROWTH * size).max(numbers.len());
            self.tables.push(Table { buckets: vec![0; size.next_power_of_two()], start: number });
        }
        self.tables.last_mut().expect("there is one now")
    }

    /// Forgets up to `most` of the orders that have left the window, oldest first.
    #[inline]
    fn forget(&mut self, window: Window, now: Timestamp, most: usize) {
        for _ in 0..most {
            let Some(old) = self.orders.pop_front_if(|order| !window.holds(order.time, now)) else { return };
            self.expired += 1;
            let is_chained = self.numbers().start <= self.chained;
            if old.alike == 0 || !is_chained {
                self.group_counts[group(old.fingerprint)] -= 1;
            }
            if old.alike == 0
                && let Some(newest) = self.newest(old.fingerprint)
            {
                self.order_mut(newest).alike -= 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The fingerprints are few or many, and fall into few buckets or many.
    #[test]
    fn a_table_that_lags_refuses_just_what_a_count_of_the_window_would() {
        let spread = 0x9e37_79b9_7f4a_7c15;
        for (kinds, factor, max, pace) in [
            (100, 1, 3, 10_000),
            (100, spread << 8, 3, 10_000),
            (4_000, spread, 1, 1_000),
            (9, spread, 50, 2_000),
        ] {
            let (mut random, window) = (fastrand::Rng::with_seed(7), Window::new(max, 1));
            let (mut duplicates, mut taken, mut nanos, mut refused) =
                (Duplicates::default(), Vec::new(), 0, 0);
            for step in 0..6_000 {
                nanos += if random.u16(..1_000) == 0 { 900_000 } else { random.u64(..pace) };
                let (now, new) =
                    (Timestamp::from_unix_nanos(nanos), random.u64(..kinds).wrapping_mul(factor));
                if step % 700 == 699 {
                    duplicates.prepare();
                }
                // Now and then orders are only added, as in a restart.
                if step % 2_000 < 1_500 {
                    let in_window = taken.iter().rev().take_while(|&&(time, _)| window.holds(time, now));
                    let alike = in_window.filter(|&&(_, fingerprint)| fingerprint == new).count() as u64;
                    let count = duplicates.count(window, new, now);
                    assert!(
                        count == alike || (alike..max.into()).contains(&count),
                        "{count} for {alike} at {step}"
                    );
                    if count >= max.into() {
                        refused += 1;
                        continue;
                    }
                }
                duplicates.add(window, new, now);
                taken.push((now, new));
            }
            duplicates.catch_up(window, Timestamp::from_unix_nanos(2 * nanos));
            assert_eq!(duplicates.group_counts, [0; GROUPS]);
            assert!(refused > 50, "only {refused} of {kinds} kinds were refused");
        }
    }

    #[test]
    fn a_steady_flow_ends_up_in_one_table() {
        let (mut duplicates, window) = (Duplicates::default(), Window::new(1, 1));
        for step in 0..10_000 {
            let now = Timestamp::from_unix_nanos(step * 1_000);
            assert_eq!(duplicates.count(window, step, now), 0);
            duplicates.add(window, step, now);
        }
        assert_eq!((duplicates.tables.len(), duplicates.numbers().len()), (1, 1_000));
    }
}
