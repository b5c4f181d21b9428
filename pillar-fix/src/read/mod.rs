//! From bytes to fields, in place.

mod decode;
mod fields;
mod frame;
mod message;

pub use decode::Decode;
pub use fields::{Field, Fields, Run};
pub use frame::{Frame, read};
pub use message::Message;

/// The CheckSum(10) of a message whose bytes before `10=` are these.
pub fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

/// Gives a type that has `raw` its typed look-ups.
macro_rules! typed_lookups {
    () => {
        /// The value of the first field with this tag, as a `T`. An empty field counts as absent.
        #[inline(always)]
        pub fn get<T: $crate::Decode<'a>>(&self, tag: $crate::Tag) -> Result<Option<T>, $crate::FieldError> {
            match self.raw(tag) {
                None | Some([]) => Ok(None),
                Some(value) => match T::decode_among(tag, value, |other| self.raw(other)) {
                    Ok(value) => Ok(Some(value)),
                    Err(error) => Err($crate::FieldError::invalid(tag, error)),
                },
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
