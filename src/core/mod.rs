//! Joins a session to its orders, without I/O and without a clock.
//!
//! [`Client`](crate::Client) drives one of these on tokio, and the tests drive one on a virtual
//! clock. It is no part of the API.

mod admit;
mod day;
mod decide;
mod desk;
mod gate;
mod ids;
mod kill;
mod number;
mod offline;
pub(crate) mod stored;
mod stored_risk;

use std::fmt;
use std::sync::Arc;

use floorlink_orders::OrderState;
use floorlink_session::Engine;
use floorlink_session::journal::{NoRoom, Storage, Stored};
use floorlink_types::{ClOrdId, Now};

pub use self::admit::Admitted;
pub use self::desk::Desk;
pub(crate) use self::desk::{GROUPS, group_of};
use self::gate::Risk;
use self::ids::Ids;
use self::kill::Lever;
use self::stored::Memo;
pub use crate::event::cursor::Cursor;
use crate::risk::load::Loaded;
use crate::venue::{AnyVenue, Venue, with_venue};
use crate::{Config, Error, JournalError};

/// One session and its orders.
///
/// A driver does for [`engine_mut`](Self::engine_mut) what an [`Engine`] asks, but calls
/// [`tick`](Self::tick) in place of the engine's, and [`pump`](Self::pump) after anything else.
pub struct Core {
    engine: Engine<Desk>,
    venue: AnyVenue,
    ids: Ids,
    lever: Lever,
    risk: Risk,
    queue_limit: usize,
    scratch: Scratch,
}

/// Buffers that are used again, so that an order allocates nothing.
#[derive(Default)]
struct Scratch {
    /// The bodies of the requests in hand.
    bodies: Vec<u8>,
    /// The body of the order that they are about.
    standing: Vec<u8>,
    entry: Vec<u8>,
}

impl Core {
    /// Opens the journal in `storage`, and rebuilds the state from it.
    pub fn open(config: &Config, storage: Arc<dyn Storage>, now: Now) -> Result<Self, Error> {
        let (settings, wire, venue) = config.settings()?;
        let limits = Loaded::new(config.risk().clone(), config.kind())?;
        let (desk, folder) = (Desk::new(config.kind()), storage.name());
        let engine = Engine::open(settings, wire, storage, desk, now)
            .map_err(|problem| Error::Journal { folder, problem })?;
        let ids = Ids::new(with_venue!(&venue, venue => venue.id_capacity()), engine.app().ids_reserved);
        let (lever, risk, scratch) = Default::default();
        let mut core = Self { engine, venue, ids, lever, risk, queue_limit: config.queue_limit(), scratch };
        core.start_limits(limits, now);
        // Without room, each is done when it is next needed.
        let _ = core.restate_kill(now);
        let _ = core.roll_day(now);
        let _ = core.reserve_ids(now);
        Ok(core)
    }

    /// The session.
    #[inline]
    pub fn engine(&self) -> &Engine<Desk> {
        &self.engine
    }

    /// The session, to hand it bytes and chores.
    #[inline]
    pub fn engine_mut(&mut self) -> &mut Engine<Desk> {
        &mut self.engine
    }

    /// The orders.
    #[inline]
    pub fn desk(&self) -> &Desk {
        self.engine.app()
    }

    /// The order that has `id` in its chain.
    pub fn order(&self, id: ClOrdId) -> Option<OrderState> {
        let (book, key) = self.desk().find(id)?;
        (!book.kind(key).is_instruction()).then(|| book.state(key))
    }

    /// Today's orders, oldest first.
    pub fn orders(&self) -> impl Iterator<Item = OrderState> {
        let book = &self.desk().book;
        book.orders().map(|key| book.state(key))
    }

    /// Does what the time calls for.
    pub fn tick(&mut self, now: Now) {
        // Without room the day stays due, and nothing is dialled.
        let _ = self.roll_day(now);
        self.engine.tick(now);
        self.pump(now);
    }

    /// Drops any connection, and closes the journal. No chore may be running.
    pub fn close(&mut self, now: Now) {
        self.return_ids(now);
        self.engine.close(now);
    }

    fn memo(&mut self, memo: Memo<'_>, now: Now) -> Result<(), NoRoom> {
        self.scratch.entry.clear();
        memo.put(&mut self.scratch.entry);
        self.engine.memo(&self.scratch.entry, now)
    }

    /// Why the journal takes nothing.
    fn no_room(&self) -> std::io::Error {
        let journal = self.engine.journal();
        std::io::Error::other(journal.failure().or(journal.shortage()).unwrap_or("it has no room"))
    }

    pub(crate) fn journal_error(&self, problem: JournalError) -> Error {
        Error::Journal { folder: self.engine.journal().storage().name(), problem }
    }

    /// The error for a journal that takes nothing.
    pub(crate) fn journal_failure(&self) -> Error {
        if self.engine.journal().is_closed() {
            Error::Stopped
        } else {
            self.journal_error(self.no_room().into())
        }
    }
}

impl fmt::Debug for Core {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let session = self.engine.journal().identity();
        f.debug_struct("Core")
            .field("session", &session)
            .field("state", &self.engine.state())
            .finish_non_exhaustive()
    }
}
