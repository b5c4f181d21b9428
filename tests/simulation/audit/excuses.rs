//! Guarantees 2, 6 and 7: a halt, an unknown order or a broken rule needs a fault that accounts for just that.
//!
//! A time is given here as the number of the latest connection.

use std::collections::HashMap;

use floorlink::{ClOrdId, Decision, Halt, HaltKind, SeqNum, Status, TradingDate};
use floorlink_journal::Place;
use floorlink_simulator::{Assumption, Books};

use super::Audit;
use crate::network::{Link, Victim, offers_gt, report_number, resent_number, stream_number, utp_number};

/// The client asks this often for a message before it halts.
pub const TRIES: usize = 5;

#[derive(Debug, Default)]
pub struct Excuses {
    /// Each time that the session became ready, with the end of its entry.
    readies: Vec<(Place, usize)>,
    disaster: Option<usize>,
    /// When the journal last lost the record of a message that had gone to the socket.
    forgot_message: Option<usize>,
    /// The highest number of those, since the session was last ready.
    forgot_number: SeqNum,
    /// When a person last set the numbers.
    renumbering: Option<usize>,
    /// When a person last decided anything.
    decision: Option<usize>,
    numbering_halt: Option<usize>,
    /// Each order that a person has called filled, with the date and its greatest size.
    pub called_filled: HashMap<ClOrdId, (TradingDate, u64)>,
    /// When the client last passed over numbers that no replay had brought.
    pub skipped: Option<usize>,
    /// When the network last lost a message of a FIX replay.
    lost_resend: Option<usize>,
    /// Whether the client passed over numbers after such a loss had made a slow replay look as if it had not begun.
    pub slow_replay_looked_late: bool,
    /// When the last fault ends that keeps the gateway's bytes from being read: a delay, or a disk that is slow or full.
    pub input_held_until: Option<std::time::Duration>,
    /// Where the journal ended at each start-over, and how many events the gateway's books had then.
    pub start_overs: Vec<(Place, usize)>,
    /// A request whose only excuse for being unknown is a skip. The client journals the skip second.
    awaits_skip: Option<ClOrdId>,
    /// The true time at which the gateway last accepted a logon.
    pub logon_time: std::time::Duration,
    /// When a logon that was long on its way last arrived. Its Reject uses a number, and so opens a gap.
    pub late_logon: Option<usize>,
    /// When a report last reached the journal.
    pub last_report: usize,
    /// When a line last stopped carrying the client's bytes, though the gateway's still came.
    silenced: Option<usize>,
    /// The session number of the binary gateway's TG, and when that last changed.
    tg: Option<u32>,
    new_tg: Option<usize>,
    /// Whether the network has lost the offer of a GT.
    has_lost_offer: bool,
    /// When each message was lost or garbled.
    harms: Vec<usize>,
    /// The numbers of the reports that were lost on the latest connection, and of our UTPDirect requests.
    lost_reports: Vec<u64>,
    lost_requests: Vec<u64>,
    /// The connection and number of each such request, where the gateway lets the gap go unremarked.
    unremarked: Vec<(usize, u64)>,
    /// When the gateway found bytes that are no message.
    garblings_found: Vec<usize>,
    refuses_logons: bool,
    refused_logons: Option<usize>,
    sync_fails: bool,
    sync_failed_in_this_run: bool,
    /// Whether the gateway has taken a request since its numbering began.
    pub gateway_has_requests: bool,
    /// When the gateway last began a day with its old numbers, and the number of its last report before that.
    pub numbers_went_on: Option<usize>,
    pub last_of_earlier_days: u64,
}

impl Excuses {
    pub fn started(&mut self) {
        self.sync_failed_in_this_run = self.sync_fails;
    }

    pub fn connected(&mut self, last: usize, are_gaps_remarked: bool) {
        self.unremarked
            .extend(self.lost_requests.iter().filter(|_| !are_gaps_remarked).map(|&number| (last, number)));
        self.awaits_skip = None;
        self.lost_reports.clear();
        self.lost_requests.clear();
    }
}

