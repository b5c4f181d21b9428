//! Containers that grow a little at a time, so that no order pays for moving all the others.

mod arena;
mod chunk;
mod index;
mod queue;

pub(crate) use self::arena::Arena;
pub(crate) use self::chunk::{Chunk, touched};
pub(crate) use self::index::{Hashed, Index};
pub(crate) use self::queue::Queue;
