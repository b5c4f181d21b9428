//! Each control, as it judges one order.

use std::time::Duration;

use floorlink_types::{
    Lack, Notional, Now, OpenExposure, Percent, PositionKey, Price, Qty, Side, StandingOrder, Symbol, Terms,
    TimeInForce,
};

use super::gate::{ScopeLimits, fingerprint, identity};
use super::totals::{PositionIndex, Source, SymbolPosition, Totals};
use super::{
    Action, Ban, Breach, Candidate, Control, Exposure, Figure, OrderAttributes, PriceProtection, RiskGate,
    SymbolMarket,
};

/// The core session, in time since midnight in New York.
const CORE: (Duration, Duration) =
    (Duration::from_secs((9 * 60 + 30) * 60), Duration::from_secs(16 * 60 * 60));

/// A candidate, with what has been worked out for all of its scopes.
struct OrderCheck<'a> {
    terms: &'a Terms,
    attributes: &'a OrderAttributes,
    symbol: &'a Symbol,
    totals: &'a Totals,
    position: PositionIndex,
    is_new: bool,
    market: &'a SymbolMarket,
    max_price_age: Duration,
    now: Now,
    /// What a share is valued at.
    value: Result<Price, Lack>,
    /// The shares, and the gross value, that it adds to what is open.
    added: (Qty, Notional),
}

/// A control that an order fails.
enum Violation {
    Banned(Control),
    Past(Control, Figure, Figure),
    Lacks(Control, Lack),
}

impl Ban {
    #[inline]
    fn forbids(self, terms: &Terms, attributes: &OrderAttributes) -> bool {
        let in_auction = matches!(terms.time_in_force, Some(TimeInForce::OnOpen | TimeInForce::OnClose));
        let is_ioc = terms.time_in_force == Some(TimeInForce::Ioc);
        match self {
            Self::Iso => attributes.is_iso,
            Self::IsoIoc => attributes.is_iso && is_ioc,
            Self::IsoDay => attributes.is_iso && !is_ioc,
            Self::Market => attributes.is_market && !in_auction,
            Self::MarketOnOpenOrClose => attributes.is_market && in_auction,
            Self::EarlySession => attributes.early,
            Self::LateSession => attributes.late,
        }
    }
}

/// Whether `part` is more than `percent` of `whole`. It spares an order the cost of a division.
#[inline]
pub(super) fn exceeds(percent: Percent, part: u64, whole: u128) -> bool {
    u128::from(part) * Percent::whole(100).nanos() > whole * percent.nanos()
}

/// `percent` of `whole`, rounded down.
fn share_of(percent: Percent, whole: u128) -> u128 {
    whole * percent.nanos() / Percent::whole(100).nanos()
}

#[inline]
fn at_most<T: Ord>(control: Control, figure: T, limit: T, unit: fn(T) -> Figure) -> Result<(), Violation> {
    if figure <= limit { Ok(()) } else { Err(Violation::Past(control, unit(figure), unit(limit))) }
}

impl RiskGate {
    /// Whether a replace would take its order from under one scope's limits, or put it under another's.
    pub fn would_change_limits(
        &mut self,
        source: Source,
        key: PositionKey,
        terms: &Terms,
        order: &StandingOrder,
    ) -> bool {
        let old = self.totals.index_of(source, order.exposure.position);
        let new = self.totals.index_for(source, key, &terms.owner, &terms.symbol);
        old != new && self.limits_for(old) != self.limits_for(new)
    }

    /// Holds a candidate, with its [`value`](Self::value), to the limits of each of its scopes. It is not counted.
    ///
    /// `key` is the one that `source` has for the candidate's owner and symbol. Carry out the
    /// [`revaluations`](Self::revaluations) first, or unpriced orders count at an old price, or at none.
    ///
    /// # Errors
    ///
    /// The first limit that it breaks or that cannot judge it. Credit limits come last, and of those the
    /// one with the severest action.
    ///
    /// # Panics
    ///
    /// If the candidate has no symbol.
    #[inline(always)]
    pub fn check(
        &mut self,
        source: Source,
        key: PositionKey,
        candidate: Candidate<'_>,
        value: Result<Price, Lack>,
        now: Now,
    ) -> Result<(), Box<Breach>> {
        let position = self.totals.index_for(source, key, &candidate.terms.owner, &candidate.terms.symbol);
        if self.has_optional {
            self.check_optional(source, position, candidate, now.wall)?;
        }
        self.find_limited_scopes(position);
        if value.is_ok_and(|value| self.is_within_bounds(position, &candidate, value, &now)) {
            debug_assert!(
                self.check_each(key, position, candidate, value, now).is_ok(),
                "the bounds are too wide"
            );
            return Ok(());
        }
        self.check_each(key, position, candidate, value, now)
    }

