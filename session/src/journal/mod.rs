//! The journal: every input of a session, written before it has any effect outside the process.
//!
//! `docs/journal.md` gives the format.

mod chores;
mod error;
mod folder;
mod follow;
mod format;
mod loose;
mod mapped;
mod memory;
mod notes;
mod open;
mod place;
mod reader;
mod record;
pub mod shared;
mod sink;
mod storage;
mod stored;
mod survey;
mod writer;

pub use chores::{Chore, ChoreDone, Lane};
pub use error::{JournalError, NoRoom};
pub use folder::Folder;
pub use format::{Entry, Identity, JournalId, MAGIC, MAX_ENTRY, ProtocolKind, VERSION};
pub use loose::Loose;
pub use memory::Memory;
pub use notes::{MAX_NOTES, Notes};
pub use open::JournalSettings;
pub use place::{Place, SegmentNo};
pub use reader::Reader;
pub use record::{Class, Decision, Fate, News, Record, Role};
pub use sink::{Pen, Sink};
pub use storage::{Flusher, Segment, Storage};
pub use stored::{Stored, take};
pub use survey::{Span, Survey};
pub use writer::{Journal, Tail};
