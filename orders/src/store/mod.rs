//! Containers that grow a little at a time, so that no order pays for moving all the others.

mod arena;
mod index;
mod queue;

pub(crate) use self::arena::{Arena, Chunk};
pub(crate) use self::index::{Hashed, Index};
pub(crate) use self::queue::Queue;
