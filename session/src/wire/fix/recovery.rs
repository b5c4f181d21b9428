//! Asks for what we missed, and finds out when a recovery is complete.
//!
//! Nothing marks the end of a replay, and Pillar may leave out session messages without a gap
//! fill. So each *round* is a ResendRequest, if anything is missing, and then a TestRequest: the
//! *fence*. When its answer comes, the gateway has dealt with all that we sent before it.

use std::time::Duration;

use floorlink_types::SeqNum;

use super::Fix;
use crate::engine::{Phase, Session, Step, Stop, Trouble};
use crate::{AlarmKind, App};

/// The longest that a round waits without progress.
const PATIENCE: Duration = Duration::from_secs(5);
/// The pause before asking again a gateway that did not serve the last request.
const PAUSE: Duration = Duration::from_secs(1);
const MOST_FRUITLESS: u32 = 5;
const MOST_SILENT: u32 = 2;

#[derive(Debug)]
pub(super) struct Round {
    pub(super) fence: SeqNum,
    pub(super) request: Option<SeqNum>,
    deadline: Duration,
    /// The number that we expected, and the highest that we had seen, when it began.
    expected: SeqNum,
    top: SeqNum,
    /// Whether it asks for a report that we know to exist, so that a served request must bring something.
    has_witness: bool,
    replayed: bool,
    heard: bool,
    /// Whether our request was rejected, or something came garbled.
    pub(super) spoiled: bool,
    /// Whether our request came beyond a gap of the gateway's, which may have kept it from being served.
    pub(super) was_missed: bool,
}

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
    /// Whether the gateway has shown that it fills gaps. If so, a number that stays missing was lost.
    pub(super) gateway_fills_gaps: bool,
    /// The numbers up to this were session messages when we saw them on an earlier connection.
    pub(super) seen_through: SeqNum,
    /// What last went wrong, for the halt.
    pub(super) last_fault: Option<String>,
}

impl Recovery {
    #[inline]
    pub(super) fn deadline(&self) -> Option<Duration> {
        self.round.as_ref().map(|round| round.deadline).or(self.next_round_at)
    }
}

fn patience<A>(session: &Session<A>) -> Duration {
    session.settings.heartbeat.min(PATIENCE)
}

impl Fix {
    /// Notes a message that came during a round.
    pub(super) fn note_in_round<A: App>(&mut self, session: &Session<A>, is_replay: bool) {
        if let Some(round) = &mut self.recovery.round {
            round.heard = true;
            if is_replay {
                (round.replayed, round.deadline) = (true, session.now.monotonic + patience(session));
            }
        }
    }

    pub(super) fn start_round<A: App>(&mut self, session: &mut Session<A>) -> Step {
        let (expected, top, recovery) = (self.inbox.expected, self.inbox.top, &self.recovery);
        let is_repeat = recovery.served.0 > 0 || recovery.fruitless > 0;
        let calls_witness = is_repeat && session.ledger.has_witness && !recovery.gateway_fills_gaps;
        let from = if calls_witness { session.ledger.last_report } else { expected };
        let request = self.inbox.has_gap().then(|| self.sender.resend_request(session, from)).transpose()?;
        self.inbox.evicted = None;
        self.recovery.had_gap |= request.is_some() && session.phase == Phase::Ready;
        self.recovery.round = Some(Round {
            fence: self.sender.test_request(session)?,
            request,
            deadline: session.now.monotonic + patience(session),
            expected,
            top,
            has_witness: calls_witness || self.inbox.holds_report(),
            replayed: false,
            heard: false,
            spoiled: false,
            was_missed: false,
        });
        (self.recovery.next_round_at, self.recovery.fenced) = (None, false);
        Ok(())
    }

    /// Sends a new fence, as the gateway has discarded the last one or what followed it.
    pub(super) fn fence_again<A: App>(&mut self, session: &mut Session<A>) -> Step {
        let Some(round) = &mut self.recovery.round else { return self.start_round(session) };
        round.fence = self.sender.test_request(session)?;
        round.deadline = session.now.monotonic + patience(session);
        Ok(())
    }

