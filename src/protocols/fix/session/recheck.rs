//! Asks again for numbers that were skipped, since one of them may have held a report.
//!
//! Each logon does that. So does a connection that gets garbled bytes after a skip: they may be a late replay.

use floorlink_session::{Record, Session, SessionResult};
use floorlink_types::SeqNum;

use super::FixSession;

/// What one connection has still to ask about skipped numbers.
#[derive(Debug, Default)]
pub(super) struct Recheck {
    /// The report that ends the replay of the numbers which an earlier connection skipped.
    through: Option<SeqNum>,
    /// Whether that replay has brought a report or garbled bytes. It may then have lost another report.
    must_repeat: bool,
    /// The first and the last number that this connection has skipped.
    skipped: Option<(SeqNum, SeqNum)>,
    /// The number of our latest ResendRequest for skipped numbers.
    request: Option<SeqNum>,
    /// Whether to ask as soon as nothing else is missing.
    is_due: bool,
    /// The lowest number from which a round on this connection has asked.
    rounds_from: Option<SeqNum>,
    /// Whether a round's replay may bring `through` first. That report then proves nothing, and the next logon asks again.
    may_be_overtaken: bool,
    /// Whether an alarm has said that skipped numbers hold reports of an earlier day.
    pub(super) has_told_of_earlier_day: bool,
}

impl Recheck {
    /// Whether the replay that the logon asked for has yet to end.
    pub(super) fn is_under_way(&self) -> bool {
        self.through.is_some()
    }

    pub(super) fn note_skipped(&mut self, from: SeqNum, through: SeqNum) {
        self.skipped = Some((self.skipped.map_or(from, |(first, _)| first), through));
    }

    pub(super) fn note_round(&mut self, from: SeqNum) {
        self.rounds_from = Some(self.rounds_from.map_or(from, |lowest| lowest.min(from)));
    }

    /// A report has come under a number that we had passed.
    pub(super) fn note_late_report(&mut self) {
        self.must_repeat |= self.is_under_way();
    }

    pub(super) fn note_garbled(&mut self) {
        self.must_repeat |= self.is_under_way();
        self.is_due |= self.skipped.is_some();
    }

    /// The gateway has missed our messages from `first` on, so it may not serve a request among them.
    pub(super) fn note_missed(&mut self, first: SeqNum) {
        if self.request.take_if(|request| *request >= first).is_some() {
            (self.is_due, self.may_be_overtaken) = (true, true);
        }
    }
}

impl FixSession {
    /// Asks once more for the numbers that were skipped on an earlier connection.
    pub(super) fn recheck_skipped(&mut self, session: &mut Session<'_>) -> SessionResult {
        if let Some(range) = session.store().skipped_to_recheck() {
            let recheck = &mut self.recovery.recheck;
            recheck.request = Some(self.sender.resend_request(session, *range.start(), *range.end())?);
            recheck.through = Some(*range.end());
            recheck.may_be_overtaken = recheck.rounds_from.is_some_and(|from| from <= *range.end());
        }
        Ok(())
    }

    /// Repeats a request for skipped numbers, if it went unserved or its replay may have come garbled.
    pub(super) fn recheck_if_due(&mut self, session: &mut Session<'_>) -> SessionResult {
        if !std::mem::take(&mut self.recovery.recheck.is_due) {
            return Ok(());
        }
        if self.recovery.recheck.is_under_way() {
            self.recheck_skipped(session)?;
        }
        if let Some((from, through)) = self.recovery.recheck.skipped {
            self.recovery.recheck.request = Some(self.sender.resend_request(session, from, through)?);
        }
        Ok(())
    }

    /// Takes in a replayed message that is below our count. The last one of a recheck ends that.
    pub(super) fn note_rechecked(&mut self, session: &mut Session<'_>, seq: SeqNum) -> SessionResult {
        let recheck = &mut self.recovery.recheck;
        match recheck.through.take_if(|through| *through == seq) {
            Some(_) if std::mem::take(&mut recheck.must_repeat) => self.recheck_skipped(session),
            Some(_) if recheck.may_be_overtaken => Ok(()),
            Some(through) => Ok(session.record(Record::Rechecked { through })?),
            None => Ok(()),
        }
    }
}
