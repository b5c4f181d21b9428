//! The session that the steps drive: its client, its line, and all that it has seen.
//!
//! Steps are plain functions. Each wait ends at a timeout, a halt or a signal, and orders are cleared after each step.

mod block;
mod clear;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use floorlink::journal::{Direction, Journal, Messages};
use floorlink::preflight::{self, Certificates};
use floorlink::{
    AnyClient, AnyTicket, Calendar, ClOrdId, CompId, Config, Error, Event, Events, OrderState, Pillar,
    PillarBinary, PillarMember, SessionState, Side, Status, Timestamp, TradingDate, UtpDirect,
};
use floorlink_simulator::{Assumption, Protocol};
use tokio::runtime::Runtime;

use super::checklist::Stop;
use super::findings::Findings;
use super::guard;
use super::line::Line;
use super::message::{Kind, Message};
use super::order_types::{Terms, TypedOrder};
use crate::failure::Failure;
use crate::signals::Signals;

/// In place of the config's, so that no step waits half a minute for a heartbeat.
pub const HEARTBEAT_SECONDS: u32 = 2;
/// How long a person is given.
pub const PATIENCE: Duration = Duration::from_secs(600);
/// How often a wait looks at the line and the journal, which wake nobody.
const POLL_INTERVAL: Duration = Duration::from_millis(5);

pub struct Session {
    pub client: AnyClient,
    pub name: CompId,
    pub protocol: Protocol,
    pub terms: Terms,
    pub calendar: Calendar,
    pub line: Line,
    /// This rehearsal's messages, from the journal. They have no password.
    pub messages: Vec<Message>,
    pub events: Vec<Event>,
    pub findings: Findings,
    /// How long the gateway may take to answer.
    pub timeout: Duration,
    pub asks_cancel_on_disconnect: bool,
    /// Whether two of our orders have failed to trade with each other.
    pub cannot_trade: bool,
    /// Whether a bust may have reopened shares that no report shows.
    pub may_have_hidden_shares: bool,
    /// Whether a person is at hand, to decide at a halt.
    pub is_attended: bool,
    /// Whether the rehearsal has sent a block that it has not seen lifted.
    may_be_blocked: bool,
    /// Whether it was the rehearsal that pulled the kill switch.
    has_killed: bool,
    /// The orders whose bytes the line dropped.
    dropped: Vec<ClOrdId>,
    /// How many messages and events belong to steps that have ended.
    reported: (usize, usize),
    started: Timestamp,
    folder: PathBuf,
    /// The trading day whose messages `journal` reads.
    date: TradingDate,
    journal: Messages,
    stream: Events,
    is_interrupted: Arc<AtomicBool>,
    pub runtime: Runtime,
}

