//! One side's record of a day, in terms that both sides can give.

use std::fmt;

use floorlink::{ClOrdId, ExecId, Execution, OrderState, Price, Qty, Side, Status, Symbol};

#[derive(Debug)]
pub struct Books {
    orders: Vec<Order>,
    fills: Vec<Fill>,
}

#[derive(Debug, PartialEq)]
struct Order {
    id: ClOrdId,
    side: Option<Side>,
    symbol: Option<Symbol>,
    price: Option<Price>,
    filled: Qty,
    leaves: Qty,
}

#[derive(Debug, PartialEq)]
struct Fill {
    id: ExecId,
    order: ClOrdId,
    qty: Qty,
    price: Price,
}

impl Books {
    /// An order that we hold was not delivered must be absent from the other side's books.
    pub fn of_client(orders: &[OrderState], fills: &[Execution]) -> Self {
        let order = |&OrderState { id, side, symbol, price, filled, leaves, .. }| Order {
            id,
            side,
            symbol,
            price,
            filled,
            leaves,
        };
        let fill = |&Execution { id, order, qty, price, .. }| Fill { id, order, qty, price };
        Self {
            orders: orders.iter().filter(|order| order.status != Status::NotDelivered).map(order).collect(),
            fills: fills.iter().map(fill).collect(),
        }
    }

    pub fn of_simulator(books: &floorlink_simulator::Books) -> Self {
        let orders = books.orders().map(|order| Order {
            id: order.first_id(),
            side: order.side(),
            symbol: Some(order.symbol()),
            price: order.price(),
            filled: order.filled(),
            leaves: order.leaves(),
        });
        let fills = books.executions().iter().filter(|fill| !fill.is_busted()).map(|fill| Fill {
            id: fill.exec_id(),
            order: books[fill.order()].first_id(),
            qty: fill.qty(),
            price: fill.price(),
        });
        Self { orders: orders.collect(), fills: fills.collect() }
    }

    /// What either side has and the other lacks, in words.
    pub fn differences(&self, simulator: &Self) -> Vec<String> {
        [unmatched(&self.orders, &simulator.orders), unmatched(&self.fills, &simulator.fills)].concat()
    }
}

/// Each entry matches once, so a fill that was counted twice shows.
fn unmatched<T: PartialEq + fmt::Display>(ours: &[T], theirs: &[T]) -> Vec<String> {
    let (mut theirs, mut differences) = (Vec::from_iter(theirs), Vec::new());
    for entry in ours {
        match theirs.iter().position(|other| *other == entry) {
            Some(found) => _ = theirs.remove(found),
            None => differences.push(format!("only we have {entry}")),
        }
    }
    differences.extend(theirs.iter().map(|entry| format!("only the simulator has {entry}")));
    differences
}

impl fmt::Display for Books {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shares = self.fills.iter().fold(Qty::ZERO, |sum, fill| sum.saturating_add(fill.qty));
        write!(f, "{} orders, {} fills, {shares} shares", self.orders.len(), self.fills.len())
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = [
            self.side.map(|side| side.to_string()),
            self.symbol.map(|symbol| symbol.to_string()),
            self.price.map(|price| format!("at {price}")),
        ];
        let terms = terms.into_iter().flatten().collect::<Vec<_>>().join(" ");
        write!(f, "order {}: {terms}, {} filled, {} left", self.id, self.filled, self.leaves)
    }
}

impl fmt::Display for Fill {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "fill {} of {}: {} at {}", self.id, self.order, self.qty, self.price)
    }
}

#[cfg(test)]
mod tests {
    use super::unmatched;

    #[test]
    fn an_entry_that_is_doubled_or_lost_is_a_difference() {
        assert_eq!(
            unmatched(&["a", "a", "c"], &["c", "a", "b"]),
            ["only we have a", "only the simulator has b"]
        );
    }
}
