//! Orders that do not trade: each type, and each way to change or end one.

use floorlink::member::{BulkCancel, BulkScope, Market};
use floorlink::{AnyTicket, Change, Event, Price, Side, Status};
use floorlink_simulator::Assumption::*;

use crate::rehearse::checklist::{StepOutcome, Stop};
use crate::rehearse::guard;
use crate::rehearse::message::Kind;
use crate::rehearse::order_types::{CENT, OrderType};
use crate::rehearse::session::Session;

/// A hundredth of a cent, which is off the tick of any price from $1.
const OFF_TICK: Price = Price::from_nanos(100_000).unwrap();

pub fn order_type(session: &mut Session, order_type: &OrderType) -> StepOutcome {
    if order_type.is_for_auction() && guard::is_near_auction(guard::now(), &session.calendar) {
        return Err(Stop::NotObserved("an auction is near, so NYSE might refuse to cancel it".into()));
    }
    let ticket = session.submit((order_type.make)(session.terms))?;
    session.accepted(&ticket)?;
    // It is refused if the order has ended by itself.
    let _ = ticket.try_cancel();
    let order = session.expect_order("end of the order", &ticket, |it| it.status.is_finished())?;
    Ok(format!("accepted, then {}", order.status))
}

pub fn disputed(session: &mut Session, market: Option<Market>) -> StepOutcome {
    let ticket = session.submit(session.terms.disputed(session.protocol, market))?;
    let is_taken = is_taken(session, &ticket)?;
    if !is_taken {
        // The reject says nothing of this order if the gateway rejects a plain one too.
        session.rest(1)?;
    }
    session.note(DisputedOrdersAreTaken, is_taken);
    Ok(if is_taken { "accepted" } else { "rejected, while a plain order was accepted" }.into())
}

/// Waits for the answer to an order that the gateway is free to reject.
pub fn is_taken(session: &mut Session, ticket: &AnyTicket) -> Result<bool, Stop> {
    match session.accepted(ticket) {
        Err(_) if ticket.state().is_some_and(|order| order.status == Status::Rejected) => Ok(false),
        answer => answer.map(|_| true),
    }
}

/// Cancels an order. It fails unless the order ends as canceled.
pub fn cancel_order(session: &mut Session, ticket: &AnyTicket) -> Result<(), Stop> {
    ticket.try_cancel()?;
    match session.expect_order("answer to the cancel", ticket, |it| !it.canceling)?.status {
        Status::Canceled => Ok(()),
        Status::Filled => Err(Stop::NotObserved("the order traded first; try a lower --price".into())),
        _ => Err(session.failure_of(ticket)),
    }
}

pub fn cancel(session: &mut Session) -> StepOutcome {
    let (ticket, mark) = (session.rest(1)?, session.mark());
    cancel_order(session, &ticket)?;
    let was_pending = session.received(mark).any(|it| it.kind == Kind::PendingCancel);
    session.note(PendingIsReported, was_pending);
    Ok("canceled".into())
}

pub fn replace(session: &mut Session) -> StepOutcome {
    let (ticket, mark) = (session.rest(2)?, session.mark());
    let price = session.terms.price_plus(CENT);
    let request = ticket.try_replace(Change::new().price(price))?;
    let answer = session.expect_order("answer to the replace", &ticket, |it| !it.replacing);

    let replaced: Vec<_> =
        session.received(mark).filter(|it| it.kind == Kind::Replaced).map(|it| it.id).collect();
    if let Some(&last) = replaced.last() {
        session.note(ReplacedNamesNewId, last == Some(request.id()));
        session.note(ReplacedAnswersRequest, replaced.len() == 1);
    }
    match answer? {
        order if order.price == Some(price) => Ok(format!("now {} at {price}", order.current_id)),
        _ => Err(session.failure_of(&ticket)),
    }
}

