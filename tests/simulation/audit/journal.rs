//! Guarantee 5: what the journal holds, and what is left of it after each kind of stop.

use std::hash::{DefaultHasher, Hasher};
use std::ops::Range;

use floorlink::core::Core;
use floorlink::risk::{Exposure, Scope};
use floorlink::{OrderState, SeqNum, TradingDate};
use floorlink_journal::Place;
use floorlink_session::{Entry, NoticeKind, Record, Role};

use super::Audit;
use crate::plan::PASSWORD;
use crate::tally::Fate;

#[derive(Default)]
pub struct Journal {
    /// Where the last entry that was written whole ends.
    pub end: Place,
    /// The trading day that it is in.
    pub date: Option<TradingDate>,
    /// Where each day began.
    pub day_starts: Vec<(Place, TradingDate)>,
    /// The stretches that were written, and then lost with the power.
    lost: Vec<Range<Place>>,
    /// Whether the next entry is the first of a run.
    is_starting: bool,
    /// If the power has failed since the last start: how far the journal had been synced.
    power_failed_at: Option<Place>,
    /// The state in which the last run ended, unless it died in a step.
    last_state: Option<State>,
    digest: DefaultHasher,
}

#[derive(Debug, PartialEq, Eq)]
struct State {
    date: Option<TradingDate>,
    numbers: [SeqNum; 2],
    orders: Vec<OrderState>,
    usage: Exposure,
}

impl State {
    fn of(core: &Core) -> Self {
        let ledger = core.sequences();
        Self {
            date: ledger.date(),
            numbers: [ledger.next_out(), ledger.next_in()],
            orders: core.orders().collect(),
            usage: core.order_manager().exposure(Scope::Session),
        }
    }
}

impl Journal {
    /// Whether the entry that ends at `end` is still there.
    pub fn keeps(&self, end: Place) -> bool {
        !self.lost.iter().any(|lost| lost.start < end && end <= lost.end)
    }
}

impl Audit<'_> {
    pub fn digest(&self) -> u32 {
        self.journal.digest.finish() as u32
    }

    pub fn stopping(&mut self, core: &Core) {
        self.journal.last_state = Some(State::of(core));
    }

    pub fn lost_power(&mut self) {
        self.journal.power_failed_at.get_or_insert(self.synced);
    }

    pub fn starting(&mut self) {
        self.journal.is_starting = true;
        self.wire.is_ready = false;
        self.disturbed(self.now);
    }

    /// The start may have begun to end the day, so the next one need not find the last run's state.
    pub fn start_failed(&mut self) {
        self.journal.last_state = None;
    }

    pub fn started(&mut self, core: &Core) {
        self.excuses.started();
        self.check_kill_after_start(core);
        self.reference_set(None);
        let after = State::of(core);
        if let Some(before) = self.journal.last_state.take().filter(|before| before.date == after.date) {
            // A roll of the day that found no room for its end has still expired orders.
            if Some(self.client_date) == after.date {
                assert_eq!(before, after, "guarantee 5: a restart changed the state");
                self.tally.fate(Fate::RestartCompared);
            }
        }
    }

    /// An entry was written whole.
    pub fn written(&mut self, place: Place, bytes: &[u8]) {
        assert!(place >= self.journal.end, "guarantee 5: {place} is used twice");
        self.journal.digest.write(bytes);
        let entry = Entry::read(bytes, place).expect("guarantee 5: an entry can be read back");
        if let (Record::Begin { start: floorlink_journal::SegmentStart { previous, .. } }, true) =
            (entry.record, std::mem::take(&mut self.journal.is_starting))
        {
            self.survived(previous);
        }
        self.journal.end = entry.end();
        self.trace_record(&entry.record);
        match entry.record {
            Record::Begin { start: floorlink_journal::SegmentStart { date, .. } }
                if self.journal.date != Some(date) =>
            {
                let dropped = self.journal.day_starts.iter().rev().take_while(|&&(_, day)| day > date);
                if let Some(&(start, _)) = dropped.last() {
                    self.forget_messages_after(start);
                }
                self.journal.date = Some(date);
                self.journal.day_starts.push((place, date));
                self.drop_days_after(date);
                self.forget_windows();
            }
            Record::Admitted { id, class, .. } => self.admitted(id, class),
            Record::Numbered { id, seq, message } => {
                self.numbered(id, seq);
                self.wire.expect(message, seq, entry.end(), true);
            }
            Record::AdmittedAndNumbered { id, class, seq, message, .. } => {
                self.admitted(id, class);
                self.numbered(id, seq);
                self.wire.expect(message, seq, entry.end(), true);
            }
            Record::Sent { seq, message } => {
                let has_password = message.len() > 70 && String::from_utf8_lossy(message).contains(PASSWORD);
                assert!(!has_password, "guarantee 5: the journal holds the password");
                self.wire.expect(message, seq, entry.end(), false);
            }
            Record::Received {
                role: role @ (Role::Report | Role::UnsequencedReport | Role::Ignored),
                message,
                ..
            } => self.report_journalled(message, role == Role::UnsequencedReport),
            Record::Settled { id, fate } => self.settled(id, fate, entry.end()),
            Record::Skipped { .. } => self.numbers_skipped(),
            Record::App { detail } => self.memo_written(detail),
            Record::Notice { kind: NoticeKind::Ready, .. } => self.became_ready(),
            Record::Notice { kind: NoticeKind::Alarm { .. }, .. } => {}
            Record::Notice { .. } => self.wire.is_ready = false,
            _ => {}
        }
    }

    /// A new run found that the journal ends at `end`.
    fn survived(&mut self, end: Place) {
        let power_failed_at = self.journal.power_failed_at.take();
        if power_failed_at.is_some() && !self.plan.sync {
            self.note_power_loss(end);
        }
        let least = power_failed_at.unwrap_or(self.journal.end);
        assert!(end >= least, "guarantee 5: the journal ends at {end}, and had reached {least}");
        if end < self.journal.end {
            trace!(self, "the journal has lost all from {end} to {}", self.journal.end);
            self.journal.lost.push(end..self.journal.end);
            self.journal.last_state = None;
            self.tally.fate(Fate::RecordsLost);
            self.records_lost(end);
        }
    }

    fn trace_record(&self, record: &Record<'_>) {
        match *record {
            Record::Admitted { id, class, .. } => trace!(self, "    journal: admitted {id}, {class:?}"),
            Record::Numbered { id, seq, .. } => trace!(self, "    journal: numbered {id} as {seq}"),
            Record::AdmittedAndNumbered { id, class, seq, .. } => {
                trace!(self, "    journal: admitted {id}, {class:?}, as {seq}")
            }
            Record::Received { role, through, .. } => {
                trace!(self, "    journal: received {role:?} {through}")
            }
            Record::Sent { seq, .. } => trace!(self, "    journal: session message {seq}"),
            _ => trace!(self, "    journal: {record:?}"),
        }
    }
}
