//! The gateway's answer to our Logon, and its Logout.

use floorlink_session::{Disconnect, HaltCause, Phase, Record, Role, Session, SessionResult};
use floorlink_types::SeqNum;
use pillar_fix::code::{MsgType, SessionStatus};
use pillar_fix::{Message, tag};

use super::inbound::journal;
use super::inbox::Held;
use super::{FixSession, number, text_of};

impl FixSession {
    /// Handles the first message of a connection.
    pub(super) fn answer_to_logon(
        &mut self,
        session: &mut Session<'_>,
        message: &Message<'_>,
    ) -> SessionResult {
        let (kind, seq) = (message.msg_type(), message.seq_num().unwrap_or_default());
        let foreign = self.why_foreign(message);
        let in_turn = kind == MsgType::Logon && seq == self.inbox.expected && foreign.is_none();
        self.recovery.seen_through = session.store().received_through().min(seq.previous());
        journal(session, if in_turn { Role::Admin } else { Role::UnsequencedAdmin }, seq, message)?;
        match (kind, foreign) {
            (MsgType::Logout | MsgType::Reject, _) => Err(self.refusal(session, message)?),
            (MsgType::Logon, None) if seq > SeqNum::ZERO => self.logged_on(session, message, seq),
            (_, Some(why)) => Err(Disconnect::Drop(why)),
            _ => Err(Disconnect::Drop("the gateway's first message was no Logon with a number".to_owned())),
        }
    }

    fn refusal(&self, session: &mut Session<'_>, message: &Message<'_>) -> SessionResult<Disconnect> {
        let is_reject = message.msg_type() == MsgType::Reject;
        if is_reject {
            session.count_session_reject()?;
        }
        // A Logout may count the Logon that it refuses. A Reject of one that is too low does not.
        let expects = number(message, tag::NEXT_EXPECTED_MSG_SEQ_NUM);
        let too_low = expects > Some(if is_reject { self.logon } else { self.logon.next() })
            || text_of(message).to_ascii_lowercase().contains("too low");
        if expects == Some(self.logon.next()) && !too_low {
            // Or it counts a request that had the same number, if a loss of power took the record of that.
            session.doubt_unnumbered();
        }
        Ok(match bad_credentials(message) {
            Some(cause) => cause.into(),
            None if too_low => HaltCause::GatewayAhead { expects, ours: self.logon }.into(),
            None => Disconnect::Drop(format!("the gateway refused the logon: {}", text_of(message))),
        })
    }

    fn logged_on(&mut self, session: &mut Session<'_>, reply: &Message<'_>, seq: SeqNum) -> SessionResult {
        let expects = number(reply, tag::NEXT_EXPECTED_MSG_SEQ_NUM);
        let (last_report, answered) = (session.store().last_report(), session.store().highest_answered());
        if seq <= last_report {
            let why = format!("its Logon has number {seq}, and we have had its report {last_report}");
            return Err(HaltCause::StartedOver(why).into());
        }
        match expects {
            Some(expects) if expects > self.logon.next() => {
                return Err(
                    HaltCause::GatewayAhead { expects: Some(expects), ours: self.logon.next() }.into()
                );
            }
            Some(expects) if expects <= answered => {
                let why = format!("it expects our message {expects}, though it had answered {answered}");
                return Err(HaltCause::StartedOver(why).into());
            }
            Some(expects) if expects == self.logon.next() => self.confirmed = self.logon,
            Some(expects) => self.prove_lost(session, expects, self.logon)?,
            None => {}
        }
        if expects == Some(SeqNum::FIRST) {
            session.doubt_unnumbered();
        }
        self.clock.check_logon_reply(session, reply);
        self.check_protection(session, reply);
        session.begin_recovery("logged on");
        if seq == self.inbox.expected {
            self.inbox.expected = seq.next();
        } else {
            self.inbox.hold(seq, Held::Admin(seq));
        }
        let is_in_step = self.confirmed == self.logon || self.logon == SeqNum::FIRST;
        self.recheck_skipped(session)?;
        let is_complete = !self.inbox.has_gap() && !self.recovery.recheck.is_under_way();
        if is_in_step && is_complete && !session.store().has_unanswered() {
            session.recovered()
        } else {
            self.start_round(session)
        }
    }

    /// Journals that the gateway never took our numbers `from` to `through`, if its asking proves that.
    ///
    /// It does not if it has taken one of them. Nor if it expects the very first, since that is also
    /// how a gateway looks that has lost everything, our first order included.
    pub(super) fn prove_lost(
        &self,
        session: &mut Session<'_>,
        from: SeqNum,
        through: SeqNum,
    ) -> SessionResult {
        if from > self.confirmed.max(session.store().highest_answered()).max(SeqNum::FIRST) {
            session.record(Record::Proof { from, through })?;
        }
        Ok(())
    }

    /// Ends the connection at the gateway's Logout.
    pub(super) fn logged_out(&self, session: &Session<'_>, message: &Message<'_>) -> Disconnect {
        let why = format!("the gateway logged out: {}", text_of(message));
        match bad_credentials(message).or_else(|| gateway_ahead(session, message)) {
            Some(cause) => cause.into(),
            None if matches!(session.phase(), Phase::LoggingOut(_)) => Disconnect::Drop(why),
            None => Disconnect::LogOut(why),
        }
    }
}

fn bad_credentials(message: &Message<'_>) -> Option<HaltCause> {
    let is_bad = matches!(message.get(tag::SESSION_STATUS), Ok(Some(SessionStatus::InvalidCredentials)));
    is_bad.then(|| HaltCause::Credentials(text_of(message)))
}

/// Whether a Reject or a Logout expects a number that we have yet to reach.
pub(super) fn gateway_ahead(session: &Session<'_>, message: &Message<'_>) -> Option<HaltCause> {
    let (expects, ours) = (number(message, tag::NEXT_EXPECTED_MSG_SEQ_NUM), session.store().next_out());
    (expects > Some(ours)).then_some(HaltCause::GatewayAhead { expects, ours })
}
