//! The first step of a request: it is checked, and journalled. After a refusal it never existed.

mod cancel;
mod rules;
mod session_state;

use std::ops::Range;

use floorlink_journal::{NoRoom, SliceWriter};
use floorlink_orders::{OrderKey, OrderState, RecordId, Request, RequestKind};
use floorlink_session::{Record, RequestClass};
use floorlink_types::{ClOrdId, Now};

use super::fold::Fold;
use super::number::Orig;
use super::open_orders::KeptOrder;
use super::order_ref::Target;
use super::short_way::Run;
use super::{Core, start_entry};
use crate::protocols::request::{AnyRequest, CheckedRequest, ForEncoder, MAX_BODY, OrderEntry, OrderRequest};
use crate::records::Admission;
use crate::refusal::{Refusal, RefusalCode};
use crate::risk::proposal::Proposal;

/// The most messages that one request makes.
const MAX_PARTS: usize = 2;
/// More than an admission's record holds beside its body.
pub(in crate::core) const ENVELOPE: usize = 400;

/// The ids of the messages that a request makes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Admitted {
    /// That of its first message, and mostly its only one.
    pub id: ClOrdId,
    /// That of the sell side of an allocation.
    pub second: Option<ClOrdId>,
}

impl From<ClOrdId> for Admitted {
    fn from(id: ClOrdId) -> Self {
        Self { id, second: None }
    }
}

/// Which way a request has gone.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Placed {
    /// It is in the send buffer, and the caller must [book](Core::book) it.
    ShortWay,
    /// It waits for its number.
    InQueue(Admitted),
}

#[inline]
pub(in crate::core) fn class_of(kind: RequestKind) -> RequestClass {
    match kind {
        RequestKind::Cancel => RequestClass::Cancel,
        RequestKind::BulkCancel => RequestClass::BulkCancel,
        RequestKind::Unblock => RequestClass::Instruction,
        _ => RequestClass::Order,
    }
}

impl Core {
    /// Admits a new order, and numbers it too if nothing holds it back.
    pub fn submit<P: OrderEntry>(&mut self, order: &P::Order, now: Now) -> Result<ClOrdId, Refusal> {
        self.admit_request::<P>(None, order, now).map(|admitted| admitted.id)
    }

    /// Admits a new order, and leaves it waiting until the next [`pump`](Self::pump).
    pub fn enqueue<P: OrderEntry>(&mut self, order: &P::Order, now: Now) -> Result<ClOrdId, Refusal> {
        self.request_later(&ForEncoder::new(order), now).map(|admitted| admitted.id)
    }

    /// Admits a change to the order that has `order` in its chain, and numbers it too if nothing holds it back.
    pub fn replace<P: OrderEntry>(
        &mut self,
        order: ClOrdId,
        change: &P::Change,
        now: Now,
    ) -> Result<ClOrdId, Refusal> {
        self.admit_request::<P>(Some(order), change, now).map(|admitted| admitted.id)
    }

    /// Admits anything but the cancel of one order, for the protocol `P`.
    pub fn admit_request<P: OrderEntry>(
        &mut self,
        about: Option<ClOrdId>,
        request: &impl OrderRequest<P::Encoder>,
        now: Now,
    ) -> Result<Admitted, Refusal> {
        let request = ForEncoder::new(request);
        let placed = match about {
            Some(order) => self.continue_chain((&order).into(), &request, now),
            None => self.start_chain(&request, now),
        }?;
        self.book(now);
        Ok(self.admitted(placed))
    }

    /// The ids of the request that has just been placed.
    #[inline]
    pub(crate) fn admitted(&self, placed: Placed) -> Admitted {
        match placed {
            Placed::ShortWay => self.short_way.id.into(),
            Placed::InQueue(admitted) => admitted,
        }
    }

