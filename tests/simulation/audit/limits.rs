//! No order passes a limit.
//!
//! A limit on one order is judged as the order is admitted. Credit and position are judged by the
//! gateway's books, each time that it has taken a request: what is really at risk, not what the client counts.

use std::time::Duration;

use floorlink::core::Core;
use floorlink::risk::{Control, Scope};
use floorlink::{ClOrdId, Event, Price, Refusal, RefusalCode, Side};
use floorlink_session::journal::Place;
use floorlink_simulator::{self as nyse, Books, ExecutionKey};

use super::{Ask, Audit, Terms};
use crate::rules::{PRICE_AGE, Rules, WINDOW};
use crate::tally::Fate;

const DOLLAR: u64 = 1_000_000_000;
/// No order but a probe has a lower price, so no trade has.
const LOWEST_PRICE: u64 = 10 * DOLLAR;

#[derive(Debug, Default)]
pub struct Limits {
    in_force: Rules,
    /// The rules under which each order and replace was admitted, with the end of its entry.
    history: Vec<(Place, Rules)>,
    /// This run's reference price, and when it was set.
    reference: Option<(Price, Duration)>,
    /// What the windows must remember.
    recent: Vec<Recent>,
    /// What became of the orders before this may have been lost, with the power or with the gateway.
    pub blind_before: Place,
    /// The unknown orders that a person has settled. That books none of the fills which were lost with the gateway.
    resolved: Vec<ClOrdId>,
    /// The fills with which Pillar corrects others. They use no order's open shares, so no gate could foresee them.
    corrections: Vec<ExecutionKey>,
}

#[derive(Debug)]
struct Recent {
    end: Place,
    time: Duration,
    ask: Ask,
}

fn worth(shares: u32, price: Price) -> u64 {
    u64::from(shares) * price.nanos()
}

fn open_worth(order: &nyse::Order) -> u64 {
    worth(order.leaves().get(), order.price().expect("it is a limit order"))
}

