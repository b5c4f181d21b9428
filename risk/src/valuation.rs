//! What a share of an order is valued at: the highest price at which it can be expected to trade.

use floorlink_types::{Lack, Now, PositionKey, Price, Terms};

use super::totals::PositionIndex;
use super::{Breach, Candidate, Control, MarketData, RiskGate, Source};

/// A position whose unpriced orders must be valued before a candidate can be checked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Revaluation {
    /// The store that has the orders.
    pub source: Source,
    /// That store's key for them.
    pub position: PositionKey,
    /// The price to value them at. Without one, the candidate is refused with this breach if any is still open.
    pub price: Result<Price, Breach>,
}

impl RiskGate {
    /// What a share of a candidate is valued at.
    ///
    /// # Errors
    ///
    /// The order can trade at any price, and its symbol has no fresh reference price.
    #[inline]
    pub fn value(&self, candidate: Candidate<'_>, now: Now) -> Result<Price, Lack> {
        let Candidate { terms, attributes, market, replaces } = candidate;
        let stated = terms.price.max(terms.auction_price).max(attributes.would_price).unwrap_or_default();
        if attributes.is_market {
            let reference = market.price(now.monotonic, self.max_price_age)?;
            let offset = attributes.offset.unwrap_or_default();
            let pegged = Price::from_nanos(reference.nanos().saturating_add(offset.nanos()));
            return Ok(stated.max(pegged.unwrap_or(reference.max(offset))));
        }
        if terms.side.is_some_and(|side| !side.is_buy()) {
            // A sale's limit is a floor, and below the market it trades at the market.
            let reference = market.last_price().or_else(|| replaces?.reference);
            return Ok(stated.max(reference.unwrap_or_default()));
        }
        Ok(stated)
    }

    /// Whether there may be any [`revaluations`](Self::revaluations).
    #[inline]
    pub fn has_unpriced_credit(&self) -> bool {
        if self.totals.unpriced.is_empty() {
            return false;
        }
        std::hint::cold_path();
        self.has_credit
    }

    /// The positions with unpriced orders that share a limit on open credit with an order of these terms.
    ///
    /// Mostly there are none, and then it allocates nothing.
    #[inline]
    pub fn revaluations(
        &mut self,
        source: Source,
        key: PositionKey,
        market: &MarketData,
        terms: &Terms,
        now: Now,
    ) -> Vec<Revaluation> {
        if !self.has_unpriced_credit() {
            return Vec::new();
        }
        let position = self.totals.index_for(source, key, &terms.owner, &terms.symbol);
        self.list_revaluations(position, market, now)
    }

    #[cold]
    fn list_revaluations(
        &mut self,
        position: PositionIndex,
        market: &MarketData,
        now: Now,
    ) -> Vec<Revaluation> {
        let mut due = Vec::new();
        for scoped in self.limits_for(position).into_iter().flatten() {
            let (scope, limits) =
                (self.scoped_limits[scoped as usize].scope, &self.scoped_limits[scoped as usize].limits);
            let needs_open =
                |&(control, credit): &(_, Option<_>)| credit.is_some() && control != Control::GrossExecuted;
            let Some((control, _)) = limits.credits().into_iter().find(needs_open) else { continue };
            let first = |total| (total, PositionIndex::default(), Source::default(), PositionKey::default());
            let unpriced = |total| self.totals.unpriced.range(first(total)..first(total + 1));
            for &(_, index, source, key) in self.exposures_of(scoped).flat_map(unpriced) {
                let Some(symbol) = self.totals.position(index).symbol else { continue };
                let bare = Breach { symbol: Some(symbol), ..Breach::bare(control, scope) };
                let price = market.of(Some(&symbol)).price(now.monotonic, self.max_price_age);
                let price = price.map_err(|lack| Breach { lack: Some(lack), ..bare });
                due.push(Revaluation { source, position: key, price });
            }
        }
        due
    }
}
