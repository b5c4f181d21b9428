//! The gateway without I/O: connections, bytes and time in, bytes out.

mod bookkeeping;
mod controls;
mod day;
mod entry;
mod faults;
mod line;
mod outbox;
mod sessions;
mod streams;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt::Display;
use std::mem::take;
use std::time::Duration;

use floorlink_types::{CompId, DayStart, SeqNum, Timestamp};

pub use self::controls::ControlError;
pub(crate) use self::entry::Refusal;
use self::faults::Faults;
use self::line::LineState;
pub(crate) use self::line::{Line, Timer};
pub(crate) use self::outbox::{Draft, Subject};
pub(crate) use self::sessions::{Session, SessionKey, Sessions};
use crate::market::Market;
use crate::protocols::{GatewayProtocol, Throttle};
use crate::{Assumption, Books, EventKind, Settings};

/// The most bytes that may wait on one connection.
const MAX_BACKLOG: usize = 64 << 20;

/// One of the two addresses of a session.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Site {
    /// The address that a firm dials first.
    Primary,
    /// The address that it dials if the first fails.
    Backup,
}

/// Names one connection to a [`Gateway`]. No name is used twice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Connection(u64);

/// What a [`Gateway`] does to a connection. A driver must act on each kind, so no kind will be added.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Output {
    /// It sends these bytes, which are whole messages.
    Send(Connection, Vec<u8>),
    /// It closes the connection, after all that it sent before.
    Close(Connection),
}

/// A gateway and the market behind it, with no socket and no clock.
///
/// The same calls always give the same bytes. Move time with [`tick`](Self::tick) before any other
/// call, and drain [`poll_output`](Self::poll_output) after it.
///
/// ```
/// use floorlink_simulator::{Gateway, Output, Settings, Site};
///
/// let mut gateway = Gateway::new(Settings::utpdirect(), "2026-12-24T14:30:00Z".parse()?);
/// let connection = gateway.connect(Site::Primary).expect("the address is up");
///
/// // A firm that does not log on is dropped after five seconds.
/// gateway.tick(gateway.next_deadline());
/// assert_eq!(gateway.poll_output(), Some(Output::Close(connection)));
/// # Ok::<(), floorlink_types::ValueError>(())
/// ```
#[derive(Debug)]
pub struct Gateway {
    pub(crate) settings: Settings,
    pub(crate) market: Market,
    pub(crate) sessions: Sessions,
    pub(crate) lines: BTreeMap<Connection, Line>,
    pub(crate) faults: Faults,
    /// The MPIDs whose new orders are blocked.
    pub(crate) blocked: BTreeSet<CompId>,
    /// What the ids of the binary gateway's streams have in common.
    pub(crate) session_number: u32,
    outputs: VecDeque<Output>,
    /// How many of the books' events have been reported.
    reported: usize,
    /// Until when the report of a fill is held back, so that its bust can overtake it.
    fill_held_until: Option<Timestamp>,
    connections: u64,
    day_end: Timestamp,
}

/// What becomes of a message that has arrived whole.
pub(crate) enum ReadOutcome {
    Take,
    Lose,
    Wait,
}

impl Gateway {
    /// A gateway at the start of the trading day in which `now` falls.
    pub fn new(settings: Settings, now: Timestamp) -> Self {
        Self {
            market: Market::new(&settings, now),
            sessions: Sessions::new(&settings),
            day_end: day_end_after(settings.day_start, now),
            settings,
            lines: BTreeMap::new(),
            faults: Faults::default(),
            blocked: BTreeSet::new(),
            session_number: 1,
            outputs: VecDeque::new(),
            reported: 0,
            fill_held_until: None,
            connections: 0,
        }
    }

    /// A firm dials an address. There is no connection if that is [down](Self::take_down).
    pub fn connect(&mut self, site: Site) -> Option<Connection> {
        if self.faults.down[site as usize] {
            return None;
        }
        self.connections += 1;
        self.lines.insert(Connection(self.connections), Line::new(site, self.now()));
        Some(Connection(self.connections))
    }

    /// Bytes arrive, split anywhere. Those for a connection that is closed are dropped, and a
    /// connection on which over 64 MiB wait is closed.
    pub fn receive(&mut self, connection: Connection, bytes: &[u8]) {
        let now = self.now();
        let Some(line) = self.lines.get_mut(&connection).filter(|line| line.state == LineState::Sound) else {
            return;
        };
        if line.inbox.len() - line.consumed + bytes.len() > MAX_BACKLOG {
            return self.close_for_violation(connection, "over 64 MiB are waiting to be read");
        }
        if !bytes.is_empty() {
            line.inbox.extend_from_slice(bytes);
            (line.last_received, line.test_request_sent) = (now, false);
            self.read(connection);
        }
    }

