//! What the application writes after a record.

use super::Pen;

/// The most bytes of notes that go with one record.
pub const MAX_NOTES: usize = 2 * 1024;
const ONE: usize = MAX_NOTES + Pen::MARGIN;

/// Where the application writes what a record came to. In a replay it is already written, and goes nowhere.
#[derive(Debug)]
pub struct Notes<'a> {
    room: Option<&'a mut [u8; Notes::ROOM]>,
    length: usize,
}

impl<'a> Notes<'a> {
    /// The notes of a replay.
    pub const NOWHERE: Self = Self { room: None, length: 0 };

    /// The size of a buffer for notes.
    pub const ROOM: usize = MAX_NOTES + ONE;

    /// Notes that are written to the start of `room`.
    #[inline]
    pub fn kept_in(room: &'a mut [u8; Notes::ROOM]) -> Self {
        Self { room: Some(room), length: 0 }
    }

    /// Those that have been added.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        self.room.as_ref().map_or(&[], |room| &room[..self.length])
    }

    /// Adds a note.
    #[inline(always)]
    pub fn add(&mut self, write: impl FnOnce(&mut Pen<'_>)) {
        if let Some(room) = &mut self.room {
            let length = Pen::fill(&mut room[self.length..][..ONE], write).map(|added| self.length + added);
            self.length =
                length.filter(|&length| length <= MAX_NOTES).expect("notes are bounded by their fields");
        }
    }
}
