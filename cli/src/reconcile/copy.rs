//! Copies one day of a drop copy's journal into the form that the reconciler takes.

use floorlink::journal::Journal;
use floorlink::{Event, OrderState, Status, TradingDate};
use floorlink_reports::reconcile::{DropCopyDay, Fate, JournalDay};

use super::ours::{add_trade, order_of};
use super::progress::Reading;

/// `name` is what results call it.
pub fn day(
    journal: &Journal,
    date: TradingDate,
    name: &str,
) -> anyhow::Result<(DropCopyDay, Option<String>)> {
    let (reading, mut copy) = (Reading::begin(journal)?, DropCopyDay::new(name, date));
    copy.set_market(journal.party());
    let mut early = Vec::new();
    for event in journal.fills(date)? {
        let event = event?;
        let (Event::Filled(it) | Event::Busted(it) | Event::Corrected(it)) = &event else { continue };
        early.extend(add_trade(origin(&mut copy, it.order()), &event).map(|fill| (*it.order(), fill)));
    }
    early.into_iter().for_each(|(order, fill)| _ = origin(&mut copy, &order).bust_by_key(fill));
    let day = journal.day(date)?;
    for state in day.orders() {
        let mut order = order_of(&day, &state);
        order.fate = Some(match state.status {
            Status::Rejected => Fate::Rejected,
            Status::Canceled => Fate::Canceled,
            Status::Filled => Fate::Filled,
            _ => Fate::Accepted,
        });
        origin(&mut copy, &state).add_order(order);
    }
    let progress = reading.end(&day, name)?;
    progress.heard_until.into_iter().for_each(|time| copy.set_heard_until(time));
    Ok((copy, progress.note))
}

fn origin<'a>(copy: &'a mut DropCopyDay, order: &OrderState) -> &'a mut JournalDay {
    let origin = order.origin.unwrap_or_default();
    copy.origin(origin.session, origin.mpid)
}
