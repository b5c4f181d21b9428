//! A file's totals, in constant memory.

use std::collections::BTreeMap;

use floorlink_types::{Price, Qty};
use serde::Serialize;

use crate::badge::{AckEvent, Correction, FillEvent, Interest, Source};
use crate::order_log::{OrderStatus, ReportKind};
use crate::{Decimal, Record};

/// A number of trades, with their shares and their value.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Volume {
    /// The records.
    pub count: u64,
    /// Their shares.
    pub shares: u64,
    /// Their value in dollars.
    pub notional: Decimal,
}

impl Volume {
    #[inline]
    pub(crate) fn add(&mut self, qty: Option<Qty>, price: Option<Price>) {
        let qty = qty.unwrap_or_default();
        let notional = Decimal::notional(qty, price.unwrap_or_default());
        self.merge(Self { count: 1, shares: qty.get().into(), notional });
    }

    fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.shares = self.shares.saturating_add(other.shares);
        self.notional = self.notional.plus(other.notional);
    }
}

/// Orders and trades, each counted once however many types of record list it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Activity {
    /// New orders that were accepted, without their replaces.
    pub orders: u64,
    /// Fills as they were first reported, before busts and corrections.
    pub fills: Volume,
    /// Busts, with the shares and the price that each states.
    pub busts: Volume,
    /// Corrections other than busts.
    pub corrections: u64,
}

impl Activity {
    fn merge(&mut self, other: Self) {
        self.orders += other.orders;
        self.fills.merge(other.fills);
        self.busts.merge(other.busts);
        self.corrections += other.corrections;
    }

    fn correct(&mut self, correction: Option<Correction>, qty: Option<Qty>, price: Option<Price>) {
        match correction {
            Some(Correction::Bust) => self.busts.add(qty, price),
            _ => self.corrections += 1,
        }
    }
}

/// How often each name came. Past a thousand names, new ones count as `other`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct Tally(BTreeMap<String, u64>);

impl Tally {
    const MOST_NAMES: usize = 1000;
    const LONGEST_NAME: usize = 120;

    fn add(&mut self, name: &str) {
        let name = &name[..name.floor_char_boundary(Self::LONGEST_NAME)];
        if let Some(count) = self.0.get_mut(name) {
            *count += 1;
        } else {
            let name = if self.0.len() < Self::MOST_NAMES { name } else { "other" };
            *self.0.entry(name.to_owned()).or_default() += 1;
        }
    }

    /// Each name with its count, in the order of the names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, u64)> {
        self.0.iter().map(|(name, &count)| (name.as_str(), count))
    }

    /// The sum of the counts.
    pub fn total(&self) -> u64 {
        self.0.values().sum()
    }
}

/// The totals of the records that it has been given.
///
/// A Badge file can list one trade three times: from the matching engine, as a child order's fill,
/// and as its parent's. The lowest of those layers that is present counts.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Summary {
    records: Tally,
    rejects: Tally,
    risk_events: Tally,
    engine: Activity,
    /// What only a child order's records list.
    children: Activity,
    /// Algos' child orders, which the engine also lists.
    algos: Activity,
    /// Trades of parent orders that were made by hand.
    manual: Activity,
    /// Parent orders, and their trades that children made.
    parents: Activity,
    allocations: Volume,
    billing_entries: Volume,
}

impl Summary {
    /// Counts a record.
    pub fn add(&mut self, record: &Record) {
        self.records.add(record.record_type());
        match record {
            Record::Ack(ack) => self.engine.orders += u64::from(ack.event() == AckEvent::Order),
            Record::Fill(fill) => match fill.event() {
                _ if fill.is_billing_entry() => &mut self.billing_entries,
                FillEvent::Internal | FillEvent::Away => &mut self.engine.fills,
                FillEvent::Bust => &mut self.engine.busts,
                _ => &mut self.allocations,
            }
            .add(fill.qty(), fill.price()),
            Record::Reject(it) => {
                self.rejects.add(it.reject_text().or(it.reject_code()).unwrap_or("no reason"))
            }
            Record::Order(order) => self.log_order(order.status()),
            Record::OrderWithText(order) => self.log_order(order.status()),
            Record::EQuote(order) => self.log_order(order.status()),
            Record::Report(report) => match report.correction() {
                None | Some(ReportKind::Fill) => self.engine.fills.add(report.qty(), report.price()),
                Some(ReportKind::Bust) => self.engine.busts.add(report.qty(), report.price()),
                _ => self.engine.corrections += 1,
            },
            Record::Threshold(threshold) => {
                let what = if threshold.is_breach() { "breach" } else { "warning" };
                self.risk_events.add(&format!("{what}: {}", or_unstated(threshold.control())));
            }
            Record::ManualAction(it) => {
                self.risk_events.add(&format!("by hand: {}", or_unstated(it.command())))
            }
            Record::Reinstatement(_) => self.risk_events.add("reinstatement"),
            _ => self.add_broker_record(record),
        }
    }

