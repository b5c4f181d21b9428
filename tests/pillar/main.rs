//! What only Pillar has, through a client and the simulator: crosses, bulk cancels, reports and drop copy.

mod cross;
mod drop_copy;
mod orders;
mod support;
