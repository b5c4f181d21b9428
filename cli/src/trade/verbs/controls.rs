//! The desk's controls.

use std::collections::HashSet;
use std::time::Duration;

use anyhow::Result;
use floorlink::{ClOrdId, OrderEntry};

use crate::output::Style;
use crate::show::Line;
use crate::trade::desk::Desk;
use crate::trade::grammar::{Reply, Verb, Words};

/// How long a kill's cancels are waited for, before the orders that are left are named.
const PATIENCE: Duration = Duration::from_secs(3);

pub fn verbs<P: OrderEntry>() -> Vec<Verb<P>> {
    vec![
        Verb::new("kill", &[], "Cancel every order, and refuse new ones until release", kill),
        Verb::new("release", &[], "Take orders again after a kill", release),
    ]
}

fn kill<P: OrderEntry>(desk: &Desk<P>, _: &Words) -> Result<Reply> {
    let hit: HashSet<ClOrdId> = desk.wait(desk.client.kill())?.iter().map(|order| order.id).collect();
    let client = desk.client.clone();
    Ok(Reply::Later(Box::pin(async move {
        // After a quick release, orders may be open that the kill never met.
        let open = client.still_open(PATIENCE).await.into_iter().map(|order| order.id);
        still_open(&open.filter(|id| hit.contains(id)).collect::<Vec<_>>())
    })))
}

fn still_open(ids: &[ClOrdId]) -> Line {
    let names = ids.iter().map(ClOrdId::as_str).collect::<Vec<_>>().join(", ");
    let (style, words) = match ids {
        [] => (Style::Good, "none: the kill has left no order open".to_owned()),
        _ => (Style::Bad, format!("these can still trade after the kill: {names}")),
    };
    Line::new("still_open", style, words).with("orders", ids)
}

fn release<P: OrderEntry>(desk: &Desk<P>, _: &Words) -> Result<Reply> {
    desk.wait(desk.client.release())?;
    Ok(Reply::Lines(Vec::new()))
}
