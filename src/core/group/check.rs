//! Holds a session's request to its group's kill switch and limits.
//!
//! A request that passes leaves a claim with the group, in the same hold of the lock. Whoever checks next counts that
//! claim first, so two sessions never both take the last of a limit. Mostly its own session has booked it by then.

use floorlink_journal::NoRoom;
use floorlink_orders::OrderKey;
use floorlink_risk::{Breach, Candidate, CreditLevel, Lack, MarketKey, PositionIndex, Source};
use floorlink_types::{Now, PositionKey, Price, Side, StandingOrder, Terms};

use crate::core::Core;
use crate::core::short_way::Run;
use crate::protocols::request::CheckedRequest;
use crate::refusal::{Refusal, RefusalCode};

/// How a group knows one of its sessions' positions.
#[derive(Debug, Clone, Copy)]
pub struct GroupLookups {
    pub(super) source: Source,
    pub(super) position: PositionKey,
    pub(super) index: PositionIndex,
    pub(super) market: MarketKey,
}

/// Why a group does not take a request.
enum Objection {
    /// It takes none just now, or none of this owner.
    Closed,
    /// A replace would put its order under other limits.
    OtherLimits,
    Breach(Box<Breach>),
}

impl Core {
    /// Whether its group, if it has one, takes the request in hand, which has passed the session's own limits.
    ///
    /// It journals nothing. After a real run that passes, admit the request or call [`drop_claim`](Self::drop_claim).
    #[inline(always)]
    pub(in crate::core) fn passes_group(&mut self, about: Option<OrderKey>, run: Run, now: &Now) -> bool {
        let Some(feed) = &mut self.orders.feed else { return true };
        // Noting the claim first spares the usual order a second look for the feed.
        feed.has_claim = run == Run::Real;
        if about.is_none()
            && let Some(lookups) = feed.lookups(self.scratch.position)
            && feed.membership.core.plainly_takes(&self.scratch.checked, lookups, run, now)
        {
            return true;
        }
        feed.has_claim = false;
        self.ask_group(about, run, *now, |_, _, _| ()).is_ok()
    }

    /// As [`passes_group`](Self::passes_group), but it gives the reason, and journals that.
    pub(in crate::core) fn check_group(&mut self, about: Option<OrderKey>, now: Now) -> Result<(), Refusal> {
        let explain = |group: &mut Core, terms: &Terms, objection| group.explain(objection, terms, now);
        let Err(refusal) = self.ask_group(about, Run::Real, now, explain) else { return Ok(()) };
        if refusal.breach().is_some_and(|breach| breach.action.blocks()) {
            self.orders.feed.iter().for_each(|feed| feed.membership.core.wake());
        }
        // As on one session, only what a control refuses is journalled.
        let is_control = !matches!(refusal.code(), RefusalCode::NotReady | RefusalCode::Journal);
        Err(self.refuse(self.proposal(about, now).filter(|_| is_control), refusal, now))
    }

    /// Puts the request in hand to the group, if that is one for it to judge. `explain` is called under the group's lock.
    #[inline(never)]
    fn ask_group<E>(
        &mut self,
        about: Option<OrderKey>,
        run: Run,
        now: Now,
        explain: impl FnOnce(&mut Core, &Terms, Objection) -> E,
    ) -> Result<(), E> {
        let (orders, request, position) =
            (&mut self.orders, &mut self.scratch.checked, self.scratch.position);
        if !request.is_risk_checked() {
            return Ok(());
        }
        debug_assert_eq!(
            position,
            orders.store.position_key(&request.terms),
            "the limits have not judged it"
        );
        let Some(lookups) = orders.group_lookups(position, &request.terms) else { return Ok(()) };
        let replaces = about.map(|order| orders.store.standing_order(order));
        let Some(feed) = &mut orders.feed else { return Ok(()) };
        feed.membership.with(|group| {
            let value = group.judge_for_session(request, lookups, replaces, now);
            let value = value.map_err(|objection| explain(group, &request.terms, objection))?;
            if value > request.terms.value() {
                request.terms.set_value(Ok(value));
            }
            group.claim(&request.terms, value, &lookups, replaces, run, &now);
            Ok(())
        })?;
        feed.has_claim = run == Run::Real;
        Ok(())
    }

