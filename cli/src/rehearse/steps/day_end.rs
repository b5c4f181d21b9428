//! Assisted steps that wait for the close, and for the gateway's next day.

use std::time::Duration;

use floorlink::{Change, Event, HaltKind, Side, Status};
use floorlink_simulator::Assumption::*;

use super::assisted::{ask, nobody_came, request};
use super::orders;
use crate::rehearse::checklist::{StepOutcome, Stop};
use crate::rehearse::session::{PATIENCE, Session};

/// How often a replace checks that the order is still on the book.
const PROBE_INTERVAL: Duration = Duration::from_secs(2);

/// No message announces the close, so it shows as the order's end, or as the reject of a replace.
pub fn close(session: &mut Session) -> StepOutcome {
    const WHAT: &str = "close the market";
    let ticket = session.rest(1)?;
    let ended = |_: &Session| ticket.state().map(|it| it.status).filter(|it| it.is_finished());
    request(session, WHAT);
    let mut sizes = [2, 1].into_iter().cycle().take((PATIENCE.as_secs() / PROBE_INTERVAL.as_secs()) as usize);
    while session.watch(PROBE_INTERVAL, ended)?.is_none() {
        let qty = session.terms.lots(sizes.next().ok_or_else(|| nobody_came(WHAT))?);
        match ticket.try_replace(Change::new().qty(qty)) {
            Err(_) if ended(session).is_some() => break,
            sent => drop(sent?),
        }
        if session.expect_order("answer to the replace", &ticket, |it| !it.replacing)?.qty != qty {
            break;
        }
    }
    match session.watch(session.timeout, ended)? {
        Some(Status::Expired) => {
            session.note(ExpiryIsReported, true);
            Ok("the order was reported as done for the day".into())
        }
        Some(status) => Err(Stop::NotObserved(format!("the order was {status} before the close"))),
        None => {
            let (mark, canceled) = (session.mark(), orders::cancel_order(session, &ticket));
            if canceled.is_err() && session.has_reject(mark) {
                session.note(ExpiryIsReported, false);
            }
            canceled?;
            Err(Stop::NotObserved("a replace was rejected while the order was still open".into()))
        }
    }
}

pub fn new_day(session: &mut Session) -> StepOutcome {
    // Numbers that start again look the same as those of a session that has sent no request.
    let ticket = session.submit_limit(Side::Buy, 1)?;
    if orders::is_taken(session, &ticket)? {
        orders::cancel_order(session, &ticket)?;
    }
    let has_restarted = await_new_day(session)?;
    Ok(if has_restarted { "the numbers started at 1" } else { "the numbers went on" }.into())
}

/// Waits until the session is ready on the gateway's next day, and says whether its numbers started again.
pub fn await_new_day(session: &mut Session) -> Result<bool, Stop> {
    let (connection, events) = (session.line.connections(), session.events.len());
    let has_seen = |it: &Session, is_wanted: fn(&Event) -> bool| {
        (it.events[events..].iter().any(is_wanted) || it.client.halt().is_some()).then_some(())
    };
    ask(session, "start a new day", |it| has_seen(it, |it| matches!(it, Event::Disconnected(_))))?;
    // Coming up again may take as long as a person does.
    let answer = session.watch(PATIENCE, |it| has_seen(it, |it| matches!(it, Event::Ready(_))))?;
    answer.ok_or_else(|| Stop::NotObserved("in ten minutes, the gateway did not come back".into()))?;

    let has_restarted =
        have_numbers_restarted(session.follow_day()?, session.client.halt().map(|it| it.kind()));
    has_restarted.into_iter().for_each(|holds| session.note(NumbersRestartDaily, holds));
    session.await_decision();
    session.wait_for_connection_after(connection)?;
    has_restarted.ok_or_else(|| Stop::NotObserved("the session halted for another reason".into()))
}

/// The client starts at 1 only on a new date of its own, and halts if the gateway does otherwise.
fn have_numbers_restarted(is_new_date: bool, halt: Option<HaltKind>) -> Option<bool> {
    match (is_new_date, halt) {
        (true, None) | (false, Some(HaltKind::StartedOver)) => Some(true),
        (true, Some(HaltKind::GatewayAhead)) | (false, None) => Some(false),
        _ => None,
    }
}