    /// Admits a request that is about no order yet.
    #[inline(always)]
    pub(crate) fn start_chain(&mut self, request: &AnyRequest<'_>, now: Now) -> Result<Placed, Refusal> {
        self.check_new(request, now)?;
        if self.scratch.checked.kind == RequestKind::Order && self.send_short_way(None, Run::Real, now) {
            return Ok(Placed::ShortWay);
        }
        self.admit_to_queue(None, request, now).map(Placed::InQueue)
    }

    /// The same, and it waits until the next [`pump`](Self::pump).
    pub(crate) fn request_later(&mut self, request: &AnyRequest<'_>, now: Now) -> Result<Admitted, Refusal> {
        self.check_new(request, now)?;
        self.admit_to_queue(None, request, now)
    }

    /// Admits a request about an order: all of its messages, or none.
    #[inline(never)]
    pub(crate) fn continue_chain(
        &mut self,
        order: Target<'_>,
        request: &AnyRequest<'_>,
        now: Now,
    ) -> Result<Placed, Refusal> {
        let kept = self.kept_order(order);
        if let Some(kept) = &kept
            && request.as_plain_change().is_some_and(|change| self.reprice_order(kept, &change))
        {
            if cfg!(debug_assertions) {
                let orig = self.load(*order.id)?;
                self.check_repriced(Some(&orig), request, now);
            }
            let lookups = self.open_orders.get(kept.slot).lookups;
            if self.replace_short_way(kept, lookups.as_ref(), now) {
                return Ok(Placed::ShortWay);
            }
        }
        self.continue_by_rules(*order.id, kept.as_ref(), request, now)
    }

    #[inline(never)]
    fn continue_by_rules(
        &mut self,
        order: ClOrdId,
        kept: Option<&KeptOrder>,
        request: &AnyRequest<'_>,
        now: Now,
    ) -> Result<Placed, Refusal> {
        let orig = self.load(order)?;
        self.check_rules(Some(&orig), request, now)?;
        let is_replace = self.scratch.checked.kind == RequestKind::Replace;
        if kept.is_some_and(|kept| is_replace && self.replace_short_way(kept, None, now)) {
            return Ok(Placed::ShortWay);
        }
        self.admit_to_queue(Some(&orig), request, now).map(Placed::InQueue)
    }

    /// The order, if it is plainly open and nothing of it need be read back.
    #[inline(always)]
    fn kept_order(&self, order: Target<'_>) -> Option<KeptOrder> {
        let order = self.orders.store.open_order(order.id, order.hint)?;
        Some(KeptOrder { slot: self.open_orders.find(order.record_id)?, order })
    }

    /// The long way, for the request in hand: it is refused here, or waits for its number.
    #[inline(never)]
    fn admit_to_queue(
        &mut self,
        orig: Option<&Orig>,
        request: &AnyRequest<'_>,
        now: Now,
    ) -> Result<Admitted, Refusal> {
        let (about, order) = (orig.map(|orig| orig.key), orig.map(|orig| orig.state.id));
        let split = self.scratch.bodies.len();
        let second = (request.parts() > 1).then(|| self.check_second(orig, request, now)).transpose()?;
        self.check_blocks(about, now)?;
        self.check_session(class_of(self.scratch.checked.kind))?;
        self.check_limits(about, now)?;

        let id = self.id_for(&{ self.scratch.checked }, now)?;
        if let Err(refusal) = self.check_group(about, now) {
            self.scratch.checked.id.is_none().then(|| self.unuse_id(id));
            return Err(refusal);
        }
        let first = self.scratch.checked;
        let Some(second) = second else {
            self.admit(&first, id, order, 0..split, now).inspect_err(|_| self.drop_claim())?;
            self.scratch.just_admitted = Some(id);
            return Ok(id.into());
        };
        let second_id = self.id_for(&second, now)?;
        self.journal
            .reserve(now.wall, MAX_PARTS, MAX_BODY + ENVELOPE)
            .map_err(|NoRoom| self.journal_refusal())?;
        self.admit(&first, id, order, 0..split, now)?;
        self.admit(&second, second_id, order, split..self.scratch.bodies.len(), now)?;
        Ok(Admitted { id, second: Some(second_id) })
    }

