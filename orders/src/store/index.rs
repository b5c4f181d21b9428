use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;

const SHARDS: usize = 256;
/// The room that a shard starts with, so that hardly any grows during a day's first 10,000 orders.
const FIRST_ROOM: usize = 112;

/// Finds places in an [`Arena`](super::Arena) by a key's hash. It is in parts, each of which grows on its own.
#[derive(Debug)]
pub(crate) struct Index {
    shards: Box<[HashTable<Slot>; SHARDS]>,
    /// The one that was last changed, until it has been made ready.
    latest: Option<usize>,
    has_first_room: bool,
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

impl Hashed {
    #[inline]
    fn shard(self) -> usize {
        (self.0 >> 32) as usize % SHARDS
    }
}

/// A table takes its bucket from the low bits, and its tag from the high ones.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Default for Index {
    fn default() -> Self {
        let shards = Box::new(std::array::from_fn(|_| HashTable::new()));
        Self { shards, latest: None, has_first_room: false, hasher: Default::default() }
    }
}

impl Index {
    #[inline]
    pub(crate) fn hash(&self, key: impl Hash) -> Hashed {
        Hashed(self.hasher.hash_one(key))
    }

    #[inline]
    pub(crate) fn find(&self, key: Hashed, is_match: impl Fn(u32) -> bool) -> Option<u32> {
        let hash = key.0 as u32;
        let found =
            self.shards[key.shard()].find(spread(hash), |slot| slot.hash == hash && is_match(slot.place));
        found.map(|slot| slot.place)
    }

    /// Points `key` at `place`, also if it pointed elsewhere.
    #[inline]
    pub(crate) fn set(&mut self, key: Hashed, place: u32, is_match: impl Fn(u32) -> bool) {
        let hash = key.0 as u32;
        let same = |slot: &Slot| slot.hash == hash && is_match(slot.place);
        self.latest = Some(key.shard());
        self.shards[key.shard()]
            .entry(spread(hash), same, |slot| spread(slot.hash))
            .insert(Slot { hash, place });
    }

    /// Gives each part its first room. From then on, grows the part that was last changed if it is full,
    /// so that the next key to fall there need not.
    #[inline]
    pub(crate) fn make_ready(&mut self) {
        let hash = |slot: &Slot| spread(slot.hash);
        if !std::mem::replace(&mut self.has_first_room, true) {
            self.shards.iter_mut().for_each(|part| part.reserve(FIRST_ROOM.saturating_sub(part.len()), hash));
        }
        if let Some(latest) = self.latest.take() {
            self.shards[latest].reserve(1, hash);
        }
    }
}
