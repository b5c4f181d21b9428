//! From values to bytes, at the end of the caller's `Vec`.

mod digits;
mod encode;
mod encoder;
mod writer;

pub(crate) use digits::Word;
pub use encode::Encode;
pub(crate) use encode::Sealed;
pub use encoder::Encoder;
pub use writer::Writer;
