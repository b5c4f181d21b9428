//! Holds a FIX message of any version to its own BodyLength and CheckSum.

use memchr::{memchr, memmem};
use pillar_fix::{SOH, checksum};

pub const TRAILER: &[u8] = b"\x0110=";

/// What a message says of itself, beside what is so.
#[derive(Debug)]
pub struct Envelope<'a> {
    /// The value of BodyLength, if that is the second field.
    pub stated_length: Option<&'a [u8]>,
    /// The value of CheckSum, if that is the last field.
    pub stated_sum: Option<&'a [u8]>,
    pub length: usize,
    pub sum: u8,
}

impl<'a> Envelope<'a> {
    pub fn of(message: &'a [u8]) -> Self {
        let trailer = memmem::rfind(message, TRAILER).and_then(|at| {
            let (value, rest) = split_field(&message[at + TRAILER.len()..]);
            rest.is_empty().then_some((&message[..=at], value))
        });
        let summed = trailer.map_or(message, |(summed, _)| summed);
        let length = split_field(summed).1.strip_prefix(b"9=").map(split_field);
        Self {
            stated_length: length.map(|(value, _)| value),
            stated_sum: trailer.map(|(_, value)| value),
            length: length.map_or(0, |(_, body)| body.len()),
            sum: checksum(summed),
        }
    }

    pub fn length_is_right(&self) -> bool {
        self.stated_sum.is_some() && self.stated_length.and_then(number) == Some(self.length)
    }

    pub fn sum_is_right(&self) -> bool {
        self.stated_sum.is_some_and(|sum| sum.len() == 3 && number(sum) == Some(self.sum.into()))
    }
}

/// The bytes before the first SOH, and those after it.
fn split_field(bytes: &[u8]) -> (&[u8], &[u8]) {
    memchr(SOH, bytes).map_or((bytes, &[]), |at| (&bytes[..at], &bytes[at + 1..]))
}

/// The value of digits with no sign.
pub fn number(digits: &[u8]) -> Option<usize> {
    str::from_utf8(digits).ok().filter(|text| !text.starts_with('+'))?.parse().ok()
}
