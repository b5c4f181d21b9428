//! Running totals for every scope, whether or not it has a limit yet.

mod share;

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use floorlink_types::{
    Notional, OpenExposure, Owner, PositionKey, Price, Qty, Scope, Side, Symbol, TradedExposure,
};
use foldhash::HashMap;

use super::Exposure;
use super::spelling::NormalizedScope;

/// An order is in up to this many scopes, one of each level: session, firm, sub id and account.
pub(super) const LEVELS: usize = 4;

/// One of the order stores that a gate serves. Number them from zero; a lone session is the default.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Source(pub u16);

/// The gate's number for one owner and symbol, which all sources share. It holds for as long as the totals do.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct PositionIndex(pub(super) usize);

/// One owner and symbol, and the totals that its orders count in.
#[derive(Debug, Clone, Copy)]
pub(super) struct Position {
    pub(super) owner: Owner,
    pub(super) symbol: Option<Symbol>,
    /// For each level, the index of its scope's exposure.
    pub(super) exposures: [u32; LEVELS],
    /// For each level, the index of its scope's totals in this symbol.
    pub(super) symbol_positions: [u32; LEVELS],
    /// A hash that it shares with the positions whose names differ only in case or spaces.
    pub(super) name_hash: u64,
}

/// The exposure of one scope. Each level also has one for the orders that are in none of its scopes.
#[derive(Debug, Clone, Copy)]
pub(super) struct ScopeExposure {
    pub(super) scope: Option<Scope>,
    pub(super) exposure: Exposure,
    /// Whether another scope has a name that differs only in case or spaces.
    pub(super) has_other_spellings: bool,
}

/// The shares of one scope in one symbol. Each array has purchases, long sales and short sales.
#[derive(Debug, Clone, Copy)]
pub(super) struct SymbolPosition {
    pub(super) total: u32,
    pub(super) symbol: Option<Symbol>,
    open: [u64; 3],
    traded: [u64; 3],
}

const BUY: usize = 0;
const SELL: usize = 1;
const SHORT: usize = 2;

#[inline]
fn slot(side: Side) -> usize {
    match side {
        Side::Buy => BUY,
        Side::Sell => SELL,
        _ => SHORT,
    }
}

impl SymbolPosition {
    pub(super) fn plus(self, other: Self) -> Self {
        let sum = |ours: [u64; 3], theirs: [u64; 3]| std::array::from_fn(|at| ours[at] + theirs[at]);
        Self { open: sum(self.open, other.open), traded: sum(self.traded, other.traded), ..self }
    }

    /// The shares long, or else short, if every open order on that side and `added` more shares were to fill.
    #[inline]
    pub(super) fn worst_position(&self, is_buy: bool, added: Qty) -> u64 {
        self.worst_from(0, is_buy, added)
    }

    /// The same, for a day that starts with `start` shares.
    #[inline]
    pub(super) fn worst_from(&self, start: i64, is_buy: bool, added: Qty) -> u64 {
        let net = self.net_from(start);
        let (so_far, open) = if is_buy {
            (net, self.open[BUY])
        } else {
            (net.saturating_neg(), self.open[SELL] + self.open[SHORT])
        };
        (open + u64::from(added.get())).saturating_add_signed(so_far)
    }

    #[inline]
    fn net_from(&self, start: i64) -> i64 {
        start.saturating_add(
            self.traded[BUY].wrapping_sub(self.traded[SELL] + self.traded[SHORT]).cast_signed(),
        )
    }

    /// The shares that are held, on a day that starts with `start`.
    pub(super) fn held_from(&self, start: i64) -> u64 {
        self.net_from(start).max(0).unsigned_abs()
    }

    pub(super) fn open_long_sales(&self) -> u64 {
        self.open[SELL]
    }

    /// The shares that have been sold short, or can still be.
    pub(super) fn short_sales(&self) -> u64 {
        self.traded[SHORT] + self.open[SHORT]
    }
}

#[derive(Debug, Default)]
pub(super) struct Totals {
    positions: Vec<Position>,
    pub(super) exposures: Vec<ScopeExposure>,
    pub(super) symbol_positions: Vec<SymbolPosition>,
    /// For each source, the position of each of its keys. So an order costs the gate no hash of its owner.
    by_source: Vec<Vec<PositionIndex>>,
    position_indexes: HashMap<(Owner, Option<Symbol>), PositionIndex>,
    exposure_indexes: HashMap<(usize, Option<Scope>), u32>,
    exposures_by_name: HashMap<NormalizedScope, Vec<u32>>,
    symbol_indexes: HashMap<(u32, Option<Symbol>), u32>,
    /// The positions that have unpriced orders, each under the exposure of each of its scopes.
    pub(super) unpriced: BTreeSet<(u32, PositionIndex, Source, PositionKey)>,
}

impl Totals {
    #[inline]
    pub(super) fn position(&self, index: PositionIndex) -> &Position {
        &self.positions[index.0]
    }

    /// The position of a key that `source` has announced.
    #[inline]
    pub(super) fn index_of(&self, source: Source, key: PositionKey) -> PositionIndex {
        self.by_source[usize::from(source.0)][key.index()]
    }

    /// As [`index_of`](Self::index_of), for a key that may be too new to have been announced.
    #[inline]
    pub(super) fn index_for(
        &mut self,
        source: Source,
        key: PositionKey,
        owner: &Owner,
        symbol: &Option<Symbol>,
    ) -> PositionIndex {
        self.known_index(source, key).unwrap_or_else(|| self.find_or_add(*owner, *symbol))
    }

    /// The position of a key, if `source` has announced that.
    #[inline]
    pub(super) fn known_index(&self, source: Source, key: PositionKey) -> Option<PositionIndex> {
        self.by_source.get(usize::from(source.0))?.get(key.index()).copied()
    }