    /// Takes the next step after a message, which may be the answer to the fence.
    pub(super) fn advance<A: App>(&mut self, session: &mut Session<A>, answers_fence: bool) -> Step {
        if matches!(session.phase, Phase::LoggingOut(_)) {
            return Ok(());
        }
        if let Some(round) = self.recovery.round.take_if(|_| answers_fence) {
            (self.confirmed, self.recovery.fenced, self.recovery.silent) = (round.fence, true, 0);
            self.judge(session, &round)?;
        }
        let recovery = &mut self.recovery;
        if !self.inbox.has_gap() {
            (recovery.next_round_at, recovery.served, recovery.fruitless) = (None, Default::default(), 0);
            return match session.phase {
                _ if !recovery.fenced => Ok(()),
                Phase::Ready if std::mem::take(&mut recovery.had_gap) => {
                    session.doubt_unanswered(self.confirmed)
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
    fn judge<A: App>(&mut self, session: &mut Session<A>, round: &Round) -> Step {
        let recovery = &mut self.recovery;
        if round.request.is_none() || self.inbox.expected > round.top {
            (recovery.served, recovery.fruitless) = Default::default();
            return Ok(());
        }
        let was_served = !round.spoiled
            && !round.was_missed
            && !recovery.gateway_fills_gaps
            && (round.replayed || !round.has_witness);
        recovery.served = match recovery.served {
            _ if !was_served => Default::default(),
            (0, _) => (1, round.top),
            (rounds, top) => (rounds + 1, top),
        };
        // With nothing replayed, a request that was ignored looks the same, so it is tried more often and more slowly.
        let is_sure = round.replayed || recovery.served.1.previous() <= recovery.seen_through;
        let (rounds, top) = recovery.served;
        if rounds >= if is_sure { 2 } else { 3 } {
            (self.recovery.served, self.recovery.fruitless) = Default::default();
            return self.skip_missing(session, self.inbox.evicted.map_or(top, |evicted| evicted.min(top)));
        }
        let progressed = self.inbox.expected > round.expected;
        // A round that was served leads to a skip, so only the others lead to a halt.
        self.recovery.missed += u32::from(round.was_missed);
        let is_excused = round.was_missed && self.recovery.missed <= MOST_FRUITLESS;
        if progressed || !(was_served || is_excused) {
            self.count_round(progressed, "the gateway answered our requests without it")?;
        }
        if !progressed && !(was_served && (is_sure || session.ledger.has_witness)) {
            self.recovery.next_round_at = Some(session.now.monotonic + PAUSE);
        }
        Ok(())
    }

    fn count_round(&mut self, progressed: bool, otherwise: &str) -> Step {
        self.recovery.fruitless = if progressed { 0 } else { self.recovery.fruitless + 1 };
        if self.recovery.fruitless < MOST_FRUITLESS {
            return Ok(());
        }
        let why = self.recovery.last_fault.take().unwrap_or_else(|| otherwise.to_owned());
        Err(Trouble::GapUnfilled { missing: self.inbox.expected, why }.into())
    }

    /// Passes over the numbers below `limit` that the gateway does not resend.
    fn skip_missing<A: App>(&mut self, session: &mut Session<A>, limit: SeqNum) -> Step {
        let (mut unseen, mut first) = (0, None);
        while let Some(missing) = self.inbox.skip(limit) {
            let from = missing.start.max(self.recovery.seen_through.next());
            if from < missing.end {
                unseen += missing.end.get() - from.get();
                first.get_or_insert(from);
            }
            self.deliver_held(session)?;
        }
        if let Some(first) = first {
            let text = format!(
                "{unseen} of the gateway's numbers, from {first} on, were asked for and not resent; \
                 they are taken to have been session messages"
            );
            session.alarm(AlarmKind::NumbersSkipped, &text);
        }
        Ok(())
    }

    /// Asks again if the fence is overdue, or the pause is over.
    pub(super) fn retry_recovery<A: App>(&mut self, session: &mut Session<A>) -> Step {
        if self.recovery.deadline().is_none_or(|deadline| deadline > session.now.monotonic) {
            return Ok(());
        }
        if let Some(round) = self.recovery.round.take() {
            self.recovery.served = Default::default();
            if self.inbox.has_gap() && round.heard {
                self.count_round(
                    self.inbox.expected > round.expected,
                    "the gateway did not answer our requests",
                )?;
            } else if !self.inbox.has_gap() && session.phase == Phase::Ready {
                return Ok(());
            } else if self.recovery.silent == MOST_SILENT {
                return Err(Stop::Drop("the gateway stopped answering during recovery".to_owned()));
            } else {
                self.recovery.silent += 1;
            }
        }
        self.start_round(session)
    }
}
