//! What the session knows for good: a fold over the journal, the same live and after a restart.

mod days;
mod requests;
mod skipped;
mod streams;

use std::ops::RangeInclusive;
use std::time::Duration;

use floorlink_journal::{Place, SegmentNo};
use floorlink_types::{ClOrdId, SeqNum, Timestamp, TradingDate};

pub use self::days::DayChange;
use self::requests::Requests;
pub use self::requests::{Outcome, Settlement, Waiting};
pub use self::streams::StreamPosition;
use self::streams::{Inbound, Outbound, Streams};
use crate::notice::Halt;
use crate::record::{Decision, Direction, NoticeKind, Record, Role, StreamId};

/// Where and when a record is written.
#[derive(Debug, Clone, Copy)]
pub struct Stamp {
    /// Where its entry starts.
    pub place: Place,
    /// The wall clock.
    pub time: Timestamp,
    /// The monotonic clock, which is zero for a record of an earlier run.
    pub monotonic: Duration,
}

impl Stamp {
    /// That of a record which is read back.
    #[inline]
    pub fn of_earlier_run(place: Place, time: Timestamp) -> Self {
        Self { place, time, monotonic: Duration::ZERO }
    }
}

/// The day's logons and session rejects on one address.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct AddressCounts {
    /// The address, as the config has it.
    pub address: String,
    /// Attempts to log on.
    pub logons: u32,
    /// Messages that the gateway's session layer rejected.
    pub rejects: u32,
    /// When the last logon was tried.
    pub last_logon: Timestamp,
}

/// The state of a session that outlives its process.
#[derive(Debug, Default)]
pub struct SequenceStore {
    /// The first segment of each day that has been folded, oldest first.
    days: Vec<(TradingDate, SegmentNo)>,
    /// The segment of each return from a false day, and where that had a restart read from, oldest first.
    returns: Vec<(SegmentNo, SegmentNo)>,
    /// How the days ended that the session could still go back to, oldest first.
    earlier: Vec<Self>,
    /// Whether a request has been numbered today, or a report has come.
    has_traded: bool,
    outbound: Streams<Outbound>,
    inbound: Streams<Inbound>,
    /// The gateway's last message about the session's settings.
    configuration: Vec<u8>,
    heard_until: Option<Timestamp>,
    pub(crate) requests: Requests,
    pub(crate) halt: Option<Halt>,
    address_counts: Vec<AddressCounts>,
    /// Which of those is the latest connection's.
    last_address: usize,
    pub(crate) last_ready_address: Option<String>,
    in_sync: bool,
    is_running: bool,
    /// Whether a segment has begun since the journal was last closed.
    has_segment: bool,
    /// Whether the fold began where the journal does. After a failed first start, that is not segment number 1.
    has_first_segment: bool,
    /// Whether the journal may lack its last records: a run died, and none has been ready since.
    may_lack_records: bool,
    /// Whether a report has shown that it does.
    pub(crate) lacks_orders: bool,
}

impl SequenceStore {
    /// The number of our next message.
    #[inline]
    #[doc(alias = "NextNumOut")]
    pub fn next_out(&self) -> SeqNum {
        self.outbound.current.next
    }

    /// The number that the next logon asks for: the one after the last application message.
    #[inline]
    #[doc(alias = "NextNumIn")]
    pub fn next_in(&self) -> SeqNum {
        self.last_report().next()
    }

    /// The number of the last application message that came in sequence.
    #[inline]
    pub fn last_report(&self) -> SeqNum {
        self.inbound.current.last_report
    }

    /// Whether the gateway did send that message, and an operator did not merely set the number.
    pub fn has_last_report(&self) -> bool {
        self.inbound.current.has_last_report
    }

    /// Every number of the gateway's up to this is accounted for.
    pub fn received_through(&self) -> SeqNum {
        self.inbound.current.received_through
    }

    /// Whether a number of the gateway's was passed over without its message.
    pub fn was_skipped(&self, seq: SeqNum) -> bool {
        self.inbound.current.skipped.contains(seq)
    }

    /// The skipped numbers to ask for again. The last of them is a report that we have.
    pub fn skipped_to_recheck(&self) -> Option<RangeInclusive<SeqNum>> {
        self.inbound.current.skipped.to_recheck()
    }

    /// The stream that the numbers of one direction count on.
    #[inline]
    pub fn stream(&self, direction: Direction) -> StreamId {
        match direction {
            Direction::Outbound => self.outbound.id,
            Direction::Inbound => self.inbound.id,
        }
    }

    /// How far each of the gateway's streams has been read today.
    pub fn inbound_streams(&self) -> impl Iterator<Item = StreamPosition> {
        let all = self.inbound.iter().filter(|&(id, _)| id != StreamId::default());
        all.map(|(id, numbers)| StreamPosition {
            id,
            next: numbers.last_report.next(),
            has_ended: numbers.has_ended,
            was_caught_up: numbers.was_caught_up,
        })
    }

