//! Applies one record to the sequence store and then to order state: the same code live and after a restart.

use floorlink_journal::{JournalError, Payload};
use floorlink_session::{DayChange, Entry, Outcome, Record, Role, SequenceStore, Stamp};
use floorlink_types::ClOrdId;

use super::newest_event::NewestEvent;
use super::order_manager::{Ack, OrderManager};
use crate::protocols::plugin::ReadReport;
use crate::records::Admission;

/// The state that the journal rebuilds.
pub(crate) struct Fold<'a> {
    sequences: &'a mut SequenceStore,
    orders: &'a mut OrderManager,
}

impl<'a> Fold<'a> {
    #[inline]
    pub(crate) fn new(sequences: &'a mut SequenceStore, orders: &'a mut OrderManager) -> Self {
        Self { sequences, orders }
    }

    /// Applies an entry that has been read back. Its events go to `payload` once more.
    pub(crate) fn entry(&mut self, entry: &Entry<'_>, payload: &mut Payload<'_>) -> Result<(), JournalError> {
        self.record(&entry.record, Stamp::of_earlier_run(entry.place, entry.time), payload)
    }

    /// Applies any record. The methods below are for a caller that has already decoded what the record holds.
    pub(super) fn record(
        &mut self,
        record: &Record<'_>,
        stamp: Stamp,
        payload: &mut Payload<'_>,
    ) -> Result<(), JournalError> {
        let unreadable = |what| JournalError::unreadable(stamp.place, what);
        match *record {
            Record::Admitted { .. } | Record::AdmittedAndNumbered { .. } => {
                let admission = Admission::read(record, stamp.time, self.orders.plugin);
                self.admission(record, &admission.ok_or_else(|| unreadable("its request"))?, stamp, payload);
            }
            Record::Numbered { id, .. } => self.numbering(record, id, stamp),
            Record::Received { role, message, .. } if role.is_report() => {
                let report = self.orders.plugin.read_report(message, self.orders.date);
                self.report(
                    record,
                    message,
                    &report.ok_or_else(|| JournalError::damaged(stamp.place))?,
                    stamp,
                    payload,
                    None,
                );
            }
            Record::Received { role: Role::Reference | Role::Configuration, message, .. } => {
                self.sequences.apply(record, stamp);
                self.orders.apply_reference(message, payload);
                self.orders.revised_at = stamp.place;
                self.close_requests(None);
            }
            Record::Settled { id, fate } => {
                self.sequences.apply(record, stamp);
                self.orders.settle(id, fate, payload);
                self.close_requests(Some(id));
            }
            Record::App { detail } => {
                self.orders.apply(detail, payload).map_err(unreadable)?;
                self.close_requests(None);
            }
            Record::Begin { start } => {
                self.sequences.check_segment(start)?;
                let change = self.sequences.apply(record, stamp);
                if change.is_some() {
                    self.orders.revised_at = stamp.place;
                }
                self.change_day(change);
            }
            _ => _ = self.sequences.apply(record, stamp),
        }
        Ok(())
    }

    #[inline]
    pub(super) fn admission(
        &mut self,
        record: &Record<'_>,
        admission: &Admission,
        stamp: Stamp,
        payload: &mut Payload<'_>,
    ) {
        self.sequences.apply(record, stamp);
        let is_numbered = matches!(record, Record::AdmittedAndNumbered { .. });
        self.orders.admit(admission, is_numbered, stamp, payload);
    }

    #[inline]
    pub(super) fn numbering(&mut self, record: &Record<'_>, id: ClOrdId, stamp: Stamp) {
        self.sequences.apply(record, stamp);
        self.orders.store.number(id);
    }

    #[inline]
    pub(super) fn report(
        &mut self,
        record: &Record<'_>,
        message: &[u8],
        report: &ReadReport,
        stamp: Stamp,
        payload: &mut Payload<'_>,
        newest: Option<&mut NewestEvent>,
    ) {
        let overtaken = match (record, report) {
            (&Record::Received { role: Role::Report, through, .. }, Ok(report)) => {
                self.orders.store.note_in_turn(report, through);
                None
            }
            (&Record::Received { through, .. }, Ok(report)) if self.sequences.was_skipped(through) => {
                self.orders.store.overtaken(report, through).map(Ok)
            }
            _ => None,
        };
        self.sequences.apply(record, stamp);
        match self.orders.report(overtaken.as_ref().unwrap_or(report), message, stamp.time, payload, newest) {
            Ack::OfMissingOrder => self.sequences.note_missing_order(),
            Ack::OfOwnOrder => self.sequences.note_ack(),
            Ack::None => {}
        }
        self.close_requests(None);
    }

    pub(super) fn change_day(&mut self, change: Option<DayChange>) {
        match change {
            Some(DayChange::Begin { date, kept_from }) => self.orders.begin_day(date, kept_from),
            Some(DayChange::ReturnTo(date)) => self.orders.return_to_day(date),
            None => {}
        }
    }

    /// Tells the sequence store which requests order state no longer waits for. It has itself settled `settled`.
    #[inline]
    fn close_requests(&mut self, settled: Option<ClOrdId>) {
        for closed in self.orders.store.drain_closed_requests().filter(|closed| Some(closed.id) != settled) {
            self.sequences
                .close_request(closed.id, if closed.is_answered { Outcome::Answered } else { Outcome::Moot });
        }
    }
}
