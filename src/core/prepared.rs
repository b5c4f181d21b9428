//! Orders and replaces that differ only in quantity and price from one that has passed the rules.

use floorlink_journal::Place;
use floorlink_orders::{RequestKind, Terms};
use floorlink_types::{ClOrdId, Now, Price, Qty, Side};

use super::admit::Placed;
use super::lookups::Lookups;
use super::number::Orig;
use super::open_orders::KeptOrder;
use super::short_way::Run;
use super::{Core, Scratch};
use crate::order::Change;
use crate::protocols::reprice::Reprice;
use crate::protocols::request::{AnyRequest, CheckedRequest, ForEncoder, OrderEntry, RequestEncoder};
use crate::refusal::{Refusal, RefusalCode};

const SIDES: [Side; 4] = [Side::Buy, Side::Sell, Side::Short, Side::ShortExempt];

/// An order that has been checked and rendered for each side.
#[derive(Debug)]
pub struct PreparedOrder<P: OrderEntry> {
    order: P::Order,
    templates: Box<Templates>,
}

#[derive(Debug, Clone)]
struct Templates {
    /// The core's revision when they were made.
    revision: Place,
    /// A side has none if the rules refuse it, or if its protocol has no `Repricing` for it.
    by_side: [Option<Template>; SIDES.len()],
}

#[derive(Debug, Clone)]
struct Template {
    checked: CheckedRequest,
    body: Vec<u8>,
    lookups: Lookups,
}

impl<P: OrderEntry> PreparedOrder<P> {
    /// The plain order that a send with these terms stands for.
    pub(crate) fn with(&self, side: Side, qty: Qty, price: Price) -> P::Order {
        self.order.repriced(side, qty, price)
    }
}

impl<P: OrderEntry> Clone for PreparedOrder<P> {
    fn clone(&self) -> Self {
        Self { order: self.order.clone(), templates: self.templates.clone() }
    }
}

impl Core {
    /// It changes with the run, the day and the reference data. A request that passed the rules passes them until then.
    #[inline]
    pub(super) fn revision(&self) -> Place {
        self.orders.revised_at.max(self.engine.opened_at())
    }

    /// Checks an order against its protocol's rules, and renders it to be sent many times.
    pub fn prepare_order<P: OrderEntry>(
        &mut self,
        order: P::Order,
        now: Now,
    ) -> Result<PreparedOrder<P>, Refusal> {
        self.check_rules(None, &ForEncoder::new(&order), now)?;
        let CheckedRequest { kind, id, terms, .. } = self.scratch.checked;
        if let Some(id) = id {
            return Err(Refusal::of(
                RefusalCode::Conflict,
                "id",
                id,
                "cannot be prepared: each send gets an id of its own",
            ));
        }
        if kind != RequestKind::Order || terms.price.is_none() {
            return Err(Refusal::new(
                RefusalCode::Conflict,
                "only an order with a side and a price can be prepared",
            ));
        }
        let templates = Box::new(Templates { revision: Place::START, by_side: Default::default() });
        let mut prepared = PreparedOrder { order, templates };
        self.render(&mut prepared, terms.qty, terms.price.unwrap_or_default(), now);
        Ok(prepared)
    }

    /// Makes the templates afresh. The side and the price of each send replace these.
    #[cold]
    fn render<P: OrderEntry>(&mut self, prepared: &mut PreparedOrder<P>, qty: Qty, price: Price, now: Now) {
        prepared.templates.revision = self.revision();
        for side in SIDES {
            let order = prepared.with(side, qty, price);
            let is_valid = self.check_rules(None, &ForEncoder::new(&order), now).is_ok();
            prepared.templates.by_side[side as usize] = is_valid.then(|| self.template()).flatten();
        }
    }

    /// That of the order in hand.
    fn template(&mut self) -> Option<Template> {
        let checked = Some(self.scratch.checked).filter(|checked| checked.repricing.is_some())?;
        Some(Template { checked, body: self.scratch.bodies.clone(), lookups: self.lookups()? })
    }

    /// Admits a prepared order with these terms.
    pub fn submit_prepared<P: OrderEntry>(
        &mut self,
        prepared: &mut PreparedOrder<P>,
        (side, qty, price): (Side, Qty, Price),
        now: Now,
    ) -> Result<ClOrdId, Refusal> {
        let placed = self.request_prepared(prepared, (side, qty, price), now)?;
        self.book(now);
        Ok(self.admitted(placed).id)
    }

