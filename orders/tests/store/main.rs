//! The store of orders, driven as the core drives it.

mod chains;
mod contradictions;
mod days;
mod descriptions;
mod desk;
mod drop_copy;
mod exec_ids;
mod ids;
mod late;
mod model;
mod nonsense;
mod out_of_turn;
mod parents;
mod pending;
mod reopened;
mod trades;
mod transitions;
mod unknown_replaces;
