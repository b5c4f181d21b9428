use std::hint::black_box;
use std::mem::MaybeUninit;

/// How many items a chunk holds.
pub(super) const CHUNK: usize = 1 << 12;

/// Room for a list to grow into without a page fault.
#[derive(Debug)]
pub(crate) struct Chunk<T>(pub(super) Vec<T>);

impl<T> Chunk<T> {
    pub(crate) fn touched() -> Self {
        Self(touched(CHUNK))
    }
}

/// An empty `Vec` whose page faults have been taken.
pub(crate) fn touched<T>(capacity: usize) -> Vec<T> {
    // Seeing zeros written to fresh memory, the compiler would ask for zeroed pages, and touch none.
    let mut items = black_box(Vec::with_capacity(capacity));
    items.spare_capacity_mut().fill_with(MaybeUninit::zeroed);
    black_box(items)
}