    /// The gateway sees the firm close a connection. Messages that still wait on it are lost.
    pub fn disconnect(&mut self, connection: Connection) {
        if let Some(line) = self.lines.get_mut(&connection)
            && std::mem::replace(&mut line.state, LineState::Severed) == LineState::Sound
        {
            self.close(connection);
        }
    }

    /// Moves time on, and does all that falls due by then, each thing at its own time. Time never
    /// goes back. At its [start of day](Settings::day_start) a [new day](Self::new_day) starts.
    pub fn tick(&mut self, now: Timestamp) {
        // The calendar ends, and there the next deadline would never move.
        while let deadline = self.next_deadline()
            && deadline <= now
            && deadline.unix_nanos() < u64::MAX
        {
            self.market.now = self.now().max(deadline);
            self.do_what_is_due();
        }
        self.market.now = self.now().max(now);
    }

    /// When [`tick`](Self::tick) next has something to do.
    pub fn next_deadline(&self) -> Timestamp {
        // A test bed calls this several times for each heartbeat, and iterators are slow in an unoptimized build.
        let mut next = sooner(sooner(self.day_end, self.market.deadline()), self.fill_held_until);
        for line in self.lines.values() {
            next = sooner(sooner(next, Some(line.timer().0)), line.resume);
            if !line.outbox.is_empty() {
                next = sooner(next, line.outbox.deadline(self.holds(Assumption::ReportsWaitForReplay)));
            }
        }
        next
    }

