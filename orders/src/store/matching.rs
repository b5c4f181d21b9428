//! Which order a report is about. An order that the store lacks is made from the report, so nothing is dropped.

use floorlink_types::{ClOrdId, Qty, Timestamp};

use super::{IdSpace, Link, LinkKey, NewLink, OrderKey, OrderStore};
use crate::status::Cause;
use crate::{Origin, Progress, Report, ReportKind, RequestKind, Status, Terms};

/// Where a report belongs in a store. It holds until the store next changes.
#[derive(Debug, Clone, Copy)]
pub struct ReportMatch(Match);

/// An *external* request is one that we did not send, and know only from reports.
#[derive(Debug, Clone, Copy)]
enum Match {
    Known(LinkKey),
    /// An external replace, whose terms the report states.
    NewTerms(LinkKey),
    /// A fill of an external order, which may state terms that earlier reports left out.
    ExternalFill(LinkKey),
    /// A bulk cancel has ended an order that the store lacks, which has this id.
    BulkCanceled(ClOrdId),
    /// A new external order has the ClOrdID of this link, whose order has ended.
    ReusedId(LinkKey),
    /// A new ClOrdID: of this order, or of one that the store lacks.
    NewId(Option<OrderKey>),
}

impl ReportMatch {
    /// Whether the store needs the terms that the message states. A report on a request of ours does not.
    #[inline]
    pub fn needs_terms(&self) -> bool {
        !matches!(self.0, Match::Known(_))
    }
}

impl OrderStore {
    /// Finds where a report belongs, by its ClOrdID and OrigClOrdID, for [`apply_report`](Self::apply_report).
    #[inline]
    pub fn match_report(&self, report: &Report) -> ReportMatch {
        let Some(id_space) = self.find_id_space(report.origin) else {
            return ReportMatch(Match::NewId(None));
        };
        let own = self.find_link(id_space, report.id);
        let original = report.original.and_then(|id| self.find_link(id_space, id));
        ReportMatch(match (own, original) {
            // A bulk cancel's ClOrdID comes back on the cancels of many orders, so OrigClOrdID decides. It never
            // overrules our own request about one order: after a restart, the other order's day may not have been read.
            (Some(own), Some(original))
                if self.link(own).order != self.link(original).order
                    && (self.link(own).kind.is_instruction() || !self.link(own).is_ours()) =>
            {
                Match::Known(original)
            }
            (Some(own), None) if let Some(id) = self.bulk_canceled_id(own, report) => Match::BulkCanceled(id),
            (Some(own), _) if self.is_reused(own, report) => Match::ReusedId(own),
            (Some(own), _) if self.link(own).is_ours() => Match::Known(own),
            (Some(own), _) => match report.kind {
                ReportKind::Replaced if self.link(own).progress != Progress::Done => Match::NewTerms(own),
                ReportKind::Fill(_) if self.record_id(self.link(own).order).is_none() => {
                    Match::ExternalFill(own)
                }
                _ => Match::Known(own),
            },
            (None, original) => Match::NewId(original.map(|link| self.link(link).order)),
        })
    }

    /// The link that a report is about, which is added or completed if need be.
    #[inline]
    pub(super) fn link_for(
        &mut self,
        report: &Report,
        matched: ReportMatch,
        terms: Option<&Terms>,
        time: Timestamp,
    ) -> LinkKey {
        let terms = || {
            debug_assert!(terms.is_some(), "the match needs terms");
            terms.copied().unwrap_or_default()
        };
        match matched.0 {
            Match::Known(link) => link,
            Match::NewTerms(link) => {
                self.restate_terms(link, terms());
                link
            }
            Match::ExternalFill(link) => {
                self.complete_terms(self.link(link).order, terms());
                link
            }
            Match::BulkCanceled(id) => {
                self.add_external(None, &Report { id, original: None, ..report.clone() }, terms(), time)
            }
            Match::ReusedId(earlier) => {
                let link = self.add_external(None, report, terms(), time);
                self.executions.share_ids(self.link(link).order, self.link(earlier).order);
                link
            }
            Match::NewId(order) => self.add_external(order, report, terms(), time),
        }
    }

    #[inline]
    pub(super) fn find_id_space(&self, origin: Option<Origin>) -> Option<IdSpace> {
        origin.map_or(Some(IdSpace::OURS), |origin| self.id_spaces.get(&origin).copied())
    }

    /// The id of the order, new to the store, that the bulk cancel of `own` has ended.
    #[inline]
    fn bulk_canceled_id(&self, own: LinkKey, report: &Report) -> Option<ClOrdId> {
        let link = self.link(own);
        // On a drop copy, nothing tells a bulk cancel from any other.
        let in_bulk =
            link.kind == RequestKind::BulkCancel || (link.kind == RequestKind::Cancel && !link.is_ours());
        report.original.filter(|_| in_bulk && matches!(report.kind, ReportKind::Canceled(_)))
    }

