//! Bytes on their way to the socket.

use std::collections::VecDeque;

use crate::journal::Place;

/// Whole messages, each released once its journal entry is durable.
#[derive(Debug, Default)]
pub(crate) struct Outbox {
    pub(crate) bytes: Vec<u8>,
    written: usize,
    released: usize,
    /// For each message that is held back: the end of its entry, and its own.
    held: VecDeque<(Place, usize)>,
}

impl Outbox {
    /// The bytes added since the last call may go once the journal is durable through `entry_end`.
    #[inline]
    pub(crate) fn commit(&mut self, entry_end: Place, durable: Place) {
        if entry_end <= durable && self.held.is_empty() {
            self.released = self.bytes.len();
        } else {
            self.held.push_back((entry_end, self.bytes.len()));
        }
    }

    #[inline]
    pub(crate) fn release(&mut self, durable: Place) {
        while let Some((_, end)) = self.held.pop_front_if(|(entry_end, _)| *entry_end <= durable) {
            self.released = end;
        }
    }

    #[inline]
    pub(crate) fn ready(&self) -> &[u8] {
        &self.bytes[self.written..self.released]
    }

    /// How many bytes the socket has yet to take.
    #[inline]
    pub(crate) fn backlog(&self) -> usize {
        self.bytes.len() - self.written
    }

    #[inline]
    pub(crate) fn advance(&mut self, count: usize) {
        self.written += count;
        assert!(self.written <= self.released, "only released bytes are written");
        if self.written >= self.backlog() {
            let gone = std::mem::take(&mut self.written);
            self.bytes.drain(..gone);
            self.released -= gone;
            self.held.iter_mut().for_each(|(_, end)| *end -= gone);
        }
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.held.clear();
        (self.written, self.released) = (0, 0);
    }
}
