//! The application's requests.

use floorlink::core::Core;
use floorlink::{
    Change, ClOrdId, Now, Order, Pillar, PillarBinary, PillarMember, Price, Refusal, RefusalCode, Side,
    Status, UtpDirect, pillar, utpdirect,
};

use super::World;
use crate::audit::{Ask, Terms};
use crate::plan::{Dice, Protocol};
use crate::rules::{ACCOUNT, Rules};

#[derive(Debug, Default)]
pub struct Trader {
    /// The ids of the orders and replaces that were admitted, oldest first.
    ids: Vec<ClOrdId>,
    own_ids: u32,
    last_terms: Option<Terms>,
}

impl World<'_> {
    pub(super) fn trade(&mut self) {
        if self.rules.band.is_some() && self.rng.bool() {
            self.quote();
        }
        // A recent order is the likelier to have a request on its way.
        let recent = self.trader.ids.len().saturating_sub(self.rng.pick(&[1, 3, 100]));
        let order = self.rng.choice(&self.trader.ids[recent..]).copied();
        match (self.rng.u32(..20), order) {
            (0..=3, Some(order)) => self.cancel(order),
            (4..=7, Some(order)) => {
                for _ in 0..self.rng.pick(&[1, 1, 2, 3]) {
                    self.replace(order);
                }
                if self.rng.one_in(4) {
                    self.cancel(order);
                }
            }
            (8, Some(order)) => self.submit_again(order),
            (9, _) if self.plan.is_pillar() => {
                let all = pillar::BulkCancel::new(pillar::BulkScope::SessionAll);
                let protocol = self.plan.protocol;
                self.request(Ask::BulkCancel, |core, now| match protocol {
                    Protocol::Pillar => Ok(core.admit_request::<Pillar>(None, &all, now)?.id),
                    Protocol::Binary(_) => Ok(core.admit_request::<PillarBinary>(None, &all, now)?.id),
                    _ => Ok(core.admit_request::<PillarMember>(None, &all, now)?.id),
                });
            }
            (10, _) => self.burst(),
            _ => _ = self.submit(),
        }
    }

    /// Several orders at once, and perhaps a cancel that meets them in the queue.
    pub(super) fn burst(&mut self) {
        (0..self.rng.u32(2..=8)).for_each(|_| _ = self.submit());
        if let Some(&order) = self.rng.choice(&self.trader.ids).filter(|_| self.rng.one_in(3)) {
            self.cancel(order);
        }
    }

    /// Makes a request, and tells the audit what came of it.
    fn request(
        &mut self,
        ask: Ask,
        make: impl FnOnce(&mut Core, Now) -> Result<ClOrdId, Refusal>,
    ) -> Option<Result<ClOrdId, Refusal>> {
        self.audit.asking(ask);
        let outcome = self.call(make);
        trace!(self, "ASK {ask:?}: {outcome:?}");
        self.audit.answered(outcome.as_ref());
        if let (Some(Ok(id)), Ask::Order(_) | Ask::Replace(..)) = (&outcome, ask) {
            self.trader.ids.push(*id);
        }
        self.follow_up();
        if let Some(Err(refusal)) = &outcome
            && matches!(refusal.code(), RefusalCode::Killed | RefusalCode::Blocked)
            && self.rng.one_in(4)
        {
            self.release();
        }
        outcome
    }

    fn own_id(&mut self) -> Option<ClOrdId> {
        self.trader.own_ids += 1;
        let (number, date) = (self.trader.own_ids, self.latest_date);
        let id = || match self.plan.protocol {
            Protocol::Binary(_) => format!("9{number:04}{:02}{:02}", date.month(), date.day()),
            _ => format!("OWN {number:04}/{:02}{:02}{}", date.month(), date.day(), date.year()),
        };
        self.rng.one_in(4).then(|| id().parse().unwrap())
    }

    /// Buys and sells overlap a little, so that some orders trade with each other as they arrive.
    fn price(&mut self, side: Side) -> Price {
        Price::new(self.rng.u64(..6) + if side == Side::Buy { 1000 } else { 1004 }, 2).unwrap()
    }

    fn terms(&mut self) -> Terms {
        let side = self.rng.pick(&[Side::Buy, Side::Sell]);
        let good_till_canceled = !self.plan.is_pillar() && self.rng.one_in(3);
        let (qty, price) = (self.rng.u32(1..=8) * 100, self.price(side));
        let fresh = Terms { side, qty, price, good_till_canceled, has_account: self.rng.bool() };
        let terms = self.trader.last_terms.filter(|_| self.rng.one_in(5)).unwrap_or(fresh);
        *self.trader.last_terms.insert(terms)
    }

    fn submit(&mut self) -> Option<Result<ClOrdId, Refusal>> {
        let (terms, id) = (self.terms(), self.own_id());
        self.send_order(terms, id)
    }

    /// An application that retries an order must not get it out twice.
    fn submit_again(&mut self, id: ClOrdId) {
        if self.audit.is_of_today(id) {
            let terms = self.terms();
            self.send_order(terms, Some(id));
        }
    }

    fn send_order(&mut self, terms: Terms, id: Option<ClOrdId>) -> Option<Result<ClOrdId, Refusal>> {
        let (Terms { side, qty, price, .. }, symbol) = (terms, "IBM".parse().unwrap());
        let order = Order::limit(side, qty, symbol, price).parent("P1".parse().unwrap());
        let order = id.map_or(order, |id| order.id(id));
        let account = terms.has_account.then(|| ACCOUNT.parse().unwrap());
        let order = account.map_or(order, |account| order.account(account));
        let protocol = self.plan.protocol;
        let prepared =
            self.process.as_ref().map(|process| process.prepared[usize::from(terms.has_account)].clone());
        let prepared = prepared.filter(|_| id.is_none() && qty % 200 == 0);
        self.request(Ask::Order(terms), |core, now| match terms.good_till_canceled {
            false if let Some(prepared) = prepared => {
                let mut prepared = prepared.borrow_mut();
                if prepared.is_none() {
                    *prepared = protocol.prepare(core, order, now);
                }
                // A dry run is part of each send, as it is in busy-poll mode.
                core.keep_warm(now);
                match &mut *prepared {
                    Some(send) => send(core, (side, qty.into(), price), now),
                    None => protocol.submit(core, order, now),
                }
            }
            false => protocol.submit(core, order, now),
            true => {
                let order = utpdirect::Order::good_till_canceled(side, qty, symbol, price);
                let order = account.map_or(order, |account| order.account(account));
                core.submit::<UtpDirect>(&id.map_or(order, |id| order.id(id)), now)
            }
        })
    }

    fn replace(&mut self, id: ClOrdId) {
        let Some((order, terms)) = self.audit.order_of(id) else { return };
        let price = if self.rng.bool() { terms.price } else { self.price(terms.side) };
        let terms = Terms { qty: self.rng.u32(1..=8) * 100, price, ..terms };
        let change = Change::new().qty(terms.qty).price(price);
        let change = self.own_id().map_or(change, |id| change.id(id));
        let protocol = self.plan.protocol;
        self.request(Ask::Replace(order, terms), |core, now| match protocol {
            Protocol::Pillar => core.replace::<Pillar>(id, &change.into(), now),
            Protocol::Member(_) => core.replace::<PillarMember>(id, &change.into(), now),
            Protocol::Binary(_) => core.replace::<PillarBinary>(id, &change.into(), now),
            Protocol::UtpDirect => core.replace::<UtpDirect>(id, &change.into(), now),
        });
    }

    pub(super) fn cancel(&mut self, id: ClOrdId) {
        if let Some((order, _)) = self.audit.order_of(id) {
            self.request(Ask::Cancel(order), |core, now| core.cancel(id, now));
        }
    }

    /// Sends an order, to see that a session which says that it is ready is so. No control stands in its way.
    pub(super) fn probe(&mut self) -> Option<ClOrdId> {
        let price = Price::new(1, 0).unwrap();
        let terms = Terms { side: Side::Buy, qty: 100, price, good_till_canceled: false, has_account: false };
        if self.plan.rules.is_some() {
            self.set_rules(Rules::default());
        }
        if self.plan.rules.is_some() || self.audit.is_killed() {
            self.release();
        }
        match self.send_order(terms, None)? {
            Ok(id) => Some(id),
            Err(refusal) if matches!(refusal.code(), RefusalCode::Busy | RefusalCode::Journal) => None,
            // These follow if the journal could not record the release, or the limits.
            Err(_) if self.process.iter().any(|it| it.core.journal().shortage().is_some()) => None,
            Err(_) if self.process.iter().any(|it| it.core.journal().failure().is_some()) => None,
            Err(refusal) => panic!("convergence: a ready session refuses a sound order: {refusal}"),
        }
    }

    /// Whether the probe was answered, and every other request too, and no report is still to come.
    pub(super) fn is_quiet(&self, probe: Option<ClOrdId>) -> bool {
        let (Some(process), Some(probe)) = (&self.process, probe) else { return false };
        let is_answered = |status| matches!(status, Status::Open | Status::Rejected | Status::Canceled);
        process.core.order(probe).is_some_and(|order| is_answered(order.status))
            && self.audit.first_unheard().is_none()
            && process.core.orders().all(|order| {
                let is_replacing = order.replacing && !self.audit.has_misnamed_replace(order.id);
                let is_canceling = order.canceling && !self.audit.has_lost_id(order.id);
                order.status != Status::Pending && !is_replacing && !is_canceling
            })
    }
}
