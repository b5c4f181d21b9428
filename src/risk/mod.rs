//! Desk controls. `docs/risk.md` is their manual.

pub(crate) mod requests;
mod switch;

pub use self::switch::{Confirmation, SwitchRequest};
