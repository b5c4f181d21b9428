//! Holds each request to the kill switch and the limits, and journals what the risk gate does.

use floorlink_journal::NoRoom;
use floorlink_orders::{OpenOrder, OrderKey, RequestKind};
use floorlink_risk::{Action, Breach, Candidate, CreditLevel, Lack, Notional, Source};
use floorlink_session::Waiting;
use floorlink_types::{Now, Side, Terms};

use super::limits::cut;
use super::lookups::Lookups;
use super::short_way::Run;
use super::{Core, OrderManager};
use crate::protocols::request::CheckedRequest;
use crate::records::{AppRecord, Stored};
use crate::refusal::{Refusal, RefusalCode};
use crate::risk::proposal::Proposal;

/// Why the limits do not take a request.
enum Objection {
    /// A replace would put its order under other limits.
    OtherLimits,
    Breach(Box<Breach>),
}

impl Core {
    /// Refuses the request in hand, if a kill or a block does not allow it.
    pub(super) fn check_blocks(&mut self, about: Option<OrderKey>, now: Now) -> Result<(), Refusal> {
        let request = &self.scratch.checked;
        let block = self
            .orders
            .risk
            .blocked_scope_of(&request.terms.owner)
            .filter(|_| request.kind != RequestKind::Allocation);
        if !self.is_killed() && block.is_none() {
            return Ok(());
        }
        // A reduction of a pending replace can still be above the confirmed quantity.
        let is_lower = about.is_some_and(|order| request.terms.qty < self.orders.store.state(order).qty);
        let refusal = match block {
            _ if request.kind.is_cancel() || (request.only_reduces && is_lower) => return Ok(()),
            Some(_) if !self.is_killed() && request.kind.is_instruction() => return Ok(()),
            Some(scope) if !self.is_killed() => Refusal::new(
                RefusalCode::Blocked,
                format!("{scope} has passed a credit limit, and is blocked until a release"),
            ),
            _ => Refusal::killed(),
        };
        Err(self.refuse(self.proposal(about, now), refusal, now))
    }

    /// Holds the request in hand to the limits, and journals any refusal.
    pub(super) fn check_limits(&mut self, about: Option<OrderKey>, now: Now) -> Result<(), Refusal> {
        let mut verdict = Ok(());
        if self.scratch.checked.is_risk_checked() {
            if self.has_unstated_limits {
                self.restate_limits(now).map_err(|NoRoom| self.journal_refusal())?;
            }
            verdict = self.value_unpriced_orders(now).map_err(Objection::Breach);
        }
        match verdict.and_then(|()| self.judge(about, None, now)) {
            Ok(()) => Ok(()),
            Err(Objection::Breach(breach)) => Err(self.breached(&breach, self.proposal(about, now), now)),
            Err(Objection::OtherLimits) => {
                let rule =
                    "the new account or sub id has other limits than the order's; cancel it and send another";
                Err(self.refuse(
                    self.proposal(about, now),
                    Refusal::new(RefusalCode::Unchangeable, rule),
                    now,
                ))
            }
        }
    }

    /// Whether the two checks above would take the request in hand, and have nothing to do first. It journals nothing.
    #[inline(always)]
    pub(super) fn passes_limits(
        &mut self,
        order: Option<&OpenOrder>,
        lookups: Lookups,
        run: Run,
        now: &Now,
    ) -> bool {
        let (risk, about) = (&self.orders.risk, order.map(|order| order.key));
        if self.is_killed() | risk.has_blocks() | self.has_unstated_limits | risk.has_unpriced_credit() {
            return false;
        }
        if !self.plainly_passes(order, lookups, now) {
            // A dry run repeats the last order, which is often a duplicate. To describe that breach would allocate.
            let is_pointless = run == Run::Dry && self.scratch.checked.terms.price.is_some();
            return !is_pointless && self.judge(about, Some(lookups), *now).is_ok();
        }
        if cfg!(debug_assertions) {
            let terms = self.scratch.checked.terms;
            assert!(self.judge(about, None, *now).is_ok(), "the bounds are too wide");
            assert_eq!(self.scratch.checked.terms, terms, "the gate values it otherwise");
        }
        true
    }

    /// As [`judge`](Self::judge), for a request that is within the bounds whatever it replaces. It only ever says yes.
    #[inline(always)]
    fn plainly_passes(&mut self, order: Option<&OpenOrder>, lookups: Lookups, now: &Now) -> bool {
        let CheckedRequest { terms, attributes, only_reduces, .. } = &mut self.scratch.checked;
        let (risk, market) = (&self.orders.risk, self.market.get(lookups.market));
        // Without a price for the symbol, a sale keeps the value of the order that it replaces.
        let is_as_new = |order: &OpenOrder| {
            !*only_reduces
                && order.position == Some(lookups.position)
                && (terms.side == Some(Side::Buy) || market.last_price().is_some())
        };
        if !order.is_none_or(is_as_new) {
            return false;
        }
        let Ok(value) = risk.value(Candidate { terms, attributes, market, replaces: None }, *now) else {
            return false;
        };
        terms.set_value(Ok(value));
        self.scratch.position = lookups.position;
        let candidate = Candidate { terms, attributes, market, replaces: None };
        let position = risk.position_index(Source::default(), lookups.position);
        risk.is_idle()
            || matches!(position, Some(position) if risk.plainly_passes(position, &candidate, value, now))
    }