    /// Today's last message of the role [`Role::Configuration`]. It is empty if there has been none.
    pub fn configuration(&self) -> &[u8] {
        &self.configuration
    }

    /// Whether a request has been numbered today, or a report has come.
    #[inline]
    pub fn has_traded(&self) -> bool {
        self.has_traded
    }

    /// The highest of our numbers that a report answers.
    pub fn highest_answered(&self) -> SeqNum {
        self.requests.highest_answered
    }

    /// Whether any request may have reached the gateway, and has no answer.
    pub fn has_unanswered(&self) -> bool {
        self.requests.has_unanswered()
    }

    /// Whether a request below `limit` is due an answer, and the gateway may have taken it.
    pub fn awaits_answer_below(&self, limit: SeqNum) -> bool {
        self.requests.awaits_answer_below(limit)
    }

    /// The unanswered request that went out as `seq`.
    pub fn sent_as(&self, seq: SeqNum) -> Option<ClOrdId> {
        self.requests.sent_as(seq)
    }

    /// Whether a fate waits to be journalled.
    #[inline]
    pub fn has_settlement(&self) -> bool {
        self.requests.next_settlement().is_some()
    }

    /// The last time today at which we knew of all that the gateway had sent.
    pub fn heard_until(&self) -> Option<Timestamp> {
        self.heard_until
    }

    /// The halt that waits for an operator.
    #[inline]
    pub fn halt(&self) -> Option<&Halt> {
        self.halt.as_ref()
    }

    /// Whether, as far as the journal says, a session is logged on and has recovered.
    pub fn is_in_sync(&self) -> bool {
        self.in_sync
    }

    /// Whether the last run has yet to close the journal: it is running, or it died.
    pub fn is_running(&self) -> bool {
        self.is_running
    }

    /// The day's counts for each address.
    pub fn address_counts(&self) -> &[AddressCounts] {
        &self.address_counts
    }

    pub(crate) fn counts_of(&self, address: &str) -> Option<&AddressCounts> {
        self.address_counts.iter().find(|counts| counts.address == address)
    }

    /// Order state no longer waits for a request.
    #[inline]
    pub fn close_request(&mut self, id: ClOrdId, outcome: Outcome) {
        self.requests.close(id, outcome);
    }

    /// A report accepts an order that this session must have sent, and that the journal lacks.
    pub fn note_missing_order(&mut self) {
        self.lacks_orders |= self.may_lack_records;
        self.note_ack();
    }

    /// A report accepts an order of this session. Its number may have been forgotten, but was at least the first.
    #[inline]
    pub fn note_ack(&mut self) {
        // Where there are streams, the order may have gone out on an earlier one.
        if self.outbound.id == StreamId::default() {
            self.requests.highest_answered = self.highest_answered().max(SeqNum::FIRST);
        }
    }

    /// Applies a record, and says whether it changes the trading day.
    #[inline]
    pub fn apply(&mut self, record: &Record<'_>, stamp: Stamp) -> Option<DayChange> {
        let waiting = |id, class| Waiting { id, class, place: stamp.place, since: stamp.monotonic };
        match *record {
            Record::Admitted { id, class, .. } => self.requests.admit(waiting(id, class)),
            Record::Numbered { id, seq, .. } => {
                self.use_number(seq);
                self.requests.number(id, seq);
            }
            Record::AdmittedAndNumbered { id, class, seq, .. } => {
                self.use_number(seq);
                self.requests.send(waiting(id, class), seq);
            }
            Record::Received { role, through, message } => self.receive(role, through, message, stamp.time),
            _ => return self.apply_rare(record, stamp),
        }
        None
    }

    fn apply_rare(&mut self, record: &Record<'_>, stamp: Stamp) -> Option<DayChange> {
        let (outbound, inbound) = (&mut self.outbound.current, &mut self.inbound.current);
        match *record {
            Record::Begin { start } => {
                // A loss of power can take even the `Opened` of a run, and leave only its segment.
                self.is_running |= self.has_segment;
                self.has_first_segment |= start.previous == Place::START;
                return self.begin_segment(start.date, stamp.place.segment(), start.replay_from);
            }
            Record::Opened => {
                self.may_lack_records |= std::mem::replace(&mut self.is_running, true);
                self.in_sync = false;
                self.halt.take_if(|halt| !halt.kind().persists());
                self.requests.begin_run();
            }
            Record::Closed => (self.is_running, self.has_segment, self.in_sync) = (false, false, false),
            Record::Sent { seq, .. } => outbound.next = outbound.next.max(seq.next()),
            Record::Proof { from, through } => self.requests.prove_lost(from, through),
            Record::Rewound { next_out } => outbound.next = next_out,
            Record::Settled { id, fate } => self.requests.apply_fate(id, fate),
            Record::Connected { address } => self.connect(address, stamp.time),
            Record::SessionReject => self
                .address_counts
                .get_mut(self.last_address)
                .into_iter()
                .for_each(|counts| counts.rejects += 1),
            Record::Notice { kind, text } => self.notice(kind, text, stamp.time),
            Record::Decided { decision } => self.decide(decision),
            Record::Skipped { from, through } => inbound.skipped.add(from, through),
            Record::Rechecked { through } => inbound.skipped.rechecked(through),
            Record::Stream { direction: Direction::Inbound, id } => _ = self.inbound.select(id),
            Record::StreamEnded { id } => {
                self.inbound.select(id);
                self.inbound.current.has_ended = true;
            }
            Record::Stream { direction: Direction::Outbound, id } => {
                if self.outbound.select(id) {
                    self.requests.void_evidence(true);
                    self.requests.highest_answered = SeqNum::ZERO;
                }
            }
            Record::Admitted { .. }
            | Record::Numbered { .. }
            | Record::AdmittedAndNumbered { .. }
            | Record::Received { .. }
            | Record::App { .. }
            | Record::Unknown => {}
        }
        None
    }

