//! A session's journal, without a client.
//!
//! Reading takes no lock and changes nothing, so it is safe while a client runs. [The manual](crate::manual::journal)
//! gives the format.
//!
//! ```no_run
//! use floorlink::journal::Journal;
//!
//! let journal = Journal::open("journal")?;
//! let day = journal.day(None)?;
//! for order in day.orders().filter(|order| !order.status.is_finished()) {
//!     println!("{} is {} with {} left", order.id, order.status, order.leaves);
//! }
//! for fill in journal.fills(day.date())? {
//!     println!("{:?}", fill?);
//! }
//! # Ok::<(), floorlink::Error>(())
//! ```

#[cfg(feature = "archive")]
mod archive;
mod day;
mod follow;
mod read;
mod recent;
mod resume;
mod verify;

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

#[cfg(feature = "archive")]
pub use floorlink_journal::archive::ArchivedDay;
use floorlink_journal::{Folder, Identity, SegmentChain, SegmentNo, SingleSegment, Storage};

#[cfg(feature = "archive")]
pub use self::archive::{ArchiveOptions, Archiving};
pub use self::day::{Counts, Day};
pub use self::follow::Follower;
use self::read::Entries;
pub use self::read::{Direction, Events, Message, Messages};
use self::resume::Resumed;
pub use self::verify::Verified;
use crate::core::Core;
use crate::decision::Decision;
use crate::error::Error;
use crate::event::Position;
use crate::operate::{Attribution, Command};
use floorlink_journal::JournalError;
use floorlink_types::{CompId, Now, ProtocolKind, TradingDate};

/// A session's journal. Each call sees it as it is at that moment.
#[derive(Debug, Clone)]
#[doc(alias = "MessageStore", alias = "FileStore")]
pub struct Journal {
    /// The files that a client reads. What needs no others reads only these, whatever state the archive is in.
    storage: Arc<dyn Storage>,
    /// Those, and the archived days.
    history: Arc<dyn Storage>,
    identity: Identity,
    version: u32,
}

/// One trading day that a journal has, and its files.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeptDay {
    /// The day.
    pub date: TradingDate,
    /// The names of its files, oldest first.
    pub files: Vec<String>,
    /// Whether a restart reads it. If not, it may be moved away, once every older day has been.
    pub is_needed: bool,
    /// Whether it has left the folder that the client writes, and is read from the archive.
    pub is_archived: bool,
}

impl Journal {
    /// The bytes that each of a journal's files starts with.
    pub const MAGIC: &[u8] = floorlink_journal::MAGIC;

