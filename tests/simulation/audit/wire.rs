//! What reaches the socket and the gateway: the journal comes first, the pace is kept, and no rule is broken.

use std::collections::VecDeque;
use std::time::Duration;

use floorlink::SeqNum;
use floorlink_journal::Place;
use floorlink_simulator::{Assumption, Books, RequestKind};

use super::Audit;
use crate::network::Link;

#[derive(Debug, Default)]
pub struct Wire {
    /// Whether the journal's last word is that the session is ready.
    pub is_ready: bool,
    /// The messages that are in the journal, and have yet to be offered to this connection's socket.
    journalled: VecDeque<Message>,
    /// When each of the others was.
    offers: Vec<Duration>,
    /// The number of each message that any socket was offered, with the end of its entry.
    numbers: Vec<(Place, SeqNum)>,
    /// How many of the gateway's logons, requests and violations have been looked at.
    logons: usize,
    requests: usize,
    violations: usize,
}

#[derive(Debug)]
struct Message {
    bytes: Vec<u8>,
    number: SeqNum,
    end: Place,
    is_request: bool,
}

impl Wire {
    pub fn expect(&mut self, bytes: &[u8], number: SeqNum, end: Place, is_request: bool) {
        self.journalled.push_back(Message { bytes: bytes.to_vec(), number, end, is_request });
    }

    /// Forgets the messages whose entries lie past `end`, and gives their highest number.
    pub fn highest_offered_after(&mut self, end: Place) -> Option<SeqNum> {
        let kept = self.numbers.partition_point(|&(entry, _)| entry <= end);
        self.numbers.drain(kept..).map(|(_, number)| number).max()
    }
}

impl Audit<'_> {
    /// A connection is up. This gives its number.
    pub fn connected(&mut self) -> usize {
        self.wire.journalled.clear();
        self.wire.offers.clear();
        self.wire.is_ready = false;
        self.excuses.connected(self.link, self.plan.holds(Assumption::SkippedNumberDisconnects));
        self.hear_on_new_link();
        self.replay_on_new_link();
        self.link += 1;
        self.link
    }

    /// The client has a message for the socket.
    pub fn offered(&mut self, bytes: &[u8]) {
        let message = self.wire.journalled.pop_front().expect("guarantee 5: a message is not in the journal");
        let has_password = self.plan.is_pillar() && self.wire.offers.is_empty();
        assert!(
            has_password || message.bytes == bytes,
            "guarantee 5: a message is not as the journal has it"
        );
        assert!(message.end <= self.durable(), "guarantee 5: a message goes out before it is synced");
        if let Some((most, window)) = self.plan.pace.filter(|_| message.is_request) {
            let is_recent = |&&at: &&Duration| self.now - at < Duration::from_millis(window.into());
            let recent = self.wire.offers.iter().rev().take_while(is_recent).count();
            assert!(recent < most as usize, "pacing: a request follows {recent} messages within {window} ms");
        }
        self.wire.offers.push(self.now);
        self.wire.numbers.push((message.end, message.number));
    }

    /// The gateway has read from a connection.
    pub fn gateway_read(&mut self, books: &Books, link: &Link) {
        self.follow_gateway(books);
        let logons = &books.logons()[std::mem::replace(&mut self.wire.logons, books.logons().len())..];
        if link.number != self.link && !logons.is_empty() {
            // A logon that was long on its way may throw the present connection out.
            self.disturbed(self.now);
            self.excuses.late_logon = Some(self.link);
        } else if logons.iter().any(|logon| logon.was_accepted()) {
            self.logon_accepted();
        }
        let fresh = &books.requests()[std::mem::replace(&mut self.wire.requests, books.requests().len())..];
        for taken in fresh {
            let id = taken.id().expect("guarantee 6: a request has an id");
            let request = self.requests.get_mut(&id);
            let request = request
                .unwrap_or_else(|| panic!("guarantee 1: the gateway took {id}, which was never admitted"));
            let is_repeat = std::mem::replace(&mut request.is_taken, true);
            request.is_rejected = taken.rejection().is_some();
            if matches!(taken.kind(), RequestKind::Order | RequestKind::Replace) {
                assert!(!is_repeat, "guarantee 3: the gateway took {id} twice");
                assert_eq!(
                    request.link, link.number,
                    "guarantee 3: the gateway took {id} on a later connection"
                );
            }
            // A cancel that goes again may have had a report before, and draw a session Reject now.
            let may_be_given_back = is_repeat
                && taken.rejection().is_some()
                && !self.plan.holds(Assumption::SessionRejectUsesNumber);
            self.excuses.gateway_has_requests |= !self.was_given_back(id) && !may_be_given_back;
        }
        if !fresh.is_empty() {
            self.check_exposure(books);
        }
        for violation in
            &books.violations()[std::mem::replace(&mut self.wire.violations, books.violations().len())..]
        {
            trace!(self, "the gateway notes a violation: {violation}");
            let text = violation.to_string();
            assert!(self.excuses_violation(&text, link), "guarantee 6: the gateway saw a violation: {text}");
        }
    }
}