impl Session {
    pub fn start(
        config: Config,
        protocol: Protocol,
        terms: Terms,
        timeout: Duration,
    ) -> Result<Self, Failure> {
        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        let mut signals = runtime.block_on(async { Signals::catch() })?;
        let is_interrupted = Arc::new(AtomicBool::new(false));
        let flag = is_interrupted.clone();
        runtime.spawn(async move {
            signals.next().await;
            flag.store(true, Ordering::Relaxed);
        });

        let is_plain =
            matches!(preflight::certificates(&config).map_err(Failure::usage)?, Certificates::Unused);
        let line = Line::new(is_plain.then_some(protocol));
        let calendar = preflight::calendar(&config).cloned().unwrap_or_else(Calendar::nyse);
        let asks_cancel_on_disconnect = preflight::cancels_on_disconnect(&config);
        let (folder, started) = (config.journal().to_owned(), guard::now());
        let today = config.trading_date(started);
        let config = config.heartbeat_seconds(HEARTBEAT_SECONDS).lockout_guard(true).dialer(line.clone());
        let (client, stream) = runtime.block_on(AnyClient::start(config)).map_err(|error| match error {
            Error::Config(_) => Failure::usage(error),
            _ => error.into(),
        })?;
        let journal = Journal::open(&folder)?;
        let date = journal.day(today).or_else(|_| journal.day(None))?.date();
        Ok(Self {
            client,
            name: journal.sender_comp_id(),
            reported: (0, 0),
            protocol,
            terms,
            calendar,
            line,
            messages: Vec::new(),
            events: Vec::new(),
            findings: Findings::new(protocol),
            timeout,
            asks_cancel_on_disconnect,
            cannot_trade: false,
            may_have_hidden_shares: false,
            is_attended: false,
            may_be_blocked: false,
            has_killed: false,
            folder,
            dropped: Vec::new(),
            started,
            date,
            journal: journal.messages(date)?,
            stream,
            is_interrupted,
            runtime,
        })
    }

    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted.load(Ordering::Relaxed)
    }

    /// Records that the gateway has confirmed an assumption, or contradicted it.
    pub fn note(&mut self, assumption: Assumption, holds: bool) {
        self.findings.note(assumption, holds);
    }

    /// Where the next message will be, for [`received`](Self::received).
    pub fn mark(&self) -> usize {
        self.messages.len()
    }

    pub fn received(&self, mark: usize) -> impl DoubleEndedIterator<Item = &Message> {
        self.messages[mark..].iter().filter(|message| message.direction == Direction::In)
    }

    /// The first message of a kind since `mark` that names `id`.
    pub fn report(&self, mark: usize, kind: Kind, id: ClOrdId) -> Option<&Message> {
        self.received(mark).find(|message| message.kind == kind && message.names(id))
    }

    /// Whether a request has been rejected since `mark`.
    pub fn has_reject(&self, mark: usize) -> bool {
        self.received(mark).any(|it| it.kind == Kind::Rejected)
    }

    pub fn live_orders(&self) -> Vec<OrderState> {
        self.client.iter_orders().filter(|order| !order.status.is_finished()).collect()
    }

    /// Takes in the events and the messages that have come.
    pub fn catch_up(&mut self) -> Result<(), Stop> {
        self.events.extend(std::iter::from_fn(|| self.stream.try_next()));
        self.journal.refresh()?;
        for message in &mut self.journal {
            let message = message?;
            if message.time() >= self.started {
                self.messages.push(Message::from_journal(self.protocol, &message));
            }
        }
        Ok(())
    }

    /// Goes on to the messages of the journal's next day, and says whether one has begun.
    pub fn follow_day(&mut self) -> Result<bool, Stop> {
        let journal = Journal::open(&self.folder)?;
        let date = journal.day(None)?.date();
        if date == self.date {
            return Ok(false);
        }
        self.catch_up()?;
        (self.date, self.journal) = (date, journal.messages(date)?);
        Ok(true)
    }

    /// The day's messages, with those from before the rehearsal.
    pub fn messages_of_day(&self) -> Result<Vec<Message>, Stop> {
        let messages = Journal::open(&self.folder)?.messages(self.date)?;
        messages.map(|message| Ok(Message::from_journal(self.protocol, &message?))).collect()
    }

    /// Which messages and events have come since the last call.
    pub fn take_unreported(&mut self) -> (Range<usize>, Range<usize>) {
        let (messages, events) =
            std::mem::replace(&mut self.reported, (self.messages.len(), self.events.len()));
        (messages..self.messages.len(), events..self.events.len())
    }

    fn pause(&mut self) {
        let next = async { tokio::time::timeout(POLL_INTERVAL, self.stream.next()).await };
        self.events.extend(self.runtime.block_on(next).ok().flatten());
    }

    /// Waits for up to `patience` until `find` finds something.
    pub fn watch<T>(
        &mut self,
        patience: Duration,
        find: impl Fn(&Self) -> Option<T>,
    ) -> Result<Option<T>, Stop> {
        let deadline = Instant::now() + patience;
        loop {
            let is_late = Instant::now() >= deadline;
            self.catch_up()?;
            if self.is_interrupted() {
                return Err(Stop::NotObserved("interrupted".into()));
            }
            if let Some(found) = find(self) {
                // The client's state may be ahead of the messages that were read before it.
                return self.catch_up().map(|()| Some(found));
            }
            if let Some(halt) = self.client.halt() {
                return Err(Stop::Failed(format!("the session halted: {halt}")));
            }
            if is_late {
                return Ok(None);
            }
            self.pause();
        }
    }

    /// Waits for something that the gateway owes. `what` names it, for the failure.
    pub fn expect<T>(&mut self, what: &str, find: impl Fn(&Self) -> Option<T>) -> Result<T, Stop> {
        let timeout = self.timeout;
        self.watch(timeout, find)?.ok_or_else(|| Stop::Failed(format!("no {what} within {timeout:?}")))
    }

    /// Waits for an order's state to meet a condition.
    pub fn expect_order(
        &mut self,
        what: &str,
        ticket: &AnyTicket,
        holds: impl Fn(&OrderState) -> bool,
    ) -> Result<OrderState, Stop> {
        self.expect(what, |_| ticket.state().filter(&holds))
    }

    /// Lets time pass, for a message that the gateway may or may not send.
    pub fn linger(&mut self, time: Duration) -> Result<(), Stop> {
        self.watch(time, |_| None::<()>).map(drop)
    }

    pub fn wait_until_ready(&mut self) -> Result<(), Stop> {
        self.wait_for_connection_after(0)
    }

    /// Waits until the session is ready on a later connection than this one.
    pub fn wait_for_connection_after(&mut self, connection: usize) -> Result<(), Stop> {
        let is_ready =
            |it: &Self| it.line.connections() > connection && it.client.state() == SessionState::Ready;
        if self.watch(self.timeout, |it| is_ready(it).then_some(()))?.is_some() {
            return Ok(());
        }
        let last =
            self.events.iter().rfind(|it| matches!(it, Event::ConnectFailed(_) | Event::Disconnected(_)));
        let why = last.map_or_else(|| format!("it is {}", self.client.state()), Event::to_string);
        Err(Stop::Failed(format!("the session was not ready within {:?}; {why}", self.timeout)))
    }

    /// Cuts the line, and waits until the session has recovered.
    pub fn reconnect(&mut self) -> Result<(), Stop> {
        let connection = self.line.connections();
        self.line.cut();
        self.wait_for_connection_after(connection)
    }

    /// Sends an order. The config's limits apply, and value it at the rehearsal's price.
    pub fn submit(&mut self, order: TypedOrder) -> Result<AnyTicket, Stop> {
        let client = &self.client;
        client.set_reference_price(self.terms.symbol, self.terms.price);
        macro_rules! submit {
            ($protocol:ty, $order:expr) => {
                client.downcast_ref::<$protocol>().map(|typed| typed.try_submit($order).map(AnyTicket::from))
            };
        }
        let sent = match order {
            TypedOrder::Floor(order) => submit!(Pillar, order),
            TypedOrder::Member(order) => {
                submit!(PillarMember, order.clone()).or_else(|| submit!(PillarBinary, order))
            }
            TypedOrder::UtpDirect(order) => submit!(UtpDirect, order),
        };
        Ok(sent.ok_or_else(|| Stop::Failed("the order is for another protocol".into()))??)
    }

    /// Sends a day limit order at the rehearsal's price.
    pub fn submit_limit(&mut self, side: Side, lots: u32) -> Result<AnyTicket, Stop> {
        self.submit(self.terms.limit(self.protocol, side, lots, self.terms.price))
    }

    /// Sends a limit order that the line drops, so that the gateway never sees its number.
    pub fn submit_and_drop(&mut self) -> Result<(), Stop> {
        let mark = self.line.mark();
        self.line.edit_once(|message| (message.kind == Kind::Request).then(Vec::new));
        let ticket = self.submit_limit(Side::Buy, 1)?;
        let requests = |it: &Self| it.line.since(mark).iter().filter(|it| it.kind == Kind::Request).count();
        // Only as the sole request is it certain to be the one that was dropped.
        self.expect("order on the line", |it| (requests(it) == 1).then_some(()))?;
        self.dropped.push(ticket.id());
        Ok(())
    }

    /// Waits for the gateway's answer to an order. Any but an acceptance fails the step.
    pub fn accepted(&mut self, ticket: &AnyTicket) -> Result<OrderState, Stop> {
        let order = self.expect_order("answer to the order", ticket, |it| it.status != Status::Pending)?;
        match order.status {
            Status::Rejected | Status::NotDelivered | Status::Unknown => Err(self.failure_of(ticket)),
            _ => Ok(order),
        }
    }

    /// Puts a purchase on the book.
    pub fn rest(&mut self, lots: u32) -> Result<AnyTicket, Stop> {
        let ticket = self.submit_limit(Side::Buy, lots)?;
        match self.accepted(&ticket)? {
            order if order.status == Status::Open && order.leaves == order.qty => Ok(ticket),
            order => Err(Stop::NotObserved(format!("the order did not rest; try a lower --price: {order}"))),
        }
    }

    /// A failure that quotes the last event about an order.
    pub fn failure_of(&self, ticket: &AnyTicket) -> Stop {
        let is_about = |event: &&Event| event.update().is_some_and(|it| it.order().id == ticket.id());
        let last = self.events.iter().rfind(is_about).map(Event::to_string);
        Stop::Failed(last.unwrap_or_else(|| format!("order {} has no event", ticket.id())))
    }
}
