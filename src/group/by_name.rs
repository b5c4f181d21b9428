//! Finds a session by its name, for about half of what a `HashMap` of strings would add to each order.

use super::SessionName;
use crate::config::group::MAX_SESSIONS;

const SLOTS: usize = (2 * MAX_SESSIONS).next_power_of_two();

/// An open-addressed table that is at most half full, and never changes.
pub(super) struct ByName<T>(Box<[Option<Entry<T>>; SLOTS]>);

struct Entry<T> {
    /// That of a name with over 16 bytes matches none, so that the name itself is compared.
    key: Key,
    name: SessionName,
    value: T,
}

/// A name's length and both of its ends. They are all of a name that has up to [`WHOLE`](Self::WHOLE) bytes.
#[derive(Clone, Copy)]
struct Key {
    length: usize,
    ends: [u64; 2],
}

impl Key {
    const WHOLE: usize = 16;

    #[inline(always)]
    fn of(name: &[u8]) -> Self {
        let ends = if let (Some(first), Some(last)) = (name.first_chunk(), name.last_chunk()) {
            [*first, *last].map(u64::from_le_bytes)
        } else if let (Some(first), Some(last)) = (name.first_chunk(), name.last_chunk()) {
            [*first, *last].map(u32::from_le_bytes).map(u64::from)
        } else {
            [0, name.iter().fold(0, |word, &byte| word << 8 | u64::from(byte))]
        };
        Self { length: name.len(), ends }
    }

    /// Where the search for it starts.
    #[inline(always)]
    fn home(&self) -> usize {
        const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
        (self.ends[0].rotate_left(29).wrapping_add(self.ends[1]).wrapping_mul(SPREAD) >> (64 - SLOTS.ilog2()))
            as usize
    }
}

impl<T> ByName<T> {
    pub(super) fn new(values: impl Iterator<Item = (SessionName, T)>) -> Self {
        let mut slots: Box<[_; SLOTS]> = Box::new([const { None }; _]);
        for (name, value) in values {
            let key = Key::of(name.as_str().as_bytes());
            let free = (0..SLOTS).map(|at| (key.home() + at) % SLOTS).find(|&at| slots[at].is_none());
            let key = if key.length <= Key::WHOLE { key } else { Key { length: usize::MAX, ..key } };
            slots[free.expect("half of the slots stay free")] = Some(Entry { key, name, value });
        }
        Self(slots)
    }

    #[inline(always)]
    pub(super) fn get(&self, name: &str) -> Option<&T> {
        let key = Key::of(name.as_bytes());
        let mut at = key.home();
        loop {
            let entry = self.0[at].as_ref()?;
            let Key { length, ends: [first, last] } = entry.key;
            if (last == key.ends[1] && first == key.ends[0] && length == key.length) || entry.has_name(name) {
                return Some(&entry.value);
            }
            at = (at + 1) % SLOTS;
        }
    }
}

impl<T> Entry<T> {
    #[cold]
    fn has_name(&self, name: &str) -> bool {
        self.name == name
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    /// With two letters, many names share their ends and differ only in the middle or in length.
    #[test]
    fn it_finds_what_a_map_would() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut name = || -> String {
            (0..random.usize(..=32)).map(|_| if random.u8(..12) == 0 { 'b' } else { 'a' }).collect()
        };
        for size in [0, 1, 2, 50, MAX_SESSIONS] {
            let names = std::iter::repeat_with(&mut name).filter(|name| !name.is_empty());
            let map: BTreeMap<String, usize> = names.zip(0..size).collect();
            let table = ByName::new(map.iter().map(|(name, &at)| (name.parse().unwrap(), at)));
            for asked in map.keys().cloned().chain(std::iter::repeat_with(&mut name).take(2_000)) {
                assert_eq!(table.get(&asked), map.get(&asked), "{asked}");
            }
        }
    }
}
