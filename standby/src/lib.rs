//! Floorlink's hot standby: the journal and the lease in PostgreSQL.
//!
//! Applications use it through the `standby` feature of the `floorlink` crate. Nothing here is part of the API.
//!
//! Each host has a keeper, which follows the shared journal into the host's own folder, takes the lease when
//! it is free, and then commits what the host writes. Every statement is its own transaction, so a host that
//! freezes holds no lock.

mod admin;
mod database;
mod host;
mod keeper;
mod settings;
mod trouble;

#[doc(hidden)]
pub use admin::{Status, prune, status};
#[doc(hidden)]
pub use host::{Host, Requests, Standing};
#[doc(hidden)]
pub use keeper::Keeper;
#[doc(hidden)]
pub use settings::Settings;
#[doc(hidden)]
pub use trouble::Trouble;
