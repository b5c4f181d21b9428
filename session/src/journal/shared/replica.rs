//! Keeps a folder equal to the journal that another host writes.

use std::fs::{self, DirBuilder, File};
use std::io;
use std::os::unix::fs::{DirBuilderExt, FileExt};
use std::path::PathBuf;
use std::sync::Arc;

use floorlink_types::ClOrdId;

use super::Piece;
use crate::journal::folder::{private, sync_folder};
use crate::journal::format::{self, HEADER, MARK_AT};
use crate::journal::open::written_length;
use crate::journal::{Folder, Identity, JournalError, Place, Reader, Record, SegmentNo, Storage, Survey};

/// Writes another host's pieces into a folder. Its owner has locked the folder, and no journal is writing there.
#[derive(Debug)]
pub struct Replica {
    folder: Arc<Folder>,
    identity: Identity,
    /// The folder has all that comes before this.
    end: Place,
    /// The newest segment, while it has bytes that are not synced.
    unsynced: Option<File>,
}

/// Entries that were written in a folder and never committed.
#[derive(Debug, Clone)]
pub struct SetAside {
    /// The folder that now has them.
    pub folder: PathBuf,
    pub(super) from: Place,
    pub(super) requests: Vec<ClOrdId>,
}

impl Replica {
    /// A copy that is known to be right up to `end`.
    pub fn new(folder: Arc<Folder>, identity: Identity, end: Place) -> Self {
        Self { folder, identity, end, unsynced: None }
    }

    /// Where the whole entries of a folder end. A loss of power can leave that short of what was committed.
    pub fn whole_to(folder: &Arc<Folder>) -> Result<Place, JournalError> {
        let Some(survey) = Survey::take(&**folder, SegmentNo::FIRST)? else { return Ok(Place::START) };
        let firm = survey.firm;
        let mut reader = Reader::new(folder.clone(), survey, firm);
        while reader.next_entry()?.is_some() {}
        Ok(reader.next_place())
    }

    /// Where the copy ends.
    pub fn end(&self) -> Place {
        self.end
    }

    /// Moves past the next piece if the folder has it already, and says whether it had.
    pub fn pass(&mut self, piece: &Piece) -> Result<bool, JournalError> {
        piece.check(self.identity, self.end)?;
        let is_there = piece.is_in(&*self.folder)?;
        if is_there {
            self.end = piece.end();
        }
        Ok(is_there)
    }

    /// Cuts off whatever the folder has past the copy's end. Files that lose entries are kept whole, in a folder of their own.
    pub fn cut(&mut self) -> Result<Option<SetAside>, JournalError> {
        self.sync()?;
        let mut numbers = self.folder.segments()?;
        numbers.retain(|&number| number >= self.end.segment());
        numbers.sort_unstable();
        let mut aside: Option<SetAside> = None;
        // Newest first, so that a crash part way leaves a journal that is merely shorter.
        for &number in numbers.iter().rev() {
            let kept = self.end.max(Place::first_of(number));
            if written_length(&*self.folder, kept)? > kept.offset() {
                let aside = match &mut aside {
                    Some(aside) => aside,
                    none => none.insert(self.begin_aside()?),
                };
                let copy = aside.folder.join(number.to_string());
                fs::copy(self.folder.file(number), &copy)?;
                File::open(copy)?.sync_all()?;
                sync_folder(&aside.folder)?;
            }
            if number > self.end.segment() {
                self.folder.remove(number)?;
                sync_folder(self.folder.path())?;
            } else {
                let file = private().open(self.folder.file(number))?;
                seal(&file, self.end)?;
                file.sync_all()?;
                self.folder.finish(number, self.end.offset())?;
            }
        }
        Ok(aside)
    }

    fn begin_aside(&self) -> Result<SetAside, JournalError> {
        let mut requests = Vec::new();
        // What cannot be read is set aside all the same.
        if let Ok(Some(survey)) = Survey::take(&*self.folder, self.end.segment()) {
            let mut reader = Reader::new(self.folder.clone(), survey, self.end);
            while let Ok(Some(entry)) = reader.next_entry() {
                if let Record::Admitted { id, .. } = entry.record {
                    requests.push(id);
                }
            }
        }
        let mut names = (1_u32..).map(|count| self.folder.path().join(format!("set-aside-{count}")));
        let folder = names.find(|name| !name.exists()).unwrap_or_default();
        DirBuilder::new().mode(0o700).create(&folder)?;
        sync_folder(self.folder.path())?;
        Ok(SetAside { folder, from: self.end, requests })
    }

    /// Appends the next piece. It outlives the process at once, and a loss of power after [`sync`](Self::sync).
    pub fn append(&mut self, piece: &Piece) -> Result<(), JournalError> {
        piece.check(self.identity, self.end)?;
        let number = piece.place.segment();
        if piece.starts_segment() {
            self.sync()?;
            self.folder.create(number, &piece.bytes[..HEADER], HEADER)?;
        }
        let file = match &mut self.unsynced {
            Some(file) => file,
            none => none.insert(private().open(self.folder.file(number))?),
        };
        file.write_all_at(&piece.bytes, piece.place.offset() as u64)?;
        self.end = piece.end();
        Ok(())
    }

    /// Syncs what has been appended.
    pub fn sync(&mut self) -> io::Result<()> {
        let end = self.end;
        self.unsynced.take().map_or(Ok(()), |file| seal(&file, end))
    }
}

/// Syncs a segment, and marks it as synced up to `end`.
fn seal(file: &File, end: Place) -> io::Result<()> {
    file.sync_data()?;
    if end.offset() <= HEADER {
        return Ok(());
    }
    file.write_all_at(&format::mark(end), MARK_AT as u64)
}