    /// The same, and the caller [books](Self::book) it.
    #[inline]
    pub(crate) fn request_prepared<P: OrderEntry>(
        &mut self,
        prepared: &mut PreparedOrder<P>,
        (side, qty, price): (Side, Qty, Price),
        now: Now,
    ) -> Result<Placed, Refusal> {
        if !self.send_template(&prepared.templates, side, qty, price, now) {
            return self.request_unprepared(prepared, (side, qty, price), now);
        }
        if cfg!(debug_assertions) {
            self.check_repriced(None, &ForEncoder::new(&prepared.with(side, qty, price)), now);
        }
        Ok(Placed::ShortWay)
    }

    #[cold]
    fn request_unprepared<P: OrderEntry>(
        &mut self,
        prepared: &mut PreparedOrder<P>,
        (side, qty, price): (Side, Qty, Price),
        now: Now,
    ) -> Result<Placed, Refusal> {
        let order = prepared.with(side, qty, price);
        let request = ForEncoder::new(&order);
        if prepared.templates.revision != self.revision() && self.check_rules(None, &request, now).is_ok() {
            self.render(prepared, qty, price, now);
        }
        self.start_chain(&request, now)
    }

    #[inline(never)]
    fn send_template(&mut self, templates: &Templates, side: Side, qty: Qty, price: Price, now: Now) -> bool {
        let Some(template) = &templates.by_side[side as usize] else { return false };
        templates.revision == self.revision()
            && self.scratch.take_repriced(&*self.encoder, &template.checked, &template.body, qty, price)
            && self.send_short_way(Some(&template.lookups), Run::Real, now)
    }

    /// Takes in hand the replace that `change` makes of an order, if that needs no rule to be checked again.
    #[inline]
    pub(super) fn reprice_order(&mut self, order: &KeptOrder, change: &Change) -> bool {
        let kept = self.open_orders.get(order.slot);
        let old = &kept.checked.terms;
        let (qty, Some(price)) = (change.qty.unwrap_or(old.qty), change.price.or(old.price)) else {
            return false;
        };
        if (change.qty.is_none() && change.price.is_none())
            || kept.revision != self.revision()
            || !self.scratch.take_repriced(&*self.encoder, &kept.checked, kept.body(), qty, price)
        {
            return false;
        }
        let checked = &mut self.scratch.checked;
        (checked.kind, checked.id) = (RequestKind::Replace, change.id);
        (checked.terms.reference, checked.terms.tag) = (None, None);
        // A parent that is not sent stays as it is, without being named again.
        if checked.in_message.is_none_or(|sent| !sent.parent) {
            checked.terms.parent = None;
        }
        checked.in_message = checked.in_message.filter(|sent| sent.replaces);
        let is_lower = qty < old.qty && Some(price) == old.price;
        checked.only_reduces = is_lower && self.orders.store.is_reduction(order.order.key, &checked.terms);
        true
    }

    /// Checks that the rules would take the request in hand too, and render the same body.
    pub(super) fn check_repriced(&mut self, orig: Option<&Orig>, request: &AnyRequest<'_>, now: Now) {
        let (ours, body) = (self.scratch.checked, std::mem::take(&mut self.scratch.bodies));
        self.scratch.bodies = std::mem::take(&mut self.scratch.detail);
        self.check_rules(orig, request, now).expect("what a `Repricing` allows passes the rules");
        let said = |it: &CheckedRequest| {
            (it.kind, it.id, Terms { reference: None, ..it.terms }, it.attributes, it.only_reduces)
        };
        assert_eq!(
            (said(&ours), &body),
            (said(&self.scratch.checked), &self.scratch.bodies),
            "the rules differ"
        );
        self.scratch.detail = std::mem::replace(&mut self.scratch.bodies, body);
        self.scratch.checked = ours;
    }
}

impl Scratch {
    /// Takes in hand a request that has passed the rules, with another quantity and price, if it allows those.
    #[inline(always)]
    fn take_repriced(
        &mut self,
        encoder: &dyn RequestEncoder,
        checked: &CheckedRequest,
        body: &[u8],
        qty: Qty,
        price: Price,
    ) -> bool {
        let Some(repricing) = checked.repricing.as_ref().filter(|it| it.allows(qty, price)) else {
            return false;
        };
        self.bodies.clear();
        let terms_at = encoder.reprice(body, repricing.terms_at, qty, price, &mut self.bodies);
        self.checked = *checked;
        self.just_admitted = None;
        (self.checked.terms.qty, self.checked.terms.price) = (qty, Some(price));
        self.checked.repricing.iter_mut().for_each(|repricing| repricing.terms_at = terms_at);
        true
    }
}
