//! A burst just above the binary gateway's throttle, of orders that end at once.

use floorlink::journal::Direction;
use floorlink::{PillarBinary, Side, member};
use floorlink_simulator::Assumption::OpenChoosesThrottle;
use pillar_binary::Message::{ConfigAck, Open, OrderAck};
use pillar_binary::{Access, Layout};

use super::need_plain_tcp;
use crate::rehearse::checklist::{StepOutcome, Stop};
use crate::rehearse::message::Kind;
use crate::rehearse::order_types::TypedOrder;
use crate::rehearse::session::Session;

/// No burst is sent at a throttle that allows more messages than this in its window.
const HIGHEST_THROTTLE: u32 = 1000;
/// How many orders the burst has beyond the throttle.
const EXCESS: u32 = 10;
/// NYSE's reason for the reject of a throttled order.
const THROTTLED: u16 = 78;

/// Opens TG with the choice that the session's configuration does not have, and sees which of them holds.
pub fn throttle(session: &mut Session) -> StepOutcome {
    need_plain_tcp(session)?;
    let client = session.client.downcast_ref::<PillarBinary>();
    let allowed = client.and_then(|it| Some(it.reference_data().session()?.throttle_messages));
    let allowed = allowed.filter(|it| (1..=HIGHEST_THROTTLE).contains(it)).ok_or_else(|| {
        Stop::NotObserved(format!("the gateway states no throttle of {HIGHEST_THROTTLE} messages or fewer"))
    })?;
    let asks_for_rejects = !is_configured_to_reject(session)?;
    let access = if asks_for_rejects { Access::WRITE_OR_REJECT } else { Access::WRITE };
    session.line.edit_once(move |message| match message.binary()? {
        Open(open) if message.kind == Kind::OpenToWrite => {
            Some(pillar_binary::Open { access, ..*open }.bytes().to_vec())
        }
        _ => None,
    });
    session.reconnect()?;

    let (mark, count) = (session.mark(), allowed + EXCESS);
    let sent = send_burst(session, count);
    session.line.restore();
    session.expect("end of each order", |it| it.live_orders().is_empty().then_some(()))?;
    let (mut rejected, mut delayed) = (0, 0);
    for message in session.received(mark) {
        match message.binary() {
            Some(pillar_binary::Message::Reject(reject)) if reject.reason.get() == THROTTLED => rejected += 1,
            Some(OrderAck(ack)) if ack.flow & 1 != 0 => delayed += 1,
            _ => {}
        }
    }
    // The next Open has the config's own choice.
    session.reconnect()?;
    sent?;
    if rejected + delayed > 0 {
        session.note(OpenChoosesThrottle, (rejected > 0) == asks_for_rejects);
    }
    Ok(format!("of {count} orders, the throttle rejected {rejected} and delayed {delayed}"))
}

/// The gateway states this once a day, which may have been in an earlier run.
fn is_configured_to_reject(session: &Session) -> Result<bool, Stop> {
    let stated = session.messages_of_day()?.iter().rev().find_map(|message| match message.binary()? {
        ConfigAck(ack) if message.direction == Direction::In => Some(ack.rejects_when_throttled.is_set()),
        _ => None,
    });
    stated.ok_or_else(|| Stop::NotObserved("the journal does not have the session's configuration".into()))
}

/// The client keeps to the throttle, so the line holds the orders until it has all of them.
fn send_burst(session: &mut Session, count: u32) -> Result<(), Stop> {
    let (mark, terms) = (session.mark(), session.terms);
    let order = member::Order::limit(Side::Buy, terms.lots(1), terms.symbol, terms.price)
        .time_in_force(member::TimeInForce::Ioc);
    session.line.hold_outbound();
    (0..count).try_for_each(|_| session.submit(TypedOrder::Member(order.clone())).map(drop))?;
    let requests = |it: &Session| it.messages[mark..].iter().filter(|it| it.kind == Kind::Request).count();
    session.expect("burst on the line", |it| (requests(it) >= count as usize).then_some(()))
}
