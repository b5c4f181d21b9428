//! Containers that grow a little at a time, so that no order pays for moving all the others.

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

const SHARDS: usize = 256;

/// Finds places in an [`Arena`] by a key's hash. Each shard grows on its own.
#[derive(Debug)]
pub(crate) struct Index {
    shards: Vec<HashTable<Slot>>,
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
pub(crate) struct Hashed {
    shard: usize,
    hash: u32,
}

/// The table takes its bucket from the low bits and its tag from the high ones.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Default for Index {
    fn default() -> Self {
        Self { shards: (0..SHARDS).map(|_| HashTable::new()).collect(), hasher: Default::default() }
    }
}

impl Index {
    #[inline]
    pub(crate) fn hash(&self, key: impl Hash) -> Hashed {
        let hash = self.hasher.hash_one(key);
        Hashed { shard: (hash >> 32) as usize % SHARDS, hash: hash as u32 }
    }

    #[inline]
    pub(crate) fn find(&self, key: Hashed, is_match: impl Fn(u32) -> bool) -> Option<u32> {
        let found = self.shards[key.shard]
            .find(spread(key.hash), |slot| slot.hash == key.hash && is_match(slot.place));
        found.map(|slot| slot.place)
    }

    /// Points `key` at `place`, also if it pointed elsewhere.
    #[inline]
    pub(crate) fn set(&mut self, key: Hashed, place: u32, is_match: impl Fn(u32) -> bool) {
        let same = |slot: &Slot| slot.hash == key.hash && is_match(slot.place);
        self.shards[key.shard]
            .entry(spread(key.hash), same, |slot| spread(slot.hash))
            .insert(Slot { hash: key.hash, place });
    }
}