    /// The next thing to do to a connection.
    pub fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop_front()
    }

    /// The time of the last [`tick`](Self::tick).
    pub fn now(&self) -> Timestamp {
        self.market.now
    }

    /// All that the gateway has taken and done.
    pub fn books(&self) -> &Books {
        &self.market.books
    }

    /// The sessions that the gateway takes to be logged on.
    pub fn logged_on(&self) -> impl Iterator<Item = CompId> {
        self.sessions.iter().filter(|session| session.line.is_some()).map(|session| session.name)
    }

    /// The number that the gateway expects next from a session, and the one that it will send next.
    pub fn next_numbers(&self, session: impl Display) -> Option<(SeqNum, SeqNum)> {
        self.find(session).map(|session| (session.next_in, session.next_out))
    }

    pub(crate) fn protocol(&self) -> &'static dyn GatewayProtocol {
        self.settings.protocol.gateway()
    }

    pub(crate) fn holds(&self, assumption: Assumption) -> bool {
        self.settings.readings.holds(assumption)
    }

    fn find(&self, name: impl Display) -> Option<&Session> {
        let name = name.to_string();
        self.sessions.iter().find(|session| session.name.as_str() == name)
    }

    fn do_what_is_due(&mut self) {
        let now = self.now();
        if self.day_end <= now {
            return self.new_day();
        }
        self.market.close_windows();
        self.market.follow_clock();
        self.report();
        for connection in self.connections() {
            self.drain_outbox(connection);
            if self
                .lines
                .get_mut(&connection)
                .is_some_and(|line| line.resume.take_if(|at| *at <= now).is_some())
            {
                self.read(connection);
            }
            let Some(line) = self.lines.get_mut(&connection) else { continue };
            let (due, timer) = line.timer();
            if due <= now {
                line.test_request_sent |= timer == Timer::TestRequest;
                match line.session {
                    Some(session) => self.protocol().on_timer(self, connection, session, timer),
                    None => self.close(connection),
                }
            }
        }
    }

    fn connections(&self) -> Vec<Connection> {
        self.lines.keys().copied().collect()
    }

    /// Processes as many of a connection's messages as have arrived and the rate allows.
    fn read(&mut self, connection: Connection) {
        if !self.faults.stalled {
            // A fill that is held back goes ahead of every answer.
            self.report();
        }
        let Some(line) = self.lines.get_mut(&connection).filter(|_| !self.faults.stalled) else { return };
        let (mut inbox, mut consumed) = (take(&mut line.inbox), line.consumed);
        while self.lines.get(&connection).is_some_and(|line| line.resume.is_none())
            && let Some(length) = self.protocol().read(self, connection, &inbox[consumed..])
        {
            consumed += length;
            self.report();
        }
        if let Some(line) = self.lines.get_mut(&connection) {
            if consumed >= inbox.len() / 2 {
                inbox.drain(..take(&mut consumed));
            }
            (line.inbox, line.consumed) = (inbox, consumed);
            line.throttled &= line.resume.is_some();
        }
    }

    /// Passes a whole message through the throttle and the faults.
    pub(crate) fn admit(&mut self, connection: Connection, is_request: bool) -> ReadOutcome {
        let throttle = self.protocol().throttle();
        let throttle =
            Throttle { messages: self.settings.rate.map_or(throttle.messages, usize::from), ..throttle };
        let Some(line) = self.lines.get_mut(&connection) else { return ReadOutcome::Wait };
        let counts = self.settings.throttle && (is_request || throttle.counts_session_messages);
        if counts && !line.count(throttle, self.market.now) {
            return ReadOutcome::Wait;
        }
        if self.faults.inbound.loses(is_request) {
            line.may_skip &= !is_request;
            return ReadOutcome::Lose;
        }
        ReadOutcome::Take
    }

    /// Sends one message.
    pub(crate) fn send(&mut self, connection: Connection, message: &[u8], is_report: bool) {
        let Some(line) = self.lines.get_mut(&connection) else { return };
        line.last_sent = self.market.now;
        line.last_report = is_report.then_some(line.last_sent).or(line.last_report);
        if line.state != LineState::Sound || self.faults.outbound.loses(is_report) {
            return;
        }
        match self.outputs.back_mut() {
            Some(Output::Send(last, bytes)) if *last == connection => bytes.extend_from_slice(message),
            _ => self.outputs.push_back(Output::Send(connection, message.to_vec())),
        }
    }

    /// Reports the events that the market has added to the books.
    pub(crate) fn report(&mut self) {
        let unreported = &self.market.books.events[self.reported..];
        if unreported.is_empty() && self.fill_held_until.is_none() {
            return;
        }
        let mut events: Vec<_> = unreported.iter().map(|event| event.key).collect();
        if self.fill_held_until.take().is_some() {
            let overtakes = |kind| match kind {
                EventKind::Busted(fill) | EventKind::Corrected(fill, _) => {
                    unreported.iter().any(|event| event.kind == EventKind::Filled(fill))
                }
                _ => false,
            };
            events.sort_by_key(|&event| !overtakes(self.market.books[event].kind));
        }
        self.skip_reports();
        events.into_iter().for_each(|event| self.protocol().report(self, event, false));
    }

    /// Takes the events that are in the books as reported.
    pub(crate) fn skip_reports(&mut self) {
        self.reported = self.market.books.events.len();
    }

    pub(crate) fn attach(&mut self, connection: Connection, session: SessionKey, interval: Duration) {
        if let Some(line) = self.lines.get_mut(&connection) {
            (line.session, line.interval) = (Some(session), interval);
            self.sessions[session].line = Some(connection);
        }
    }

    /// Closes a connection, which sets off cancel on disconnect.
    pub(crate) fn close(&mut self, connection: Connection) {
        if let Some(session) = self.forget(connection) {
            self.protocol().cancel_on_disconnect(self, session);
            self.report();
        }
    }

    /// Closes a connection, and returns the session that was logged on over it.
    fn forget(&mut self, connection: Connection) -> Option<SessionKey> {
        let line = self.lines.remove(&connection)?;
        if line.state != LineState::Severed {
            self.outputs.push_back(Output::Close(connection));
        }
        self.sessions[line.session?].line = None;
        self.keep_unsent(line.session?, line.outbox);
        line.session
    }

    /// Closes a connection over a breach of the session's rules.
    pub(crate) fn close_for_violation(&mut self, connection: Connection, why: impl Display) {
        self.note_violation(self.session_on(connection), why);
        self.close(connection);
    }

    pub(crate) fn session_on(&self, connection: Connection) -> Option<SessionKey> {
        self.lines.get(&connection)?.session
    }
}

fn sooner(time: Timestamp, other: Option<Timestamp>) -> Timestamp {
    match other {
        Some(other) if other.unix_nanos() < time.unix_nanos() => other,
        _ => time,
    }
}

fn day_end_after(day_start: DayStart, now: Timestamp) -> Timestamp {
    let end = day_start.of(day_start.trading_date(now).next());
    if end > now { end } else { Timestamp::from_unix_nanos(u64::MAX) }
}
