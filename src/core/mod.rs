//! One session: its journal, engine, orders and risk, side by side. It has no socket and no clock.
//!
//! [`Client`](crate::Client) drives one of these on tokio, and the tests drive one on a virtual clock. It is no part of
//! the API.

mod admit;
mod commands;
mod connection;
pub(crate) mod cursor;
mod day;
mod decide;
mod earlier_days;
pub(crate) mod fold;
mod group;
mod ids;
mod io;
mod kill_switch;
mod limits;
mod lookups;
mod newest_event;
mod number;
mod offline;
mod open_orders;
mod order_manager;
mod order_ref;
mod prepared;
mod replay;
mod risk_check;
mod role;
mod short_way;
#[cfg(feature = "standby")]
mod standby;

use std::collections::HashSet;
use std::fmt;

use floorlink_journal::{Codec, EntryWriter, Journal, JournalError, NoRoom};
use floorlink_orders::{OrderState, RequestKind, Terms};
use floorlink_risk::MarketData;
use floorlink_session::{Engine, Halt, Record, SequenceStore, SessionState, Stamp};
use floorlink_types::{ClOrdId, Now, PositionKey};

pub use self::admit::Admitted;
pub(crate) use self::admit::Placed;
use self::connection::Input;
pub use self::cursor::Cursor;
use self::fold::Fold;
pub use self::group::GroupCore;
pub(crate) use self::group::{GroupRole, Membership};
pub(crate) use self::ids::IdPrefix;
use self::ids::Ids;
use self::kill_switch::PendingKill;
use self::lookups::LookupCache;
use self::newest_event::NewestEvent;
use self::open_orders::OpenOrders;
pub use self::order_manager::OrderManager;
pub(crate) use self::order_manager::{GROUPS, group_of};
pub(crate) use self::order_ref::OrderRef;
pub use self::prepared::PreparedOrder;
#[cfg(feature = "standby")]
pub(crate) use self::replay::Recovered;
use self::role::ConfiguredLimits;
use self::short_way::{DETAIL, ShortWayRequest};
use crate::error::Error;
use crate::protocols::plugin::SessionLayer;
use crate::protocols::request::{CheckedRequest, RequestEncoder};
use crate::records::AppRecord;

/// One session and its orders.
///
/// A driver keeps open the connection that [`wanted`](Self::wanted) names, hands in what it reads, writes what
/// [`outgoing`](Self::outgoing) gives, calls [`tick`](Self::tick) by [`deadline`](Self::deadline), and calls
/// [`pump`](Self::pump) after anything else.
pub struct Core {
    journal: Journal,
    engine: Engine<SessionLayer>,
    orders: OrderManager,
    /// A drop copy does not, and so has no ids.
    sends_requests: bool,
    encoder: Box<dyn RequestEncoder>,
    market: MarketData,
    ids: Ids,
    id_prefix: Option<IdPrefix>,
    pub(crate) group: GroupRole,
    pending_kill: PendingKill,
    configured_limits: Option<ConfiguredLimits>,
    /// Whether limits are in force that today's records have yet to state.
    has_unstated_limits: bool,
    /// The requests that were admitted here, and set aside when another host took over.
    lost_requests: HashSet<ClOrdId>,
    queue_limit: usize,
    input: Input,
    newest_event: NewestEvent,
    open_orders: OpenOrders,
    lookup_cache: LookupCache,
    /// The last request that went the short way.
    short_way: ShortWayRequest,
    scratch: Scratch,
}

/// Buffers that are used again, so that an order allocates nothing.
struct Scratch {
    /// The request *in hand*: it has passed its protocol's rules, and is on its way to the journal.
    checked: CheckedRequest,
    /// Its position, once the limits have judged it.
    position: PositionKey,
    /// Its body, and that of any second message.
    bodies: Vec<u8>,
    /// The request whose body that is, if it has just been admitted. It need not be read back to be numbered.
    just_admitted: Option<ClOrdId>,
    /// The body of the order that it is about.
    orig_body: Vec<u8>,
    admission: Box<[u8; DETAIL]>,
    /// The detail of any other record.
    detail: Vec<u8>,
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            checked: CheckedRequest::plain(RequestKind::Cancel, None, Terms::default()),
            position: PositionKey::default(),
            bodies: Vec::new(),
            just_admitted: None,
            orig_body: Vec::new(),
            admission: Box::new([0; DETAIL]),
            detail: Vec::new(),
        }
    }
}

