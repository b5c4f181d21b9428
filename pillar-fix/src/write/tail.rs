//! The bytes being added to a `Vec`.

use super::Word;

/// Bytes that join the end of a `Vec` on [`commit`](Self::commit), or else not at all.
pub(super) struct Tail<'a> {
    out: &'a mut Vec<u8>,
    start: usize,
}

impl<'a> Tail<'a> {
    #[inline(always)]
    pub(super) fn new(out: &'a mut Vec<u8>) -> Self {
        Self { start: out.len(), out }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.out.len() - self.start
    }

    /// Adds the first `length` bytes. Copying them all is quicker than copying a varying number.
    #[inline(always)]
    pub(super) fn block<const N: usize>(&mut self, block: &[u8; N], length: usize) {
        let end = self.out.len() + length;
        self.out.extend_from_slice(block);
        self.out.truncate(end);
    }

    #[inline(always)]
    pub(super) fn word(&mut self, word: Word) {
        self.block(&word.bytes.to_le_bytes(), word.length);
    }

    #[inline(always)]
    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        self.out.extend_from_slice(bytes);
    }

    #[inline(always)]
    pub(super) fn written(&mut self) -> &mut [u8] {
        &mut self.out[self.start..]
    }

    #[inline(always)]
    pub(super) fn truncate(&mut self, length: usize) {
        self.out.truncate(self.start + length);
    }

    #[inline(always)]
    pub(super) fn commit(mut self) {
        self.start = self.out.len();
    }
}

impl Drop for Tail<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.out.truncate(self.start);
    }
}
