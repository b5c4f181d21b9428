//! The book of orders, driven as the core drives it.

mod chains;
mod days;
mod desk;
mod drop_copy;
mod ids;
mod model;
mod trades;
mod transitions;
