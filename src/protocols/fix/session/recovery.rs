//! Asks for what we missed, and finds out when a recovery is complete.
//!
//! Each *round* is a ResendRequest, if anything is missing, and then a TestRequest: the *fence*. The fence's answer
//! shows that the gateway has read all that we sent before it. It does not end the replay, which is served beside
//! inbound messages (Gateway 5.15, section 5.2) and may leave out session messages without a gap fill (7.5).
//! So a round lasts until nothing is left to replay, or until the replay has stopped moving.

use std::time::Duration;

use floorlink_session::{AlarmKind, Disconnect, HaltCause, Phase, Session, SessionResult};
use floorlink_types::SeqNum;

use super::recheck::Recheck;
use super::round::{PATIENCE, Round, patience};
use super::{FixSession, FollowUp};

/// The pause before asking again a gateway that did not serve the last request.
const PAUSE: Duration = Duration::from_secs(1);
const MAX_FRUITLESS: u32 = 5;
const MAX_SILENT: u32 = 2;

/// The state of recovery on one connection.
#[derive(Debug, Default)]
pub(super) struct Recovery {
    pub(super) round: Option<Round>,
    next_round_at: Option<Duration>,
    /// Whether the last fence has been answered.
    fenced: bool,
    /// Whether a ready session has asked for numbers, and has yet to see which requests they left unanswered.
    had_gap: bool,
    /// How many rounds in a row were served in full, and the highest number that the first of them covered.
    served: (u32, SeqNum),
    fruitless: u32,
    /// How many rounds have been missed. One lost message of ours can cost a round, and get the next one missed.
    missed: u32,
    silent: u32,
    /// The longest that a replay on this connection has taken to start, or has paused.
    longest_pause: Duration,
    /// When the first round began that was served with nothing, while numbers are missing.
    empty_since: Option<Duration>,
    /// Whether a round has waited its whole time for a replay that had to come.
    has_waited_in_vain: bool,
    /// Whether the gateway has shown that it fills gaps. If so, a number that stays missing was lost.
    pub(super) gateway_fills_gaps: bool,
    /// The numbers up to this were session messages when we saw them on an earlier connection.
    pub(super) seen_through: SeqNum,
    pub(super) recheck: Recheck,
    /// What last went wrong, for the halt.
    pub(super) last_fault: Option<String>,
}

impl Recovery {
    #[inline]
    pub(super) fn deadline(&self) -> Option<Duration> {
        self.round.as_ref().map(|round| round.deadline).or(self.next_round_at)
    }
}

impl FixSession {
    /// Notes a message that came during a round. `replayed` is its number, if it is part of a replay.
    pub(super) fn note_in_round(&mut self, session: &Session<'_>, replayed: Option<SeqNum>) {
        if replayed.is_some() && std::mem::take(&mut self.recovery.has_waited_in_vain) {
            // This may be that replay, late.
            self.recovery.longest_pause = self.recovery.longest_pause.max(PATIENCE);
        }
        if replayed.is_some_and(|seq| seq >= self.inbox.expected)
            && let Some(asked_at) = self.recovery.empty_since.take()
        {
            // An earlier round's replay was late, not empty.
            let delay = session.now().monotonic - asked_at;
            (self.recovery.longest_pause, self.recovery.served) =
                (self.recovery.longest_pause.max(delay), Default::default());
        }
        let Recovery { round: Some(round), longest_pause, .. } = &mut self.recovery else { return };
        round.heard = true;
        if let Some(seq) = replayed {
            *longest_pause = round.note_replayed(seq, session.now().monotonic).max(*longest_pause);
            round.wait(session, *longest_pause);
        }
    }

    pub(super) fn start_round(&mut self, session: &mut Session<'_>) -> SessionResult {
        let (expected, recovery) = (self.inbox.expected, &self.recovery);
        let is_repeat = recovery.served.0 > 0 || recovery.fruitless > 0;
        // A replay that starts with a report which we have shows that it has started, even if nothing else is in it.
        let known = Some(session.store().last_report())
            .filter(|_| is_repeat && session.store().has_last_report() && !recovery.gateway_fills_gaps);
        let from = known.unwrap_or(expected);
        let ask = || self.sender.resend_request(session, from, SeqNum::ZERO);
        let request = self.inbox.has_gap().then(ask).transpose()?;
        if request.is_some() {
            self.recovery.recheck.note_round(from);
        }
        self.inbox.evicted = None;
        self.recovery.had_gap |= request.is_some() && session.phase() == Phase::Ready;

        let mut round = Round::new(self.sender.test_request(session)?, expected, self.inbox.top, session);
        round.request = request;
        round.awaited = request.and(known.or(self.inbox.first_held_report()));
        round.must_bring_something = request.is_some() && self.recovery.gateway_fills_gaps;
        self.recovery.round = Some(round);
        (self.recovery.next_round_at, self.recovery.fenced) = (None, false);
        Ok(())
    }

