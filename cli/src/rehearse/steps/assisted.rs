//! Steps that need someone at the gateway. Each asks on standard error, and waits for the reports.

use std::time::Duration;

use floorlink::{AnyTicket, Event, Qty, Status};
use floorlink_simulator::Assumption::*;
use floorlink_simulator::Protocol;

use super::connection::{stated_cancel_on_disconnect, stay_idle};
use super::trades::{resize, rest_purchase, sell_a_lot};
use super::{MOMENT, orders, recovery};
use crate::rehearse::checklist::{StepOutcome, Stop};
use crate::rehearse::message::{Kind, Message};
use crate::rehearse::order_types::CENT;
use crate::rehearse::session::{PATIENCE, Session};
use crate::stderr;

/// The binary gateway may offer an old stream a round late, and rounds may be three seconds apart.
const LATE_CANCEL: Duration = Duration::from_secs(4);

/// Asks for something at the gateway.
pub fn request(session: &mut Session, what: &str) {
    session.is_attended = true;
    stderr::write(format!("Ask NYSE to {what}\n").as_bytes());
}

pub fn nobody_came(what: &str) -> Stop {
    Stop::NotObserved(format!("in ten minutes, nobody came to {what}"))
}

/// Asks for something, and waits until `find` shows that it was done.
pub fn ask<T>(session: &mut Session, what: &str, find: impl Fn(&Session) -> Option<T>) -> Result<T, Stop> {
    request(session, what);
    session.watch(PATIENCE, find)?.ok_or_else(|| nobody_came(what))
}

/// Asks for a fill to be busted or corrected, and gives the first report of that which names the purchase.
fn ask_to_amend(session: &mut Session, purchase: &AnyTicket, what: &str) -> Result<Message, Stop> {
    let (mark, current) = (session.mark(), purchase.state().map_or(purchase.id(), |order| order.current_id));
    let is_wanted = |it: &&Message| {
        matches!(it.kind, Kind::Busted | Kind::Corrected) && (it.names(purchase.id()) || it.names(current))
    };
    session.may_have_hidden_shares = true;
    ask(session, &format!("{what} of order {current}"), |it| it.received(mark).find(is_wanted).cloned())
}

fn expect_no_fills(session: &mut Session, purchase: &AnyTicket) -> Result<(), Stop> {
    session.expect_order("booking of the bust", purchase, |it| it.filled == Qty::ZERO).map(drop)
}

pub fn bust(session: &mut Session) -> StepOutcome {
    let purchase = rest_purchase(session, 3)?;
    let fill = sell_a_lot(session)?;
    let current = resize(session, &purchase, 5)?;
    let before = sell_a_lot(session)?;
    let (mark, events) = (session.mark(), session.events.len());
    let bust = ask_to_amend(session, &purchase, "bust the first fill")?;
    session.note(BustNamesCurrentId, bust.id == Some(current));
    session.note(BustHasOwnExecId, bust.exec_id != fill.exec_id);
    let is_booked = |it: &Event| matches!(it, Event::Busted(bust) if bust.order().id == purchase.id());
    session.expect("booking of the bust", |it| it.events[events..].iter().any(is_booked).then_some(()))?;

    // If the bust reopens the sale too, that trades with the purchase again.
    session.linger(MOMENT)?;
    sell_a_lot(session)?;
    let fills: Vec<_> =
        session.received(mark).filter(|it| it.kind == Kind::Filled && it.names(current)).collect();
    if let Some((before, after)) = before.leaves.zip(fills.last().and_then(|it| it.leaves)) {
        session.note(BustReopensNothing, after + session.terms.lots(fills.len() as u32).get() == before);
    }
    Ok("the bust was booked".into())
}