/// Starts an entry for a record. The caller applies the record through the fold, and then finishes the entry.
#[inline]
fn start_entry<'a>(
    journal: &'a mut Journal,
    record: &Record<'_>,
    now: Now,
) -> Result<(EntryWriter<'a>, Stamp), NoRoom> {
    let entry = journal.start_entry(now.wall, record)?;
    let stamp = Stamp { place: entry.place(), time: now.wall, monotonic: now.monotonic };
    Ok((entry, stamp))
}

impl Core {
    /// The journal.
    #[inline]
    pub fn journal(&self) -> &Journal {
        &self.journal
    }

    /// The journal, to sync it or to run its I/O.
    #[inline]
    pub fn journal_mut(&mut self) -> &mut Journal {
        &mut self.journal
    }

    #[inline]
    pub(crate) fn engine(&self) -> &Engine<SessionLayer> {
        &self.engine
    }

    /// Whether the session has a kill switch. One that sends no orders has none.
    pub(crate) fn has_kill_switch(&self) -> bool {
        self.orders.plugin.kill_method().is_some()
    }

    /// The session's sequence numbers.
    pub fn sequences(&self) -> &SequenceStore {
        self.engine.sequences()
    }

    /// Order state and risk.
    #[inline]
    pub fn order_manager(&self) -> &OrderManager {
        &self.orders
    }

    /// Where the session stands.
    #[inline]
    pub fn state(&self) -> SessionState {
        self.engine.state(&self.journal)
    }

    /// The halt that waits for an operator.
    #[inline]
    pub fn halt(&self) -> Option<&Halt> {
        self.engine.halt(&self.journal)
    }

    /// The order that has `id` in its chain.
    pub fn order(&self, id: ClOrdId) -> Option<OrderState> {
        let (store, key) = self.orders.find(id)?;
        (!store.kind(key).is_instruction()).then(|| store.state(key))
    }

    /// Today's orders, oldest first.
    pub fn orders(&self) -> impl Iterator<Item = OrderState> {
        self.orders.store.orders().map(|key| self.orders.store.state(key))
    }

    /// The orders that can still trade, oldest first.
    pub fn open_orders(&self) -> impl Iterator<Item = OrderState> {
        self.orders.open_orders()
    }

    /// One bit for each group of orders that has changed since the last call.
    #[inline]
    pub(crate) fn take_changed_groups(&mut self) -> u64 {
        std::mem::take(&mut self.orders.changed_groups)
    }

    /// Does what the time calls for.
    pub fn tick(&mut self, now: Now) {
        // Without room the day stays due, and nothing is dialled.
        let _ = self.roll_day(now);
        self.drain(now);
        self.engine.tick(&mut self.journal, now);
        self.drain(now);
        self.pump(now);
    }

    /// Journals a record, and applies it. After an error nothing has changed.
    fn record(&mut self, record: &Record<'_>, now: Now) -> Result<(), NoRoom> {
        let (mut entry, stamp) = start_entry(&mut self.journal, record, now)?;
        let applied = Fold::new(self.engine.sequences_mut(), &mut self.orders).record(
            record,
            stamp,
            &mut entry.payload,
        );
        debug_assert!(applied.is_ok(), "a restart would refuse what is being written: {applied:?}");
        entry.finish();
        Ok(())
    }

    fn record_own(&mut self, record: AppRecord<'_>, now: Now) -> Result<(), NoRoom> {
        let mut detail = std::mem::take(&mut self.scratch.detail);
        detail.clear();
        record.encode(&mut detail);
        let result = self.record(&Record::App { detail: &detail }, now);
        self.scratch.detail = detail;
        result
    }

    /// Why the journal takes nothing.
    fn no_room(&self) -> std::io::Error {
        std::io::Error::other(self.journal.failure().or(self.journal.shortage()).unwrap_or("it has no room"))
    }

    pub(crate) fn journal_error(&self, problem: JournalError) -> Error {
        Error::Journal { folder: self.journal.storage().name(), problem }
    }

    /// The error for a journal that takes nothing.
    pub(crate) fn journal_failure(&self) -> Error {
        if self.journal.is_closed() {
            Error::Stopped
        } else if self.journal.is_following() {
            self.halt().cloned().map_or(Error::Standby, Error::Halted)
        } else {
            self.journal_error(self.no_room().into())
        }
    }
}

impl fmt::Debug for Core {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (session, state) = (self.journal.identity(), self.state());
        f.debug_struct("Core").field("session", &session).field("state", &state).finish_non_exhaustive()
    }
}