    /// Sends a new fence, as the gateway has discarded the last one or what followed it.
    pub(super) fn fence_again(&mut self, session: &mut Session<'_>) -> SessionResult {
        let Some(round) = &mut self.recovery.round else { return self.start_round(session) };
        (round.fence, round.answer) = (self.sender.test_request(session)?, None);
        round.deadline = session.now().monotonic + patience(session);
        Ok(())
    }

    /// Takes the next step after a message. `answer` is its number, if it answers the fence.
    pub(super) fn advance(&mut self, session: &mut Session<'_>, answer: Option<SeqNum>) -> SessionResult {
        if matches!(session.phase(), Phase::LoggingOut(_)) {
            return Ok(());
        }
        if let Some(round) = self.recovery.round.as_mut().filter(|_| answer.is_some()) {
            (self.confirmed, self.recovery.silent, round.answer) = (round.fence, 0, answer);
            round.wait(session, self.recovery.longest_pause);
        }
        if self.is_round_complete(session) { self.end_round(session) } else { self.go_on(session) }
    }

    /// Whether the round can end without waiting for its replay to fall silent.
    fn is_round_complete(&self, session: &Session<'_>) -> bool {
        let Some(round @ &Round { answer: Some(answer), .. }) = self.recovery.round.as_ref() else {
            return false;
        };
        let is_replay_over = round.request.is_none()
            || self.inbox.expected > round.top
            // Until the awaited report has come, this may be the tail of an earlier round's replay.
            || round.awaited.is_none()
                && round.replayed.is_some_and(|last| self.inbox.has_only_session_messages(last.next()..answer));
        // The answers to our requests are held back behind a replay, even an earlier round's, and the fence's answer is not.
        let may_be_replaying = round.replayed.is_some() || !self.recovery.longest_pause.is_zero();
        is_replay_over && !(may_be_replaying && session.store().awaits_answer_below(round.fence))
    }

    fn end_round(&mut self, session: &mut Session<'_>) -> SessionResult {
        (self.recovery.fenced, self.follow_up) = (true, Some(FollowUp::AfterRound));
        self.recovery.round.take().map_or(Ok(()), |round| self.judge(session, &round))
    }

    /// Ends the recovery if nothing is missing, or else sees that another round follows.
    pub(super) fn go_on(&mut self, session: &mut Session<'_>) -> SessionResult {
        let recovery = &mut self.recovery;
        if !self.inbox.has_gap() {
            (recovery.next_round_at, recovery.served, recovery.fruitless) = (None, Default::default(), 0);
            recovery.empty_since = None;
            if !recovery.fenced {
                return Ok(());
            }
            self.recheck_if_due(session)?;
            return match session.phase() {
                Phase::Ready if std::mem::take(&mut self.recovery.had_gap) => {
                    session.doubt_unanswered(self.confirmed);
                    Ok(())
                }
                _ => session.recovered(),
            };
        }
        if recovery.round.is_none() && recovery.next_round_at.is_none() {
            self.start_round(session)
        } else {
            Ok(())
        }
    }

