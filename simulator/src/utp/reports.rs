//! Events and rejections as UTPDirect's reports.

use floorlink_types::{Price, Qty};
use utpdirect::{
    Alpha, Billing, BustOrCorrect, BustType, CancelAck, CancelReason, Canceled, Digits, ExecTransType,
    FillStatus, Flag, Market, Millis, OrderAck, Reject, RejectCode, Rejected, ReplaceAck, ReplaceKind,
    Replaced, Scale, Seq, TimeInForce, VerboseFill,
};

use super::orders::Request;
use super::session;
use crate::gateway::SessionKey;
use crate::{CancelCause, Event, EventKind, Execution, Gateway, Liquidity, Rejection, RequestKind};

/// Reports one of the books' events to its order's session.
pub(crate) fn report(gateway: &mut Gateway, index: usize, again: bool) {
    if let Some(owner) = gateway.books()[gateway.books().events[index].order].owner
        && let Some(report) = render(gateway, owner, index, again)
    {
        session::send_report(gateway, owner, report);
    }
}

fn render(gateway: &Gateway, owner: SessionKey, index: usize, again: bool) -> Option<Box<[u8]>> {
    let books = gateway.books();
    let event = &books.events[index];
    let request = Request::at(gateway, event.cause.unwrap_or(event.terms));
    let (asked, id) = (&request.order, Alpha::truncated(event.id.as_bytes()));
    macro_rules! report {
        ($name:ident { $($field:ident: $value:expr),* } $(, $rest:expr)?) => {
            $name {
                seq: Seq::new(gateway.sessions[owner].next_out),
                order_id: event.number.into(),
                time: Millis::at(event.time),
                to_firm: asked.firm,
                to_sub_id: asked.sub_id,
                account: asked.account,
                $($field: $value,)*
                ..report!(@rest $name $($rest)?)
            }.as_bytes().into()
        };
        (@rest $name:ident) => { $name::new() };
        (@rest $name:ident $rest:expr) => { $rest };
    }
    let leaves = event.leaves.into();
    Some(match event.kind {
        EventKind::Accepted => report!(OrderAck { id: id }),
        EventKind::PendingCancel => report!(CancelAck { id: asked.id }),
        EventKind::PendingReplace => report!(ReplaceAck { id: asked.id }),
        EventKind::Replaced if trades_at_once(event, &books.events[index + 1..]) => return None,
        EventKind::Replaced => report!(Replaced { replace_kind: ReplaceKind::Replaced.into(), id: id }),
        EventKind::Reduced => {
            report!(Replaced { replace_kind: ReplaceKind::Reduced.into(), leaves: leaves, id: asked.id })
        }
        EventKind::Canceled(CancelCause::DoneForDay) if !gateway.settings.done_for_day => return None,
        EventKind::Canceled(cause) => report!(Canceled { cancel_reason: reason(cause).into(), orig_id: id }),
        EventKind::Filled(key) => {
            let is_prior_day = books[event.order].date < event.date;
            let fill = fill(&request, event, &books[key], is_prior_day);
            report!(VerboseFill { poss_resend: again.into(), leaves: leaves, id: id }, fill)
        }
        EventKind::Busted(key) => {
            report!(BustOrCorrect { id: id }, change(event, &books[key], BustType::Bust, books[key].price))
        }
        EventKind::Corrected(key, price) => {
            report!(BustOrCorrect { id: id }, change(event, &books[key], BustType::Correction, price))
        }
        _ => return None,
    })
}

/// The events after a replace all come from it, since each request is reported before the next is read.
fn trades_at_once(replace: &Event, later: &[Event]) -> bool {
    later.iter().any(|event| event.order == replace.order && matches!(event.kind, EventKind::Filled(_)))
}

fn reason(cause: CancelCause) -> CancelReason {
    match cause {
        CancelCause::Requested => CancelReason::Requested,
        CancelCause::Disconnect => CancelReason::Disconnect,
        CancelCause::DoneForDay => CancelReason::DoneForDay,
        CancelCause::SelfTrade => CancelReason::SelfTrade,
        CancelCause::WouldTake => CancelReason::WouldTakeLiquidity,
        _ => CancelReason::Unsolicited,
    }
}

fn scaled(price: Price) -> (Digits, Scale) {
    Scale::fit(price).expect("every price was checked to fit as it came in")
}

fn digits(number: u64) -> Alpha<10> {
    Alpha::truncated(number.to_string().as_bytes())
}

fn fill(request: &Request, event: &Event, fill: &Execution, is_prior_day: bool) -> VerboseFill {
    let (order, (last_price, last_scale)) = (&request.order, scaled(fill.original_price));
    let status = if event.leaves == Qty::ZERO { FillStatus::Filled } else { FillStatus::PartiallyFilled };
    let billing = match fill.liquidity {
        Liquidity::Removed => Billing::Taker,
        Liquidity::Added | Liquidity::Cross => Billing::Provider,
        Liquidity::Opening if is_prior_day => Billing::OpeningPriorDayProvider,
        Liquidity::Opening => Billing::OpeningProvider,
        Liquidity::Closing => Billing::ClosingProvider,
    };
    VerboseFill {
        contra_time: Millis::at(fill.time),
        last_qty: fill.qty.into(),
        last_price,
        last_scale,
        qty: event.qty.into(),
        exec_type: status.into(),
        order_status: status.into(),
        trans_type: ExecTransType::New.into(),
        order_type: order.order_type,
        tif: order.tif.optional().unwrap_or(TimeInForce::Day).into(),
        side: order.side,
        market: Market::Nyse.into(),
        billing: billing.into(),
        billing_rate: Alpha::truncated(&[billing.raw()]),
        capacity: order.capacity,
        auto_ex: Flag::Yes.into(),
        clearing_firm: if order.clearing_firm.is_empty() { order.firm } else { order.clearing_firm },
        contra_broker: Alpha::truncated(b"ANON"),
        contra_trader: Alpha::truncated(b"0000"),
        exec_id: digits(fill.exec),
        deal_id: digits(fill.deal),
        symbol: order.symbol,
        orig_id: request.orig_id,
        ..VerboseFill::new()
    }
}

fn change(event: &Event, fill: &Execution, bust_type: BustType, price: Price) -> BustOrCorrect {
    let (price, scale) = scaled(price);
    BustOrCorrect {
        report_qty: fill.qty.into(),
        price,
        scale,
        bust_type: bust_type.into(),
        contra_broker: Alpha::truncated(b"ANON"),
        contra_trader: Alpha::truncated(b"0000"),
        exec_id: digits(event.exec),
        exec_ref_id: digits(fill.exec),
        ..BustOrCorrect::new()
    }
}

pub(super) fn reject(gateway: &mut Gateway, session: SessionKey, request: &Request, rejection: &Rejection) {
    let (rejected, orig_id) = match request.kind {
        RequestKind::Cancel => (Rejected::Cancel, request.orig_id),
        RequestKind::Replace => (Rejected::Replace, request.orig_id),
        _ => (Rejected::Order, request.order.id),
    };
    let reject = Reject {
        seq: Seq::new(gateway.sessions[session].next_out),
        time: Millis::at(gateway.now()),
        reject_reason: RejectCode::from(rejection.code).into(),
        rejected: rejected.into(),
        to_firm: request.order.firm,
        to_sub_id: request.order.sub_id,
        account: request.order.account,
        id: request.order.id,
        orig_id,
        text: Alpha::truncated(rejection.text.as_bytes()),
        ..Reject::new()
    };
    session::send_report(gateway, session, reject.as_bytes().into());
}
