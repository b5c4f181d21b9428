//! Leading and following. A session without a standby leads from its start, with a lease that never ends.

use std::time::Duration;

use floorlink_journal::{Journal, JournalError, NewRun, Place};
use floorlink_types::Now;

use super::{Engine, Phase};
use crate::disconnect::Disconnect;
use crate::notice::{AlarmKind, Halt};
use crate::protocol::SessionProtocol;
use crate::record::{NoticeKind, Record};

/// A consumer that is further behind than this misses the oldest.
const MAX_LOCAL_NOTICES: usize = 64;

/// What a leader's entries wait for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Replication {
    /// Its own disk, at most.
    Off,
    /// Their commit. The leader does nothing before it is given a lease.
    On,
}

/// Notices of this host that its journal cannot carry, since it takes no entries or releases none.
#[derive(Debug, Default)]
pub struct LocalNotices {
    /// How many came before these.
    dropped: usize,
    notices: Vec<(NoticeKind, String)>,
}

impl LocalNotices {
    /// The first that still holds of those from number `next` on, and the number after its own.
    #[inline]
    pub fn get(&self, next: usize) -> Option<(&(NoticeKind, String), usize)> {
        let index = next.saturating_sub(self.dropped);
        self.notices.get(index).map(|notice| (notice, self.dropped + index + 1))
    }

    /// How many there have been.
    #[inline]
    pub fn count(&self) -> usize {
        self.dropped + self.notices.len()
    }

    fn keep_last(&mut self, count: usize) {
        self.dropped += self.notices.drain(..self.notices.len().saturating_sub(count)).len();
    }
}

impl<P: SessionProtocol + ?Sized> Engine<P> {
    /// Begins a run. The owner has applied the run's first record. Nothing is dialled before the next tick.
    ///
    /// # Errors
    ///
    /// If the journal has no room even to say so.
    pub fn lead(
        &mut self,
        journal: &mut Journal,
        run: NewRun,
        replication: Replication,
        now: Now,
    ) -> Result<(), JournalError> {
        let (torn, replay_from_today) = (run.torn, run.replay_from_today);
        journal.begin_run(run);
        if replication == Replication::Off {
            journal.commit(Place::END);
            journal.set_outage(None);
            self.lease = Duration::MAX;
        }
        self.data.dial_last_ready_address();
        (self.opened_at, self.standby_halt, self.data.now) = (journal.end(), None, now);
        self.local_notices.keep_last(0);

        let opened = self.data.with(journal).record(Record::Opened);
        opened.map_err(|_| std::io::Error::from(std::io::ErrorKind::StorageFull))?;
        self.data.phase = Phase::Down(now.monotonic + self.data.lockout_pause());
        let today = self.today(now);
        self.real_day = self.data.store.can_return_to(today).then_some((today, replay_from_today));
        if torn > 0 {
            let text =
                format!("the last run did not finish its last {torn} bytes; they are kept, and not read");
            self.data.with(journal).alarm(AlarmKind::TornTail, &text);
        }
        if self.day_due(journal, now).is_none() {
            self.repeat_halt(journal);
        }
        Ok(())
    }

    /// Whether this host may act now. If its lease has just run out, its connection ends here.
    ///
    /// Ask before each write to the socket: a process that was paused may have been replaced.
    #[inline]
    pub fn has_lease(&mut self, journal: &mut Journal, now: Now) -> bool {
        self.data.now = now;
        if !self.is_leased_at(&now) {
            self.lose_lease(journal);
        }
        self.is_leased_at(&now)
    }

    /// As [`has_lease`](Self::has_lease), but it does not act on a lease that has run out.
    #[inline(always)]
    pub fn is_leased_at(&self, now: &Now) -> bool {
        // Comparing whole seconds settles most calls.
        now.monotonic.as_secs() < self.lease.as_secs() || now.monotonic < self.lease
    }

    #[cold]
    fn lose_lease(&mut self, journal: &mut Journal) {
        if self.wanted().is_some() {
            let why = "the lease could not be renewed in time";
            self.disconnect(journal, Disconnect::Drop(why.to_owned()));
            let text = format!("{why}, so the gateway's connection is closed. Cancels wait too");
            self.notify_locally(NoticeKind::Alarm { kind: AlarmKind::DatabaseDown }, text);
        }
    }

    /// The entries before `place` are committed, and no other host leads before `lease`.
    pub fn committed(&mut self, journal: &mut Journal, place: Place, lease: Duration, now: Now) {
        // A lease that ran out unnoticed still ends its connection.
        self.has_lease(journal, now);
        self.lease = lease;
        journal.commit(place);
        self.data.release(journal);
    }

    /// Says why nothing can be committed, or that it can again.
    pub fn set_outage(&mut self, journal: &mut Journal, why: Option<String>) {
        match (journal.outage(), &why) {
            (None, Some(why)) => {
                self.notify_locally(NoticeKind::Alarm { kind: AlarmKind::DatabaseDown }, why.clone())
            }
            (Some(_), None) if self.is_sending() => {
                self.notify_locally(NoticeKind::Ready, self.data.address().to_owned())
            }
            _ => {}
        }
        journal.set_outage(why);
    }

    /// Stops leading at once, without a word to the gateway. It goes on only with a fresh sequence store.
    pub fn step_down(&mut self, journal: &mut Journal, now: Now) {
        self.data.now = now;
        journal.freeze();
        self.close_connection(journal);
        (self.lease, self.opened_at) = (Duration::ZERO, Place::END);
    }

    /// Steps down, and waits for an operator.
    pub fn halt_standby(&mut self, journal: &mut Journal, halt: Halt, now: Now) {
        self.step_down(journal, now);
        self.notify_locally(NoticeKind::Halted { kind: halt.kind() }, halt.reason().to_owned());
        self.standby_halt = Some(halt);
    }

    /// Tells the application, without the journal.
    pub fn notify_locally(&mut self, kind: NoticeKind, text: String) {
        self.data.log(kind, &text);
        self.local_notices.keep_last(MAX_LOCAL_NOTICES - 1);
        self.local_notices.notices.push((kind, text));
    }

    /// The local notices since this host last began to lead.
    #[inline]
    pub fn local_notices(&self) -> &LocalNotices {
        &self.local_notices
    }
}
