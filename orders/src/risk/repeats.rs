//! How many of the latest orders are alike, for the limit on duplicates.
//!
//! The orders wait in a queue, each chained to the one before it in its bucket. A bucket is never cleared:
//! a chain ends where it points at an order that has left the queue. So an order that is like no other
//! touches one word of the table, and leaves without touching any.
//!
//! Even that word is a cache miss, so it is put off: until the order has been written, or a batch has gathered.

use floorlink_types::Timestamp;
use prefetch_index::prefetch_index;

use super::Window;
use crate::store::{Chunk, Queue, touched};

/// A hash of what makes two orders alike. Two that differ share one once in 2^64, and the second is refused.
pub(super) type Likeness = u64;

const FIRST_BUCKETS: usize = 64;
/// Half of a table that is made ahead lasts for longer than it takes to make the next.
const FIRST_SPARE: usize = 8 * 1024;
const GROWTH: usize = 4;
/// How many orders are chained at a time, so that the processor waits for all of their buckets at once.
const BATCH: usize = 16;
const GROUPS: usize = 256;

#[derive(Debug, Default)]
pub(crate) struct Repeats {
    orders: Queue<Seen>,
    /// A table that is outgrown is not rebuilt. It stays until its last order has left, and a larger one follows it.
    tables: Vec<Table>,
    /// The orders from this number on are in no table yet. In a restart, most leave before anyone asks.
    chained: usize,
    /// For each group of likenesses, its orders that are not yet chained or that a later one is like. No
    /// likeness has more than one order beside these, and mostly that is enough to know.
    extras: Vec<u32>,
    /// The buckets of the next table, if they have been made ahead.
    spare: Vec<u64>,
}

/// What [`Repeats`] will soon grow into: a chunk of its queue, and so many buckets.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wanted(bool, Option<usize>);

/// The memory that was [`Wanted`].
#[derive(Debug)]
pub(crate) struct Supply(Option<Chunk<Seen>>, Option<Vec<u64>>);

impl Wanted {
    pub(crate) fn make(self) -> Supply {
        let buckets = |size: usize| {
            let mut buckets = touched(size);
            buckets.resize(size, 0);
            buckets
        };
        Supply(self.0.then(Chunk::touched), self.1.map(buckets))
    }
}

#[derive(Debug, Clone, Copy)]
struct Seen {
    time: Timestamp,
    likeness: Likeness,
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

/// Three bits of 32. A bucket that lacks one of them has no such order, and its chain is not read.
#[inline]
fn signature(likeness: Likeness) -> u64 {
    [49, 54, 59].into_iter().fold(0, |bits, at| bits | 1 << (32 + (likeness >> at) % 32))
}

#[inline]
fn group(likeness: Likeness) -> usize {
    (likeness >> 40) as usize % GROUPS
}

impl Table {
    #[inline]
    fn bucket(&self, likeness: Likeness) -> usize {
        likeness as usize & (self.buckets.len() - 1)
    }
}

impl Repeats {
    #[inline]
    pub(super) fn add(&mut self, window: Window, likeness: Likeness, time: Timestamp) {
        self.forget(window, time, 2);
        self.extras.resize(GROUPS, 0);
        self.extras[group(likeness)] += 1;
        self.orders.push(Seen { time, likeness, previous: 0, alike: 1 });
    }

    /// How many orders in the window are alike. Below the window's limit, it may say more than there are,
    /// so that no order but one that would be refused pays for a whole window's leaving.
    #[inline]
    pub(super) fn count(&mut self, window: Window, wanted: Likeness, now: Timestamp) -> u64 {
        if self.orders.numbers().end - self.chained >= BATCH {
            self.chain();
        }
        let at_most = self.extras.get(group(wanted)).map_or(0, |extras| extras + 1);
        if at_most < window.max { at_most.into() } else { self.look_up(window, wanted, now) }
    }

    fn look_up(&mut self, window: Window, wanted: Likeness, now: Timestamp) -> u64 {
        self.chain();
        let at_most = self.counted(wanted);
        if at_most < window.max {
            return at_most.into();
        }
        self.catch_up(window, now);
        self.counted(wanted).into()
    }

    pub(crate) fn wanted(&self) -> Wanted {
        let size = self.tables.last().map_or(0, |table| table.buckets.len());
        let is_near = self.spare.is_empty() && self.orders.numbers().len() >= size / 2;
        Wanted(self.orders.lacks_spare(), is_near.then(|| (GROWTH * size).max(FIRST_SPARE)))
    }

    pub(crate) fn supply(&mut self, Supply(chunk, buckets): Supply) {
        self.orders.give_spare(chunk);
        if let Some(buckets) = buckets {
            self.spare = buckets;
        }
    }

    /// Does all that has been put off.
    pub(super) fn catch_up(&mut self, window: Window, now: Timestamp) {
        self.forget(window, now, usize::MAX);
        self.chain();
    }

    #[inline]
    fn counted(&self, wanted: Likeness) -> u32 {
        self.newest(wanted).map_or(0, |number| self.orders.get(number).alike)
    }