pub fn quick_bust(session: &mut Session) -> StepOutcome {
    let (purchase, mark) = (session.rest(2)?, session.mark());
    let what =
        format!("make and at once bust a fill of {} at {}", session.terms.lots(1), session.terms.price);
    ask_to_amend(session, &purchase, &what)?;
    session.expect("report of the fill", |it| it.report(mark, Kind::Filled, purchase.id()).map(drop))?;
    let first =
        session.received(mark).map(|it| it.kind).find(|kind| matches!(kind, Kind::Filled | Kind::Busted));
    session.note(BustFollowsFill, first == Some(Kind::Filled));
    expect_no_fills(session, &purchase)?;
    Ok("the fill and its bust were booked".into())
}

pub fn correction(session: &mut Session) -> StepOutcome {
    let purchase = rest_purchase(session, 2)?;
    let fill = sell_a_lot(session)?;
    let (mark, price) = (session.mark(), session.terms.price.checked_sub(CENT).unwrap_or(CENT));
    ask_to_amend(session, &purchase, &format!("correct to {price} the fill"))?;
    session.expect_order("booking of the correction", &purchase, |it| it.average_price == Some(price))?;
    let is_new_fill = session.report(mark, Kind::Filled, purchase.id()).is_some();
    session.note(CorrectionIsBustAndFill, is_new_fill);

    if session.protocol == Protocol::PillarBinary && !is_new_fill {
        let bust = ask_to_amend(session, &purchase, "bust the first fill")?;
        session.note(BustNamesFirstDeal, bust.exec_id == fill.exec_id);
        expect_no_fills(session, &purchase)?;
    }
    Ok(format!("it came as {}", if is_new_fill { "a bust and a new fill" } else { "one report" }))
}

pub fn restart(session: &mut Session) -> StepOutcome {
    let start = session.mark();
    let ticket = session.rest(1)?;
    if recovery::is_fix(session) {
        // These heartbeats are the session messages that a restart may forget.
        stay_idle(session)?;
    }
    let (mark, line_mark) = (session.mark(), session.line.mark());
    let (connection, events) = (session.line.connections(), session.events.len());
    ask(session, "restart the gateway", |it| {
        let has_lost_line = it.events[events..].iter().any(|it| matches!(it, Event::Disconnected(_)));
        has_lost_line.then_some(())
    })?;
    // Coming up again may take as long as a person does.
    session.watch(PATIENCE, |it| {
        it.events[events..].iter().find(|it| matches!(it, Event::Ready(_))).map(drop)
    })?;
    session.wait_for_connection_after(connection)?;
    let patience = if session.protocol == Protocol::PillarBinary { LATE_CANCEL } else { MOMENT };
    let is_reported =
        session.watch(patience, |_| ticket.state().filter(|it| it.status == Status::Canceled))?.is_some();
    recovery::read_numbers(session, mark);
    let old_stream = session.report(start, Kind::Accepted, ticket.id()).and_then(|ack| ack.stream);
    read_offers(session, line_mark, old_stream);

    if is_reported {
        // A cancel on disconnect would look the same.
        if stated_cancel_on_disconnect(session) == Some(0) {
            let stream = session.report(mark, Kind::Canceled, ticket.id()).and_then(|cancel| cancel.stream);
            session.note(RestartReportsCancels, true);
            session.note(RestartKeepsOrders, false);
            session.note(RestartCancelsOnNewGt, stream != old_stream);
        }
        return Ok("the session recovered, and the order was reported as canceled".into());
    }
    let canceled = orders::cancel_order(session, &ticket);
    if session.has_reject(mark) {
        session.note(RestartReportsCancels, false);
    }
    canceled?;
    session.note(RestartKeepsOrders, true);
    Ok("the session recovered, and the order was still open".into())
}

/// Notes whether the binary gateway's first offers after a restart included the GT from before it.
fn read_offers(session: &mut Session, mark: usize, old: Option<pillar_binary::StreamId>) {
    let messages = session.line.since(mark);
    let Some(login) = messages.iter().position(|it| it.is_inbound(Kind::Logon)) else { return };
    let offer = messages[login..].iter().find(|it| it.kind == Kind::OfferToRead && it.stream == old);
    if let Some(offer) = offer {
        session.note(OffersComeTogether, offer.time.since(messages[login].time) < 2 * MOMENT);
    }
}
