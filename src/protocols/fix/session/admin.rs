//! The gateway's session messages. Each is acted on as it comes, even beyond a gap.

use floorlink_session::{AlarmKind, Phase, Session, SessionResult};
use floorlink_types::SeqNum;
use pillar_fix::code::MsgType;
use pillar_fix::{Message, Reason, Tag, tag};

use super::logon::gateway_ahead;
use super::{FixSession, number, text_of};

impl FixSession {
    /// Acts on a session message that is no repeat, and says whether it answers the fence.
    pub(super) fn act_on(&mut self, session: &mut Session<'_>, message: &Message<'_>) -> SessionResult<bool> {
        match message.msg_type() {
            MsgType::Heartbeat => {
                self.clock.check_heartbeat(session, message);
                let answers = number(message, tag::TEST_REQ_ID);
                return Ok(self.recovery.round.as_ref().is_some_and(|round| Some(round.fence) == answers));
            }
            MsgType::TestRequest => self.sender.heartbeat(session, message.raw(tag::TEST_REQ_ID))?,
            MsgType::ResendRequest => self.serve(session, message)?,
            MsgType::Reject => self.rejected(session, message)?,
            MsgType::Logout => return Err(self.logged_out(session, message)),
            _ => {}
        }
        Ok(false)
    }

    /// Answers a ResendRequest with one gap fill. The requests that it covers get their fates at the fence.
    fn serve(&mut self, session: &mut Session<'_>, request: &Message<'_>) -> SessionResult {
        let last = session.store().next_out().previous();
        let from = number(request, tag::BEGIN_SEQ_NO).unwrap_or_default().max(SeqNum::FIRST);
        let through =
            number(request, tag::END_SEQ_NO).filter(|&end| end >= from).map_or(last, |end| end.min(last));
        if from > last {
            return Ok(());
        }
        // Before the gap fill, after which the gateway's count no longer shows what it missed.
        self.prove_lost(session, from, through)?;
        self.sender.gap_fill(session, from, through.next())?;
        self.recovery.recheck.note_missed(from);
        if let Some(round) = &mut self.recovery.round {
            // Our own request is among what it missed, so its silence says nothing of the numbers that we lack.
            round.was_missed |= round.request.is_some_and(|request| request >= from);
        }
        if matches!(session.phase(), Phase::LoggingOut(_)) {
            return self.sender.logout(session, "", self.inbox.expected);
        }
        // The gateway may ask again for each message that it discarded. An order that went out
        // between two such requests would look lost, so none does until the fence.
        if from > self.confirmed || session.store().has_unanswered() || self.recovery.round.is_some() {
            session.begin_recovery(&format!("the gateway missed our messages from {from} on"));
            self.fence_again(session)?;
        }
        Ok(())
    }

    fn rejected(&mut self, session: &mut Session<'_>, reject: &Message<'_>) -> SessionResult {
        session.count_session_reject()?;
        if !settle_rejected(session, reject, "rejected by the gateway's session layer") {
            let seq = number(reject, tag::REF_SEQ_NUM).unwrap_or_default();
            let why = format!("the gateway rejected our message {seq}: {}", text_of(reject));
            session.alarm(AlarmKind::SessionReject, &why);
            if let Some(round) = self.recovery.round.as_mut().filter(|round| round.request == Some(seq)) {
                (round.spoiled, self.recovery.last_fault) = (true, Some(why));
            }
        }
        gateway_ahead(session, reject).map_or(Ok(()), |cause| Err(cause.into()))
    }

    /// A SequenceReset that is no gap fill: it holds whatever its own number, but only forwards.
    pub(super) fn reset(&mut self, session: &mut Session<'_>, reset: &Message<'_>) {
        let (expected, next) = (self.inbox.expected, number(reset, tag::NEW_SEQ_NO).unwrap_or_default());
        if next > expected {
            let text = format!(
                "the gateway reset its numbers from {expected} to {next}; what lay between is not to be had"
            );
            session.alarm(AlarmKind::NumbersSkipped, &text);
            self.inbox.skip(expected..next);
        }
    }
}

/// Settles the request that a BusinessMessageReject names only by RefSeqNum(45), and says whether there was one.
#[cold]
pub(super) fn settle_business_reject(session: &mut Session<'_>, message: &Message<'_>) -> bool {
    const BUSINESS_REJECT_REF_ID: Tag = Tag::new(379);
    message.raw(tag::MSG_TYPE) == Some(b"j")
        && message.raw(BUSINESS_REJECT_REF_ID).is_none()
        && settle_rejected(session, message, "rejected with a BusinessMessageReject")
}

/// Rejects the unanswered request that RefSeqNum(45) names, and says whether there was one.
fn settle_rejected(session: &mut Session<'_>, reject: &Message<'_>, default_text: &str) -> bool {
    let seq = number(reject, tag::REF_SEQ_NUM).unwrap_or_default();
    let of_session_message =
        reject.get(tag::REF_MSG_TYPE).is_ok_and(|kind| kind.is_some_and(MsgType::is_session));
    let Some(id) = session.store().sent_as(seq).filter(|_| !of_session_message) else { return false };
    let text = reject.raw(tag::TEXT).filter(|text| !text.is_empty()).unwrap_or(default_text.as_bytes());
    session.reject(id, Reason::new(text).code(), text);
    true
}