    fn log_order(&mut self, status: Option<OrderStatus>) {
        let is_change =
            matches!(status, Some(OrderStatus::Cancel | OrderStatus::Replaced | OrderStatus::Replacement));
        self.engine.orders += u64::from(!is_change);
    }

    fn add_broker_record(&mut self, record: &Record) {
        // An algo's trade on another market has no deal, and the engine never sees it.
        let is_dealt = |deal: Option<&str>| deal.is_some_and(|deal| deal.bytes().any(|digit| digit != b'0'));
        match record {
            Record::ChildOrder(it) => {
                self.child(it.interest(), true).orders += u64::from(it.replacement().is_none())
            }
            Record::CrossOrder(it) => self.children.orders += u64::from(it.replacement().is_none()),
            Record::ChildFill(it) => {
                self.child(it.interest(), is_dealt(it.deal())).fills.add(it.qty(), it.price())
            }
            Record::ChildCorrection(it) => {
                self.child(it.interest(), is_dealt(it.deal())).correct(it.correction(), it.qty(), it.price());
            }
            Record::ChildReject(it) => {
                self.rejects
                    .add(&it.reject_text().map_or_else(|| or_unstated(it.reject_code()), str::to_owned));
            }
            Record::ParentOrder(it) => {
                let is_handed_on = matches!(it.source(), Some(Source::BoothToBroker | Source::BrokerToBooth));
                self.parents.orders += u64::from(it.replacement().is_none() && !is_handed_on);
            }
            Record::ParentFill(it) => {
                self.parent(it.source(), it.child_client_order_id()).fills.add(it.qty(), it.price());
            }
            Record::ParentCorrection(it) => {
                self.parent(it.source(), it.child_client_order_id()).correct(
                    it.correction(),
                    it.qty(),
                    it.price(),
                );
            }
            _ => {}
        }
    }

    fn child(&mut self, interest: Option<Interest>, reached_engine: bool) -> &mut Activity {
        if interest == Some(Interest::Algo) && reached_engine { &mut self.algos } else { &mut self.children }
    }

    fn parent(&mut self, source: Option<Source>, child: Option<&str>) -> &mut Activity {
        if source == Some(Source::ChildOrder) || child.is_some() {
            &mut self.parents
        } else {
            &mut self.manual
        }
    }

    /// The records of each type.
    pub fn records(&self) -> &Tally {
        &self.records
    }

    /// The orders and the trades.
    pub fn activity(&self) -> Activity {
        let mut total = self.engine;
        total.merge(unless_listed(self.algos, total));
        total.merge(self.children);
        total.merge(unless_listed(self.parents, total));
        total.merge(self.manual);
        total
    }

    /// Allocations of crosses, and their reversals. They restate trades, and are not volume.
    pub fn allocations(&self) -> Volume {
        self.allocations
    }

    /// Shares that self-trade prevention canceled and NYSE bills for. They are not volume.
    pub fn billing_entries(&self) -> Volume {
        self.billing_entries
    }

    /// Rejects, by their reason.
    pub fn rejects(&self) -> &Tally {
        &self.rejects
    }

    /// Warnings, breaches, actions by hand and reinstatements.
    pub fn risk_events(&self) -> &Tally {
        &self.risk_events
    }
}

/// What an upper layer adds: its orders if the layers below have none, and likewise its trades.
fn unless_listed(upper: Activity, below: Activity) -> Activity {
    let trades = if below.fills.count + below.busts.count == 0 { upper } else { Activity::default() };
    Activity { orders: if below.orders == 0 { upper.orders } else { 0 }, ..trades }
}

fn or_unstated(code: Option<impl ToString>) -> String {
    code.map_or_else(|| "not stated".to_owned(), |code| code.to_string())
}