    /// Decides what a round that the gateway has finished says about the numbers still missing.
    fn judge(&mut self, session: &mut Session<'_>, round: &Round) -> SessionResult {
        let recovery = &mut self.recovery;
        if round.request.is_none() || self.inbox.expected > round.top {
            (recovery.served, recovery.fruitless) = Default::default();
            return Ok(());
        }
        recovery.has_waited_in_vain |=
            round.awaited.is_some() && round.replayed.is_none() && !round.was_missed && !round.spoiled;
        let was_served =
            !round.spoiled && !round.was_missed && !recovery.gateway_fills_gaps && round.awaited.is_none();
        if was_served && round.replayed.is_none() {
            recovery.empty_since.get_or_insert(round.moved_at);
        }
        recovery.served = match recovery.served {
            _ if !was_served => Default::default(),
            (0, _) => (1, round.top),
            (rounds, top) => (rounds + 1, top),
        };
        // With nothing replayed, a request that was ignored looks the same, so it is tried more often and more slowly.
        let were_all_seen = recovery.served.1.previous() <= recovery.seen_through;
        let is_sure = round.replayed.is_some() || (were_all_seen && !session.store().has_unanswered());
        let (rounds, top) = recovery.served;
        if rounds >= if is_sure { 2 } else { 3 } {
            (self.recovery.served, self.recovery.fruitless) = Default::default();
            self.skip_missing(session, self.inbox.evicted.map_or(top, |evicted| evicted.min(top)));
            if !is_sure {
                // A replay that has yet to start may report on a request whose numbering went with the power.
                session.doubt_unnumbered();
            }
            return Ok(());
        }
        let progressed = self.inbox.expected > round.expected;
        // A round that was served leads to a skip, so only the others lead to a halt.
        self.recovery.missed += u32::from(round.was_missed);
        let is_excused = round.was_missed && self.recovery.missed <= MAX_FRUITLESS;
        if progressed || !(was_served || is_excused) {
            let lacks_known = round.awaited.filter(|&report| report < round.expected);
            let why = lacks_known.map_or("the gateway answered our requests without it".to_owned(), |report| {
                format!(
                    "the gateway answered our requests without it, or its own report {report}, so it may have started over"
                )
            });
            self.count_round(progressed, &why)?;
        }
        if !progressed && !(was_served && (is_sure || session.store().has_last_report())) {
            self.recovery.next_round_at = Some(session.now().monotonic + PAUSE);
        }
        Ok(())
    }

    fn count_round(&mut self, progressed: bool, otherwise: &str) -> SessionResult {
        self.recovery.fruitless = if progressed { 0 } else { self.recovery.fruitless + 1 };
        if self.recovery.fruitless < MAX_FRUITLESS {
            return Ok(());
        }
        let why = self.recovery.last_fault.take().unwrap_or_else(|| otherwise.to_owned());
        Err(HaltCause::GapUnfilled { missing: self.inbox.expected, why }.into())
    }

    /// Passes over the numbers below `limit` that the gateway does not resend.
    fn skip_missing(&mut self, session: &mut Session<'_>, limit: SeqNum) {
        let (mut unseen, mut first) = (0, None);
        for gap in self.inbox.gaps_below(limit) {
            let from = gap.start.max(self.recovery.seen_through.next());
            if from < gap.end {
                unseen += gap.end.get() - from.get();
                first.get_or_insert(from);
                self.recovery.recheck.note_skipped(from, gap.end.previous());
            }
            self.inbox.skip(gap);
        }
        if let Some(first) = first {
            let text = format!(
                "{unseen} of the gateway's numbers, from {first} on, were asked for and not resent; \
                 they are taken to have been session messages, and are asked for again at the next logon"
            );
            session.alarm(AlarmKind::NumbersSkipped, &text);
        }
    }

    /// Ends a round whose replay has stopped, and asks again if the fence is overdue or the pause is over.
    pub(super) fn retry_recovery(&mut self, session: &mut Session<'_>) -> SessionResult {
        let Some(overdue) = self.recovery.deadline().and_then(|at| session.now().monotonic.checked_sub(at))
        else {
            return Ok(());
        };
        if let Some(round) = self.recovery.round.as_mut().filter(|_| overdue > PATIENCE) {
            // The process was stopped, so the silence may be only ours.
            round.wait(session, self.recovery.longest_pause);
            return Ok(());
        }
        if self.recovery.round.as_ref().is_some_and(|round| round.answer.is_some()) {
            return self.end_round(session);
        }
        if let Some(round) = self.recovery.round.take() {
            self.recovery.served = Default::default();
            if self.inbox.has_gap() && round.heard {
                self.count_round(
                    self.inbox.expected > round.expected,
                    "the gateway did not answer our requests",
                )?;
            } else if !self.inbox.has_gap() && session.phase() == Phase::Ready {
                return Ok(());
            } else if self.recovery.silent == MAX_SILENT {
                return Err(Disconnect::Drop("the gateway stopped answering during recovery".to_owned()));
            } else {
                self.recovery.silent += 1;
            }
        }
        self.start_round(session)
    }
}
