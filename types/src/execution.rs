use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{ClOrdId, DealId, ExecId, Price, Problem, Qty, Side, Symbol, Timestamp, TradingDate, ValueError};

/// One trade of one order, the same on every protocol.
///
/// Its date, order and id together name it for good. As text it is one line of nine values set
/// off by tabs, in the order of the fields here, with nothing for a value that is absent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Execution {
    /// The trading date.
    pub date: TradingDate,
    /// The first id of the order's chain.
    pub order: ClOrdId,
    /// The exchange's id for this execution.
    pub id: ExecId,
    /// The order's side. A cross has none, as it is both.
    pub side: Option<Side>,
    /// The shares traded.
    pub qty: Qty,
    /// The security. Only a short UTPDirect fill of an order that the journal lacks has none.
    pub symbol: Option<Symbol>,
    /// The price of each share.
    pub price: Price,
    /// When the exchange says that it traded, or else when we heard.
    pub time: Timestamp,
    /// The id that both sides of the trade share.
    pub deal: Option<DealId>,
}

impl Execution {
    /// An execution with no side, symbol or deal yet.
    pub fn new(
        date: TradingDate,
        order: ClOrdId,
        id: ExecId,
        qty: Qty,
        price: Price,
        time: Timestamp,
    ) -> Self {
        Self { date, order, id, side: None, qty, symbol: None, price, time, deal: None }
    }
}

impl fmt::Display for Execution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn or_blank(value: Option<impl ToString>) -> String {
            value.map(|value| value.to_string()).unwrap_or_default()
        }
        let Self { date, order, id, qty, price, time, .. } = self;
        let (side, symbol, deal) = (or_blank(self.side), or_blank(self.symbol), or_blank(self.deal));
        write!(f, "{date}\t{order}\t{id}\t{side}\t{qty}\t{symbol}\t{price}\t{time}\t{deal}")
    }
}

impl FromStr for Execution {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        fn optional<T: FromStr>(text: &str) -> Result<Option<T>, T::Err> {
            (!text.is_empty()).then(|| text.parse()).transpose()
        }
        let values: Vec<&str> = text.splitn(10, '\t').collect();
        let [date, order, id, side, qty, symbol, price, time, deal] = values[..] else {
            let problem = Problem::Form { expected: "nine values set off by tabs" };
            return Err(ValueError::new("execution", text.as_bytes(), problem));
        };
        Ok(Self {
            date: date.parse()?,
            order: order.parse()?,
            id: id.parse()?,
            side: optional(side)?,
            qty: qty.parse()?,
            symbol: optional(symbol)?,
            price: price.parse()?,
            time: time.parse()?,
            deal: optional(deal)?,
        })
    }
}
