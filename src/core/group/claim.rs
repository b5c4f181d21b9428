//! What a group keeps of a request, from when it passes until its session has booked it.

use floorlink_risk::{RiskGate, Source};
use floorlink_types::{
    ExposureChange, Now, OpenExposure, PositionKey, Price, Qty, Side, StandingOrder, Terms, Timestamp,
};

use super::GroupLookups;
use crate::core::Core;
use crate::core::short_way::Run;

/// A request that has passed the group's limits.
#[derive(Debug, Clone, Copy)]
pub(super) struct Claim {
    source: Source,
    position: PositionKey,
    side: Option<Side>,
    qty: Qty,
    price: Option<Price>,
    /// What a share is valued at.
    value: Price,
    replaces: Option<StandingOrder>,
    time: Timestamp,
}

/// A session has one claim at most.
#[derive(Debug, Clone, Default)]
pub(super) struct Claims {
    /// The gate has yet to count this one. That waits until its order has been written, unless another comes first.
    pub(super) latest: Option<Claim>,
    counted: Vec<Claim>,
}

impl Claim {
    /// What its order counts for without it, and with it. Until a replace is answered, the worse terms count.
    fn exposures(&self) -> (OpenExposure, OpenExposure) {
        let StandingOrder { exposure: before, cum_qty, .. } = self.replaces.unwrap_or_default();
        let (Self { position, side, value: price, .. }, shares) = (*self, self.qty.saturating_sub(cum_qty));
        let asked = OpenExposure { position, side, shares, valued_qty: shares, price };
        let worse = if self.replaces.is_none() || asked.gross() > before.gross() { asked } else { before };
        (before, OpenExposure { shares: shares.max(before.shares), ..worse })
    }

    #[inline]
    fn count_in_windows(&self, gate: &mut RiskGate) {
        if gate.has_windows() {
            // The gate knows the owner and the symbol by the position.
            let terms = Terms { side: self.side, qty: self.qty, price: self.price, ..Terms::default() };
            gate.count_order(self.source, self.position, &terms, self.replaces.is_some(), self.time);
        }
    }
}

impl Core {
    /// On a group's own core: keeps the claim of a request that has just passed, unless the run is dry.
    #[inline(always)]
    pub(super) fn claim(
        &mut self,
        &Terms { side, qty, price, .. }: &Terms,
        value: Price,
        &GroupLookups { source, position, .. }: &GroupLookups,
        replaces: Option<StandingOrder>,
        run: Run,
        now: &Now,
    ) {
        if run == Run::Real {
            self.group.claims.latest =
                Some(Claim { source, position, side, qty, price, value, replaces, time: now.wall });
        }
    }

    /// On a group's own core: counts the latest claim, as another request is about to be checked.
    pub(super) fn count_claim(&mut self) {
        let Some(claim) = self.group.claims.latest.take() else { return };
        let (before, after) = claim.exposures();
        self.orders.risk.apply(claim.source, [ExposureChange::Open { before, after }]);
        claim.count_in_windows(&mut self.orders.risk);
        self.group.claims.counted.push(claim);
    }

    /// On a group's own core: ends a session's claim. If it was admitted, its change in exposure must follow at once.
    #[inline]
    pub(super) fn end_claim(&mut self, source: Source, is_admitted: bool) {
        let (Claims { latest, counted }, gate) = (&mut self.group.claims, &mut self.orders.risk);
        if let Some(claim) = latest.as_ref().filter(|claim| claim.source == source) {
            if is_admitted {
                claim.count_in_windows(gate);
            }
            *latest = None;
        } else if let Some(at) = counted.iter().position(|claim| claim.source == source) {
            let (after, before) = counted.swap_remove(at).exposures();
            gate.apply(source, [ExposureChange::Open { before, after }]);
        }
    }
}
