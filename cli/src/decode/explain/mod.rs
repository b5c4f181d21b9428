//! Finds messages in any input and explains them. A source hands what it finds to a [`Sink`], and
//! [`Printer`] is the sink that prints.
//!
//! Nothing here uses the rest of the command, so a fuzz target can include this folder by path.

mod describe;
mod envelope;
mod found;
mod print;
mod source;

#[allow(unused_imports, reason = "for sources outside this folder, which not every includer has")]
pub use found::{Found, Place, Protocol, Sink};
pub use print::{Emphasis, Format, Printer, Tally};
pub use source::read;
