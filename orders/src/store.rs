//! Containers that grow a little at a time, so that no order pays for moving all the others.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;

const CHUNK: usize = 1 << 12;

/// A list that only grows, in chunks that never move once they are full.
#[derive(Debug)]
pub(crate) struct Arena<T> {
    chunks: Vec<Vec<T>>,
    length: u32,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self { chunks: Vec::new(), length: 0 }
    }
}

impl<T> Arena<T> {
    pub(crate) fn len(&self) -> u32 {
        self.length
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) -> u32 {
        let index = self.length;
        if (index as usize).is_multiple_of(CHUNK) {
            // The first chunk starts small, as most days have few orders.
            self.chunks.push(Vec::with_capacity(if index == 0 { 64 } else { CHUNK }));
        }
        self.chunks[index as usize / CHUNK].push(item);
        self.length += 1;
        index
    }

    /// Writes where the next item will go, so that it meets no page fault.
    #[inline]
    pub(crate) fn make_ready(&mut self)
    where
        T: Copy,
    {
        if let Some(chunk) = self.chunks.last_mut()
            && let Some(&last) = chunk.last()
            && let Some(next) = chunk.spare_capacity_mut().first_mut()
        {
            next.write(last);
        }
    }

    #[inline]
    pub(crate) fn get(&self, index: u32) -> &T {
        &self.chunks[index as usize / CHUNK][index as usize % CHUNK]
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, index: u32) -> &mut T {
        &mut self.chunks[index as usize / CHUNK][index as usize % CHUNK]
    }

    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.chunks.iter().flatten()
    }
}

/// First in, first out, in chunks.
#[derive(Debug)]
pub(crate) struct Queue<T> {
    /// None is empty, unless it is the only one.
    chunks: VecDeque<VecDeque<T>>,
    /// The last one that was emptied, so that a steady flow allocates nothing.
    spare: VecDeque<T>,
    length: usize,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { chunks: VecDeque::new(), spare: VecDeque::new(), length: 0 }
    }
}

impl<T> Queue<T> {
    pub(crate) fn len(&self) -> usize {
        self.length
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) {
        self.length += 1;
        match self.chunks.back_mut().filter(|chunk| chunk.len() < CHUNK) {
            Some(chunk) => chunk.push_back(item),
            None => self.start_chunk(item),
        }
    }

    #[cold]
    fn start_chunk(&mut self, item: T) {
        let mut chunk = std::mem::take(&mut self.spare);
        chunk.reserve(if self.chunks.is_empty() { 1 } else { CHUNK });
        chunk.push_back(item);
        self.chunks.push_back(chunk);
    }

    #[inline]
    pub(crate) fn pop_if(&mut self, goes: impl FnOnce(&T) -> bool) -> Option<T> {
        let has_more = self.chunks.len() > 1;
        let chunk = self.chunks.front_mut()?;
        let item = chunk.pop_front_if(|item| goes(item))?;
        if has_more && chunk.is_empty() {
            self.spare = self.chunks.pop_front()?;
        }
        self.length -= 1;
        Some(item)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        self.chunks.iter().flatten()
    }
}

const SHARDS: usize = 256;
/// The room that a shard starts with, so that hardly any grows during a day's first 10,000 orders.
const FIRST_ROOM: usize = 112;

/// A hash table in parts, each of which grows on its own.
#[derive(Debug)]
pub(crate) struct Shards<T> {
    parts: Box<[HashTable<T>; SHARDS]>,
    /// The one that was last changed.
    latest: usize,
    has_first_room: bool,
}

impl<T> Default for Shards<T> {
    fn default() -> Self {
        Self { parts: Box::new(std::array::from_fn(|_| HashTable::new())), latest: 0, has_first_room: false }
    }
}

impl<T> Shards<T> {
    /// The part for a hash. It goes by bits that a table uses for neither its bucket nor its tag.
    #[inline]
    pub(crate) fn of(&self, hash: u64) -> &HashTable<T> {
        &self.parts[(hash >> 32) as usize % SHARDS]
    }

    #[inline]
    pub(crate) fn of_mut(&mut self, hash: u64) -> &mut HashTable<T> {
        self.latest = (hash >> 32) as usize % SHARDS;
        &mut self.parts[self.latest]
    }

    /// Gives each part its first room. From then on, grows the part that was last changed if it is full, so that the next key to fall there need not.
    #[inline]
    pub(crate) fn make_ready(&mut self, hash: impl Fn(&T) -> u64) {
        if !std::mem::replace(&mut self.has_first_room, true) {
            self.parts.iter_mut().for_each(|part| part.reserve(FIRST_ROOM.saturating_sub(part.len()), &hash));
        }
        self.parts[self.latest].reserve(1, hash);
    }
}

/// Finds places in an [`Arena`] by a key's hash.
#[derive(Debug, Default)]
pub(crate) struct Index {
    shards: Shards<Slot>,
    hasher: foldhash::fast::RandomState,
}

/// The hash is kept, so that growing a shard reads nothing else.
#[derive(Debug, Clone, Copy)]
struct Slot {
    hash: u32,
    place: u32,
}

/// A key's hash, as an [`Index`] wants it.
#[derive(Clone, Copy)]
pub(crate) struct Hashed(u64);

/// The table takes its bucket from the low bits, and its tag from the high ones, in which neighbours must differ.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash.wrapping_mul(0x9e37_79b9)) << 32 | u64::from(hash)
}

impl Index {
    #[inline]
    pub(crate) fn hash(&self, key: impl Hash) -> Hashed {
        Hashed(self.hasher.hash_one(key))
    }

    /// The hash of a key that is one of a small `family`. Those are kept side by side, so that keys which
    /// count up mostly find their part of the table in the processor's cache.
    #[inline]
    pub(crate) fn hash_member(&self, family: impl Hash, member: u8) -> Hashed {
        Hashed(self.hasher.hash_one(family).wrapping_add(member.into()))
    }

    #[inline]
    pub(crate) fn find(&self, key: Hashed, is_match: impl Fn(u32) -> bool) -> Option<u32> {
        let hash = key.0 as u32;
        let found =
            self.shards.of(key.0).find(spread(hash), |slot| slot.hash == hash && is_match(slot.place));
        found.map(|slot| slot.place)
    }

    #[inline]
    pub(crate) fn make_ready(&mut self) {
        self.shards.make_ready(|slot| spread(slot.hash));
    }

    /// Points `key` at `place`, also if it pointed elsewhere.
    #[inline]
    pub(crate) fn set(&mut self, key: Hashed, place: u32, is_match: impl Fn(u32) -> bool) {
        let hash = key.0 as u32;
        let same = |slot: &Slot| slot.hash == hash && is_match(slot.place);
        self.shards
            .of_mut(key.0)
            .entry(spread(hash), same, |slot| spread(slot.hash))
            .insert(Slot { hash, place });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_queue_gives_what_a_plain_one_would_across_its_chunks() {
        let (mut queue, mut plain, mut next) = (Queue::default(), VecDeque::new(), 0..);
        for (pushes, pops) in [(1, 2), (CHUNK, CHUNK), (3 * CHUNK + 5, CHUNK + 1), (CHUNK, 2), (7, 9 * CHUNK)]
        {
            for item in next.by_ref().take(pushes) {
                queue.push(item);
                plain.push_back(item);
            }
            assert_eq!(queue.pop_if(|_| false), None::<u32>);
            (0..pops).for_each(|_| assert_eq!(queue.pop_if(|_| true), plain.pop_front()));
            assert!(queue.len() == plain.len() && queue.iter().eq(&plain));
        }
    }
}