    #[inline]
    fn use_number(&mut self, seq: SeqNum) {
        (self.outbound.current.next, self.has_traded) = (seq.next(), true);
    }

    #[inline]
    fn receive(&mut self, role: Role, seq: SeqNum, message: &[u8], time: Timestamp) {
        let inbound = &mut self.inbound.current;
        match role {
            Role::Report => {
                (inbound.last_report, inbound.has_last_report) = (seq, true);
                inbound.skipped.note_report(seq);
            }
            Role::UnsequencedReport => inbound.skipped.remove(seq),
            Role::Reference | Role::Configuration | Role::Ignored => {
                (inbound.last_report, inbound.has_last_report) = (seq, true);
                if role == Role::Configuration {
                    message.clone_into(&mut self.configuration);
                }
            }
            Role::Admin | Role::UnsequencedAdmin => {}
        }
        self.has_traded |= role.is_report();
        if !matches!(role, Role::UnsequencedReport | Role::UnsequencedAdmin) {
            inbound.received_through = seq;
            if self.in_sync {
                self.heard_until = Some(time);
            }
        }
    }

    fn connect(&mut self, address: &str, time: Timestamp) {
        let all = &mut self.address_counts;
        self.last_address = all.iter().position(|counts| counts.address == address).unwrap_or_else(|| {
            all.push(AddressCounts { address: address.to_owned(), ..AddressCounts::default() });
            all.len() - 1
        });
        let counts = &mut all[self.last_address];
        (counts.logons, counts.last_logon, self.in_sync) = (counts.logons + 1, time, false);
        self.inbound.current.skipped.begin_connection();
    }

    fn notice(&mut self, kind: NoticeKind, text: &str, time: Timestamp) {
        match kind {
            NoticeKind::Ready => {
                (self.in_sync, self.may_lack_records, self.heard_until) = (true, false, Some(time));
                self.last_ready_address =
                    self.address_counts.get(self.last_address).map(|counts| counts.address.clone());
                self.requests.clear_in_flight();
                self.inbound.values_mut().for_each(|stream| stream.was_caught_up = true);
            }
            NoticeKind::Recovering | NoticeKind::Disconnected | NoticeKind::ConnectFailed => {
                self.in_sync = false
            }
            NoticeKind::Halted { kind } => (self.halt, self.in_sync) = (Some(Halt::new(kind, text)), false),
            NoticeKind::Alarm { .. } | NoticeKind::Leader | NoticeKind::Standby => {}
        }
    }

    fn decide(&mut self, decision: Decision) {
        let was_told = self.halt.take().is_some_and(|halt| halt.kind().persists());
        // A retry of a halt that said nothing of lost records leaves the doubt, and any proof, as they are.
        if was_told || decision != Decision::Retry {
            // After a restart of a gateway with streams, only an old stream's acks can still show what the journal lacks.
            self.may_lack_records &=
                decision == Decision::Retry && !self.lacks_orders && self.outbound.id != StreamId::default();
            self.lacks_orders = false;
        }
        self.requests.void_evidence(decision != Decision::Retry);
        let Decision::SetNumbers { next_out, next_in } = decision else { return };
        if [next_out, next_in] == [Some(SeqNum::FIRST); 2] {
            // The gateway has started over, and so has none of the streams that we know.
            (self.outbound, self.inbound, self.configuration) = Default::default();
            self.requests.highest_answered = SeqNum::ZERO;
        }
        self.outbound.current.next = next_out.unwrap_or(self.next_out());
        // What the gateway has answered still shows a later disaster, unless the numbering has gone back past it.
        let has_started_over = next_in.is_some_and(|next| next <= self.last_report());
        let first_reused = if has_started_over { SeqNum::FIRST } else { self.next_out() };
        self.requests.highest_answered = self.highest_answered().min(first_reused.previous());
        if let Some(last) = next_in.map(SeqNum::previous) {
            self.inbound.current =
                Inbound { last_report: last, received_through: last, ..Inbound::default() };
        }
    }
}
