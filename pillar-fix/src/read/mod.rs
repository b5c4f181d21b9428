//! From bytes to fields, in place.

mod decode;
mod digits;
mod fields;
mod frame;
mod index;
mod message;
mod slots;
mod sum;

pub use decode::Decode;
use digits::Short;
pub use fields::{Field, Fields, Run};
pub use frame::{Frame, read};
pub use message::Message;
pub use sum::checksum;
#[cfg(target_arch = "x86_64")]
pub(crate) use {
    frame::TRAILER,
    index::{BLOCK, Index},
    slots::{HASH_BITS, MULTIPLIER},
};

/// The eight bytes from `at` on, the first in the lowest place.
#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*bytes.get(at..at + 8)?.first_chunk()?))
}

/// Gives a type its typed look-ups. It has `raw`, and `value`, which also gives bytes that end with
/// the value, so that a short one can be loaded as a word.
macro_rules! typed_lookups {
    () => {
        /// The value of the first field with this tag, as a `T`. An empty field counts as absent.
        #[inline(always)]
        pub fn get<T: $crate::Decode<'a>>(&self, tag: $crate::Tag) -> Result<Option<T>, $crate::FieldError> {
            let Some((value, through)) = self.value(tag) else { return Ok(None) };
            if let Some(value) = $crate::read::Short::ending(through, value.len()).and_then(T::decode_short) {
                return Ok(Some(value));
            }
            if value.is_empty() {
                return Ok(None);
            }
            match T::decode_among(tag, value, |other| self.raw(other)) {
                Ok(value) => Ok(Some(value)),
                Err(error) => Err($crate::FieldError::invalid(tag, value, error)),
            }
        }

        /// As [`get`](Self::get), for a field that must be there.
        #[inline(always)]
        pub fn require<T: $crate::Decode<'a>>(&self, tag: $crate::Tag) -> Result<T, $crate::FieldError> {
            match self.get(tag)? {
                Some(value) => Ok(value),
                None => Err($crate::FieldError::Missing { tag }),
            }
        }

        /// Whether the first field with this tag is `Y`.
        #[inline(always)]
        pub fn flag(&self, tag: $crate::Tag) -> bool {
            matches!(self.raw(tag), Some(b"Y"))
        }
    };
}
use typed_lookups;