    fn add_id_space(&mut self, origin: Origin) -> IdSpace {
        *self.id_spaces.entry(origin).or_insert_with(|| {
            self.origins.push(origin);
            IdSpace(self.origins.len() as u32)
        })
    }

    /// Adds the id of a request that was not ours, to `order` or to an order made from the report.
    #[cold]
    fn add_external(
        &mut self,
        mut order: Option<OrderKey>,
        report: &Report,
        terms: Terms,
        time: Timestamp,
    ) -> LinkKey {
        let id_space = report.origin.map_or(IdSpace::OURS, |origin| self.add_id_space(origin));
        if order.is_none()
            && let Some(place) = self.named_execution(id_space, report)
        {
            // It amends a fill from before a replace that the store never saw.
            return self.executions.records.under(place);
        }
        // Only a report that says so shows that a request is on its way.
        let progress = if report.kind == ReportKind::Pending { Progress::Sent } else { Progress::Unknown };
        let new = |id, kind| NewLink {
            id_space,
            id,
            kind,
            progress,
            terms: &terms,
            record_id: Link::EXTERNAL,
            time,
        };
        if order.is_none() {
            let original = report.original.filter(|&id| self.find_link(id_space, id).is_none());
            let first = self.add_link(None, new(original.unwrap_or(report.id), RequestKind::Order));
            let key = self.link(first).order;
            if matches!(
                report.kind,
                ReportKind::ChangeRejected(_) | ReportKind::Bust(_) | ReportKind::Correction(_)
            ) {
                // These say nothing of where the order stands, and it is not ours to call it live.
                (self.order_mut(key).status, self.order_mut(key).leaves_qty) = (Status::Unknown, Qty::ZERO);
            }
            let awaits_allocation = report.kind == ReportKind::Pending && report.leaves == Some(Qty::ZERO);
            if awaits_allocation || matches!(report.kind, ReportKind::Allocation(_)) {
                // An allocation comes under its own MPID, where its cross is not found. That has traded.
                self.advance(key, Cause::FilledUp);
            }
            if self.link(first).id == report.id {
                return first;
            }
            order = Some(key);
        }
        let kind = match report.kind {
            ReportKind::Allocation(_) => RequestKind::Allocation,
            _ => RequestKind::Cancel,
        };
        let link = self.add_link(order, new(report.id, kind));
        if report.kind == ReportKind::Replaced {
            self.restate_terms(link, terms);
        }
        link
    }

    fn restate_terms(&mut self, key: LinkKey, terms: Terms) {
        let before = *self.link(self.order(self.link(key).order).in_force);
        let symbol = self.symbol(before.order);
        let is_named = terms.owner != Default::default();
        let position = if is_named { self.positions.key_of(&terms.owner, &symbol) } else { before.position };
        let description = self.describe(&terms).or(before.description());
        self.parents.adopt(description.parent, before.parent, before.order);
        self.untrack(key);
        let link = self.link_mut(key);
        if link.previous != key {
            link.kind = RequestKind::Replace;
        }
        link.side = terms.side.or(before.side);
        link.set_description(description);
        link.qty = if terms.qty == Qty::ZERO { before.qty } else { terms.qty };
        (link.value, link.has_price, link.position) =
            (terms.price.unwrap_or_default(), terms.price.is_some(), position);
        self.track(key);
    }

    /// Takes from a fill what the first report of someone else's order left out, so that it lands in the right position.
    fn complete_terms(&mut self, key: OrderKey, terms: Terms) {
        let (symbol, in_force) = (self.symbol(key).or(terms.symbol), self.order(key).in_force);
        let known = self.positions.get(self.link(in_force).position).owner;
        let owner =
            if known.account.is_none() && terms.owner != Default::default() { terms.owner } else { known };
        let position = self.positions.key_of(&owner, &symbol);
        self.order_mut(key).symbol = position;
        let before = self.link(in_force).description();
        let description = before.or(self.describe(&terms));
        self.parents.adopt(description.parent, before.parent, key);
        let link = self.link_mut(in_force);
        (link.side, link.position) = (link.side.or(terms.side), position);
        link.set_description(description);
    }

    /// Whether a report is about someone else's other order with the same id. Pillar checks ids
    /// only against open orders, and not every firm's session is as careful as ours.
    pub(super) fn has_other_order_id(&self, order: OrderKey, report: &Report) -> bool {
        let known = self.order(order).exchange_id;
        report.origin.is_some() && known.is_some() && known != report.exchange_id
    }

    #[inline]
    fn is_reused(&self, link: LinkKey, report: &Report) -> bool {
        let order = self.link(link).order;
        let status = self.order(order).status;
        if report.origin.is_none() || !status.is_finished() {
            return false;
        }
        match report.kind {
            ReportKind::Accepted => status == Status::Rejected || self.has_other_order_id(order, report),
            // A feed of fills only has nothing else to start an order with.
            ReportKind::Fill(_) => {
                report.exchange_id.is_some()
                    && self.has_other_order_id(order, report)
                    && !self.is_duplicate(link, report)
            }
            _ => false,
        }
    }
}
