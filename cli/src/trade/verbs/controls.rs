//! The desk's controls.

use std::collections::HashSet;
use std::time::Duration;

use anyhow::{Result, ensure};
use floorlink::group::SessionName;
use floorlink::operate::{Attribution, Command};
use floorlink::{ClOrdId, Error, Price, Symbol};

use super::{attribution, desk_verbs, reason};
use crate::output::Style;
use crate::show::{self, Line, counted};
use crate::trade::backlog::Kill;
use crate::trade::console::Desk;
use crate::trade::grammar::{Reply, Slot, Words};
use crate::trade::target::{Listed, Target, Uncommitted};

/// How long a kill's cancels are waited for, before the orders that are left are named.
const PATIENCE: Duration = Duration::from_secs(3);

const PRICE: &[Slot] = &[Slot::Any("SYMBOL"), Slot::Any("PRICE")];
const VOLUME: &[Slot] = &[Slot::Any("SYMBOL"), Slot::Any("SHARES")];

desk_verbs! {
    "kill", &[], "Cancel every order, and refuse new ones until release", reason() => kill_now;
    "release", &[], "Take orders again after a kill or a block", reason() => release;
    "limits", &[], "List the limits in force, and what is in use of them" => limits;
    "reload-limits", &[], "Put in force the limits that the config file has now", reason() => reload_limits;
    "reference-price", PRICE, "Set the price that limits judge a symbol by" => reference_price;
    "daily-volume", VOLUME, "Set a symbol's average daily volume" => daily_volume;
}

/// The verb `kill`, for a thread that cannot wait for the event loop.
pub fn kill_switch(target: Target) -> Kill {
    Box::new(move |reason| Box::pin(kill(target.clone(), Attribution::current().because(reason))))
}

/// A reason that is too long is cut short, and does not stand in the kill's way.
fn kill_now(desk: &Desk, words: &Words) -> Result<Reply> {
    desk.record(kill(
        desk.target.clone(),
        Attribution::current().because(words.text("reason").unwrap_or_default()),
    ))
}

async fn kill(target: Target, by: Attribution) -> Result<Reply> {
    let name = |(via, order): Listed| (via, order.id);
    let hit: HashSet<_> = match target.kill(&by).await {
        Ok(open) => open.into_iter().map(name).collect(),
        Err(error @ Error::Journal { .. }) if target.is_killed() => {
            return Err(Uncommitted::Kill(error).into());
        }
        Err(error) => return Err(error.into()),
    };
    Ok(Reply::Later(Box::pin(async move {
        let open = target.still_open(PATIENCE).await.into_iter().map(name);
        // After a quick release, orders may be open that the kill never met.
        let is_killed = target.is_killed();
        still_open(&open.filter(|order| is_killed || hit.contains(order)).collect::<Vec<_>>())
    })))
}

fn still_open(orders: &[(Option<SessionName>, ClOrdId)]) -> Line {
    let name = |(via, id): &(Option<SessionName>, ClOrdId)| {
        via.map_or(id.to_string(), |via| format!("{id} via {via}"))
    };
    let names = orders.iter().map(name).collect::<Vec<_>>().join(", ");
    let (style, words) = match orders {
        [] => (Style::Good, "none: the kill has left no order open".to_owned()),
        _ => (Style::Bad, format!("these can still trade after the kill: {names}")),
    };
    let (sessions, ids): (Vec<_>, Vec<_>) = orders.iter().copied().unzip();
    let sessions = sessions.iter().any(Option::is_some).then_some(&sessions);
    Line::new("still_open", style, words).with("orders", ids).with("sessions", sessions)
}

fn release(desk: &Desk, words: &Words) -> Result<Reply> {
    ensure!(
        !desk.is_group_killed(),
        "the whole group is killed, so this session would stay killed; leave out via="
    );
    let (target, by) = (desk.target.clone(), attribution(words)?);
    desk.record(desk.backlog.unless_overtaken(Box::pin(async move { Ok(target.release(&by).await?) }))?)?;
    Ok(Reply::Lines(Vec::new()))
}

fn limits(desk: &Desk, _: &Words) -> Result<Reply> {
    let (usage, is_killed) = (desk.target.usage(), desk.is_killed());
    let blocked: Vec<String> = desk.target.blocked().iter().map(ToString::to_string).collect();
    let mut words = format!("{} in force", counted(usage.len() as u64, "limit"));
    words.extend(blocked.iter().map(|scope| format!("; {scope} is blocked")));
    words.extend(is_killed.then_some("; the kill switch is pulled"));
    let end = Line::new("limits", Style::Faint, words).with("count", usage.len());
    let end = end.with("blocked", blocked).with("killed", is_killed);
    Ok(Reply::Lines(usage.iter().map(show::limit).chain([end]).collect()))
}

fn reload_limits(desk: &Desk, words: &Words) -> Result<Reply> {
    desk.record(desk.target.operate(&Command::ReloadLimits(desk.config.clone()), &attribution(words)?))?;
    Ok(Reply::Lines(Vec::new()))
}

fn reference_price(desk: &Desk, words: &Words) -> Result<Reply> {
    let (symbol, price): (Symbol, Price) = (words.need("SYMBOL")?, words.need("PRICE")?);
    desk.target.set_reference_price(symbol, price);
    let line = Line::new("reference_price", Style::Faint, format!("{symbol} at {price}"));
    Ok(line.with("symbol", symbol).with("price", price).into())
}

fn daily_volume(desk: &Desk, words: &Words) -> Result<Reply> {
    let (symbol, shares): (Symbol, u64) = (words.need("SYMBOL")?, words.need("SHARES")?);
    desk.target.set_daily_volume(symbol, shares);
    let line = Line::new("daily_volume", Style::Faint, format!("{symbol} {}", counted(shares, "share")));
    Ok(line.with("symbol", symbol).with("shares", shares).into())
}