    #[inline(never)]
    fn check_each(
        &mut self,
        key: PositionKey,
        position: PositionIndex,
        candidate: Candidate<'_>,
        value: Result<Price, Lack>,
        now: Now,
    ) -> Result<(), Box<Breach>> {
        let Candidate { terms, attributes, market, replaces } = candidate;
        let symbol = terms.symbol.as_ref().expect("every order and cross of ours has a symbol");
        let (scoped_limits, max_price_age) = (self.limits_for(position), self.max_price_age);
        let StandingOrder { exposure: before, cum_qty, .. } = replaces.unwrap_or_default();
        let (shares, price) = (terms.qty.saturating_sub(cum_qty), value.unwrap_or_default());
        let after = OpenExposure { position: key, side: terms.side, shares, valued_qty: shares, price };
        let added = (shares.saturating_sub(before.shares), after.gross().saturating_sub(before.gross()));
        let is_new = replaces.is_none();
        let (totals, mut worst) = (&self.totals, None);
        let order = OrderCheck {
            terms,
            attributes,
            symbol,
            totals,
            position,
            is_new,
            market,
            max_price_age,
            now,
            value,
            added,
        };

        for (level, scoped) in scoped_limits.into_iter().enumerate() {
            let Some(scoped) = scoped else { continue };
            let (total, in_symbol) = (
                totals.position(position).exposures[level],
                totals.position(position).symbol_positions[level],
            );
            let (total, in_symbol) =
                (&totals.exposures[total as usize], &totals.symbol_positions[in_symbol as usize]);
            let shared;
            let (exposure, in_symbol) = if total.has_other_spellings {
                shared = (self.exposure_of(scoped), self.position_of(scoped, terms.symbol));
                (&shared.0, shared.1.as_ref().unwrap_or(in_symbol))
            } else {
                (&total.exposure, in_symbol)
            };
            let scoped = &mut self.scoped_limits[scoped as usize];
            scoped
                .check(&order, in_symbol, exposure, &mut worst)
                .map_err(|violation| violation.explain(scoped, &order))?;
        }
        worst.map_or(Ok(()), Err)
    }
}

impl Violation {
    #[cold]
    fn explain(self, scoped: &ScopeLimits, order: &OrderCheck<'_>) -> Box<Breach> {
        let bare = |control| Breach { symbol: Some(*order.symbol), ..Breach::bare(control, scoped.scope) };
        Box::new(match self {
            Self::Banned(control) => bare(control),
            Self::Past(control, figure, limit) => {
                Breach { figure: Some(figure), limit: Some(limit), ..bare(control) }
            }
            Self::Lacks(control, lack) => Breach { lack: Some(lack), ..bare(control) },
        })
    }
}

impl ScopeLimits {
    /// A breach of credit goes into `worst`: it may block a scope, so it is reported only if no other limit fails.
    #[inline]
    fn check(
        &mut self,
        order: &OrderCheck<'_>,
        in_symbol: &SymbolPosition,
        exposure: &Exposure,
        worst: &mut Option<Box<Breach>>,
    ) -> Result<(), Violation> {
        self.banned_by(order.terms, order.attributes)
            .map_or(Ok(()), |control| Err(Violation::Banned(control)))?;
        self.check_size(order)?;
        if let Some(band) = self.limits.price_protection.as_ref().filter(|_| !order.attributes.is_market) {
            check_price(band, order)?;
        }
        if let Some((limit, side)) = self.limits.max_position.zip(order.terms.side)
            && order.added.0 > Qty::ZERO
        {
            at_most(
                Control::MaxPosition,
                in_symbol.worst_position(side.is_buy(), order.added.0),
                limit.into(),
                Figure::Shares,
            )?;
        }
        self.check_windows(order)?;
        self.check_credit(order, exposure, worst)
    }

    /// The control that forbids an order of this kind, if any does.
    #[inline]
    pub(super) fn banned_by(&self, terms: &Terms, attributes: &OrderAttributes) -> Option<Control> {
        let (limits, side) = (&self.limits, terms.side.or(attributes.sale));
        let lists = |list: &Option<super::Symbols>| {
            list.as_ref().zip(terms.symbol.as_ref()).is_some_and(|(list, symbol)| list.contains(symbol))
        };
        Some(match side {
            _ if lists(&limits.restricted) => Control::Restricted,
            _ if let Some(ban) = limits.ban.iter().find(|ban| ban.forbids(terms, attributes)) => {
                ban.control()
            }
            Some(Side::Short) if lists(&limits.no_short) => Control::NoShort,
            Some(Side::ShortExempt) if lists(&limits.no_short_exempt) => Control::NoShortExempt,
            Some(side)
                if side.is_short() && limits.require_locate == Some(true) && !attributes.has_locate =>
            {
                Control::RequireLocate
            }
            _ => return None,
        })
    }