    /// Notes in the terms of the request in hand what it is valued at, and puts it to the gate. It is not counted.
    #[inline(never)]
    fn judge(
        &mut self,
        about: Option<OrderKey>,
        lookups: Option<Lookups>,
        now: Now,
    ) -> Result<(), Objection> {
        let request = &mut self.scratch.checked;
        if !request.is_risk_checked() {
            if let Some(order) = about.filter(|_| request.only_reduces) {
                request.terms.set_value(self.orders.store.admitted_value(order));
            }
            return Ok(());
        }
        let Lookups { position, market } =
            lookups.or_else(|| self.lookups()).expect("every order and cross of ours has a symbol");
        self.scratch.position = position;
        let (OrderManager { store, risk, .. }, request) = (&mut self.orders, &mut self.scratch.checked);
        let market = self.market.get(market);
        let replaces = about.map(|order| store.standing_order(order));
        let CheckedRequest { terms, attributes, .. } = request;
        let value = risk.value(Candidate { terms, attributes, market, replaces }, now);
        terms.set_value(value);
        if risk.is_idle() {
            return Ok(());
        }
        if replaces.is_some_and(|order| risk.would_change_limits(Source::default(), position, terms, &order))
        {
            return Err(Objection::OtherLimits);
        }
        let candidate = Candidate { terms, attributes, market, replaces };
        risk.check(Source::default(), position, candidate, value, now).map_err(Objection::Breach)
    }

    /// Whether a request counts towards a limit that has a window.
    #[inline]
    pub(super) fn is_counted(&self, request: &CheckedRequest) -> bool {
        request.is_risk_checked() && self.orders.risk.has_windows()
    }

    /// Values the orders that have no price and share a credit limit with the request in hand. It fails if one cannot be valued.
    fn value_unpriced_orders(&mut self, now: Now) -> Result<(), Box<Breach>> {
        let terms = &self.scratch.checked.terms;
        let position = self.orders.store.position_key(terms);
        self.orders.update_risk();
        for due in self.orders.risk.revaluations(Source::default(), position, &self.market, terms, now) {
            match due.price {
                Ok(price) => self.orders.store.revalue(due.position, price),
                Err(breach) if self.orders.store.has_open_unpriced_order(due.position) => {
                    return Err(breach.into());
                }
                Err(_) => {}
            }
            self.orders.update_risk();
        }
        Ok(())
    }

    #[cold]
    fn breached(&mut self, breach: &Breach, proposal: Option<Proposal>, now: Now) -> Refusal {
        let code = match breach.lack {
            None => RefusalCode::Limit,
            Some(Lack::FreshPrice) => RefusalCode::StalePrice,
            Some(_) => RefusalCode::NoMarketData,
        };
        let refusal =
            self.refuse(proposal, Refusal::new(code, breach.to_string()).with_breach(Some(*breach)), now);
        if breach.action.blocks() {
            let _ = self.alert(CreditLevel::Past, breach, now);
        }
        refusal
    }

    /// Journals the refusal of an order, a replace or a cross. It stands whether or not there is room.
    #[cold]
    pub(crate) fn refuse(&mut self, proposal: Option<Proposal>, refusal: Refusal, now: Now) -> Refusal {
        if let Some(proposal) = proposal {
            let (code, breach, rule) =
                (refusal.code().as_str(), refusal.breach().copied().map(Stored), cut(refusal.rule()));
            let _ = self.record_unless_short(
                AppRecord::Refused { proposal: Stored(proposal), code, breach, rule },
                now,
            );
        }
        refusal
    }

    /// What the request in hand proposes, unless it is an instruction.
    pub(super) fn proposal(&self, about: Option<OrderKey>, now: Now) -> Option<Proposal> {
        let (request, store) = (&self.scratch.checked, &self.orders.store);
        let (standing, replaces) =
            about.map(|order| (store.state(order), store.standing_order(order))).unzip();
        let Terms { side, symbol, qty, price, owner, parent, .. } = request.terms;
        let (terms, attributes, market) =
            (&request.terms, &request.attributes, self.market.of(symbol.as_ref()));
        let value = self.orders.risk.value(Candidate { terms, attributes, market, replaces }, now);
        Some(Proposal {
            id: request.id,
            order: standing.map(|order| order.id),
            side,
            symbol: symbol.filter(|_| !request.kind.is_instruction())?,
            qty,
            price,
            owner,
            worth: value.ok().map(|value| Notional::of(qty, value)),
            order_type: request.terms.order_type,
            time_in_force: request.terms.time_in_force,
            auction_price: request.terms.auction_price,
            parent: parent.or_else(|| standing?.parent),
        })
    }

    /// Reports each credit limit that has been neared or passed, and acts on it.
    #[inline]
    pub(super) fn raise_alerts(&mut self, now: Now) {
        while self.orders.risk.has_pending_alert() {
            let Some((level, breach)) = self.orders.risk.next_alert() else { return };
            if self.alert(level, &breach, now).is_err() {
                return;
            }
        }
    }

    #[cold]
    pub(super) fn alert(&mut self, level: CreditLevel, breach: &Breach, now: Now) -> Result<(), NoRoom> {
        let is_past = level == CreditLevel::Past;
        self.record_own(AppRecord::Credit { is_past, breach: Stored(*breach) }, now)?;
        if is_past && breach.action >= Action::Block {
            self.journal.request_sync();
            let is_blocked = |request: &Waiting| {
                let request = self.orders.store.request(request.id);
                request.is_some_and(|(order, kind, _)| {
                    !kind.is_instruction() && self.orders.is_in(breach.scope, order)
                })
            };
            let blocked = self
                .engine
                .waiting()
                .filter(|request| is_blocked(request))
                .map(|request| request.id)
                .collect();
            self.withdraw(&blocked, now);
        }
        Ok(())
    }
}
