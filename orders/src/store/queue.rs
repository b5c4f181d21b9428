use std::collections::VecDeque;
use std::ops::Range;

use super::chunk::{CHUNK, Chunk};

/// First in, first out, in chunks. Each item has a number: how many were pushed before it.
#[derive(Debug)]
pub(crate) struct Queue<T> {
    chunks: VecDeque<Vec<T>>,
    /// The last one that was emptied, so that a steady flow allocates nothing.
    spare: Vec<T>,
    numbers: Range<usize>,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { chunks: VecDeque::new(), spare: Vec::new(), numbers: 0..0 }
    }
}

impl<T: Copy> Queue<T> {
    /// Those of the items that it holds.
    #[inline]
    pub(crate) fn numbers(&self) -> Range<usize> {
        self.numbers.clone()
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) {
        self.numbers.end += 1;
        match self.chunks.back_mut().filter(|chunk| chunk.len() < CHUNK) {
            Some(chunk) => chunk.push(item),
            None => self.start_chunk(item),
        }
    }

    #[cold]
    fn start_chunk(&mut self, item: T) {
        let mut chunk = std::mem::take(&mut self.spare);
        chunk.clear();
        chunk.reserve(if self.numbers.end == 1 { 1 } else { CHUNK });
        chunk.push(item);
        self.chunks.push_back(chunk);
    }

    pub(crate) fn lacks_spare(&self) -> bool {
        self.spare.capacity() == 0
    }

    pub(crate) fn give_spare(&mut self, spare: Option<Chunk<T>>) {
        if let Some(Chunk(items)) = spare {
            self.spare = items;
        }
    }

    #[inline]
    pub(crate) fn pop_if(&mut self, goes: impl FnOnce(&T) -> bool) -> Option<T> {
        let item = self.chunks.front()?.get(self.numbers.start % CHUNK).copied().filter(goes)?;
        self.numbers.start += 1;
        if self.numbers.start.is_multiple_of(CHUNK) {
            self.spare = self.chunks.pop_front()?;
        }
        Some(item)
    }

    #[inline]
    pub(crate) fn get(&self, number: usize) -> &T {
        &self.chunks[number / CHUNK - self.numbers.start / CHUNK][number % CHUNK]
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, number: usize) -> &mut T {
        &mut self.chunks[number / CHUNK - self.numbers.start / CHUNK][number % CHUNK]
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        self.numbers().map(|number| self.get(number))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_queue_gives_what_a_plain_one_would_across_its_chunks() {
        let (mut queue, mut plain, mut next) = (Queue::default(), VecDeque::new(), 0..);
        for (pushes, pops) in
            [(1, 2), (CHUNK - 1, CHUNK), (3 * CHUNK + 5, CHUNK + 1), (CHUNK, 2), (7, 9 * CHUNK)]
        {
            for item in next.by_ref().take(pushes) {
                queue.push(item);
                plain.push_back(item);
            }
            assert_eq!(queue.pop_if(|_| false), None::<usize>);
            (0..pops).for_each(|_| assert_eq!(queue.pop_if(|_| true), plain.pop_front()));
            assert!(queue.numbers().eq(plain.iter().copied()) && queue.iter().eq(&plain));
        }
    }
}
