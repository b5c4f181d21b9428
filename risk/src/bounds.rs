//! The quick way through the gate, for an order that is within every limit.
//!
//! It only ever says yes. Any other order goes to [`checks`](super::checks), which alone refuses. A debug build puts
//! each order that passes here to those too.

use floorlink_types::{Notional, Now, Percent, PositionKey, Price, Side, Terms};

use super::checks::exceeds;
use super::gate::{ScopeLimits, fingerprint, identity};
use super::totals::{PositionIndex, ScopeExposure, Totals};
use super::{Candidate, Exposure, Limits, OrderAttributes, PriceProtection, RiskGate, Source, SymbolMarket};

/// One scope's limits as plain figures. One that is not set is out of reach.
#[derive(Debug)]
pub(super) struct Bounds {
    order_qty: u32,
    order_notional: Notional,
    /// On what is open, what has traded, and both.
    credit: [Notional; 3],
    least_credit: Notional,
    band: Option<Band>,
    duplicates: Option<u32>,
    /// Whether it has any other limit.
    has_others: bool,
}

/// Price protection, as parts of the reference price in units of 2^-64. Each is rounded down, and is less than the whole.
#[derive(Debug)]
struct Band {
    by_tier: [u64; 3],
    least: u64,
}

impl Bounds {
    pub(super) fn of(limits: &Limits) -> Self {
        let none = Notional::from_nanos(u128::MAX);
        let credit = limits.credits().map(|(_, credit)| credit.map_or(none, |credit| credit.limit));
        Self {
            order_qty: limits.max_order_qty.unwrap_or(u32::MAX),
            order_notional: limits.max_order_notional.unwrap_or(none),
            credit,
            least_credit: credit.into_iter().fold(none, Notional::min),
            band: limits.price_protection.as_ref().map(Band::of),
            duplicates: limits.duplicates.map(|window| window.max),
            has_others: limits.lists().iter().any(|(_, list)| list.is_some())
                || !limits.ban.is_empty()
                || limits.require_locate.is_some()
                || limits.max_percent_of_volume.is_some()
                || limits.max_position.is_some()
                || limits.order_rate.is_some(),
        }
    }

    #[inline(always)]
    fn takes_worth(&self, worth: Notional, scope: &ScopeExposure) -> bool {
        // An order is worth less than 2^96, so this sum cannot overflow.
        let total = || scope.exposure.open.nanos() + scope.exposure.executed.nanos() + worth.nanos();
        worth <= self.order_notional
            && !scope.has_other_spellings
            && (total() <= self.least_credit.nanos() || self.is_within_each_credit(worth, &scope.exposure))
    }

    #[inline(never)]
    fn is_within_each_credit(&self, worth: Notional, used: &Exposure) -> bool {
        let (open, executed) = (used.open + worth, used.executed);
        open <= self.credit[0] && executed <= self.credit[1] && open + executed <= self.credit[2]
    }
}

impl Band {
    fn of(protection: &PriceProtection) -> Self {
        let whole = Percent::whole(100).nanos();
        let by_tier =
            protection.by_tier().map(|percent| ((percent.nanos().min(whole - 1) << 64) / whole) as u64);
        Self { by_tier, least: by_tier.into_iter().fold(u64::MAX, u64::min) }
    }

    #[inline(always)]
    fn takes(&self, side: Side, price: Price, reference: Price) -> bool {
        let (near, far) = if side.is_buy() { (reference, price) } else { (price, reference) };
        let is_within = |part: u64| {
            let room = (u128::from(reference.nanos()) * u128::from(part)) >> 64;
            far.nanos().saturating_sub(near.nanos()) <= room as u64
        };
        far <= near || is_within(self.least) || is_within(self.by_tier[PriceProtection::tier(reference)])
    }
}

/// Those of a position's scopes that have limits.
#[derive(Debug, Clone)]
pub(super) enum LimitedScopes {
    NotFound,
    /// It has no limit that takes a call. An order then pays for neither that nor a loop.
    One(LimitedScope),
    Any(Box<[LimitedScope]>),
}

/// The indexes of a scope's limits, of its exposure and of its totals in the symbol, and the position's [`identity`] in it.
#[derive(Debug, Clone, Copy)]
pub(super) struct LimitedScope {
    limits: u32,
    exposure: u32,
    in_symbol: u32,
    identity: u64,
}

impl RiskGate {
    /// The position of a key, for [`plainly_passes`](Self::plainly_passes), if `source` has announced that.
    #[inline]
    pub fn position_index(&self, source: Source, key: PositionKey) -> Option<PositionIndex> {
        self.totals.known_index(source, key)
    }

    /// Whether a limit order plainly passes [`check`](Self::check), even as a new order. If not, it may still pass.
    #[inline(always)]
    pub fn plainly_passes(
        &self,
        position: PositionIndex,
        order: &Candidate<'_>,
        value: Price,
        now: &Now,
    ) -> bool {
        !self.has_optional && self.is_within_bounds(position, order, value, now)
    }

