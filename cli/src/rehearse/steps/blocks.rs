//! Steps that block the session's MPID. The block names the test symbol, but NYSE does not say that this narrows it.

use floorlink::{AnyTicket, Change, Side};
use floorlink_simulator::Assumption::*;

use super::{day_end, orders};
use crate::rehearse::checklist::{StepOutcome, Stop};
use crate::rehearse::order_types::CENT;
use crate::rehearse::session::Session;

fn takes_orders(session: &mut Session, lots: u32) -> Result<bool, Stop> {
    let ticket = session.submit_limit(Side::Buy, lots)?;
    orders::is_taken(session, &ticket)
}

/// Rests a purchase, and then blocks the MPID. The purchase shows that there is nobody else's block to lift.
fn block_after_purchase(session: &mut Session) -> Result<AnyTicket, Stop> {
    let purchase = session.rest(1)?;
    session.block()?;
    match takes_orders(session, 2)? {
        true => Err(Stop::NotObserved("the gateway took an order after the block".into())),
        false => Ok(purchase),
    }
}

fn takes_replace(session: &mut Session, purchase: &AnyTicket) -> Result<bool, Stop> {
    let price = session.terms.price_plus(CENT);
    purchase.try_replace(Change::new().price(price))?;
    Ok(session.expect_order("answer to the replace", purchase, |it| !it.replacing)?.price == Some(price))
}

pub fn block(session: &mut Session) -> StepOutcome {
    let purchase = block_after_purchase(session)?;
    let is_replaced = takes_replace(session, &purchase)?;
    session.lift_block().map_err(Stop::Failed)?;
    // The reject says nothing of the block if the replace is rejected without one too.
    if !is_replaced && !takes_replace(session, &purchase)? {
        return Err(session.failure_of(&purchase));
    }
    session.note(BlockAllowsReplace, is_replaced);
    let answer = if is_replaced { "taken" } else { "rejected" };
    Ok(format!("an order was rejected and a replace was {answer}, and then the block was lifted"))
}

pub fn overnight(session: &mut Session) -> StepOutcome {
    let purchase = block_after_purchase(session)?;
    orders::cancel_order(session, &purchase)?;
    day_end::await_new_day(session)?;
    let has_ended = takes_orders(session, 3)?;
    // This fails if the gateway rejects orders for another reason.
    session.lift_block().map_err(Stop::Failed)?;
    session.note(BlockEndsWithDay, has_ended);
    Ok(if has_ended { "the block ended with the day" } else { "the block held until it was lifted" }.into())
}