    /// Takes in the next key of `source`.
    #[cold]
    pub(super) fn add_key(&mut self, source: Source, owner: Owner, symbol: Option<Symbol>) {
        let (index, source) = (self.find_or_add(owner, symbol), usize::from(source.0));
        self.by_source.resize_with(self.by_source.len().max(source + 1), Vec::new);
        self.by_source[source].push(index);
    }

    #[cold]
    fn find_or_add(&mut self, owner: Owner, symbol: Option<Symbol>) -> PositionIndex {
        let next = PositionIndex(self.positions.len());
        let index = *self.position_indexes.entry((owner, symbol)).or_insert(next);
        if index != next {
            return index;
        }
        let names = owner.scopes().map(|scope| scope.map(NormalizedScope::of));
        let name_hash = foldhash::quality::FixedState::default().hash_one((names, symbol));
        let mut position =
            Position { owner, symbol, exposures: [0; LEVELS], symbol_positions: [0; LEVELS], name_hash };
        for (level, scope) in owner.scopes().into_iter().enumerate() {
            let known = self.exposure_indexes.get(&(level, scope)).copied();
            let total = known.unwrap_or_else(|| self.add_scope(level, scope));
            position.exposures[level] = total;
            position.symbol_positions[level] =
                *self.symbol_indexes.entry((total, symbol)).or_insert_with(|| {
                    self.symbol_positions.push(SymbolPosition {
                        total,
                        symbol,
                        open: [0; 3],
                        traded: [0; 3],
                    });
                    self.symbol_positions.len() as u32 - 1
                });
        }
        self.positions.push(position);
        index
    }

    fn add_scope(&mut self, level: usize, scope: Option<Scope>) -> u32 {
        let total = self.exposures.len() as u32;
        self.exposures.push(ScopeExposure {
            scope,
            exposure: Exposure::default(),
            has_other_spellings: false,
        });
        self.exposure_indexes.insert((level, scope), total);
        if let Some(scope) = scope {
            let alike = self.exposures_by_name.entry(NormalizedScope::of(scope)).or_default();
            alike.push(total);
            alike
                .iter()
                .for_each(|&other| self.exposures[other as usize].has_other_spellings = alike.len() > 1);
        }
        total
    }

    /// The exposures of the scopes whose names differ from this one's at most in case or spaces.
    pub(super) fn spellings(&self, scope: Scope) -> &[u32] {
        self.exposures_by_name.get(&NormalizedScope::of(scope)).map_or(&[], Vec::as_slice)
    }

    pub(super) fn symbol_position(&self, total: u32, symbol: Option<Symbol>) -> Option<SymbolPosition> {
        self.symbol_indexes.get(&(total, symbol)).map(|&in_symbol| self.symbol_positions[in_symbol as usize])
    }

    pub(super) fn exposure(&self, scope: Scope) -> Exposure {
        let total = self.exposure_indexes.get(&(scope.level(), Some(scope)));
        total.map_or_else(Exposure::default, |&total| self.exposures[total as usize].exposure)
    }

    /// Adds the open part of an order to the totals of its scopes, or takes it off.
    #[inline]
    pub(super) fn count_open(&mut self, source: Source, order: &OpenExposure, sign: Sign) -> PositionIndex {
        let (index, value, shares) = (self.index_of(source, order.position), order.gross(), order.shares);
        let (position, unvalued) =
            (&self.positions[index.0], if order.price == Price::ZERO { shares } else { Qty::ZERO });
        for (total, in_symbol) in position.exposures.into_iter().zip(position.symbol_positions) {
            let exposure = &mut self.exposures[total as usize].exposure;
            sign.value(&mut exposure.open, value);
            sign.shares(&mut exposure.unvalued_shares, unvalued);
            // A cross trades whole or not at all, and so moves no position.
            if let Some(side) = order.side {
                sign.shares(&mut self.symbol_positions[in_symbol as usize].open[slot(side)], shares);
            }
        }
        index
    }

    /// Adds a trade to the totals of its scopes, or takes it off.
    #[inline]
    pub(super) fn count_trade(
        &mut self,
        source: Source,
        trade: &TradedExposure,
        sign: Sign,
    ) -> PositionIndex {
        let (index, value) = (self.index_of(source, trade.position), trade.gross());
        let sides = trade.side.map_or(BUY..SHORT, |side| slot(side)..slot(side) + 1);
        let position = &self.positions[index.0];
        for (total, in_symbol) in position.exposures.into_iter().zip(position.symbol_positions) {
            sign.value(&mut self.exposures[total as usize].exposure.executed, value);
            for traded in &mut self.symbol_positions[in_symbol as usize].traded[sides.clone()] {
                sign.shares(traded, trade.qty);
            }
        }
        index
    }

    #[cold]
    pub(super) fn set_unpriced(&mut self, source: Source, key: PositionKey, is_unpriced: bool) {
        let index = self.index_of(source, key);
        for total in self.position(index).exposures {
            let entry = (total, index, source, key);
            if is_unpriced {
                self.unpriced.insert(entry);
            } else {
                self.unpriced.remove(&entry);
            }
        }
    }
}

/// Whether an amount is added to a total, or taken off it. A total never goes below zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sign {
    Plus,
    Minus,
}

impl Sign {
    #[inline]
    fn shares(self, total: &mut u64, qty: Qty) {
        let shares = qty.get().into();
        *total = if self == Self::Plus { total.saturating_add(shares) } else { total.saturating_sub(shares) };
    }

    #[inline]
    fn value(self, total: &mut Notional, value: Notional) {
        *total = if self == Self::Plus { *total + value } else { total.saturating_sub(value) };
    }
}
