//! Adds up bytes, in a form that compiles to the vector instructions of any processor.

const LANES: usize = 32;

/// The CheckSum(10) of a message whose bytes before `10=` are these.
#[inline]
pub fn checksum(bytes: &[u8]) -> u8 {
    let add_up = |bytes: &[u8]| bytes.iter().fold(0, |sum: u8, &byte| sum.wrapping_add(byte));
    let Some(first) = bytes.first_chunk::<LANES>() else { return add_up(bytes) };
    let (odd, chunks) = bytes.as_rchunks::<LANES>();
    let keep = first_bytes::<LANES>(odd.len());
    let mut sums: [u8; LANES] = std::array::from_fn(|lane| first[lane] & keep[lane]);
    for chunk in chunks {
        sums = std::array::from_fn(|lane| sums[lane].wrapping_add(chunk[lane]));
    }
    add_up(&sums)
}

/// A mask that keeps the first `length` of `N` bytes. Neither is above 64.
#[inline(always)]
pub(crate) fn first_bytes<const N: usize>(length: usize) -> &'static [u8; N] {
    const EDGE: &[[u8; 64]; 2] = &[[0xff; 64], [0; 64]];
    EDGE.as_flattened()[64 - length..].first_chunk().expect("a mask has at most 64 bytes")
}