    /// On a group's own core: takes a new limit order that is within the bounds, and keeps its claim. It only ever says yes.
    #[inline(always)]
    pub(super) fn plainly_takes(
        &mut self,
        request: &CheckedRequest,
        lookups: &GroupLookups,
        run: Run,
        now: &Now,
    ) -> bool {
        let (gate, CheckedRequest { terms, attributes, .. }) = (&self.orders.risk, request);
        let is_plain = terms.price.is_some()
            && !self.has_unstated_limits
            && self.group.claims.latest.is_none()
            && !gate.has_blocks()
            && !gate.has_unpriced_credit()
            && !attributes.is_market;
        if !is_plain || !self.is_open_to_sessions(now) {
            return false;
        }
        let (market, value) = (self.market.get(lookups.market), terms.value());
        // The group may know a higher price for a sale than the session does.
        if terms.side != Some(Side::Buy) && market.last_price() > Some(value) {
            return false;
        }
        let candidate = Candidate { terms, attributes, market, replaces: None };
        if !self.orders.risk.plainly_passes(lookups.index, &candidate, value, now) {
            return false;
        }
        if cfg!(debug_assertions) {
            let judged = self.judge_for_session(request, *lookups, None, *now);
            assert_eq!(judged.ok(), Some(value), "the bounds are too wide");
        }
        self.claim(terms, value, lookups, None, run, now);
        true
    }

    /// On a group's own core: checks a session's request, and gives what a share of it is valued at.
    fn judge_for_session(
        &mut self,
        CheckedRequest { terms, attributes, .. }: &CheckedRequest,
        GroupLookups { source, position, market, .. }: GroupLookups,
        replaces: Option<StandingOrder>,
        now: Now,
    ) -> Result<Price, Objection> {
        if !self.is_open_to_sessions(&now)
            || (self.has_unstated_limits && self.restate_limits(now) == Err(NoRoom))
            || self.orders.risk.blocked_scope_of(&terms.owner).is_some()
        {
            return Err(Objection::Closed);
        }
        self.count_claim();
        let gate = &mut self.orders.risk;
        let candidate = Candidate { terms, attributes, market: self.market.get(market), replaces };
        // The group may know a price that the session lacks, or the other way round. The higher value counts.
        let value = gate.value(candidate, now).map(|value| value.max(terms.value()));
        if replaces.is_some_and(|order| gate.would_change_limits(source, position, terms, &order)) {
            return Err(Objection::OtherLimits);
        }
        if gate.has_unpriced_credit() {
            gate.require_values(source, position, &self.market, terms, now).map_err(Objection::Breach)?;
        }
        gate.check(source, position, candidate, value, now).map_err(Objection::Breach)?;
        Ok(value.unwrap_or(terms.value()))
    }

    #[inline(always)]
    fn is_open_to_sessions(&self, now: &Now) -> bool {
        !self.is_killed()
            && self.group.roster.is_complete()
            && self.journal.is_writing()
            && self.journal.shortage().is_none()
            && self.engine.is_leased_at(now)
    }

    /// On a group's own core: gives the refusal, and begins any block that it calls for.
    #[cold]
    fn explain(&mut self, objection: Objection, terms: &Terms, now: Now) -> Refusal {
        let breach = match objection {
            Objection::Closed => return self.why_closed(terms, now),
            Objection::OtherLimits => {
                let rule = "the new account or sub id has other limits in the group than the order's; cancel it and send another";
                return Refusal::new(RefusalCode::Unchangeable, rule);
            }
            Objection::Breach(breach) => *breach,
        };
        if breach.action.blocks() {
            let _ = self.alert(CreditLevel::Past, &breach, now);
        }
        let code = match breach.lack {
            None => RefusalCode::Limit,
            Some(Lack::FreshPrice) => RefusalCode::StalePrice,
            Some(_) => RefusalCode::NoMarketData,
        };
        Refusal::new(code, format!("over all of the group's sessions, {breach}")).with_breach(Some(breach))
    }

    fn why_closed(&mut self, terms: &Terms, now: Now) -> Refusal {
        let not_ready =
            |why: &str| Refusal::new(RefusalCode::NotReady, format!("the group is not ready: {why}"));
        if self.is_killed() {
            Refusal::killed()
        } else if let Some(scope) = self.orders.risk.blocked_scope_of(&terms.owner) {
            let rule =
                format!("{scope} has passed a credit limit of the group, and is blocked until a release");
            Refusal::new(RefusalCode::Blocked, rule)
        } else if !self.engine.has_lease(&mut self.journal, now) {
            not_ready("this host does not have its lease")
        } else if let Some(name) = self.group.roster.missing() {
            not_ready(&format!("this host has yet to take over the session {name}, whose orders count too"))
        } else {
            Refusal::new(
                RefusalCode::Journal,
                format!("the group's journal cannot be written: {}", self.no_room()),
            )
        }
    }
}