impl Audit<'_> {
    /// A window starts empty when it is set, and only the same limit is sure to remember.
    pub fn rules_changed(&mut self, rules: Rules) {
        let old = std::mem::replace(&mut self.limits.in_force, rules);
        if (old.rate, old.duplicates) != (rules.rate, rules.duplicates) {
            self.forget_windows();
        }
    }

    pub fn resolving(&mut self, order: ClOrdId) {
        self.limits.resolved.push(order);
    }

    /// The windows go by the wall clock, so they say nothing across a jump of that.
    pub fn forget_windows(&mut self) {
        self.limits.recent.clear();
    }

    /// The executions from `first` on come of a correction.
    pub fn corrected(&mut self, books: &Books, first: usize) {
        self.limits.corrections.extend(books.executions()[first..].iter().map(nyse::Execution::key));
    }

    pub fn reference_set(&mut self, price: Option<Price>) {
        self.limits.reference = price.map(|price| (price, self.now));
    }

    /// The limit on one order that these terms pass, if any.
    fn passed_limit(&self, terms: Terms) -> Option<Control> {
        let rules = self.limits.in_force;
        let is_out_of_band = |band: u64| match self.limits.reference {
            Some((reference, since)) if self.now - since <= PRICE_AGE => {
                let (price, reference) = (terms.price.nanos() * 1000, reference.nanos());
                match terms.side {
                    Side::Buy => price > reference * (1000 + band),
                    _ => price < reference * (1000 - band),
                }
            }
            _ => true,
        };
        if rules.qty.is_some_and(|most| u64::from(terms.qty) > most) {
            Some(Control::MaxOrderQty)
        } else if rules.notional.is_some_and(|most| worth(terms.qty, terms.price) > most * DOLLAR) {
            Some(Control::MaxOrderNotional)
        } else {
            rules.band.is_some_and(is_out_of_band).then_some(Control::PriceProtection)
        }
    }

    pub(super) fn check_limits_at_admission(&mut self, id: ClOrdId, ask: Ask) {
        let (Ask::Order(terms) | Ask::Replace(_, terms)) = ask else { return };
        let (rules, end, date) = (self.limits.in_force, self.journal.end, self.requests[&id].date);
        if terms.price.nanos() < LOWEST_PRICE {
            return;
        }
        self.limits.history.push((end, rules));
        if self.requests[&id].reduces || rules.is_narrow && !terms.has_account {
            return;
        }
        if let Some(control) = self.passed_limit(terms) {
            panic!("limits: {id} is admitted past {control}: {terms:?}");
        }
        self.limits.recent.retain(|it| self.now - it.time < WINDOW && self.journal.keeps(it.end));
        self.limits.recent.push(Recent { end, time: self.now, ask });
        let recent = || self.limits.recent.iter();
        let alike = recent().filter(|it| it.ask == Ask::Order(terms) && it.ask == ask).count();
        for (control, count, most) in [
            (Control::OrderRate, recent().count(), rules.rate),
            (Control::Duplicates, alike, rules.duplicates),
        ] {
            assert!(
                most.is_none_or(|most| count as u64 <= most),
                "limits: {id} is admitted past {control}, as number {count} of its window on {date}"
            );
        }
    }

    pub(super) fn check_limits_at_refusal(&mut self, ask: Ask, refusal: &Refusal) {
        if refusal.code() == RefusalCode::Blocked {
            self.tally.fate(Fate::RefusedByBlock);
        }
        let Some(breach) = refusal.breach() else { return };
        let (Ask::Order(terms) | Ask::Replace(_, terms)) = ask else {
            panic!("limits: a cancel is refused: {refusal}")
        };
        assert!(terms.has_account || !self.limits.in_force.is_narrow, "limits: out of scope: {refusal}");
        let fate = match breach.control {
            Control::MaxOrderQty | Control::MaxOrderNotional => Fate::RefusedBySize,
            Control::PriceProtection => Fate::RefusedByPrice,
            Control::Duplicates => Fate::RefusedAsDuplicate,
            Control::OrderRate => Fate::RefusedByRate,
            Control::GrossOpen | Control::GrossTotal => Fate::RefusedByCredit,
            Control::MaxPosition => Fate::RefusedByPosition,
            _ => panic!("limits: no such limit is set: {refusal}"),
        };
        if matches!(fate, Fate::RefusedBySize | Fate::RefusedByPrice) {
            assert_eq!(self.passed_limit(terms), Some(breach.control), "limits: wrongly refused: {refusal}");
        }
        self.tally.fate(fate);
    }

    /// Each figure is the least that the client can have counted, and each limit the highest that any
    /// of the orders in it was let in under.
    pub(super) fn check_exposure(&self, books: &Books) {
        let Some(&(_, Rules { is_narrow, .. })) =
            self.limits.history.iter().find(|(_, it)| *it != Rules::default())
        else {
            return;
        };
        let terms_of = |order: &nyse::Order| self.order_of(order.first_id()).expect("it was asked for").1;
        let is_held = |order: &nyse::Order| terms_of(order).has_account || !is_narrow;
        let end_of = |order: &nyse::Order| self.requests[&order.first_id()].end;
        let is_known = |order: &nyse::Order| {
            end_of(order) > self.limits.blind_before
                && (order.is_open() || !self.limits.resolved.contains(&order.first_id()))
                && terms_of(order).price.nanos() >= LOWEST_PRICE
        };
        let side_of = |order: &nyse::Order| usize::from(terms_of(order).side == Side::Buy);

        let (mut open, mut traded, mut since) = (0, 0, self.journal.end);
        let (mut with, mut against) = ([0; 2], [0; 2]);
        for order in books.open_orders().filter(|order| is_held(order) && is_known(order)) {
            open += open_worth(order);
            with[side_of(order)] += u64::from(order.leaves().get());
            since = since.min(end_of(order));
        }
        let today = books.requests().last().map(nyse::Request::date);
        for fill in books.executions().iter().filter(|fill| Some(fill.date()) == today) {
            let (order, shares) = (&books[fill.order()], u64::from(fill.qty().get()));
            if is_held(order) {
                against[1 - side_of(order)] += shares;
            }
            let stands = !fill.is_busted() && !self.limits.corrections.contains(&fill.key());
            if is_held(order) && is_known(order) && stands {
                traded += shares * LOWEST_PRICE;
                with[side_of(order)] += shares;
                since = since.min(end_of(order));
            }
        }
        // Orders that were carried into the day were let in against trades that no longer count.
        let is_of_today = |order: &nyse::Order| Some(self.requests[&order.first_id()].date) == today;
        let judged = books.orders().filter(|order| is_held(order) && is_known(order) && is_of_today(order));
        let position =
            judged.map(side_of).map(|side| with[side].saturating_sub(against[side])).max().unwrap_or(0);
        let check = |control: Control, figure: u64, limit: fn(&Rules) -> Option<u64>| {
            let limits = self.limits.history.iter().filter(|&&(end, _)| end >= since);
            let most = limits.map(|(_, rules)| limit(rules).unwrap_or(u64::MAX)).max().unwrap_or(0);
            assert!(
                figure <= most,
                "limits: the gateway's books have {figure} against a {control} of {most}"
            );
        };
        check(Control::GrossOpen, open.div_ceil(DOLLAR), |rules| rules.open);
        check(Control::GrossTotal, (open + traded).div_ceil(DOLLAR), |rules| rules.total);
        check(Control::MaxPosition, position, |rules| rules.position);
    }

    /// At rest, and if nothing was lost for good, the client counts just what is open at the gateway.
    /// A replace that stayed unknown still counts, as it may have taken effect.
    pub(super) fn compare_usage(&mut self, books: &Books, core: &Core) {
        let ours = core.desk().book().exposure(Scope::Session).open.nanos();
        let theirs = u128::from(books.open_orders().map(open_worth).sum::<u64>());
        let has_doubt = || self.kept_events().any(|event| matches!(event, Event::Unknown(_)));
        assert!(
            ours == theirs || ours > theirs && has_doubt(),
            "limits: the client counts {ours} billionths as open, and the gateway has {theirs}"
        );
        self.tally.fate(Fate::UsageCompared);
    }
}
