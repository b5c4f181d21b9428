//! The gate's state: the limits in force, the latest orders, and which scopes have been warned or blocked.

mod group;

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::time::Duration;

use floorlink_types::{
    Account, ExposureChange, Notional, Owner, PositionKey, Price, Qty, Scope, Side, Terms, Timestamp,
};
use foldhash::{HashMap, HashSet};

use super::bounds::{Bounds, LimitedScopes};
use super::duplicates::{Duplicates, Fingerprint};
use super::order_rate::OrderRate;
use super::spelling::NormalizedScope;
use super::totals::{LEVELS, PositionIndex, Sign, Source, Totals};
use super::{Breach, Control, Credit, Exposure, Figure, Limits};

/// How far usage has gone towards a credit limit. Each level raises one alert, however often usage crosses it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum CreditLevel {
    /// Below the warning.
    #[default]
    Below,
    /// At or above the warning.
    Near,
    /// Past the limit.
    Past,
}

/// One scope's limits, with its latest orders and alerts.
#[derive(Debug)]
pub(super) struct ScopeLimits {
    pub(super) scope: Scope,
    pub(super) limits: Limits,
    pub(super) bounds: Bounds,
    pub(super) order_rate: OrderRate,
    pub(super) duplicates: Duplicates,
    /// The highest level that has been alerted, for each credit limit.
    alerted: [CreditLevel; 3],
}

/// For each level, the index of the limits that apply to a position.
pub(super) type LimitsByLevel = [Option<u32>; LEVELS];

/// Holds the orders of one or more sessions to one set of limits.
#[derive(Debug)]
pub struct RiskGate {
    pub(super) limits: Limits,
    pub(super) max_price_age: Duration,
    pub(super) scoped_limits: Vec<ScopeLimits>,
    pub(super) by_scope: HashMap<Scope, u32>,
    pub(super) by_normalized_scope: HashMap<NormalizedScope, Vec<u32>>,
    pub(super) totals: Totals,
    /// The position whose totals last rose, until its credit limits have been reviewed.
    last_increased: Option<PositionIndex>,
    /// The limits that apply to each position, cached so that an order looks up no scope.
    by_position: Vec<Option<LimitsByLevel>>,
    /// The same, as [`is_within_bounds`](Self::is_within_bounds) reads it.
    pub(super) limited_scopes: Vec<LimitedScopes>,
    blocked: BTreeSet<Scope>,
    /// The scopes that may be due an alert.
    pending_alerts: BTreeSet<u32>,
    pub(super) has_credit: bool,
    has_windows: bool,
    /// Whether an order must pass [`check_optional`](Self::check_optional).
    pub(super) has_optional: bool,
    /// When the next raised limit goes back.
    pub(super) next_end: Option<Timestamp>,
    /// The limits of an unlisted account, which it gets at its first order.
    defaults: Option<Limits>,
    /// The names that have a table among the limits, even an empty one.
    pub(super) listed: HashSet<NormalizedScope>,
}

impl Default for RiskGate {
    fn default() -> Self {
        let limits = Limits::default();
        Self {
            max_price_age: limits.price_age(),
            limits,
            scoped_limits: Vec::new(),
            by_scope: HashMap::default(),
            by_normalized_scope: HashMap::default(),
            totals: Totals::default(),
            last_increased: None,
            by_position: Vec::new(),
            limited_scopes: Vec::new(),
            blocked: BTreeSet::new(),
            pending_alerts: BTreeSet::new(),
            has_credit: false,
            has_windows: false,
            has_optional: false,
            next_end: None,
            defaults: None,
            listed: HashSet::default(),
        }
    }
}

impl Credit {
    #[inline]
    fn level(&self, used: Notional) -> CreditLevel {
        if used > self.limit {
            CreditLevel::Past
        } else if used.nanos() * 100 >= self.limit.nanos() * u128::from(self.warn_at_percent) {
            CreditLevel::Near
        } else {
            CreditLevel::Below
        }
    }

    pub(super) fn breach(&self, control: Control, scope: Scope, used: Notional) -> Breach {
        let [limit, figure] = [self.limit, used].map(|sum| Some(Figure::Dollars(sum)));
        Breach { limit, figure, action: self.action, ..Breach::bare(control, scope) }
    }
}