/// The number that follows `words` in a violation.
pub fn number_after(text: &str, words: &str) -> Option<u64> {
    text.split_once(words)?.1.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
}

impl Audit<'_> {
    pub fn disaster(&mut self, books: &Books) {
        self.excuses.disaster = Some(self.link);
        self.gateway_started_over(books);
        self.excuses.last_of_earlier_days = 0;
        self.forget_numbers();
    }

    pub(super) fn numbers_skipped(&mut self) {
        let excuses = &mut self.excuses;
        (excuses.skipped, excuses.awaits_skip) = (Some(self.link), None);
        excuses.slow_replay_looked_late |=
            excuses.lost_resend == Some(self.link) && !self.plan.holds(Assumption::ReplayIsImmediate);
    }

    pub fn input_held(&mut self, until: std::time::Duration) {
        self.excuses.input_held_until = self.excuses.input_held_until.max(Some(until));
    }

    pub fn deciding(&mut self, decision: Decision, books: &Books) {
        if decision == Decision::StartOver {
            self.excuses.start_overs.push((self.journal.end, books.events().len()));
        }
        self.excuses.decision = Some(self.link);
        if decision != Decision::Retry {
            self.excuses.renumbering = Some(self.link);
        }
        self.disturbed(self.now);
    }

    pub fn resolving(&mut self, order: ClOrdId, status: Status) {
        let ids = self.asks.chains.get(&order).into_iter().flatten();
        let size = ids.filter_map(|&id| self.order_of(id)).map(|(_, terms)| u64::from(terms.qty)).max();
        if let Some(size) = size.filter(|_| status == Status::Filled) {
            self.excuses.called_filled.insert(order, (self.client_date, size));
        }
    }

    /// Whether the session became ready after `place`, on the same day.
    pub(super) fn was_ready_after(&self, place: Place) -> bool {
        let mut starts = self.journal.day_starts.iter().map(|&(start, _)| start);
        let day_end = starts.find(|&start| start > place).unwrap_or(Place::END);
        self.excuses.readies.iter().any(|(end, _)| (place..day_end).contains(end))
    }

    /// The network has lost or garbled messages on the connection with this number.
    pub fn harmed(&mut self, link: usize, are_ours: bool, victims: &[Victim]) {
        if link != self.link {
            return;
        }
        for victim in victims {
            self.excuses.harms.push(link);
            self.disturbed(self.now);
            match (victim.is_lost, are_ours) {
                (false, _) => {}
                (true, true) if self.plan.is_pillar() => {}
                (true, true) => self.excuses.lost_requests.extend(utp_number(&victim.message)),
                (true, false) => {
                    self.excuses.has_lost_offer |= self.plan.is_binary() && offers_gt(&victim.message);
                    if self.plan.is_fix() && resent_number(&victim.message).is_some() {
                        self.excuses.lost_resend = Some(link);
                    }
                    self.excuses.lost_reports.extend(report_number(self.plan.protocol, &victim.message))
                }
            }
        }
    }

    pub fn silenced(&mut self, link: usize) {
        self.excuses.silenced = Some(link);
    }

    pub(super) fn tg_offered(&mut self, session: u32) {
        if self.excuses.tg.replace(session).is_some_and(|last| last != session) {
            self.excuses.new_tg = Some(self.link);
        }
    }

    /// Whether a GT may be offered only after a later one has been read.
    pub(super) fn has_late_offers(&self) -> bool {
        !self.plan.holds(Assumption::OffersComeTogether) || self.excuses.has_lost_offer
    }

    /// Whether a report is on a GT from before a restart, whose offer may have been late or lost.
    pub(super) fn may_lack_offer_of(&self, number: u64) -> bool {
        self.excuses.tg.is_some_and(|session| number < stream_number(session, 0))
            && (!self.plan.holds(Assumption::OffersComeTogether) || self.harms_on_link() > 0)
    }

    pub(super) fn harms_on_link(&self) -> usize {
        self.harms_since(self.link)
    }

    fn harms_since(&self, since: usize) -> usize {
        self.excuses.harms.len() - self.excuses.harms.partition_point(|&link| link < since)
    }

    /// Whether a request was lost from the latest connection, and the gateway lets such a gap go unremarked.
    pub fn has_unremarked_gap(&self) -> bool {
        !self.plan.holds(Assumption::SkippedNumberDisconnects) && !self.excuses.lost_requests.is_empty()
    }

    pub(super) fn is_report_lost(&self, number: u64) -> bool {
        self.excuses.lost_reports.contains(&number)
    }

    pub fn refuses_logons(&mut self, refuses: bool) {
        (self.excuses.refuses_logons, self.excuses.refused_logons) = (refuses, Some(self.link));
    }

    pub fn sync_fails(&mut self, fails: bool) {
        self.excuses.sync_fails = fails;
        self.excuses.sync_failed_in_this_run |= fails;
    }

    /// The journal has lost all that came after `end`. What had not gone to the socket excuses nothing.
    pub(super) fn records_lost(&mut self, end: Place) {
        self.forget_messages_after(end);
        self.rewind_hearing();
        self.exposure = Default::default();
    }

    /// The journal no longer counts the messages past `end`: it has lost them, or has dropped their day.
    pub(super) fn forget_messages_after(&mut self, end: Place) {
        if let Some(number) = self.wire.highest_offered_after(end) {
            let earlier = self.forgotten_number().unwrap_or_default();
            (self.excuses.forgot_message, self.excuses.forgot_number) =
                (Some(self.link), number.max(earlier));
        }
    }

    /// The connection on which, as far as the journal knows, the session was last ready.
    pub(super) fn last_ready(&self) -> usize {
        let last = self.excuses.readies.iter().rfind(|&&(end, _)| self.journal.keeps(end));
        last.map_or(0, |&(_, link)| link)
    }

    /// Whether the gateway has lost everything, and no person has set the numbers since.
    pub(super) fn has_had_disaster(&self) -> bool {
        self.excuses.disaster.is_some() && self.excuses.disaster >= self.excuses.renumbering
    }

    fn forgotten_number(&self) -> Option<SeqNum> {
        (self.excuses.forgot_message >= Some(self.last_ready())).then_some(self.excuses.forgot_number)
    }

    pub(super) fn became_ready(&mut self) {
        if let Some(id) = self.excuses.awaits_skip {
            panic!("guarantee 2: no fault accounts for {id} being unknown");
        }
        self.wire.is_ready = true;
        self.excuses.readies.push((self.journal.end, self.link));
        self.check_recovery_is_complete();
    }

    pub fn halted(&mut self, halt: &Halt) {
        trace!(self, "HALT {halt}");
        let (excuses, since) = (&self.excuses, self.last_ready());
        // Under the other reading, the first report with the id of a lost replace is a fill.
        let is_loss_seen_late = self.may_be_ready_early() || !self.plan.holds(Assumption::ReplacedNamesNewId);
        let is_excused = match halt.kind() {
            HaltKind::Credentials => excuses.refuses_logons || excuses.refused_logons == Some(self.link),
            HaltKind::GatewayAhead => {
                self.forgotten_number().is_some()
                    || self.has_old_numbers()
                    // The earlier day's reports can come after their numbers were skipped.
                    || excuses.numbers_went_on.is_some()
                        && self.may_be_ready_early()
                        && halt.reason().contains("replays its reports of")
                    || self.has_late_offers() && excuses.forgot_message.is_some()
                    || self.plan.is_fix() && is_loss_seen_late && excuses.forgot_message.is_some()
            }
            // An old GT whose offers are lost in several rounds looks gone.
            HaltKind::StartedOver => {
                excuses.disaster >= Some(since) || excuses.new_tg >= Some(since) && self.harms_on_link() >= 3
            }
            HaltKind::GapUnfilled => {
                self.harms_since(if self.plan.is_pillar() { since } else { since.min(excuses.last_report) })
                    >= TRIES
                    || self.plan.is_fix() && !self.plan.holds(Assumption::ReplayStartsAtOnce)
                    || self.is_over_skipped_number(halt.reason())
                    || excuses.silenced == Some(self.link)
            }
            HaltKind::Journal => excuses.sync_failed_in_this_run,
            _ => false,
        };
        assert!(is_excused, "guarantee 7: no fault accounts for the halt: {halt}");
        if matches!(halt.kind(), HaltKind::GatewayAhead | HaltKind::StartedOver) {
            self.excuses.numbering_halt = Some(self.link);
        }
        self.tally.fate(halt.kind().into());
    }

    /// A fault counts only if it struck while this request was on its way, and no recovery has ended since.
    pub(super) fn called_unknown(&mut self, id: ClOrdId) {
        let (request, excuses) = (&self.requests[&id], &self.excuses);
        if !request.perishes || self.is_answered_unnamed(id) {
            return;
        }
        let since = Some(request.link.max(self.last_ready()));
        // UTPDirect shows that a message was lost only by the number of a later one.
        let is_lost_unseen = !self.plan.is_pillar()
            && (self.is_answer_lost(id) || excuses.lost_requests.contains(&request.number.get()));
        let looks_unnumbered = request.numbered.is_none_or(|end| !self.journal.keeps(end));
        let is_excused = self.client_date > request.date
            || excuses.disaster >= since
            || excuses.renumbering >= since
            || request.waited_at_power_loss
            // The client takes a decision or a skip for a sign that the record of a numbering may be missing.
            || looks_unnumbered && excuses.decision.max(excuses.skipped) >= since
            || excuses.forgot_message >= since
            // A gateway that expects number 1 may have lost everything, this order included.
            || !excuses.gateway_has_requests && !self.plan.is_binary()
            // A restart takes the TG that was the receipt.
            || excuses.new_tg >= since
            || self.drew_session_reject(id)
            || self.may_be_ready_early() && self.is_answer_in_replay(id)
            || excuses.unremarked.contains(&(request.link, request.number.get()))
            || request.is_taken && !self.plan.holds(Assumption::HeartbeatFollowsAnswers)
            // Its answer may wait behind a replay that has yet to start.
            || request.is_taken && self.plan.is_fix() && self.has_late_replays()
            // Or behind a slow one that a fault has silenced.
            || request.is_taken && self.plan.is_fix() && self.is_slow_replay_disturbed()
            // Or behind a slow one that has only session messages, and so sends nothing.
            || request.is_taken && self.plan.is_fix() && self.is_answer_held_back(id)
            || is_lost_unseen;
        assert!(!self.has_answer(id), "guarantee 2: {id} is called unknown, and the journal has its answer");
        if !is_excused && looks_unnumbered && self.plan.is_fix() {
            self.excuses.awaits_skip = Some(id);
        } else {
            assert!(is_excused, "guarantee 2: no fault accounts for {id} being unknown");
        }
    }

    /// Whether a fault did to the client's bytes just what the gateway complains of.
    pub(super) fn excuses_violation(&mut self, text: &str, link: &Link) -> bool {
        if link.number < self.link {
            self.excuses.late_logon = Some(self.link);
        }
        let victims = || link.up.victims.iter();
        if let Some(number) = number_after(text, "but received ") {
            // A logon that was long on its way can arrive after a later one.
            self.forgotten_number() >= Some(SeqNum::new(number))
                || self.has_old_numbers()
                || link.is_abandoned && link.number < self.link
        } else if let Some(number) = number_after(text, "not the expected ") {
            victims().any(|victim| {
                victim.is_lost && (self.plan.is_binary() || utp_number(&victim.message) == Some(number))
            })
        } else if text.starts_with("the first message is") {
            victims().any(|victim| victim.is_first)
        } else if text.contains("was rejected") {
            false
        } else {
            self.excuses.garblings_found.push(link.number);
            let found = self.excuses.garblings_found.iter().filter(|&&number| number == link.number);
            found.count() <= victims().filter(|victim| !victim.is_lost).count()
        }
    }

    /// Whether the session has halted over the gateway's numbering, since connection `link` began.
    pub(super) fn has_halted_since(&self, link: usize) -> bool {
        self.excuses.numbering_halt >= Some(link)
    }
}
