//! Pillar's FIX session layer (Gateway 5.15, section 7).

mod admin;
mod clock;
mod inbound;
mod inbox;
mod logon;
mod protection;
mod recheck;
mod recovery;
mod round;
mod secret;
mod send;

use std::time::Duration;

use floorlink_session::{Disconnect, Polled, Record, Session, SessionProtocol, SessionResult, excerpt};
use floorlink_types::{CompId, SeqNum};
use pillar_fix::code::MsgType;
use pillar_fix::{LogonOptions, Message, Tag, tag};
use secrecy::SecretSlice;

use self::clock::ClockCheck;
use self::inbox::Inbox;
use self::recovery::Recovery;
use self::send::Sender;
use crate::protocols::plugin::ReadReport;

/// What a Logon is made of.
#[derive(Debug)]
pub(super) struct LogonSettings {
    pub(super) sender: CompId,
    pub(super) target: CompId,
    /// Password(554).
    pub(super) password: SecretSlice<u8>,
    /// RawData(96).
    pub(super) options: Option<LogonOptions>,
    /// Whether the options have cancel on disconnect off only because the config does not set it.
    pub(super) states_unchosen_default: bool,
    /// Clocks that are further apart than this raise an alarm.
    pub(super) max_clock_skew: Duration,
}

/// What is left to do for the last message, once the reports that it made due have been booked.
#[derive(Debug)]
enum FollowUp {
    /// Take recovery's next step. If the message answers the fence, this is its number.
    Advance {
        fence_answer: Option<SeqNum>,
    },
    /// A round has ended, so end the recovery or start another round.
    AfterRound,
    /// It had no MsgSeqNum(34).
    ReportMissingNumber,
    Disconnect(Disconnect),
}

#[derive(Debug)]
pub(super) struct FixSession {
    read_report: fn(&Message<'_>, &mut ReadReport),
    sender: Sender,
    inbox: Inbox,
    recovery: Recovery,
    follow_up: Option<FollowUp>,
    /// The number of this connection's Logon.
    logon: SeqNum,
    /// On this connection, the gateway has shown that it took every number of ours up to this.
    confirmed: SeqNum,
    /// Whether the last bytes were garbled, so that one run of them draws one alarm.
    in_garble: bool,
    clock: ClockCheck,
    states_unchosen_default: bool,
}

impl FixSession {
    pub(super) fn new(logon: LogonSettings, read_report: fn(&Message<'_>, &mut ReadReport)) -> Self {
        Self {
            read_report,
            states_unchosen_default: logon.states_unchosen_default,
            clock: ClockCheck::new(logon.max_clock_skew),
            sender: Sender::new(logon),
            inbox: Inbox::default(),
            recovery: Recovery::default(),
            follow_up: None,
            logon: SeqNum::ZERO,
            confirmed: SeqNum::ZERO,
            in_garble: false,
        }
    }

    #[cold]
    fn follow_up(
        &mut self,
        session: &mut Session<'_>,
        report: &mut ReadReport,
    ) -> SessionResult<Polled<'static>> {
        if let Some(polled) = self.release_held(session, report)? {
            return Ok(polled);
        }
        match self.follow_up.take() {
            Some(FollowUp::Advance { fence_answer }) => self.advance(session, fence_answer)?,
            Some(FollowUp::AfterRound) => self.go_on(session)?,
            Some(FollowUp::ReportMissingNumber) => {
                self.garbled(session, "a message has no MsgSeqNum(34)".to_owned())?;
                self.advance(session, None)?;
            }
            Some(FollowUp::Disconnect(why)) => return Err(why),
            None => {}
        }
        Ok(Polled::Handled)
    }
}

impl SessionProtocol for FixSession {
    type Report = ReadReport;

    /// After a failover the gateway may number on from its last report, so each connection expects that.
    fn log_on(&mut self, session: &mut Session<'_>) -> SessionResult {
        (self.inbox, self.recovery) = (Inbox::new(session.store().next_in()), Recovery::default());
        (self.confirmed, self.in_garble, self.follow_up) = (SeqNum::ZERO, false, None);
        self.clock.note_logon(session.now());
        self.logon = self.sender.logon(session)?;
        Ok(())
    }

    fn poll<'a>(
        &mut self,
        session: &mut Session<'_>,
        input: &mut &'a [u8],
        report: &mut ReadReport,
    ) -> SessionResult<Polled<'a>> {
        match self.follow_up {
            Some(_) => self.follow_up(session, report),
            None if input.is_empty() => Ok(Polled::Idle),
            None => self.read(session, input, report),
        }
    }

    fn heartbeat(&mut self, session: &mut Session<'_>) -> SessionResult {
        self.sender.heartbeat(session, None)
    }

    fn test_request(&mut self, session: &mut Session<'_>) -> SessionResult {
        self.sender.test_request(session).map(drop)
    }

    fn begin_logout(&mut self, session: &mut Session<'_>) -> SessionResult {
        self.abort(session, "")
    }

    fn abort(&mut self, session: &mut Session<'_>, why: &str) -> SessionResult {
        self.sender.logout(session, why, self.inbox.expected)
    }

    fn deadline(&self) -> Option<Duration> {
        self.recovery.deadline()
    }

    fn tick(&mut self, session: &mut Session<'_>) -> SessionResult {
        self.retry_recovery(session)
    }
}

/// The BeginSeqNo(7) of a ResendRequest of ours.
pub(super) fn inbound_gap(record: &Record<'_>) -> Option<SeqNum> {
    let Record::Sent { message, .. } = *record else { return None };
    let message = Message::parse(message).ok()?;
    number(&message, tag::BEGIN_SEQ_NO).filter(|_| message.msg_type() == MsgType::ResendRequest)
}

fn number(message: &Message<'_>, tag: Tag) -> Option<SeqNum> {
    message.get(tag).ok().flatten()
}

/// The gateway's Text(58), safe to show.
fn text_of(message: &Message<'_>) -> String {
    message.raw(tag::TEXT).filter(|text| !text.is_empty()).map_or("no reason given".to_owned(), excerpt)
}