impl ScopeLimits {
    /// A credit limit whose usage has reached a level that has not been alerted.
    #[inline]
    fn new_alert(&self, exposure: &Exposure) -> Option<(CreditLevel, Control, &Credit)> {
        self.limits.credits().into_iter().zip(self.alerted).find_map(|((control, credit), alerted)| {
            let level = credit?.level(exposure.against(control));
            (level > alerted).then_some((level, control, credit?))
        })
    }
}

/// What duplicates share of their position. A named scope counts every spelling of a name as one, and the session does not.
#[inline]
pub(super) fn identity(scope: &Scope, totals: &Totals, position: PositionIndex) -> u64 {
    if matches!(scope, Scope::Session) { position.0 as u64 } else { totals.position(position).name_hash }
}

/// A hash that duplicates share.
#[inline(always)]
pub(super) fn fingerprint(identity: u64, side: Option<Side>, qty: Qty, price: Option<Price>) -> Fingerprint {
    let side = side.map_or(0, |side| side as u64 + 1);
    foldhash::fast::FixedState::default().hash_one((
        identity,
        side << 32 | u64::from(qty.get()),
        price.map_or(u64::MAX, Price::nanos),
    ))
}

impl RiskGate {
    /// The gate that the next day starts with: the same limits, and no usage, blocks or alerts.
    pub fn next_day(&self) -> Self {
        let mut next = Self::default();
        next.set_limits(self.limits.clone());
        next
    }

