//! The short way out, for a request that nothing holds back: one journal entry, then the socket, then the books.
//!
//! Nothing here refuses. Whatever is in doubt goes the long way, through [`admit`](super::admit), which gives the reason.

use floorlink_journal::{Payload, Place, SliceWriter};
use floorlink_orders::{OrderKey, RecordId, Request, RequestKind};
use floorlink_session::{Direction, Record, RequestClass, Stamp};
use floorlink_types::{ClOrdId, Now, SeqNum};

use super::Core;
use super::admit::{ENVELOPE, class_of};
use super::fold::Fold;
use super::lookups::Lookups;
use super::open_orders::KeptOrder;
use crate::order::Order;
use crate::protocols::registry;
use crate::protocols::request::{AnyRequest, CheckedRequest, MAX_BODY, Outgoing};
use crate::records::Admission;

/// The room for an admission's detail.
pub(super) const DETAIL: usize = MAX_BODY + ENVELOPE + SliceWriter::MARGIN;

/// A request that is in the journal and the send buffer. Until it is booked, the core's scratch has the rest of it.
#[derive(Debug, Clone, Copy)]
pub(super) struct ShortWayRequest {
    /// Whether order state has it.
    is_booked: bool,
    pub(super) id: ClOrdId,
    /// The order that it is about, unless it starts a chain.
    order: Option<OrderKey>,
    seq: SeqNum,
    place: Place,
    /// A cancel has none.
    lookups: Option<Lookups>,
}

impl Default for ShortWayRequest {
    fn default() -> Self {
        let id = ClOrdId::from_ascii(b"-").expect("it is printable");
        Self { is_booked: true, id, order: None, seq: SeqNum::ZERO, place: Place::START, lookups: None }
    }
}

/// Whether a request is to be sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Run {
    /// It runs the same code, to keep that in the processor's caches, and commits nothing.
    Dry,
    Real,
}

impl Core {
    /// Journals the new order in hand and releases its message, if nothing stands in its way. If not, nothing has changed.
    ///
    /// After a success, the caller writes what is [`outgoing`](Self::outgoing) if it likes, and then calls
    /// [`book`](Self::book) or [`pump`](Self::pump) before anything else, with the same `now`.
    #[inline(never)]
    pub(super) fn send_short_way(&mut self, lookups: Option<&Lookups>, run: Run, now: Now) -> bool {
        self.send(RequestKind::Order, None, lookups, run, now)
    }

    /// The same for a replace.
    #[inline(never)]
    pub(super) fn replace_short_way(
        &mut self,
        order: &KeptOrder,
        lookups: Option<&Lookups>,
        now: Now,
    ) -> bool {
        self.send(RequestKind::Replace, Some(order), lookups, Run::Real, now)
    }

    /// The same for a cancel.
    #[inline(always)]
    pub(super) fn cancel_short_way(&mut self, order: &KeptOrder, now: Now) -> bool {
        self.send(RequestKind::Cancel, Some(order), None, Run::Real, now)
    }

    #[inline(always)]
    fn send(
        &mut self,
        kind: RequestKind,
        kept: Option<&KeptOrder>,
        lookups: Option<&Lookups>,
        run: Run,
        now: Now,
    ) -> bool {
        debug_assert!(self.short_way.is_booked, "the last request has not been booked");
        if !self.is_clear_to_send(now) {
            return false;
        }
        let about = kept.map(|kept| kept.order.key);
        let lookups = match lookups {
            _ if kind == RequestKind::Cancel => None,
            Some(known) => Some(*known),
            None => self.lookups(),
        };
        let is_judged = match lookups {
            Some(lookups) => self.passes_limits(kept.map(|kept| &kept.order), lookups, run, &now),
            None => false,
        };
        if kind != RequestKind::Cancel && !is_judged && run == Run::Real {
            return false;
        }
        let id = match self.scratch.checked.id {
            Some(chosen) => self.check_chosen_id(chosen).is_ok().then_some(chosen),
            None => self.peek_id(),
        };
        let Some(id) = id else { return false };
        if is_judged && !self.passes_group(about, run, &now) && run == Run::Real {
            return false;
        }

        let length = self.encode_detail(kind, id, kept.map(|kept| &kept.order.id), now);
        let sequences = self.engine.sequences();
        let (seq, stream) = (sequences.next_out(), sequences.stream(Direction::Outbound));
        let order = kept.map(|kept| self.open_orders.get(kept.slot).named(&kept.order.orig_id));
        let (body, reference, buffer) =
            (&self.scratch.bodies[..], &*self.orders.reference, self.engine.send_buffer());
        let start = buffer.len();
        let outgoing = Outgoing { kind, id, seq, time: now.wall, body, order, stream, reference };
        self.encoder.encode(&outgoing, buffer);

        let (detail, message) = (&self.scratch.admission[..length], &buffer[start..]);
        let record = Record::AdmittedAndNumbered { id, class: class_of(kind), seq, detail, message };
        match self.journal.start_entry(now.wall, &record) {
            Ok(entry) if run == Run::Real => {
                self.short_way = ShortWayRequest {
                    is_booked: false,
                    id,
                    order: about,
                    seq,
                    place: entry.place(),
                    lookups,
                };
                entry.finish();
                self.engine.commit_message(&self.journal, now);
                return true;
            }
            Ok(entry) => entry.dry_run(),
            Err(_) => self.drop_claim(),
        }
        self.engine.send_buffer().truncate(start);
        false
    }

    /// Whether a request would be admitted, and [`pump`](Self::pump) would do nothing before it numbered that.
    #[inline(always)]
    fn is_clear_to_send(&self, now: Now) -> bool {
        self.engine.is_clear_to_send(&self.journal, now)
            && self.sends_requests
            && !self.has_kill_work()
            && !self.orders.risk.has_pending_alert()
            && !self.orders.store.has_scheduled_cancel()
    }

