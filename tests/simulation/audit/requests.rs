//! Guarantees 1 and 3: only what was admitted goes out, once, and at once or never.

use std::time::Duration;

use floorlink::{ClOrdId, Price, Refusal, RefusalCode, Side, TradingDate};
use floorlink_session::journal::{self, Class, Place};

use super::Audit;
use crate::tally::Fate;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Terms {
    pub side: Side,
    pub qty: u32,
    pub price: Price,
    pub good_till_canceled: bool,
    pub has_account: bool,
}

/// What the application asks for. An order is named by its first id.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ask {
    Order(Terms),
    Replace(ClOrdId, Terms),
    Cancel(ClOrdId),
    BulkCancel,
}

/// A request that the journal took.
#[derive(Debug)]
pub struct Request {
    /// The client makes some cancels by itself.
    pub ask: Option<Ask>,
    /// Whether it must not go out late.
    pub perishes: bool,
    /// Whether it cancels one order.
    pub is_cancel: bool,
    /// Whether it asks for fewer shares than an earlier request of its chain, at the same price.
    pub reduces: bool,
    /// How many kills came before it.
    pub kills: usize,
    /// Where its admission ends in the journal.
    pub end: Place,
    pub time: Duration,
    pub date: TradingDate,
    pub link: usize,
    pub is_waiting: bool,
    /// Where the record ends that last had it wait. A loss of power can take one that put it back in the queue.
    pub queued: Place,
    pub is_numbered: bool,
    pub is_taken: bool,
}

#[derive(Debug, Default)]
pub struct Asks {
    /// The call that is being made, and the request that it has put in the journal.
    current: Option<(Ask, Option<ClOrdId>)>,
    /// The cancels that the application was promised, each with the end of the journal at the time.
    pub cancels: Vec<(Ask, Place)>,
}

impl Audit<'_> {
    /// The first id of the order that has `id` in its chain, and the terms that went with `id`.
    pub fn order_of(&self, id: ClOrdId) -> Option<(ClOrdId, Terms)> {
        match self.requests.get(&id)?.ask? {
            Ask::Order(terms) => Some((id, terms)),
            Ask::Replace(order, terms) => Some((order, terms)),
            _ => None,
        }
    }

    /// Whether the journal holds a request with this id, of the client's present day.
    pub fn is_of_today(&self, id: ClOrdId) -> bool {
        let request = &self.requests[&id];
        request.date == self.client_date && self.journal.keeps(request.end)
    }

    pub fn asking(&mut self, ask: Ask) {
        self.asks.current = Some((ask, None));
    }

    /// The call returned, unless there was no process or that died in it.
    pub fn answered(&mut self, outcome: Option<&Result<ClOrdId, Refusal>>) {
        let (ask, admitted) = self.asks.current.take().expect("it was asked");
        match (outcome, ask) {
            (None, _) => {}
            (Some(Err(refusal)), _) => {
                assert_eq!(admitted, None, "guarantee 1: it is in the journal, though refused: {refusal}");
                let must_wait =
                    matches!(refusal.code(), RefusalCode::NotReady | RefusalCode::Halted | RefusalCode::Busy);
                let is_cancel = matches!(ask, Ask::Cancel(_) | Ask::BulkCancel);
                assert!(!(is_cancel && must_wait), "guarantee 3: a cancel is refused: {refusal}");
                self.check_kill_at_refusal(refusal);
                self.check_limits_at_refusal(ask, refusal);
                self.tally.fate(Fate::Refused);
                if refusal.code() == RefusalCode::Busy {
                    self.tally.fate(Fate::RefusedByFullQueue);
                }
            }
            (Some(Ok(_)), Ask::Cancel(_) | Ask::BulkCancel) => {
                self.asks.cancels.push((ask, self.journal.end))
            }
            (Some(&Ok(id)), _) => assert_eq!(admitted, Some(id), "guarantee 1: it is not in the journal"),
        }
    }

    pub(super) fn admitted(&mut self, id: ClOrdId, class: Class) {
        let ask = self
            .asks
            .current
            .as_mut()
            .and_then(|(ask, admitted)| admitted.replace(id).is_none().then_some(*ask));
        let perishes = matches!(ask, Some(Ask::Order(_) | Ask::Replace(..)));
        let is_cancel = matches!(class, Class::Cancel | Class::BulkCancel);
        assert!(ask.is_some() || is_cancel, "guarantee 1: nobody asked for {id}");
        assert!(
            !perishes || self.wire.is_ready,
            "guarantee 3: {id} is admitted while the session is not ready"
        );
        let request = Request {
            ask,
            perishes,
            is_cancel: class == Class::Cancel,
            reduces: matches!(ask, Some(Ask::Replace(order, terms)) if self.reduces(order, terms)),
            kills: self.kills.count,
            end: self.journal.end,
            time: self.now,
            date: self.journal.date.expect("it has begun"),
            link: self.link,
            is_waiting: true,
            queued: self.journal.end,
            is_numbered: false,
            is_taken: false,
        };
        assert!(self.requests.insert(id, request).is_none(), "guarantee 5: the id {id} is used twice");
        if let Some(ask) = ask.filter(|_| perishes) {
            self.check_kill_at_admission(id);
            self.check_limits_at_admission(id, ask);
        }
    }

    fn reduces(&self, order: ClOrdId, new: Terms) -> bool {
        let mut chain = self.requests.keys().filter_map(|&id| self.order_of(id));
        chain.any(|(first, old)| first == order && old.price == new.price && old.qty > new.qty)
    }

    pub(super) fn settled(&mut self, id: ClOrdId, fate: journal::Fate<'_>, end: Place) {
        let request = self.requests.get_mut(&id).expect("guarantee 1: only what was admitted is settled");
        if request.perishes && request.is_waiting && request.kills < self.kills.count {
            self.tally.fate(Fate::DroppedByKill);
        }
        (request.is_waiting, request.queued) = (fate == journal::Fate::Requeued, end);
        if fate == journal::Fate::Unknown {
            self.called_unknown(id);
        }
    }

    pub(super) fn numbered(&mut self, id: ClOrdId) {
        let request = self.requests.get_mut(&id).expect("guarantee 1: only what was admitted is numbered");
        let is_repeat = std::mem::replace(&mut request.is_numbered, true);
        request.is_waiting = false;
        if request.perishes {
            assert!(!is_repeat, "guarantee 3: {id} is sent again");
            assert_eq!(request.link, self.link, "guarantee 3: {id} is sent on a later connection");
            self.check_kill_at_numbering(id);
        } else if is_repeat {
            self.tally.fate(Fate::CancelSentAgain);
        }
        self.check_turn(id);
    }
}