    /// Opens a journal's folder, or one of its files under any name.
    ///
    /// One file has its messages and events, but orders need all that came before them.
    ///
    /// With the feature `archive`, a folder includes the days in its subfolder `archive`. The path may then also be
    /// that of an archive, of one of its days, or of one of its files.
    ///
    /// # Errors
    ///
    /// [`Error::Journal`] if there is no journal at `path`, or it cannot be read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        if !path.is_file() {
            let folder: Arc<dyn Storage> = Arc::new(Folder::new(path));
            let is_archive = folder.segments().is_ok_and(|segments| segments.is_empty());
            return Self::in_storage(if is_archive {
                floorlink_journal::with_archive(&folder)
            } else {
                folder
            });
        }
        #[cfg(feature = "archive")]
        if let Some(file) = floorlink_journal::archive::WithArchive::one_file(path) {
            return Self::in_storage(Arc::new(file));
        }
        let file = SingleSegment::open(path)
            .map_err(|problem| Error::Journal { folder: path.display().to_string(), problem })?;
        Self::in_storage(Arc::new(file))
    }

    /// Opens a journal that is kept elsewhere than in a folder.
    #[doc(hidden)]
    pub fn in_storage(storage: Arc<dyn Storage>) -> Result<Self, Error> {
        let SegmentChain { identity, segments, .. } = scan(&*storage)?;
        let history = floorlink_journal::with_archive(&storage);
        Ok(Self { identity, version: segments[segments.len() - 1].version, storage, history })
    }

    pub(crate) fn identity(&self) -> Identity {
        self.identity
    }

    /// The kind of session that it belongs to.
    pub fn kind(&self) -> ProtocolKind {
        self.identity.kind
    }

    /// That session's SenderCompID.
    pub fn sender_comp_id(&self) -> CompId {
        self.identity.sender
    }

    /// The TargetCompID on Pillar, and the firm's mnemonic on UTPDirect.
    pub fn party(&self) -> CompId {
        self.identity.party
    }

    /// The version of its format. That is of its newest file, when it was opened.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// Whether a client has it open. Asking never keeps a client from starting.
    ///
    /// # Errors
    ///
    /// [`Error::Journal`] if its lock cannot be examined.
    pub fn is_in_use(&self) -> Result<bool, Error> {
        self.storage.is_locked().map_err(|error| blame(&*self.storage, error.into()))
    }

    /// The trading days that it has, oldest first. There is at least one.
    ///
    /// # Errors
    ///
    /// [`Error::Journal`] if the journal cannot be read.
    pub fn days(&self) -> Result<Vec<KeptDay>, Error> {
        let chain = scan(&*self.history)?;
        let is_compressed = |number: SegmentNo| match self.storage.folder() {
            Some(folder) => !folder.join(number.to_string()).exists(),
            None => self.storage.is_archive(),
        };
        let days = chain.segments.chunk_by(|one, next| one.date == next.date).map(|segments| KeptDay {
            date: segments[0].date,
            files: segments.iter().map(|span| span.segment.to_string()).collect(),
            is_needed: segments
                .iter()
                .any(|span| span.segment >= chain.replay_from && !is_compressed(span.segment)),
            is_archived: segments.iter().all(|span| is_compressed(span.segment)),
        });
        Ok(days.collect())
    }

    /// The newest of those days. Unlike [`days`](Self::days), this does not read the archive.
    ///
    /// # Errors
    ///
    /// [`Error::Journal`] if the journal cannot be read.
    pub fn newest_date(&self) -> Result<TradingDate, Error> {
        Ok(scan(&*self.storage)?.date())
    }

    /// The session and its orders as a day left them. `None` is the newest day, so far.
    ///
    /// This reads all of the day, and holds its orders in memory as a client does.
    ///
    /// # Errors
    ///
    /// [`Error::Journal`] if the journal cannot be read, or does not have that day.
    pub fn day(&self, date: impl Into<Option<TradingDate>>) -> Result<Day, Error> {
        let mut entries = match date.into() {
            None => Entries::leading_to(&self.storage, None)?,
            date => Entries::leading_to(&self.storage, date)
                .or_else(|_| Entries::leading_to(&self.history, date))?,
        };
        let mut day = Day::new(self.kind());
        while entries.next(|entry| day.fold(entry))?.is_some() {}
        Ok(day)
    }

    /// The events of one day, or with `None` of every day, in flat memory.
    ///
    /// # Errors
    ///
    /// [`Error::Journal`] if the journal cannot be read, or does not have that day.
    pub fn events(&self, date: impl Into<Option<TradingDate>>) -> Result<Events, Error> {
        Ok(Events::all(self.entries(date.into())?))
    }

    /// The events after `position`, of every day, in flat memory. [`Events::refresh`] then finds newer ones.
    ///
    /// If a loss of power or a takeover has taken the position's own event, the first is a
    /// [`PositionLost`](crate::AlarmKind::PositionLost) alarm.
    ///
    /// # Errors
    ///
    /// [`Error::Position`] if it is of another journal, past the end, or in files that have been moved away.
    /// [`Error::Journal`] if the journal cannot be read.
    pub fn events_after(&self, position: Position) -> Result<Events, Error> {
        let Resumed { chain, entry, alarm, .. } = Resumed::find(&self.history, position)?;
        Ok(Events::after(Entries::from(&self.history, chain, entry), position, alarm))
    }

    /// The messages that were journalled after the event at `position`, and after the report that gave rise to it.
    ///
    /// # Errors
    ///
    /// Those of [`events_after`](Self::events_after).
    pub fn messages_after(&self, position: Position) -> Result<Messages, Error> {
        let Resumed { chain, entry, .. } = Resumed::find(&self.history, position)?;
        let mut entries = Entries::from(&self.history, chain, entry);
        if entry <= position.place {
            entries.next(|_| Ok(()))?;
        }
        Ok(Messages::new(entries))
    }

    /// Those [`events`](Self::events) that change what has traded: `Filled`, `Busted` and `Corrected`.
    ///
    /// # Errors
    ///
    /// [`Error::Journal`] if the journal cannot be read, or does not have that day.
    pub fn fills(&self, date: impl Into<Option<TradingDate>>) -> Result<Events, Error> {
        Ok(Events::fills(self.entries(date.into())?))
    }

    /// The messages of one day, or with `None` of every day, in both directions and in flat memory.
    ///
    /// # Errors
    ///
    /// [`Error::Journal`] if the journal cannot be read, or does not have that day.
    pub fn messages(&self, date: impl Into<Option<TradingDate>>) -> Result<Messages, Error> {
        Ok(Messages::new(self.entries(date.into())?))
    }

    /// The events of the newest day and all that follow, with the orders kept up to date.
    ///
    /// # Errors
    ///
    /// [`Error::Journal`] if the journal cannot be read.
    pub fn follow(&self) -> Result<Follower, Error> {
        Follower::of_newest_day(Entries::leading_to(&self.storage, None)?.reading(&self.history), self.kind())
    }

    /// As [`events_after`](Self::events_after), with the orders as they were at `position` and kept up to date.
    ///
    /// # Errors
    ///
    /// Those of [`events_after`](Self::events_after). The orders also need the days that they were carried from.
    pub fn follow_after(&self, position: Position) -> Result<Follower, Error> {
        let Resumed { entry, date, alarm, .. } = Resumed::find(&self.history, position)?;
        let entries = Entries::leading_to(&self.history, Some(date))?.reading(&self.history);
        Follower::after(entries, self.kind(), entry, (position, alarm))
    }

    /// The entries of one day, or of all.
    fn entries(&self, date: Option<TradingDate>) -> Result<Entries, Error> {
        // The archive is left alone if the folder has all of the day, as it has when it also has the first file
        // that the day rests on.
        let is_at_hand = date.is_some() && Entries::leading_to(&self.storage, date).is_ok();
        Ok(Entries::of(if is_at_hand { &self.storage } else { &self.history }, date)?.reading(&self.history))
    }

    /// Checks every checksum, that no file is missing between two others, and that the records
    /// still give the events that are stored with them. Archived files are also checked against their manifests.
    ///
    /// # Errors
    ///
    /// [`Error::Journal`] if the journal is damaged or cannot be read.
    pub fn verify(&self) -> Result<Verified, Error> {
        #[cfg(feature = "archive")]
        if self.history.is_archive() {
            let path = self.history.name();
            floorlink_journal::archive::verify(Path::new(&path))
                .map_err(|problem| blame(&*self.history, problem))?;
        }
        verify::verify(&self.history, self.kind())
    }

    /// Records an operator's decision, for the next client to go by. It needs no config and no password.
    ///
    /// It returns once the decision would outlive a loss of power.
    ///
    /// # Errors
    ///
    /// [`Error::Decision`] if it does not fit the session's state. [`Error::Journal`] if it cannot be
    /// recorded: with [`JournalError::Locked`] while a client has the journal open, and
    /// [`JournalError::Shared`] on a [standby](crate::standby)'s folder. [`Command::send`]
    /// reaches a running client too.
    pub fn decide(&self, decision: Decision) -> Result<(), Error> {
        let now = Now { wall: SystemTime::now().into(), monotonic: Duration::ZERO };
        crate::standby::refuse_if_shared(Path::new(&self.storage.name()))?;
        let (command, by) = (Command::Decide(decision), Attribution::current());
        Core::operate_offline(self.storage.clone(), self.identity, &command, Some(&by), now)
    }

    /// As [`decide`](Self::decide), on another clock.
    #[doc(hidden)]
    pub fn decide_at(&self, decision: Decision, now: Now) -> Result<(), Error> {
        Core::operate_offline(self.storage.clone(), self.identity, &Command::Decide(decision), None, now)
    }
}

fn scan(storage: &dyn Storage) -> Result<SegmentChain, Error> {
    let chain =
        SegmentChain::scan(storage, SegmentNo::FIRST).and_then(|chain| chain.ok_or(JournalError::Empty));
    chain.map_err(|problem| blame(storage, problem))
}

fn blame(storage: &dyn Storage, problem: JournalError) -> Error {
    Error::Journal { folder: storage.name(), problem }
}
