//! The checks that keep a rehearsal away from real orders, real symbols and the lock-out.

use std::time::SystemTime;

use anyhow::{Context, Result, bail, ensure};
use floorlink::risk::SwitchRequest;
use floorlink::{Calendar, Config, PillarBinary, Price, ProtocolKind, Symbol, Timestamp, preflight};
use floorlink_simulator::Protocol;

use super::message::Kind;
use super::session::Session;
use crate::show::counted;

/// The test symbols of NYSE, American, National, Texas and Arca. We know them second-hand.
const TEST_SYMBOLS: [&str; 5] = ["NTEST", "ATEST", "CTEST", "MTEST", "PTEST"];

/// Pillar locks an address out at 100 logons or session rejects. No rehearsal starts from this many of either.
const HIGHEST_COUNT: u32 = 50;
/// No step starts after this many connections, which leaves the rest for cancels.
const CONNECTIONS_FOR_STEPS: usize = 18;
/// The most connections of one rehearsal.
pub const MAX_CONNECTIONS: usize = 25;
/// No step starts after this many session rejects.
const MAX_SESSION_REJECTS: usize = 5;

/// Up to $250 a round lot is 100 shares, and from $1 a tick is at most a cent.
pub fn price(text: &str) -> Result<Price> {
    let price: Price = text.parse()?;
    let is_usable = price.digits(2).is_some_and(|cents| (100..=25_000).contains(&cents));
    ensure!(is_usable, "a rehearsal needs a price from $1.00 to $250.00, in whole cents");
    Ok(price)
}

pub fn protocol(config: &Config) -> Result<Protocol> {
    Ok(match config.kind() {
        ProtocolKind::Pillar => Protocol::PillarFix,
        ProtocolKind::PillarMember => Protocol::PillarFixMember,
        ProtocolKind::PillarBinary => Protocol::PillarBinary,
        ProtocolKind::UtpDirect => Protocol::UtpDirect,
        other => bail!("a {other} session sends no orders, so it has nothing to rehearse"),
    })
}

pub fn before_logon(config: &Config, symbol: Symbol) -> Result<()> {
    // The binary gateway says which of its symbols are for tests.
    ensure!(
        config.kind() == ProtocolKind::PillarBinary || TEST_SYMBOLS.contains(&symbol.to_string().as_str()),
        "{symbol} is not known to be a test symbol; use one of {}",
        TEST_SYMBOLS.join(", ")
    );
    ensure!(
        !preflight::has_standby(config),
        "another host may have live orders on a shared session; rehearse with a config that has no [standby]"
    );
    preflight::check_password(config)?;
    let Some(journal) = preflight::open_journal(config)? else { return Ok(()) };
    let folder = config.journal().display();
    ensure!(!journal.is_in_use()?, "a client is running on the journal in {folder}");

    let day = journal.day(None)?;
    let live = day.orders().filter(|order| !order.status.is_finished()).count();
    ensure!(
        live == 0,
        "the journal in {folder} has {}; see `floorlink journal orders --live`",
        counted(live as u64, "live order")
    );
    let waiting = SwitchRequest::waiting(config.journal())?;
    let is_killed = waiting.last().map_or(day.is_killed(), SwitchRequest::is_kill);
    ensure!(!is_killed, "the kill switch is pulled, and a rehearsal will not release it");

    let is_today = day.date() >= config.trading_date(now());
    if is_today && config.kind() != ProtocolKind::UtpDirect {
        for counts in day.counts() {
            let (address, logons, rejects) = (counts.address, counts.logons, counts.rejects);
            ensure!(
                logons.max(rejects) < HIGHEST_COUNT,
                "{address} has had {logons} logons and {rejects} session rejects today. 100 of either lock it \
                 out, so no rehearsal starts from {HIGHEST_COUNT}"
            );
        }
    }
    Ok(())
}

/// Checks what only the gateway could tell us, and takes the symbol's round lot from it.
pub fn after_logon(session: &mut Session) -> Result<()> {
    let live = session.live_orders().len();
    ensure!(
        live == 0,
        "recovery has shown {}, which a rehearsal leaves alone",
        counted(live as u64, "live order")
    );
    ensure!(!session.client.is_killed(), "the kill switch is pulled, and a rehearsal will not release it");
    // Releasing the kill switch lifts every block.
    ensure!(
        session.client.blocked().is_empty(),
        "a credit limit has blocked orders, and a rehearsal will not lift that"
    );

    let Some(binary) = session.client.downcast_ref::<PillarBinary>() else { return Ok(()) };
    let (data, symbol) = (binary.reference_data(), session.terms.symbol);
    let security = data.security(symbol).filter(|security| security.is_test);
    let security =
        security.with_context(|| format!("the gateway does not list {symbol} as a test symbol"))?;
    session.terms.round_lot = security.round_lot;
    Ok(())
}

pub fn before_step(session: &Session) -> Result<()> {
    after_step(session)?;
    if let Some(halt) = session.client.halt() {
        bail!("the session has halted: {halt}");
    }
    ensure!(!session.client.is_killed(), "someone has pulled the kill switch");
    ensure!(session.client.blocked().is_empty(), "a credit limit has blocked orders");
    let connections = session.line.connections();
    ensure!(connections < CONNECTIONS_FOR_STEPS, "stopped after {connections} logons, to avoid the lock-out");
    let rejects = session.received(0).filter(|it| it.kind == Kind::SessionReject).count();
    ensure!(rejects < MAX_SESSION_REJECTS, "stopped after {rejects} session rejects, to avoid the lock-out");
    Ok(())
}

pub fn after_step(session: &Session) -> Result<()> {
    ensure!(!session.is_interrupted(), "the rehearsal was interrupted, and has left no order open");
    Ok(())
}

/// Whether an auction is so near that NYSE may refuse to cancel an order for it.
pub fn is_near_auction(time: Timestamp, calendar: &Calendar) -> bool {
    const OPEN: u64 = 9 * 60 + 30;
    let minutes = |time: floorlink::TimeOfDay| time.since_midnight().as_secs() / 60;
    let minute = minutes(time.time_of_day());
    let is_near = |auction: u64| (auction.saturating_sub(15)..auction + 5).contains(&minute);
    calendar.close(time.trading_date()).is_some_and(|close| is_near(OPEN) || is_near(minutes(close)))
}

pub fn now() -> Timestamp {
    SystemTime::now().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn auction_orders_are_held_back_from_a_quarter_of_an_hour_before_each_auction() {
        let is_near = |time: &str| is_near_auction(time.parse().unwrap(), &Calendar::nyse());
        // New York is five hours behind. The 24th closes at 13:00, and the 26th is a Saturday.
        let near = ["2026-12-23T14:15:00Z", "2026-12-23T20:45:00Z", "2026-12-24T17:50:00Z"];
        let far = ["2026-12-23T20:44:59Z", "2026-12-23T17:50:00Z", "2026-12-26T20:50:00Z"];
        assert_eq!((near.map(is_near), far.map(is_near)), ([true; 3], [false; 3]));
    }
}
