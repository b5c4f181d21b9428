//! Puts our gate's limits and breaches in NYSE's terms.

use floorlink::Event;
use floorlink::risk::{self, Action, Figure, Limits};
use floorlink_reports::Decimal;
use floorlink_reports::reconcile::{JournalDay, LimitInForce};
use floorlink_reports::risk::{BreachAction, Control};

pub fn add_limits(ours: &mut JournalDay, limits: &Limits) {
    for it in limits.list() {
        let mut limit = LimitInForce::new(&it.scope.to_string(), it.limit.and_then(figure));
        limit.action = match it.action {
            Action::Notify => Some(BreachAction::Notify),
            Action::Block => Some(BreachAction::Block),
            Action::CancelAndBlock => Some(BreachAction::CancelAndBlock),
            _ => None,
        };
        ours.add_limit(control(it.control), limit);
    }
}

pub fn add_event(ours: &mut JournalDay, event: &Event) {
    let time = event.time();
    match event {
        Event::RiskRefused(refused) => {
            // No report names the firm of an order that never left.
            refused.proposal().owner.mpid.inspect(|mpid| ours.add_firm(mpid.as_str()));
            let detail = format!("refused {refused}");
            match refused.breach() {
                Some(breach) => ours.add_breach(time, control(breach.control), &detail),
                None => ours.add_notice(time, None, &detail),
            }
        }
        Event::LimitBreached(alert) => ours.add_breach(time, control(alert.control), &alert.to_string()),
        Event::LimitNeared(alert) => ours.add_notice(time, Some(control(alert.control)), &alert.to_string()),
        Event::Killed(notice) | Event::Released(notice) => {
            ours.add_notice(time, None, &format!("{}: {notice}", event.name()));
        }
        _ => {}
    }
}

/// The length of a list is no limit.
fn figure(figure: Figure) -> Option<Decimal> {
    match figure {
        Figure::Shares(count) | Figure::Orders(count) => count.try_into().ok().map(i64::into),
        Figure::Dollars(sum) => sum.nanos().try_into().ok().map(Decimal::from_nanos),
        Figure::Percent(percent) => percent.nanos().try_into().ok().map(Decimal::from_nanos),
        Figure::Price(price) => Some(price.into()),
        _ => None,
    }
}

/// A control that NYSE lacks keeps our word for it.
fn control(ours: risk::Control) -> Control {
    macro_rules! alike {
        ($($name:ident)*) => {
            match ours {
                $(risk::Control::$name => Control::$name,)*
                other => Control::Other(other.as_str().replace('_', " ")),
            }
        };
    }
    alike! {
        MaxOrderQty MaxOrderNotional MaxPercentOfVolume GrossOpen GrossExecuted GrossTotal Duplicates OrderRate
        PriceProtection BanIso BanIsoIoc BanIsoDay BanMarket BanMarketOnOpenOrClose BanEarlySession
        BanLateSession Restricted NoShort NoShortExempt RequireLocate
    }
}
