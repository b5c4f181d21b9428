//! Puts the gateway's messages in sequence, each once.

use std::borrow::Cow;

use floorlink_session::{
    AlarmKind, Disconnect, HaltCause, InboundReport, Phase, Polled, Record, Role, Session, SessionResult,
    excerpt,
};
use floorlink_types::{SeqNum, Timestamp, TradingDate};
use pillar_fix::code::MsgType;
use pillar_fix::{BEGIN_STRING, Frame, Message, tag};

use super::inbox::Held;
use super::{FixSession, FollowUp, admin, number, secret};
use crate::protocols::plugin::ReadReport;

/// The role and the number with which a message is to be delivered, if it is.
type Delivery = Option<(Role, SeqNum)>;

impl FixSession {
    /// Handles the message or the garbled bytes at the start of `input`.
    #[inline(never)]
    pub(super) fn read<'a>(
        &mut self,
        session: &mut Session<'_>,
        input: &mut &'a [u8],
        report: &mut ReadReport,
    ) -> SessionResult<Polled<'a>> {
        let bytes = *input;
        let handled = Message::parse_then(bytes, |message| {
            *input = &bytes[message.len()..];
            if let Some(safe) = secret::scrubbed(message, self.sender.password()) {
                return self.handle_copy(session, safe, report);
            }
            let Some((role, seq)) = self.handle(session, message)? else { return Ok(Polled::Handled) };
            (self.read_report)(message, report);
            Ok(Polled::Report(InboundReport { role, seq, message: Cow::Borrowed(&bytes[..message.len()]) }))
        });
        handled.unwrap_or_else(|_| self.skip_garble(session, input))
    }

    /// No message starts here, so wait for more bytes or skip some.
    #[inline(never)]
    fn skip_garble<'a>(
        &mut self,
        session: &mut Session<'_>,
        input: &mut &'a [u8],
    ) -> SessionResult<Polled<'a>> {
        let Frame::Garbled { why, skip } = pillar_fix::read(input) else { return Ok(Polled::Idle) };
        if session.is_logging_on() {
            return Err(Disconnect::Drop(format!("the answer to the logon is not FIX: {why}")));
        }
        self.garbled(session, secret::describe(why, &input[..skip], self.sender.password()))?;
        *input = &input[skip..];
        Ok(Polled::Handled)
    }

    /// Handles a copy of a message from which the password has been removed.
    #[cold]
    fn handle_copy(
        &mut self,
        session: &mut Session<'_>,
        bytes: Vec<u8>,
        report: &mut ReadReport,
    ) -> SessionResult<Polled<'static>> {
        let delivery = match Message::parse(&bytes) {
            Ok(message) => self.handle(session, &message)?,
            Err(why) => self.garbled(session, why.to_string()).map(|()| None)?,
        };
        Ok(delivery.map_or(Polled::Handled, |(role, seq)| self.deliver_copy(role, seq, bytes, report)))
    }

    fn deliver_copy(
        &self,
        role: Role,
        seq: SeqNum,
        bytes: Vec<u8>,
        report: &mut ReadReport,
    ) -> Polled<'static> {
        Message::parse_then(&bytes, |message| (self.read_report)(message, report))
            .expect("it has been parsed before");
        Polled::Report(InboundReport { role, seq, message: Cow::Owned(bytes) })
    }

    /// Takes the next held message that is now in sequence, if there is one.
    pub(super) fn release_held(
        &mut self,
        session: &mut Session<'_>,
        report: &mut ReadReport,
    ) -> SessionResult<Option<Polled<'static>>> {
        let Some((seq, held)) = self.inbox.take_due() else { return Ok(None) };
        let (through, polled) = match held {
            Held::Report(bytes) => {
                let message = Message::parse(&bytes).expect("it has been parsed before");
                let delivery = in_sequence(session, &message, seq)?;
                (
                    seq,
                    delivery
                        .map_or(Polled::Handled, |(role, seq)| self.deliver_copy(role, seq, bytes, report)),
                )
            }
            Held::Admin(through) => (through, Polled::Handled),
            Held::Skipped(through) => {
                session.record(Record::Skipped { from: seq, through })?;
                (through, Polled::Handled)
            }
        };
        self.inbox.expected = self.inbox.expected.max(through.next());
        Ok(Some(polled))
    }

    #[inline(always)]
    fn handle(&mut self, session: &mut Session<'_>, message: &Message<'_>) -> SessionResult<Delivery> {
        session.note_received();
        if session.is_logging_on() {
            return self.answer_to_logon(session, message).map(|()| None);
        }
        if let Some(why) = self.why_foreign(message) {
            journal(session, Role::UnsequencedAdmin, SeqNum::ZERO, message)?;
            return Err(session.disconnect_on_gap(self.inbox.expected, why));
        }
        let is_in_step = self.recovery.round.is_none() && !self.inbox.has_gap();
        match message.seq_num() {
            Ok(seq) if seq == self.inbox.expected && is_in_step && !message.msg_type().is_session() => {
                (self.inbox.expected, self.in_garble) = (seq.next(), false);
                in_sequence(session, message, seq)
            }
            seq => self.handle_rare(session, message, seq.ok()),
        }
    }

    /// Any message but a report in sequence outside a recovery.
    #[inline(never)]
    fn handle_rare(
        &mut self,
        session: &mut Session<'_>,
        message: &Message<'_>,
        seq: Option<SeqNum>,
    ) -> SessionResult<Delivery> {
        let kind = message.msg_type();
        self.note_in_round(session, seq.filter(|_| message.poss_dup()));
        self.in_garble &= seq.is_none();
        self.follow_up = Some(FollowUp::Advance { fence_answer: None });
        match seq {
            _ if kind == MsgType::SequenceReset && !message.flag(tag::GAP_FILL_FLAG) => {
                journal(session, Role::UnsequencedAdmin, SeqNum::ZERO, message)?;
                self.reset(session, message);
            }
            None => {
                self.follow_up = Some(FollowUp::ReportMissingNumber);
                return out_of_sequence(session, message, SeqNum::ZERO);
            }
            Some(seq) if seq < self.inbox.expected => return self.too_low(session, message, seq),
            Some(seq) if kind.is_session() => {
                self.count_admin(session, message, seq)?;
                let answers_fence = self.act_on(session, message)?;
                self.follow_up = Some(FollowUp::Advance { fence_answer: answers_fence.then_some(seq) });
            }
            Some(seq) if seq == self.inbox.expected => {
                self.inbox.expected = seq.next();
                return in_sequence(session, message, seq);
            }
            Some(seq) => self.inbox.hold(seq, Held::Report(message.as_bytes().to_vec())),
        }
        Ok(None)
    }

    /// Accounts for the number of a session message that is not too low.
    fn count_admin(
        &mut self,
        session: &mut Session<'_>,
        message: &Message<'_>,
        seq: SeqNum,
    ) -> SessionResult {
        let mut through = seq;
        if message.msg_type() == MsgType::SequenceReset {
            self.recovery.gateway_fills_gaps = true;
            through = number(message, tag::NEW_SEQ_NO).map_or(seq, |next| next.previous().max(seq));
        }
        if seq > self.inbox.expected {
            self.inbox.hold(seq, Held::Admin(through));
            return journal(session, Role::UnsequencedAdmin, seq, message);
        }
        self.inbox.expected = through.next();
        journal(session, Role::Admin, through, message)
    }

    fn too_low(
        &mut self,
        session: &mut Session<'_>,
        message: &Message<'_>,
        seq: SeqNum,
    ) -> SessionResult<Delivery> {
        let (kind, expected) = (message.msg_type(), self.inbox.expected);
        if !message.poss_dup() {
            self.follow_up = Some(FollowUp::Disconnect(match kind {
                MsgType::Logout => self.logged_out(session, message),
                _ => Disconnect::LogOut(format!(
                    "MsgSeqNum too low: the gateway sent {seq} in place of {expected}"
                )),
            }));
        } else if kind.is_session() || !session.store().was_skipped(seq) {
            journal(session, Role::UnsequencedAdmin, seq, message)?;
            return self.note_rechecked(session, seq).map(|()| None);
        } else if let Some(day) = earlier_day(session, message) {
            return self.refuse_late_report(session, message, seq, day).map(|()| None);
        }
        self.recovery.recheck.note_late_report();
        out_of_sequence(session, message, seq)
    }

    /// Keeps an earlier day's report, which has come under a skipped number, from being booked again.
    ///
    /// Once today has a report there is no halt, since setting the numbers back would bring that one again.
    #[cold]
    fn refuse_late_report(
        &mut self,
        session: &mut Session<'_>,
        message: &Message<'_>,
        seq: SeqNum,
        day: TradingDate,
    ) -> SessionResult {
        if session.store().last_report() == SeqNum::ZERO {
            return Err(HaltCause::EarlierDay(day).into());
        }
        if !std::mem::replace(&mut self.recovery.recheck.has_told_of_earlier_day, true) {
            let text = format!(
                "the gateway replays its reports of {day}, from number {seq} on; they are journalled, and not booked"
            );
            session.alarm(AlarmKind::NumbersSkipped, &text);
        }
        journal(session, Role::UnsequencedAdmin, seq, message)
    }

    /// Why a message is not of this session. An id that is absent or empty is let pass.
    #[inline(always)]
    pub(super) fn why_foreign(&self, message: &Message<'_>) -> Option<String> {
        let (us, them) = (self.sender.encoder.sender(), self.sender.encoder.target());
        let is_ours = message.begin_string() == BEGIN_STRING
            && is_absent_or(message.raw(tag::SENDER_COMP_ID), them.as_bytes())
            && is_absent_or(message.raw(tag::TARGET_COMP_ID), us.as_bytes());
        if is_ours { None } else { Some(self.describe_foreign(message)) }
    }

    #[cold]
    fn describe_foreign(&self, message: &Message<'_>) -> String {
        let (us, them) = (self.sender.encoder.sender(), self.sender.encoder.target());
        let [version, from, to] = [tag::BEGIN_STRING, tag::SENDER_COMP_ID, tag::TARGET_COMP_ID]
            .map(|tag| excerpt(message.raw(tag).unwrap_or_default()));
        format!(
            "wrong session: a {version} message from {from} to {to}, in place of FIX.4.2 from {them} to {us}"
        )
    }

    /// No later message may come to show the gap, so a TestRequest draws one.
    #[cold]
    pub(super) fn garbled(&mut self, session: &mut Session<'_>, why: String) -> SessionResult {
        self.recovery.recheck.note_garbled();
        if let Some(round) = &mut self.recovery.round {
            round.spoiled = true;
        }
        if std::mem::replace(&mut self.in_garble, true) {
            return Ok(());
        }
        session.alarm(AlarmKind::Garbled, &why);
        self.recovery.last_fault = Some(why);
        let is_quiet = self.recovery.deadline().is_none() && session.phase() == Phase::Ready;
        if is_quiet { self.start_round(session) } else { Ok(()) }
    }
}