    /// What a request proposes, if the application's own checks are to see it. Nothing is admitted.
    pub(crate) fn propose<P: OrderEntry>(
        &mut self,
        about: Option<ClOrdId>,
        request: &impl OrderRequest<P::Encoder>,
        now: Now,
    ) -> Result<Option<Proposal>, Refusal> {
        let orig = about.map(|id| self.load(id)).transpose()?;
        self.check_rules(orig.as_ref(), &ForEncoder::new(request), now)?;
        let about = orig.map(|orig| orig.key);
        Ok(self.scratch.checked.is_risk_checked().then(|| self.proposal(about, now)).flatten())
    }

    fn admit(
        &mut self,
        checked: &CheckedRequest,
        id: ClOrdId,
        order: Option<ClOrdId>,
        body: Range<usize>,
        now: Now,
    ) -> Result<(), Refusal> {
        let admission = self.admission(checked, id, order, now);
        let (body, room) = (&self.scratch.bodies[body], &mut *self.scratch.admission);
        let length =
            SliceWriter::fill(room, |out| admission.encode(body, out)).expect("the envelope has room");
        let record = Record::Admitted { id, class: class_of(checked.kind), detail: &room[..length] };
        let read_back = || Admission::read(&record, now.wall, self.orders.plugin);
        debug_assert_eq!(read_back().as_ref(), Some(&admission), "a restart would differ");
        let Ok((mut entry, stamp)) = start_entry(&mut self.journal, &record, now) else {
            return Err(self.journal_refusal());
        };
        let mut fold = Fold::new(self.engine.sequences_mut(), &mut self.orders);
        fold.admission(&record, &admission, stamp, &mut entry.payload);
        entry.finish();
        if matches!(checked.kind, RequestKind::Order | RequestKind::Replace) {
            self.keep(&admission.request, RecordId(stamp.place.0), None);
        }
        Ok(())
    }

    #[inline]
    pub(in crate::core) fn admission(
        &self,
        checked: &CheckedRequest,
        id: ClOrdId,
        order: Option<ClOrdId>,
        now: Now,
    ) -> Admission {
        let checked_at = self.is_counted(checked).then_some(now.wall);
        let request = Request { kind: checked.kind, id, order: order.unwrap_or(id), terms: checked.terms };
        Admission { request, checked_at }
    }

    fn id_for(&mut self, checked: &CheckedRequest, now: Now) -> Result<ClOrdId, Refusal> {
        let Some(id) = checked.id else { return self.generate_id(checked.kind.is_cancel(), now) };
        self.check_chosen_id(id).map(|()| id)
    }

    /// Checks an id that the application chose.
    pub(in crate::core) fn check_chosen_id(&self, id: ClOrdId) -> Result<(), Refusal> {
        self.encoder.check_id(id, self.orders.date)?;
        let rule = "has been used; a gateway checks only open orders, so it could trade twice";
        self.orders
            .store
            .find(None, id)
            .map_or(Ok(()), |_| Err(Refusal::of(RefusalCode::DuplicateId, "id", id, rule)))
    }

    #[inline]
    fn key_of(&self, id: ClOrdId) -> Result<OrderKey, Refusal> {
        let store = &self.orders.store;
        store.find(None, id).filter(|&key| !store.kind(key).is_instruction()).ok_or_else(|| {
            match self.order(id) {
                Some(_) => Refusal::of(RefusalCode::OrderFinished, "order", id, "ended on an earlier day"),
                None => Refusal::of(RefusalCode::NoSuchOrder, "order", id, "is not known"),
            }
        })
    }
}

#[cold]
fn finished(order: &OrderState) -> Refusal {
    Refusal::of(RefusalCode::OrderFinished, "order", order.id, format!("has ended: it is {}", order.status))
}
