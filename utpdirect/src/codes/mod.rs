//! The values of coded fields.

mod orders;
mod rejects;
mod reports;

pub use orders::*;
pub use rejects::*;
pub use reports::*;

/// The specification types some codes as binary yet prints them in quotes, so both are read.
#[inline]
fn digit_or_raw(byte: u8) -> u8 {
    if byte <= 9 { b'0' + byte } else { byte }
}
