//! How things stood when a program's time was up, for the failure to print.

use std::fmt::Display;

use floorlink::VirtualProcess;
use floorlink_simulator::{Gateway, Order};

/// The most orders that are listed for one session or gateway.
const MOST_LISTED: usize = 10;

pub(crate) fn of_sessions(clients: &VirtualProcess) -> Vec<String> {
    let sessions = clients.sessions().into_iter();
    sessions
        .map(|(name, state, orders)| list(format!("session {name} was {state}"), "live", orders))
        .collect()
}

pub(crate) fn of_gateway((name, gateway): &(String, Gateway)) -> String {
    let orders = gateway.books().open_orders().map(describe).collect();
    list(format!("gateway {name} was in phase {:?}", gateway.phase()), "open", orders)
}

fn describe(order: &Order) -> String {
    let side = order.side().map_or("cross".to_owned(), |side| side.to_string());
    let price = order.price().map(|price| format!(" at {price}")).unwrap_or_default();
    let (id, qty, symbol, session) = (order.id(), order.qty(), order.symbol(), order.session());
    format!(
        "{id} {side} {qty} {symbol}{price}, of {session}: {} filled, {} left",
        order.filled(),
        order.leaves()
    )
}

fn list(heading: String, kind: &str, orders: Vec<impl Display>) -> String {
    let (count, plural) = (orders.len(), if orders.len() == 1 { "" } else { "s" });
    let lines: String = orders.iter().take(MOST_LISTED).map(|order| format!("\n    {order}")).collect();
    let more = if count > MOST_LISTED { "\n    ..." } else { "" };
    format!("{heading}, with {count} {kind} order{plural}{lines}{more}")
}
