//! UTPDirect.

mod orders;
mod reports;
mod rules;
mod session;

pub(crate) use orders::cancel_on_disconnect;
pub(crate) use reports::report;
pub(crate) use session::{State, on_timer, read};