    #[inline]
    fn check_size(&self, order: &OrderCheck<'_>) -> Result<(), Violation> {
        let (limits, shares) = (&self.limits, u64::from(order.terms.qty.get()));
        if let Some(limit) = limits.max_order_qty {
            at_most(Control::MaxOrderQty, shares, limit.into(), Figure::Shares)?;
        }
        if let Some(limit) = limits.max_order_notional {
            let value = order.value.map_err(|lack| Violation::Lacks(Control::MaxOrderNotional, lack))?;
            at_most(Control::MaxOrderNotional, Notional::of(order.terms.qty, value), limit, Figure::Dollars)?;
        }
        if let Some(percent) = limits.max_percent_of_volume {
            let control = Control::MaxPercentOfVolume;
            let volume = order.market.volume().map_err(|lack| Violation::Lacks(control, lack))?;
            if volume >= limits.min_volume.map_or(0, u64::from) && exceeds(percent, shares, volume.into()) {
                let limit = share_of(percent, volume.into()) as u64;
                return Err(Violation::Past(control, Figure::Shares(shares), Figure::Shares(limit)));
            }
        }
        Ok(())
    }

    #[inline]
    fn check_windows(&mut self, order: &OrderCheck<'_>) -> Result<(), Violation> {
        let now = order.now.wall;
        if let Some(window) = self.limits.duplicates.filter(|_| order.is_new) {
            let (identity, terms) = (identity(&self.scope, order.totals, order.position), order.terms);
            let wanted = fingerprint(identity, terms.side, terms.qty, terms.price);
            let count = self.duplicates.count(window, wanted, now) + 1;
            at_most(Control::Duplicates, count, window.max.into(), Figure::Orders)?;
        }
        if let Some(window) = self.limits.order_rate {
            self.order_rate.expire(window, now);
            at_most(
                Control::OrderRate,
                self.order_rate.count(window, now) + 1,
                window.max.into(),
                Figure::Orders,
            )?;
        }
        Ok(())
    }

    #[inline]
    fn check_credit(
        &self,
        order: &OrderCheck<'_>,
        exposure: &Exposure,
        worst: &mut Option<Box<Breach>>,
    ) -> Result<(), Violation> {
        let after = Exposure { open: exposure.open + order.added.1, ..*exposure };
        for (control, credit) in self.limits.credits() {
            let Some(credit) = credit else { continue };
            if control != Control::GrossExecuted {
                order.value.map_err(|lack| Violation::Lacks(control, lack))?;
            }
            let used = after.against(control);
            if used > credit.limit
                && order.added != Default::default()
                && credit.action > worst.as_ref().map_or(Action::Notify, |worst| worst.action)
            {
                let breach = credit.breach(control, self.scope, used);
                *worst = Some(Box::new(Breach { symbol: Some(*order.symbol), ..breach }));
            }
        }
        Ok(())
    }
}

#[inline]
fn check_price(band: &PriceProtection, order: &OrderCheck<'_>) -> Result<(), Violation> {
    let (control, side) = (Control::PriceProtection, order.terms.side);
    let reference = order.market.price(order.now.monotonic, order.max_price_age);
    let reference = reference.map_err(|lack| Violation::Lacks(control, lack))?;
    let (percent, middle) = (band.percent_at(reference), reference.nanos());
    for price in order.terms.price.into_iter().chain(order.terms.auction_price) {
        let (is_above, distance) = (price > reference, price.nanos().abs_diff(middle));
        // A cross reaches through the reference price on either side of it.
        if side.is_none_or(|side| side.is_buy() == is_above) && exceeds(percent, distance, middle.into()) {
            let times = u128::from(multiplier(band, order).unwrap_or(1));
            let room = share_of(percent, u128::from(middle) * times);
            if u128::from(distance) > room {
                let edge = if is_above { middle + room as u64 } else { middle - room as u64 };
                let edge = Price::from_nanos(edge).expect("it lies between two prices");
                return Err(Violation::Past(control, Figure::Price(price), Figure::Price(edge)));
            }
        }
    }
    Ok(())
}

#[cold]
fn multiplier(
    band: &PriceProtection,
    OrderCheck { terms, attributes, now, .. }: &OrderCheck<'_>,
) -> Option<u8> {
    let time = now.wall.time_of_day().since_midnight();
    let is_outside_core = (attributes.early && time < CORE.0) || (attributes.late && time >= CORE.1);
    if terms.time_in_force == Some(TimeInForce::OnClose) {
        band.closing_multiplier
    } else {
        band.early_late_multiplier.filter(|_| is_outside_core)
    }
}
