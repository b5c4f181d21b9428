//! Floorlink.

mod order;
pub mod pillar;
mod refusal;
pub mod utpdirect;
mod venue;

pub use floorlink_orders::{OrderState, Origin, Reason, Status};
pub use floorlink_types::*;
pub use order::{Change, Order};
pub use refusal::{Refusal, RefusalCode};