    /// The limits in force.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Whether it has no limits and no blocks.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.scoped_limits.is_empty() & self.blocked.is_empty() & !self.has_optional
    }

    /// Whether a limit on duplicates or rate needs [`count_order`](Self::count_order).
    #[inline]
    pub fn has_windows(&self) -> bool {
        self.has_windows
    }

    /// Puts limits in force that have passed their [`check`](Limits::check). Usage and blocks stay.
    pub fn set_limits(&mut self, limits: Limits) {
        let mut old: HashMap<Scope, ScopeLimits> =
            self.scoped_limits.drain(..).map(|scoped| (scoped.scope, scoped)).collect();
        let in_force = limits.in_force();
        self.listed = in_force.scopes().map(|(scope, _)| NormalizedScope::of(scope)).collect();
        self.defaults = in_force.unlisted_account_limits().filter(|it| **it != Limits::default()).cloned();
        let accounts = self.totals.exposures.iter().filter_map(|total| match total.scope? {
            Scope::Account(account) => self.unlisted_name(account),
            _ => None,
        });
        let unlisted = accounts
            .collect::<BTreeSet<_>>()
            .into_iter()
            .filter_map(|scope| Some((scope, self.defaults.clone()?)));
        let scopes = in_force.scopes().map(|(scope, limits)| (scope, limits.own())).chain(unlisted);
        for (scope, limits) in scopes.filter(|(_, limits)| *limits != Limits::default()) {
            let (order_rate, duplicates, alerted) = old.remove(&scope).map_or_else(Default::default, |old| {
                let is_same = |at: usize| old.limits.credits()[at] == limits.credits()[at];
                let alerted =
                    std::array::from_fn(|at| if is_same(at) { old.alerted[at] } else { CreditLevel::Below });
                (old.order_rate, old.duplicates, alerted)
            });
            self.scoped_limits.push(ScopeLimits {
                scope,
                bounds: Bounds::of(&limits),
                limits,
                order_rate,
                duplicates,
                alerted,
            });
        }
        let mut all = self.scoped_limits.iter().map(|scoped| &scoped.limits).chain(&self.defaults);
        self.has_credit =
            all.clone().any(|limits| limits.credits().iter().any(|(_, credit)| credit.is_some()));
        self.has_windows = all.any(|limits| limits.duplicates.or(limits.order_rate).is_some());
        self.by_scope = self.scoped_limits.iter().map(|scoped| scoped.scope).zip(0..).collect();
        self.by_normalized_scope.clear();
        for (scoped, at) in self.scoped_limits.iter().zip(0..) {
            self.by_normalized_scope.entry(NormalizedScope::of(scoped.scope)).or_default().push(at);
        }
        self.pending_alerts = self.by_scope.values().copied().collect();
        self.by_position.clear();
        self.limited_scopes.clear();
        (self.has_optional, self.next_end) =
            (limits.has_optional(), limits.raises().iter().map(|it| it.until).min());
        (self.max_price_age, self.limits) = (limits.price_age(), limits);
    }

    /// Gives an unlisted account the default limits, unless it has them.
    fn add_defaults(&mut self, account: Account) {
        let Some(limits) = &self.defaults else { return };
        let Some(scope) = self.unlisted_name(account).filter(|it| !self.by_scope.contains_key(it)) else {
            return;
        };
        let (at, (order_rate, duplicates, alerted)) = (self.scoped_limits.len() as u32, Default::default());
        self.scoped_limits.push(ScopeLimits {
            scope,
            bounds: Bounds::of(limits),
            limits: limits.clone(),
            order_rate,
            duplicates,
            alerted,
        });
        self.by_scope.insert(scope, at);
        self.by_normalized_scope.insert(NormalizedScope::of(scope), vec![at]);
    }

    #[inline]
    pub(super) fn limits_for(&mut self, position: PositionIndex) -> LimitsByLevel {
        match self.by_position.get(position.0) {
            Some(&Some(scoped_limits)) => scoped_limits,
            _ => self.find_limits(position),
        }
    }

    #[cold]
    fn find_limits(&mut self, position: PositionIndex) -> LimitsByLevel {
        self.totals
            .position(position)
            .owner
            .account
            .into_iter()
            .for_each(|account| self.add_defaults(account));
        let scoped_limits =
            self.totals.position(position).owner.scopes().map(|scope| self.limits_of_name(scope?));
        self.by_position.resize(self.by_position.len().max(position.0 + 1), None);
        *self.by_position[position.0].insert(scoped_limits)
    }

    /// Takes in the changes of one source, in the order in which they were made.
    ///
    /// # Panics
    ///
    /// If a change has a key whose [`ExposureChange::NewPosition`] this gate has not had from `source`.
    #[inline]
    pub fn apply(&mut self, source: Source, changes: impl IntoIterator<Item = ExposureChange>) {
        changes.into_iter().for_each(|change| self.apply_one(source, &change));
    }

    #[inline]
    fn apply_one(&mut self, source: Source, change: &ExposureChange) {
        match change {
            ExposureChange::NewPosition { owner, symbol } => self.totals.add_key(source, *owner, *symbol),
            ExposureChange::Open { before, after } => {
                if before.shares > Qty::ZERO {
                    self.totals.count_open(source, before, Sign::Minus);
                }
                if after.shares > Qty::ZERO {
                    self.last_increased = Some(self.totals.count_open(source, after, Sign::Plus));
                }
            }
            ExposureChange::Traded(trade) => {
                self.last_increased = Some(self.totals.count_trade(source, trade, Sign::Plus))
            }
            ExposureChange::Reversed(trade) => _ = self.totals.count_trade(source, trade, Sign::Minus),
            ExposureChange::Unpriced(key) => self.totals.set_unpriced(source, *key, true),
            ExposureChange::UnpricedEnded(key) => self.totals.set_unpriced(source, *key, false),
            ExposureChange::Revalued(key) => {
                self.last_increased = Some(self.totals.index_of(source, *key));
                self.review_credit();
            }
        }
    }

    /// Counts a request that passed the gate at `time` against the limit on rate, and unless it is a replace
    /// against the limit on duplicates.
    #[inline]
    pub fn count_order(
        &mut self,
        source: Source,
        key: PositionKey,
        terms: &Terms,
        is_replace: bool,
        time: Timestamp,
    ) {
        let position = self.totals.index_for(source, key, &terms.owner, &terms.symbol);
        for scoped in self.limits_for(position).into_iter().flatten() {
            let ScopeLimits { scope, limits, order_rate, duplicates, .. } =
                &mut self.scoped_limits[scoped as usize];
            if let Some(window) = limits.order_rate {
                order_rate.add(window, time);
            }
            if let Some(window) = limits.duplicates.filter(|_| !is_replace) {
                let identity = identity(scope, &self.totals, position);
                duplicates.add(window, fingerprint(identity, terms.side, terms.qty, terms.price), time);
            }
        }
    }

    /// Drops the orders that have left the windows on duplicates, as after a replay. It changes no verdict.
    pub fn catch_up(&mut self, now: Timestamp) {
        for ScopeLimits { limits, duplicates, .. } in &mut self.scoped_limits {
            limits.duplicates.into_iter().for_each(|window| duplicates.catch_up(window, now));
        }
    }

    /// Does now what would delay the next order, for the scope that sees most orders. It changes no verdict.
    #[inline]
    pub fn prepare(&mut self) {
        if let Some(ScopeLimits { order_rate, duplicates, .. }) =
            self.scoped_limits.first_mut().filter(|_| self.has_windows)
        {
            order_rate.prepare();
            duplicates.prepare();
        }
    }

    /// Compares the scopes of the position whose totals last rose with their credit limits.
    ///
    /// Call it after applying the changes of each request or report. Any alert then comes from
    /// [`next_alert`](Self::next_alert).
    #[inline]
    pub fn review_credit(&mut self) {
        if self.has_credit
            && let Some(position) = self.last_increased.take()
        {
            for (scoped, total) in
                self.limits_for(position).into_iter().zip(self.totals.position(position).exposures)
            {
                let Some(scoped) = scoped else { continue };
                if self.scoped_limits[scoped as usize].new_alert(&self.exposure_at(scoped, total)).is_some() {
                    self.pending_alerts.insert(scoped);
                }
            }
        }
    }

    /// Whether [`next_alert`](Self::next_alert) may have one.
    #[inline]
    pub fn has_pending_alert(&self) -> bool {
        !self.pending_alerts.is_empty()
    }

    /// A credit limit that has been neared or passed. It comes again until it has been [recorded](Self::record_alert).
    pub fn next_alert(&mut self) -> Option<(CreditLevel, Breach)> {
        loop {
            let at = *self.pending_alerts.first()?;
            let (scoped, exposure) = (&self.scoped_limits[at as usize], self.exposure_of(at));
            if let Some((level, control, credit)) = scoped.new_alert(&exposure) {
                return Some((level, credit.breach(control, scoped.scope, exposure.against(control))));
            }
            self.pending_alerts.pop_first();
        }
    }

    /// Records that an alert has been raised, and blocks its scope if its action calls for that.
    pub fn record_alert(&mut self, level: CreditLevel, breach: &Breach) {
        if level == CreditLevel::Past && breach.action.blocks() {
            self.blocked.insert(breach.scope);
        }
        if let Scope::Account(account) = breach.scope {
            // A group's journal is read before those that have the account's orders.
            self.add_defaults(account);
        }
        let Some(&scoped) = self.by_scope.get(&breach.scope) else { return };
        let ScopeLimits { limits, alerted, .. } = &mut self.scoped_limits[scoped as usize];
        if let Some(at) = limits.credits().iter().position(|&(control, _)| control == breach.control) {
            alerted[at] = alerted[at].max(level);
        }
    }

    /// The scopes that a credit limit has blocked.
    pub fn blocked(&self) -> impl Iterator<Item = Scope> {
        self.blocked.iter().copied()
    }

    /// Whether any scope is blocked.
    #[inline]
    pub fn has_blocks(&self) -> bool {
        !self.blocked.is_empty()
    }

    /// A blocked scope that `owner` is in.
    #[inline]
    pub fn blocked_scope_of(&self, owner: &Owner) -> Option<Scope> {
        if self.blocked.is_empty() {
            return None;
        }
        let names = owner.scopes();
        self.blocked().find(|&scope| names[scope.level()].is_some_and(|name| self.scope_covers(scope, name)))
    }

    /// Lifts every block. A scope that is still past its limit is at once due another alert.
    pub fn release(&mut self) {
        for scope in std::mem::take(&mut self.blocked) {
            let Some(&scoped) = self.by_scope.get(&scope) else { continue };
            self.scoped_limits[scoped as usize]
                .alerted
                .iter_mut()
                .for_each(|alerted| *alerted = CreditLevel::Near.min(*alerted));
            self.pending_alerts.insert(scoped);
        }
    }
}