    /// Writes the detail of the request in hand into the scratch buffer, and gives its length.
    #[inline(always)]
    fn encode_detail(&mut self, kind: RequestKind, id: ClOrdId, order: Option<&ClOrdId>, now: Now) -> usize {
        let (checked, is_counted) = (&self.scratch.checked, self.is_counted(&self.scratch.checked));
        let room = &mut *self.scratch.admission;
        let length = match (checked.in_message, order) {
            (_, Some(order)) if kind == RequestKind::Cancel && self.scratch.bodies.is_empty() => {
                SliceWriter::fill(room, |out| Admission::encode_cancel(order, out))
            }
            (Some(sent), _) if kind != RequestKind::Cancel => {
                Admission::encode_short(&checked.terms, order, is_counted, sent, room)
            }
            _ => return self.encode_long_detail(id, order.copied(), now),
        };
        length.expect("the envelope has room")
    }

    #[inline(never)]
    fn encode_long_detail(&mut self, id: ClOrdId, order: Option<ClOrdId>, now: Now) -> usize {
        let admission = self.admission(&self.scratch.checked, id, order, now);
        SliceWriter::fill(&mut *self.scratch.admission, |out| admission.encode(&self.scratch.bodies, out))
            .expect("the envelope has room")
    }

    /// Whether a request waits for [`book`](Self::book).
    #[inline]
    pub(crate) fn has_unbooked(&self) -> bool {
        !self.short_way.is_booked
    }

    /// Applies the entry of the request that has gone the short way, if there is one.
    #[inline]
    pub(crate) fn book(&mut self, now: Now) {
        if self.has_unbooked() {
            self.book_request(now);
        }
    }

    #[inline(never)]
    fn book_request(&mut self, now: Now) {
        self.journal.prefetch();
        self.short_way.is_booked = true;
        let ShortWayRequest { id, order, seq, place, lookups, .. } = self.short_way;
        let (order, stamp) = (
            order.map(|key| self.orders.store.first_id(key)),
            Stamp { place, time: now.wall, monotonic: now.monotonic },
        );
        let checked = &self.scratch.checked;
        let (admission, class) = (self.admission(checked, id, order, now), class_of(checked.kind));
        if cfg!(debug_assertions) {
            self.check_entry(&admission, stamp);
        }
        let record = Record::AdmittedAndNumbered { id, class, seq, detail: &[], message: &[] };
        Fold::new(self.engine.sequences_mut(), &mut self.orders).admission(
            &record,
            &admission,
            stamp,
            &mut { Payload::DISCARD },
        );
        if class == RequestClass::Order {
            self.keep(&admission.request, RecordId(stamp.place.0), lookups);
        }
        if self.scratch.checked.id.is_none() {
            self.take_id(id, now);
        }
    }

    /// Keeps the order or the replace in hand, which has just been admitted.
    pub(super) fn keep(&mut self, request: &Request, record: RecordId, lookups: Option<Lookups>) {
        let (store, revision) = (&self.orders.store, self.revision());
        if let Some(order) = store.find(None, request.id) {
            self.open_orders.keep(
                store,
                (order, record),
                (revision, lookups),
                &self.scratch.checked,
                &self.scratch.bodies,
            );
        }
    }

    /// Checks that a restart would read the same request, with the same body, from its entry.
    fn check_entry(&mut self, admission: &Admission, stamp: Stamp) {
        use floorlink_journal::Lookup;
        let Lookup::Found(raw) = self.journal.entry(stamp.place) else { panic!("it has just been written") };
        let (record, plugin) =
            (floorlink_session::Entry::decode(raw).expect("it is sound").record, self.orders.plugin);
        assert_eq!(
            Admission::read(&record, stamp.time, plugin).as_ref(),
            Some(admission),
            "a restart would differ"
        );
        self.scratch.orig_body.clear();
        Admission::read_body(&record, plugin, &mut self.scratch.orig_body);
        assert_eq!(self.scratch.orig_body, self.scratch.bodies, "a restart would read another body");
    }

    /// Takes a new order through the rules, the limits, the encoder and the journal's checksum, and commits nothing.
    pub fn warm_up<P: crate::OrderEntry>(&mut self, order: &P::Order, now: Now) {
        self.dry_run(&crate::protocols::request::ForEncoder::new(order), now);
    }

    /// The same with an order like the last, both as a plain order and as a prepared one.
    pub fn keep_warm(&mut self, now: Now) {
        let Some(CheckedRequest { terms, .. }) = self.open_orders.newest().map(|kept| kept.checked) else {
            return;
        };
        let Some((side, symbol)) = terms.side.zip(terms.symbol) else { return };
        let (price, parent, account) = (terms.price, terms.parent, terms.owner.account);
        let order = Order { price, parent, account, ..Order::market(side, terms.qty, symbol) };
        registry::with_plain_order(self.journal.identity().kind, order, |order| self.dry_run(order, now));
    }

    fn dry_run(&mut self, order: &AnyRequest<'_>, now: Now) {
        if self.check_new(order, now).is_err() || self.scratch.checked.kind != RequestKind::Order {
            return;
        }
        let CheckedRequest { terms, repricing, .. } = &self.scratch.checked;
        if let Some((repricing, price)) = repricing.zip(terms.price) {
            self.scratch.orig_body.clear();
            self.encoder.reprice(
                &self.scratch.bodies,
                repricing.terms_at,
                terms.qty,
                price,
                &mut self.scratch.orig_body,
            );
        }
        self.send_short_way(None, Run::Dry, now);
    }
}