    /// The number of the order that holds the count of a likeness.
    #[inline(always)]
    fn newest(&self, wanted: Likeness) -> Option<usize> {
        let (oldest, bits) = (self.orders.numbers().start, signature(wanted));
        let number = |mark: Mark| (mark as usize > oldest).then(|| mark as usize - 1);
        self.tables.iter().rev().find_map(|table| {
            let bucket = Some(table.buckets[table.bucket(wanted)]).filter(|bucket| bucket & bits == bits)?;
            std::iter::successors(number(bucket as Mark), |&at| number(self.orders.get(at).previous))
                .find(|&at| self.orders.get(at).likeness == wanted)
        })
    }

    /// Puts the latest orders into the newest table.
    pub(crate) fn chain(&mut self) {
        let numbers = self.orders.numbers();
        let latest = self.chained.max(numbers.start)..numbers.end;
        for likeness in latest.clone().take(BATCH).map(|number| self.orders.get(number).likeness) {
            self.tables.iter().for_each(|table| prefetch_index(&table.buckets, table.bucket(likeness)));
        }
        for number in latest {
            let likeness = self.orders.get(number).likeness;
            let before =
                self.newest(likeness).map_or(0, |at| std::mem::take(&mut self.orders.get_mut(at).alike));
            self.extras[group(likeness)] -= u32::from(before == 0);
            let table = self.table_for(number);
            let bucket = table.bucket(likeness);
            let bucket = &mut table.buckets[bucket];
            let old = if *bucket as Mark as usize > numbers.start { *bucket } else { 0 };
            *bucket = (old & !u64::from(Mark::MAX)) | signature(likeness) | (number as u64 + 1);
            let order = self.orders.get_mut(number);
            (order.previous, order.alike) = (old as Mark, before + 1);
        }
        self.chained = numbers.end;
    }

    /// The newest table, with no more orders than buckets.
    #[inline]
    fn table_for(&mut self, number: usize) -> &mut Table {
        let numbers = self.orders.numbers();
        if self.tables.get(1).is_some_and(|next| next.start <= numbers.start) {
            self.tables.remove(0);
        }
        let last = self.tables.last().map(|table| (table.buckets.len(), table.start.max(numbers.start)));
        if last.is_none_or(|(size, start)| number - start >= size) {
            let size = last.map_or(FIRST_BUCKETS, |(size, _)| GROWTH * size).max(numbers.len());
            let spare = Some(std::mem::take(&mut self.spare)).filter(|spare| spare.len() >= size);
            let buckets = spare.unwrap_or_else(|| vec![0; size.next_power_of_two()]);
            self.tables.push(Table { buckets, start: number });
        }
        self.tables.last_mut().expect("there is one now")
    }

    /// Forgets up to `most` of the orders that have left the window, oldest first.
    #[inline]
    fn forget(&mut self, window: Window, now: Timestamp, most: usize) {
        for _ in 0..most {
            let Some(old) = self.orders.pop_if(|order| !window.holds(order.time, now)) else { return };
            let is_chained = self.orders.numbers().start <= self.chained;
            if old.alike == 0 || !is_chained {
                self.extras[group(old.likeness)] -= 1;
            }
            if old.alike == 0
                && let Some(newest) = self.newest(old.likeness)
            {
                self.orders.get_mut(newest).alike -= 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The likenesses are few or many, and fall into few buckets or many.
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
            let (mut repeats, mut taken, mut nanos, mut refused) = (Repeats::default(), Vec::new(), 0, 0);
            for step in 0..6_000 {
                nanos += if random.u16(..1_000) == 0 { 900_000 } else { random.u64(..pace) };
                let (now, new) =
                    (Timestamp::from_unix_nanos(nanos), random.u64(..kinds).wrapping_mul(factor));
                if step % 700 == 699 {
                    repeats.supply(repeats.wanted().make());
                }
                // Now and then orders are only added, as in a restart.
                if step % 2_000 < 1_500 {
                    let in_window = taken.iter().rev().take_while(|&&(time, _)| window.holds(time, now));
                    let alike = in_window.filter(|&&(_, likeness)| likeness == new).count() as u64;
                    let count = repeats.count(window, new, now);
                    assert!(
                        count == alike || (alike..max.into()).contains(&count),
                        "{count} for {alike} at {step}"
                    );
                    if count >= max.into() {
                        refused += 1;
                        continue;
                    }
                }
                repeats.add(window, new, now);
                taken.push((now, new));
            }
            repeats.catch_up(window, Timestamp::from_unix_nanos(2 * nanos));
            assert_eq!(repeats.extras, [0; GROUPS]);
            assert!(refused > 50, "only {refused} of {kinds} kinds were refused");
        }
    }

    #[test]
    fn a_steady_flow_ends_up_in_one_table() {
        let (mut repeats, window) = (Repeats::default(), Window::new(1, 1));
        for step in 0..10_000 {
            let now = Timestamp::from_unix_nanos(step * 1_000);
            assert_eq!(repeats.count(window, step, now), 0);
            repeats.add(window, step, now);
        }
        assert_eq!((repeats.tables.len(), repeats.orders.numbers().len()), (1, 1_000));
    }
}
