//! Which of the gateway's reports have reached the client's journal.
//!
//! Nothing here goes by what the client believes, or by how fast the gateway replays.

use std::collections::{HashMap, HashSet};

use floorlink::{ClOrdId, TradingDate};
use floorlink_journal::Place;
use floorlink_simulator::{self as nyse, Assumption, Books, EventKind};

use super::Audit;
use crate::network::{report_number, stream_number};

/// A report, by how often the gateway's numbering had started over, and by its MsgSeqNum.
type Report = (usize, u64);

/// An index here is that of a report in the gateway's books, unless it says otherwise.
#[derive(Debug, Default)]
pub struct Hearing {
    numbering: usize,
    /// The numbering in which the latest connection was made.
    link_numbering: usize,
    /// Every report that the gateway has numbered, sent or not.
    reports: Vec<Report>,
    /// The first of the present numbering. A disaster or a new day has put the others out of reach.
    first: usize,
    /// The first since the last disaster.
    first_since_disaster: usize,
    /// The index of the first event of the present numbering.
    first_event: usize,
    /// The first report from `first` on that the journal lacks.
    next: usize,
    /// How many there were when the gateway accepted the latest connection's logon.
    at_logon: Option<usize>,
    /// The report that tells of each event in the gateway's books, or that implies it.
    of_events: Vec<Option<usize>>,
    /// The report that carried out or rejected each request.
    answers: HashMap<ClOrdId, usize>,
    /// Those of them that rejected it. A bulk cancel can be taken twice, and have both.
    rejections: HashMap<ClOrdId, usize>,
    /// The requests whose answer is a cancel or new terms under another id.
    answered_unnamed: HashSet<ClOrdId>,
    /// Where the entry ends that holds each report.
    journalled: HashMap<Report, Place>,
    /// The reports that came after the client had passed their numbers over.
    strays: HashSet<Report>,
    /// What the gateway has sent on the latest connection, since that was last drained.
    in_transit: Vec<Report>,
}

/// The index of the ack or Replaced that the fill with this index stands in for, if that has no report.
fn implied_by(events: &[nyse::Event], index: usize) -> Option<usize> {
    let fill = Some(&events[index]).filter(|event| matches!(event.kind(), EventKind::Filled(_)))?;
    let mut same_instant = (0..index).rev().take_while(|&before| events[before].time() == fill.time());
    let before = same_instant.find(|&before| events[before].order() == fill.order())?;
    matches!(events[before].kind(), EventKind::Accepted | EventKind::Replaced).then_some(before)
}

