//! The reader's pass over a frame, 64 bytes at a time.

use std::arch::x86_64::*;
use std::sync::LazyLock;

use crate::SOH;
use crate::read::{BLOCK, Index, first_bytes};

/// Proof that this processor can run [`scan`].
#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

impl Avx2 {
    #[inline(always)]
    pub(crate) fn detect() -> Option<Self> {
        static FOUND: LazyLock<bool> = LazyLock::new(|| {
            is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2")
        });
        FOUND.then_some(Self(()))
    }

    /// As [`Index::scan_portably`].
    #[inline(always)]
    pub(crate) fn scan(self, index: &mut Index, frame: &[u8]) -> u8 {
        // SAFETY: `self` shows that the processor has every feature that `scan` is compiled for.
        unsafe { scan(index, frame) }
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
fn scan(index: &mut Index, frame: &[u8]) -> u8 {
    let mut sums = _mm256_setzero_si256();
    index.scan(frame, |block, length| {
        let mut halves = vectors(block);
        if length < BLOCK {
            let keep = vectors(first_bytes(length));
            halves = [_mm256_and_si256(halves[0], keep[0]), _mm256_and_si256(halves[1], keep[1])];
        }
        sums = _mm256_add_epi8(sums, _mm256_add_epi8(halves[0], halves[1]));
        u64::from(delimiters(halves[0])) << 32 | u64::from(delimiters(halves[1]))
    });
    let sums = _mm_add_epi8(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
    let sums = _mm_add_epi8(sums, _mm_unpackhi_epi64(sums, sums));
    _mm_cvtsi128_si32(_mm_sad_epu8(sums, _mm_setzero_si128())) as u8
}

/// A bit for each SOH, the last byte's lowest.
#[inline]
#[target_feature(enable = "avx2")]
fn delimiters(bytes: __m256i) -> u32 {
    let backwards =
        _mm256_broadcastsi128_si256(_mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
    let bytes = _mm256_permute4x64_epi64::<0b01_00_11_10>(_mm256_shuffle_epi8(bytes, backwards));
    _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(SOH as i8))) as u32
}

#[inline(always)]
fn vectors(block: &[u8; BLOCK]) -> [__m256i; 2] {
    // SAFETY: the sizes are equal, and any bytes make a vector.
    unsafe { std::mem::transmute(*block) }
}
