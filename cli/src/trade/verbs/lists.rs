//! The verbs that say how things stand.

use anyhow::Result;
use floorlink::AnyClient;

use super::desk_verbs;
use crate::output::Style;
use crate::show::{self, Line};
use crate::trade::console::Desk;
use crate::trade::grammar::{Reply, Words};

desk_verbs! {
    "orders", &[], "List today's orders" => orders;
    "holdings", &[], "List each account's position in each symbol" => holdings;
    "status", &[], "Say where the session stands" => status;
}

fn orders(desk: &Desk, _: &Words) -> Result<Reply> {
    let (mut orders, mut count, mut live) = (Some(desk.target.orders()), 0_u64, 0);
    Ok(Reply::List(Box::new(std::iter::from_fn(move || {
        if let Some((via, order)) = orders.as_mut()?.next() {
            (count, live) = (count + 1, live + u64::from(!order.status.is_finished()));
            return Some(show::order(&order).via(via));
        }
        orders = None;
        let end = Line::new("orders", Style::Faint, format!("{count} in all, {live} live"));
        Some(end.with("count", count).with("live", live))
    }))))
}

fn holdings(desk: &Desk, _: &Words) -> Result<Reply> {
    let holdings = desk.target.holdings();
    let end = Line::new("holdings", Style::Faint, format!("{} in all", holdings.len()))
        .with("count", holdings.len());
    Ok(Reply::List(Box::new(holdings.into_iter().map(|holding| show::holding(&holding)).chain([end]))))
}

fn status(desk: &Desk, _: &Words) -> Result<Reply> {
    // A group's kill blocks orders before each session has recorded it.
    let is_all_killed = desk.is_killed();
    let line =
        |(via, client): &(_, AnyClient)| status_of(client, is_all_killed || client.is_killed()).via(*via);
    Ok(Reply::Lines(desk.target.sessions().iter().map(line).collect()))
}

fn status_of(client: &AnyClient, is_killed: bool) -> Line {
    let (state, halt) = (client.state(), client.halt());
    let why = halt.as_ref().map(|halt| format!(": {halt}")).unwrap_or_default();
    let (style, killed) = match is_killed {
        true => (Style::Bad, "KILLED, so orders are refused until a release; "),
        false => (Style::Strong, ""),
    };
    Line::new("status", style, format!("{killed}the {} session is {state}{why}", client.kind()))
        .with("state", state.to_string())
        .with("killed", is_killed)
        .with("reason", halt.as_ref().map(|halt| halt.reason()))
}