impl Audit<'_> {
    /// Notes the reports that the gateway has numbered since the last call.
    pub fn follow_gateway(&mut self, books: &Books) {
        let (hearing, events) = (&mut self.hearing, books.events());
        hearing.of_events.resize(events.len(), None);
        for (index, report) in books.reports().iter().enumerate().skip(hearing.reports.len()) {
            let session = if self.plan.is_binary() { report.session_number() } else { 0 };
            hearing.reports.push((hearing.numbering, stream_number(session, report.number().get())));
            let Some(key) = report.event() else {
                let rejected = report.request().filter(|&request| books[request].rejection().is_some());
                hearing.answers.extend(rejected.and(report.id()).map(|id| (id, index)));
                hearing.rejections.extend(rejected.and(report.id()).map(|id| (id, index)));
                continue;
            };
            let at = events.partition_point(|event| event.key() < key);
            for at in implied_by(events, at).into_iter().chain([at]) {
                let report = *hearing.of_events[at].get_or_insert(index);
                let is_pending = matches!(
                    events[at].kind(),
                    EventKind::PendingCancel | EventKind::PendingReplace | EventKind::PendingModify
                );
                if let Some(id) = events[at].cause().filter(|_| !is_pending).and_then(|it| books[it].id()) {
                    hearing.answers.entry(id).or_insert(report);
                    if matches!(
                        events[at].kind(),
                        EventKind::Canceled(_) | EventKind::Replaced | EventKind::Modified
                    ) && books.reports()[report].id() != Some(id)
                    {
                        hearing.answered_unnamed.insert(id);
                    }
                }
            }
        }
    }

    /// The gateway's numbering has ended, with whatever it reported last.
    pub fn gateway_started_over(&mut self, books: &Books) {
        self.follow_gateway(books);
        let hearing = &mut self.hearing;
        hearing.numbering += 1;
        (hearing.first, hearing.next) = (hearing.reports.len(), hearing.reports.len());
        hearing.first_event = books.events().len();
        self.excuses.gateway_has_requests = false;
        self.exposure = Default::default();
        self.disturbed(self.now);
    }

    pub(super) fn forget_numbers(&mut self) {
        self.hearing.first_since_disaster = self.hearing.reports.len();
    }

    pub(super) fn last_number_since_disaster(&self) -> u64 {
        self.hearing.reports[self.hearing.first_since_disaster..].last().map_or(0, |&(_, number)| number)
    }

    pub(super) fn hear_on_new_link(&mut self) {
        let hearing = &mut self.hearing;
        (hearing.link_numbering, hearing.at_logon) = (hearing.numbering, None);
        hearing.in_transit.clear();
    }

    pub(super) fn logon_accepted(&mut self) {
        self.excuses.logon_time = self.now;
        self.hearing.at_logon = Some(self.hearing.reports.len());
        self.advance_hearing();
    }

    pub(super) fn report_sent(&mut self, number: u64) {
        self.hearing.in_transit.push((self.hearing.link_numbering, number));
    }

    pub(super) fn report_journalled(&mut self, message: &[u8], is_stray: bool) {
        let Some(number) = report_number(self.plan.protocol, message) else { return };
        let report = (self.hearing.link_numbering, number);
        if !self.is_journalled(&report) {
            self.hearing.strays.extend(is_stray.then_some(report));
            self.excuses.last_report = self.link;
            self.hearing.journalled.insert(report, self.journal.end);
        }
        self.advance_hearing();
    }

    pub(super) fn rewind_hearing(&mut self) {
        self.hearing.next = self.hearing.first;
    }

    fn advance_hearing(&mut self) {
        let unchecked = &self.hearing.reports[self.hearing.next..];
        self.hearing.next += unchecked.iter().take_while(|report| self.is_journalled(report)).count();
        if self.hearing.at_logon.is_some_and(|count| self.hearing.next >= count) {
            self.replay_is_over();
        }
    }

    fn is_journalled(&self, report: &Report) -> bool {
        self.hearing.journalled.get(report).is_some_and(|&end| self.journal.keeps(end))
    }

    fn has_report(&self, index: usize) -> bool {
        self.is_journalled(&self.hearing.reports[index])
    }

    /// The report of the gateway's event with this index, if there is one and the journal has it.
    pub(super) fn heard_in(&self, event: usize) -> Option<usize> {
        self.hearing.of_events[event].filter(|&report| self.has_report(report))
    }

    /// The day on which the client books an event. On binary, a report that the gateway stamps after midnight is the new day's.
    pub(super) fn date_of(&self, books: &Books, event: usize) -> TradingDate {
        let stamped = self.hearing.of_events[event]
            .filter(|_| self.plan.is_binary())
            .map(|it| books.reports()[it].time());
        stamped.map_or(books.events()[event].date(), |time| {
            time.trading_date().max(books.events()[event].date())
        })
    }

    /// Whether a replay that started late brought the report of an event after its number was passed over.
    pub(super) fn is_heard_late(&self, event: usize) -> bool {
        let is_stray = |report: usize| self.hearing.strays.contains(&self.hearing.reports[report]);
        !self.plan.is_binary() && self.has_late_replays() && self.heard_in(event).is_some_and(is_stray)
    }

    /// Where the entry ends that has the report of an event.
    pub(super) fn heard_at(&self, event: usize) -> Option<Place> {
        self.heard_in(event).map(|report| self.hearing.journalled[&self.hearing.reports[report]])
    }

    /// Whether the gateway answered a request before the latest logon.
    pub(super) fn is_answer_in_replay(&self, request: ClOrdId) -> bool {
        self.hearing.answers.get(&request).is_some_and(|&report| Some(report) < self.hearing.at_logon)
    }

    /// Whether the gateway has yet to number its answer to a request, as it waits for a slow replay.
    pub(super) fn is_answer_held_back(&self, request: ClOrdId) -> bool {
        self.plan.is_fix()
            && !self.plan.holds(Assumption::ReplayIsImmediate)
            && self.plan.holds(Assumption::ReportsWaitForReplay)
            && !self.hearing.answers.contains_key(&request)
    }

    pub(super) fn has_heard(&self, event: usize) -> bool {
        self.heard_in(event).is_some()
    }

    /// Whether the journal lacks the report of an event, and the gateway has it no more.
    pub(super) fn can_never_hear(&self, event: usize) -> bool {
        event < self.hearing.first_event && !self.has_heard(event)
    }

    /// Whether the journal has the report that answers a request.
    pub(super) fn has_answer(&self, request: ClOrdId) -> bool {
        self.hearing.answers.get(&request).is_some_and(|&report| self.has_report(report))
    }

    /// Whether the journal has a report that rejects a request.
    pub(super) fn has_rejection(&self, request: ClOrdId) -> bool {
        self.hearing.rejections.get(&request).is_some_and(|&report| self.has_report(report))
    }

    /// Whether the report that carried a request out does not name it.
    pub(super) fn is_answered_unnamed(&self, request: ClOrdId) -> bool {
        self.hearing.answered_unnamed.contains(&request)
    }

    /// Whether the gateway's session layer rejected a request. No replay repeats that.
    pub(super) fn drew_session_reject(&self, request: ClOrdId) -> bool {
        let has_no_report =
            self.requests[&request].is_rejected && !self.hearing.answers.contains_key(&request);
        has_no_report && !self.plan.holds(Assumption::RejectsAreReports)
    }

    /// Whether the network has taken the gateway's answer to a request, on the latest connection.
    pub(super) fn is_answer_lost(&self, request: ClOrdId) -> bool {
        let answer = self.hearing.answers.get(&request);
        answer.is_some_and(|&report| self.is_report_lost(self.hearing.reports[report].1))
    }

    /// The number of the first report that the gateway could still send, and that the journal lacks.
    pub fn first_unheard(&self) -> Option<u64> {
        let mut unchecked = self.hearing.reports[self.hearing.next..].iter();
        unchecked.find(|report| !self.is_journalled(report)).map(|&(_, number)| number)
    }

    pub(super) fn check_recovery_is_complete(&self) {
        let count = self.hearing.at_logon.expect("guarantee 4: the session is ready without a logon");
        for report @ &(_, number) in self.hearing.reports.get(self.hearing.next..count).unwrap_or_default() {
            // UTPDirect's heartbeat has no number, so nothing shows that the end of a replay was lost.
            let is_excused =
                !self.plan.is_pillar() && self.is_report_lost(number) || self.may_be_ready_early();
            // Nothing shows the binary client a GT that it never read, until that is offered.
            let is_excused = is_excused || self.may_lack_offer_of(number);
            assert!(
                self.is_journalled(report) || is_excused,
                "guarantee 4: the session is ready, and lacks the report {number} from before its logon"
            );
        }
    }

    /// The session is ready, and has been handed, unharmed, all that the gateway has sent it.
    pub fn link_drained(&mut self) {
        if self.excuses.late_logon == Some(self.link) {
            return;
        }
        while let Some(report @ (_, number)) = self.hearing.in_transit.pop() {
            assert!(self.is_journalled(&report), "guarantee 4: the report {number} arrived, and was dropped");
        }
    }
}