/// Whether a comp id is absent, empty or `ours`. Most have four to eight bytes, and are compared without a call.
#[inline(always)]
fn is_absent_or(id: Option<&[u8]>, ours: &[u8]) -> bool {
    let id = id.unwrap_or_default();
    if id.len() == ours.len() && (4..=8).contains(&id.len()) {
        id.first_chunk::<4>() == ours.first_chunk() && id.last_chunk::<4>() == ours.last_chunk()
    } else {
        id.is_empty() || id == ours
    }
}

/// Takes an application message in sequence. It is delivered, unless it only rejects a message of ours by number.
#[inline(always)]
fn in_sequence(session: &mut Session<'_>, message: &Message<'_>, seq: SeqNum) -> SessionResult<Delivery> {
    if session.store().last_report() == SeqNum::ZERO
        && let Some(day) = earlier_day(session, message)
    {
        return Err(HaltCause::EarlierDay(day).into());
    }
    if message.msg_type() != MsgType::ExecutionReport && admin::settle_business_reject(session, message) {
        return journal(session, Role::Admin, seq, message).map(|()| None);
    }
    Ok(Some((Role::Report, seq)))
}

/// The day on which a replayed report was first sent, if by the gateway's own clock that is before today.
#[cold]
fn earlier_day(session: &Session<'_>, message: &Message<'_>) -> Option<TradingDate> {
    let date = |time: Timestamp| session.day_start().trading_date(time);
    let first_sent = message.get(tag::ORIG_SENDING_TIME).ok().flatten().map(date);
    match (first_sent, message.sending_time().ok().map(date)) {
        (Some(first), Some(today)) if first < today && Some(today) == session.store().date() => Some(first),
        _ => None,
    }
}

/// Takes a message whose number cannot be counted. A report is still delivered, since it could be a fill.
fn out_of_sequence(session: &mut Session<'_>, message: &Message<'_>, seq: SeqNum) -> SessionResult<Delivery> {
    if message.msg_type().is_session() {
        journal(session, Role::UnsequencedAdmin, seq, message).map(|()| None)
    } else {
        Ok(Some((Role::UnsequencedReport, seq)))
    }
}

/// Journals a message that is not delivered.
pub(super) fn journal(
    session: &mut Session<'_>,
    role: Role,
    through: SeqNum,
    message: &Message<'_>,
) -> SessionResult {
    Ok(session.record(Record::Received { role, through, message: message.as_bytes() })?)
}
