//! Guarantees 2 and 7: a halt, an unknown order or a broken rule needs a fault that accounts for it.
//!
//! A time is given here as the number of the latest connection.

use floorlink::{ClOrdId, Halt, HaltKind};
use floorlink_session::journal::Place;
use floorlink_simulator::Books;

use super::Audit;
use crate::network::Link;

/// The client asks this often for a message before it halts.
const TRIES: usize = 5;

#[derive(Debug, Default)]
pub struct Excuses {
    /// Each time that the session became ready, with the end of its entry.
    readies: Vec<(Place, usize)>,
    disaster: Option<usize>,
    /// When the journal last lost records that may have had effects.
    amnesia: Option<usize>,
    decision: Option<usize>,
    gateway_ahead: Option<usize>,
    /// When each message was lost or garbled.
    harms: Vec<usize>,
    refuses_logons: bool,
    refused_logons: Option<usize>,
    sync_fails: bool,
    sync_failed_in_this_run: bool,
    /// Whether the gateway has taken a request since its numbering began.
    pub gateway_has_requests: bool,
}

impl Excuses {
    pub fn started(&mut self) {
        self.sync_failed_in_this_run = self.sync_fails;
    }
}

impl Audit<'_> {
    pub fn disaster(&mut self, books: &Books) {
        self.excuses.disaster = Some(self.link);
        self.gateway_started_over(books);
    }

    pub fn deciding(&mut self) {
        self.excuses.decision = Some(self.link);
        self.limits.blind_before = self.journal.end;
    }

    pub fn harmed(&mut self, messages: u32) {
        self.excuses.harms.extend(std::iter::repeat_n(self.link, messages as usize));
    }

    pub fn refuses_logons(&mut self, refuses: bool) {
        (self.excuses.refuses_logons, self.excuses.refused_logons) = (refuses, Some(self.link));
    }

    pub fn sync_fails(&mut self, fails: bool) {
        self.excuses.sync_fails = fails;
        self.excuses.sync_failed_in_this_run |= fails;
    }

    /// In sync mode what was lost had no effect, so it excuses nothing.
    pub(super) fn records_lost(&mut self) {
        self.excuses.amnesia = (!self.plan.sync).then_some(self.link);
        if !self.plan.sync {
            self.limits.blind_before = self.journal.end;
        }
    }

    /// The connection on which, as far as the journal knows, the session was last ready.
    fn last_ready(&self) -> Option<usize> {
        let last = self.excuses.readies.iter().rfind(|&&(end, _)| self.journal.keeps(end));
        Some(last.map_or(0, |&(_, link)| link))
    }

    pub(super) fn became_ready(&mut self) {
        self.wire.is_ready = true;
        self.excuses.readies.push((self.journal.end, self.link));
        // UTPDirect's heartbeat has no number, so nothing shows that the end of a replay was lost.
        if self.plan.is_pillar() || self.excuses.harms.last() != Some(&self.link) {
            self.hearing.recovered(self.journal.end);
        }
    }

    pub fn halted(&mut self, halt: &Halt) {
        trace!(self, "HALT {halt}");
        let (excuses, since) = (&self.excuses, self.last_ready());
        let is_excused = match halt.kind() {
            HaltKind::Credentials => excuses.refuses_logons || excuses.refused_logons == Some(self.link),
            HaltKind::GatewayAhead => excuses.amnesia >= since,
            HaltKind::StartedOver => excuses.disaster >= since,
            HaltKind::GapUnfilled => {
                excuses.harms.iter().filter(|&&link| Some(link) >= since).count() >= TRIES
            }
            HaltKind::Journal => excuses.sync_failed_in_this_run,
            _ => false,
        };
        assert!(is_excused, "guarantee 7: no fault accounts for the halt: {halt}");
        if halt.kind() == HaltKind::GatewayAhead {
            self.excuses.gateway_ahead = Some(self.link);
        }
        self.tally.fate(halt.kind().into());
    }

    pub(super) fn called_unknown(&mut self, id: ClOrdId) {
        let (request, excuses) = (&self.requests[&id], &self.excuses);
        let since = Some(request.link);
        let is_excused = !request.perishes
            || self.client_date > request.date
            || excuses.disaster >= since
            || excuses.amnesia >= since
            || excuses.decision >= since
            // A gateway that expects number 1 may have lost everything, this order included.
            || !excuses.gateway_has_requests
            || !self.plan.is_pillar() && excuses.harms.last() == Some(&self.link);
        assert!(is_excused, "guarantee 2: no fault accounts for {id} being unknown");
    }

    pub(super) fn excuses_violation(&self, text: &str, link: &Link) -> bool {
        match text.contains("too low") {
            // A logon that was long on its way can arrive after a later one.
            true => self.excuses.amnesia >= self.last_ready() || link.is_abandoned && link.number < self.link,
            false => link.up.harmed > 0,
        }
    }

    /// Whether the session has halted over a gateway that is ahead, since connection `link` began.
    pub(super) fn saw_gateway_ahead(&self, link: usize) -> bool {
        self.excuses.gateway_ahead >= Some(link)
    }
}