pub fn modify(session: &mut Session) -> StepOutcome {
    let (ticket, mark) = (session.rest(3)?, session.mark());
    let qty = session.terms.lots(1);
    ticket.try_replace(Change::new().qty(qty))?;
    let order = session.expect_order("answer to the modify", &ticket, |it| !it.replacing)?;
    let mut kinds = session.received(mark).map(|it| it.kind);
    let pending = kinds.find(|kind| matches!(kind, Kind::PendingModify | Kind::PendingReplace));
    drop(kinds);
    if let Some(kind) = pending {
        session.note(ModifyIsPendingModify, kind == Kind::PendingModify);
    }
    if order.qty == qty { Ok(format!("now for {qty} shares")) } else { Err(session.failure_of(&ticket)) }
}

/// Sends an order that is off its tick. If the gateway takes that, it cancels an order that has already ended.
pub fn reject(session: &mut Session) -> StepOutcome {
    let (mark, events, terms) = (session.mark(), session.events.len(), session.terms);
    let ticket = session.submit(terms.limit(session.protocol, Side::Buy, 1, terms.price_plus(OFF_TICK)))?;
    if is_taken(session, &ticket)? {
        cancel_too_late(session, &ticket)?;
    }
    let is_reject = |it: &&Event| matches!(it, Event::Rejected(_) | Event::CancelRejected(_));
    let reject = session
        .watch(super::MOMENT, |it| it.events[events..].iter().find(is_reject).map(Event::to_string))?;
    let reject = reject.ok_or_else(|| Stop::NotObserved("the gateway rejected nothing".into()))?;
    session.note(RejectsAreReports, session.has_reject(mark));
    Ok(reject)
}

/// Trades a purchase, and cancels it before the client has heard of that.
fn cancel_too_late(session: &mut Session, purchase: &AnyTicket) -> Result<(), Stop> {
    session.line.hold_inbound();
    session.submit_limit(Side::Sell, 1)?;
    let cancel = purchase.try_cancel()?.id();
    let has_left = |it: &Session| {
        it.messages
            .iter()
            .rev()
            .take_while(|it| !it.is_report())
            .filter(|it| it.kind == Kind::Request)
            .count()
            > 1
    };
    session.expect("cancel on the line", |it| has_left(it).then_some(()))?;
    let mark = session.mark();
    session.line.restore();
    let is_answer = |kind, is_named| kind == Kind::Canceled || kind == Kind::Rejected && is_named;
    session.expect("answer to the cancel", |it| {
        it.received(mark).find(|it| is_answer(it.kind, it.names(cancel))).map(drop)
    })
}

pub fn bulk_cancel(session: &mut Session) -> StepOutcome {
    let (tickets, mark) = ([session.rest(1)?, session.rest(2)?], session.mark());
    let id = session.bulk_cancel(BulkCancel::new(BulkScope::SessionDay))?;
    for ticket in &tickets {
        session.expect_order("cancel of each order", ticket, |it| it.status.is_finished())?;
    }
    let has_ack = session
        .received(mark)
        .any(|it| it.id == Some(id) && it.orig_id.is_none() && it.kind == Kind::PendingCancel);
    session.note(BulkCancelHasNoAck, !has_ack);
    if let Some(names_order) = session.report(mark, Kind::BulkAccepted, id).map(|ack| ack.orig_id.is_some()) {
        session.note(BulkAckNamesNoOrder, !names_order);
    }
    Ok("both orders were canceled".into())
}

pub fn kill_switch(session: &mut Session) -> StepOutcome {
    let tickets = [session.rest(1)?, session.rest(2)?];
    session.kill()?;
    if session.submit_limit(Side::Buy, 3).is_ok() {
        return Err(Stop::Failed("an order went out while the switch was pulled".into()));
    }
    for ticket in &tickets {
        session.expect_order("cancel of each order", ticket, |it| it.status.is_finished())?;
    }
    session.release()?;
    session.rest(3)?;
    Ok("both orders were canceled, a new one was refused, and one was accepted after the release".into())
}
