//! The bytes being added to a `Vec`.

use std::{ptr, slice};

use crate::write::Word;

/// The most bytes that are written after one look at the room left.
const STRIDE: usize = 96;

/// Bytes that join the end of a `Vec` on [`commit`](Self::commit), or else not at all.
pub(crate) struct Tail<'a> {
    out: &'a mut Vec<u8>,
    /// The start of `out`'s spare room, of which the first `length` bytes are written.
    start: *mut u8,
    length: usize,
    /// The size of that room, less [`STRIDE`].
    limit: usize,
}

impl<'a> Tail<'a> {
    #[inline(always)]
    pub(crate) fn new(out: &'a mut Vec<u8>) -> Self {
        out.reserve(STRIDE);
        let (start, limit) = room(out);
        Self { out, start, length: 0, limit }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.length
    }

    /// The end of what is written, with room after it for [`STRIDE`] and `more` bytes.
    #[inline(always)]
    fn end(&mut self, more: usize) -> *mut u8 {
        if self.length + more > self.limit {
            // SAFETY: `length` bytes of the spare room are written.
            unsafe { grow(self.out, self.length, more) };
            (self.start, self.limit) = room(self.out);
        }
        self.start.wrapping_add(self.length)
    }

    /// Adds the first `length` bytes. Copying them all is quicker than copying a varying number.
    #[inline(always)]
    pub(crate) fn block<const N: usize>(&mut self, block: &[u8; N], length: usize) {
        const { assert!(N <= STRIDE) };
        // SAFETY: `end` has room for a stride.
        unsafe { self.end(0).cast::<[u8; N]>().write(*block) };
        self.length += length.min(N);
    }

    #[inline(always)]
    pub(crate) fn words<const N: usize>(&mut self, words: [Word; N]) {
        const { assert!(N * 8 <= STRIDE) };
        self.end(0);
        for word in words {
            // SAFETY: `end` left room for a stride, of which each word takes at most eight bytes.
            unsafe { self.put(word) };
        }
    }

    /// # Safety
    ///
    /// There must be room for eight more bytes.
    #[inline(always)]
    unsafe fn put(&mut self, word: Word) {
        // SAFETY: the caller's promise.
        unsafe { self.start.add(self.length).cast::<[u8; 8]>().write(word.bytes.to_le_bytes()) };
        self.length += word.length.min(8);
    }

    #[inline(always)]
    pub(crate) fn word(&mut self, word: Word) {
        self.words([word]);
    }

    /// Adds bytes between two words.
    #[inline(always)]
    pub(crate) fn between(&mut self, before: Word, bytes: &[u8], after: Word) {
        self.end(if bytes.len() <= STRIDE - 16 { 0 } else { bytes.len() });
        // SAFETY: `end` left room for the bytes and two words. `bytes` cannot lie in `out`, which is
        // borrowed mutably.
        unsafe {
            self.put(before);
            copy(bytes, self.start.add(self.length));
            self.length += bytes.len();
            self.put(after);
        }
    }

    #[inline(always)]
    pub(crate) fn written(&mut self) -> &mut [u8] {
        // SAFETY: so many bytes from `start` are written, and `self` holds the only borrow of them.
        unsafe { slice::from_raw_parts_mut(self.start, self.length) }
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }

    #[inline(always)]
    pub(crate) fn commit(self) {
        // SAFETY: `length` bytes of the spare room are written.
        unsafe { self.out.set_len(self.out.len() + self.length) };
    }
}

/// Ids are short, and two moves that overlap copy one sooner than a call does.
///
/// # Safety
///
/// `to` must have room for the bytes, and lie apart from them.
#[inline(always)]
unsafe fn copy(bytes: &[u8], to: *mut u8) {
    let length = bytes.len();
    // SAFETY: the caller's promise, as no part below reaches past `length`.
    let part = |at: usize, count: usize| unsafe {
        ptr::copy_nonoverlapping(bytes.as_ptr().add(at), to.add(at), count)
    };
    let both_ends = |count: usize| {
        part(0, count);
        part(length - count, count);
    };
    if length > 32 {
        part(0, length);
    } else if length > 16 {
        both_ends(16);
    } else if length >= 8 {
        both_ends(8);
    } else if length >= 4 {
        both_ends(4);
    } else if length > 0 {
        both_ends(1);
        part(length / 2, 1);
    }
}

/// The start and the limit of a `Vec` that has a stride to spare.
#[inline(always)]
fn room(out: &mut Vec<u8>) -> (*mut u8, usize) {
    (out.as_mut_ptr().wrapping_add(out.len()), out.capacity() - out.len() - STRIDE)
}

/// Makes room for a stride and `more` bytes after the first `written` of the spare room, and keeps those.
///
/// # Safety
///
/// So many bytes of the spare room must be written.
#[cold]
#[inline(never)]
unsafe fn grow(out: &mut Vec<u8>, written: usize, more: usize) {
    let length = out.len();
    // SAFETY: the caller's promise.
    unsafe { out.set_len(length + written) };
    out.reserve(more + STRIDE);
    out.truncate(length);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tail_adds_what_a_vec_would_whatever_room_there_is() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2_000 {
            let mut out = Vec::with_capacity(random.usize(..300));
            out.resize(random.usize(..40), b'-');
            let (before, mut expected) = (out.clone(), Vec::new());
            let mut tail = Tail::new(&mut out);
            for _ in 0..random.usize(..12) {
                let mut source = [0; 2 * STRIDE];
                random.fill(&mut source);
                let (way, most) = random.choice([(0, 8), (1, STRIDE), (2, 40), (2, 2 * STRIDE)]).unwrap();
                let text = &source[..random.usize(..=most)];
                let edge = if way == 2 { &source[STRIDE..][..random.usize(..=8)] } else { &[] };
                match way {
                    0 => tail.word(Word::of(text)),
                    1 => tail.block(source.first_chunk::<STRIDE>().unwrap(), text.len()),
                    _ => tail.between(Word::of(edge), text, Word::of(edge)),
                }
                expected.extend([edge, text, edge].concat());
                assert_eq!(tail.written(), expected);
            }
            if random.bool() {
                tail.commit();
                assert_eq!(out, [before, expected].concat());
            } else {
                assert_eq!(out, before);
            }
        }
    }
}
