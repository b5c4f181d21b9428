//! The reference prices and volumes that the application supplies. They are not journalled.

use std::time::Duration;

use floorlink_types::{Lack, Price, Symbol};
use foldhash::HashMap;

/// What is known of each symbol's market.
#[derive(Debug, Default)]
pub struct MarketData {
    keys: HashMap<Symbol, MarketKey>,
    markets: Vec<SymbolMarket>,
}

/// Finds one symbol in a [`MarketData`] without a hash. It holds for good.
#[derive(Debug, Clone, Copy)]
pub struct MarketKey(usize);

/// What is known of one symbol's market.
#[derive(Debug, Clone, Copy)]
pub struct SymbolMarket {
    /// With when it was supplied, on the monotonic clock.
    price: Option<(Price, Duration)>,
    volume: Option<u64>,
}

impl MarketData {
    /// The key of a symbol, whether or not anything is known of it yet.
    #[inline]
    pub fn key_of(&mut self, symbol: Symbol) -> MarketKey {
        *self.keys.entry(symbol).or_insert_with(|| {
            self.markets.push(SymbolMarket::UNKNOWN);
            MarketKey(self.markets.len() - 1)
        })
    }

    /// The market of the symbol that has this key.
    #[inline]
    pub fn get(&self, key: MarketKey) -> &SymbolMarket {
        &self.markets[key.0]
    }

    /// The market of a symbol.
    #[inline]
    pub fn of(&self, symbol: Option<&Symbol>) -> &SymbolMarket {
        symbol.and_then(|symbol| self.keys.get(symbol)).map_or(&SymbolMarket::UNKNOWN, |&key| self.get(key))
    }

    /// Sets a reference price. Zero would make any order worthless, so it takes the price away.
    #[inline]
    pub fn set_price(&mut self, symbol: Symbol, price: Price, now: Duration) {
        let key = self.key_of(symbol);
        self.markets[key.0].price = (price != Price::ZERO).then_some((price, now));
    }

    /// Sets an average daily volume.
    pub fn set_volume(&mut self, symbol: Symbol, shares: u64) {
        let key = self.key_of(symbol);
        self.markets[key.0].volume = Some(shares);
    }
}

impl SymbolMarket {
    /// One of which nothing has been supplied.
    pub const UNKNOWN: Self = Self { price: None, volume: None };

    #[inline(always)]
    pub(super) fn price(&self, now: Duration, max_age: Duration) -> Result<Price, Lack> {
        let (price, since) = self.price.ok_or(Lack::Price)?;
        // Comparing whole seconds settles most orders.
        if now.as_secs() < since.as_secs() + max_age.as_secs() {
            return Ok(price);
        }
        std::hint::cold_path();
        if now.as_nanos() <= since.as_nanos() + max_age.as_nanos() {
            Ok(price)
        } else {
            Err(Lack::FreshPrice)
        }
    }

    /// The latest price, however old it is.
    #[inline]
    pub fn last_price(&self) -> Option<Price> {
        self.price.map(|(price, _)| price)
    }

    #[inline]
    pub(super) fn volume(&self) -> Result<u64, Lack> {
        self.volume.ok_or(Lack::Volume)
    }
}