    /// Whether a limit order, of which a share is worth `value`, passes every limit even as a new order.
    ///
    /// It says no until the position's scopes have been [found](Self::find_limited_scopes).
    #[inline(always)]
    pub(super) fn is_within_bounds(
        &self,
        position: PositionIndex,
        &Candidate { terms, attributes, market, .. }: &Candidate<'_>,
        value: Price,
        now: &Now,
    ) -> bool {
        match self.limited_scopes.get(position.0) {
            Some(LimitedScopes::One(scope)) => self.is_within_scope(scope, terms, market, value, now),
            other => self.is_within_each(other, terms, attributes, market, value, now),
        }
    }

    #[inline(never)]
    fn is_within_each(
        &self,
        scopes: Option<&LimitedScopes>,
        terms: &Terms,
        attributes: &OrderAttributes,
        market: &SymbolMarket,
        value: Price,
        now: &Now,
    ) -> bool {
        let Some(LimitedScopes::Any(scopes)) = scopes else { return false };
        let order = Candidate { terms, attributes, market, replaces: None };
        scopes.iter().all(|scope| {
            let scoped = &self.scoped_limits[scope.limits as usize];
            self.is_within_scope(scope, terms, market, value, now)
                && (!scoped.bounds.has_others || scoped.passes_others(&order, &self.totals, scope.in_symbol))
        })
    }

    #[inline(always)]
    fn is_within_scope(
        &self,
        scope: &LimitedScope,
        terms: &Terms,
        market: &SymbolMarket,
        value: Price,
        now: &Now,
    ) -> bool {
        let &Terms { side: Some(side), qty, price: Some(price), auction_price: None, .. } = terms else {
            return false;
        };
        let ScopeLimits { bounds, duplicates, .. } = &self.scoped_limits[scope.limits as usize];
        let reference = || market.price(now.monotonic, self.max_price_age);
        let is_in_band = match &bounds.band {
            Some(band) => matches!(reference(), Ok(reference) if band.takes(side, price, reference)),
            None => true,
        };
        let like_it = || fingerprint(scope.identity, Some(side), qty, Some(price));
        is_in_band
            && qty.get() <= bounds.order_qty
            && match bounds.duplicates {
                Some(max) => duplicates.is_plainly_below(max, like_it()),
                None => true,
            }
            && bounds.takes_worth(Notional::of(qty, value), &self.totals.exposures[scope.exposure as usize])
    }

    /// Notes which of a position's scopes have limits, unless that is known.
    #[inline]
    pub(super) fn find_limited_scopes(&mut self, position: PositionIndex) {
        if !matches!(self.limited_scopes.get(position.0), None | Some(LimitedScopes::NotFound)) {
            return;
        }
        let (by_level, totals) = (self.limits_for(position), self.totals.position(position));
        let limited = by_level.into_iter().enumerate().filter_map(|(level, limits)| {
            let (limits, exposure, in_symbol) =
                (limits?, totals.exposures[level], totals.symbol_positions[level]);
            let identity = identity(&self.scoped_limits[limits as usize].scope, &self.totals, position);
            Some(LimitedScope { limits, exposure, in_symbol, identity })
        });
        let limited = match *limited.collect::<Vec<_>>() {
            [one] if !self.scoped_limits[one.limits as usize].bounds.has_others => LimitedScopes::One(one),
            ref any => LimitedScopes::Any(any.into()),
        };
        self.limited_scopes.resize(self.limited_scopes.len().max(position.0 + 1), LimitedScopes::NotFound);
        self.limited_scopes[position.0] = limited;
    }
}

impl ScopeLimits {
    #[inline(never)]
    fn passes_others(&self, order: &Candidate<'_>, totals: &Totals, in_symbol: u32) -> bool {
        let (limits, qty, Some(side)) = (&self.limits, order.terms.qty, order.terms.side) else {
            return false;
        };
        let worst = || totals.symbol_positions[in_symbol as usize].worst_position(side.is_buy(), qty);
        let is_small = |percent| {
            order.market.volume().is_ok_and(|volume| !exceeds(percent, qty.get().into(), volume.into()))
        };
        self.banned_by(order.terms, order.attributes).is_none()
            && limits.max_percent_of_volume.is_none_or(is_small)
            && limits.max_position.is_none_or(|limit| worst() <= limit.into())
            && limits.order_rate.is_none_or(|window| self.order_rate.at_most() < window.max.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_band_takes_no_price_past_its_edge_and_each_that_is_a_billionth_inside() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..20_000 {
            let [low, middle, high] = [(); 3].map(|()| Percent::from_nanos(random.u128(1..=100_000_000_000)));
            let protection = PriceProtection::new(low).percent_above_25(middle).percent_above_50(high);
            let reference =
                [25_000_000_000, 50_000_000_000, random.u64(1..80_000_000_000)][random.usize(..3)];
            let price = |nanos| Price::from_nanos(nanos).unwrap();
            let percent = [low, middle, high]
                [usize::from(reference > 25_000_000_000) + usize::from(reference > 50_000_000_000)];
            let room = (u128::from(reference) * percent.nanos() / 100_000_000_000) as u64;
            let takes = |side, nanos| Band::of(&protection).takes(side, price(nanos), price(reference));
            assert!(
                takes(Side::Buy, reference + room.saturating_sub(1))
                    && !takes(Side::Buy, reference + room + 1)
            );
            assert!(
                takes(Side::Sell, reference - room.saturating_sub(1)) && takes(Side::Short, 2 * reference)
            );
            assert!(room == reference || !takes(Side::Sell, reference - room - 1));
        }
    }
}
