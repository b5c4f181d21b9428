//! At rest, the client's usage and holdings are those of the gateway's books.
//!
//! Each order adds an exact amount to each figure. Only one whose own story is in doubt adds a range.

use std::collections::{BTreeMap, HashMap, HashSet};

use floorlink::core::Core;
use floorlink::risk::{Notional, Scope};
use floorlink::{ClOrdId, Event, Price, Side, Status};
use floorlink_simulator::{self as nyse, Books, EventKind, ExecutionKey, OrderKey};

use super::Audit;
use super::books::Blind;
use super::limits::{highest_value, worth};
use crate::tally::Fate;

/// One side of the position of the account, or of the orders that name none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Leg {
    has_account: bool,
    is_buy: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Figure {
    OpenValue,
    ExecutedValue,
    OpenShares(Leg),
    TradedShares(Leg),
    TradedValue(Leg),
}

/// Shares, and their worth in billionths of a dollar.
#[derive(Debug, Clone, Copy, Default)]
struct Amount {
    shares: u64,
    value: u64,
}

impl Amount {
    fn new(shares: u32, price: Price) -> Self {
        Self { shares: shares.into(), value: worth(shares, price) }
    }

    fn plus(self, other: Self) -> Self {
        Self { shares: self.shares + other.shares, value: self.value + other.value }
    }

    fn or_more(self, other: Self) -> Self {
        Self { shares: self.shares.max(other.shares), value: self.value.max(other.value) }
    }
}

/// The least and the most that each figure may be.
#[derive(Debug, Default)]
struct Bounds(BTreeMap<Figure, (u64, u64)>);

impl Bounds {
    fn add(&mut self, figure: Figure, least: u64, most: u64) {
        let bounds = self.0.entry(figure).or_default();
        *bounds = (bounds.0 + least, bounds.1 + most);
    }

    fn add_to_leg(&mut self, leg: Leg, open: [Amount; 2], traded: [Amount; 2]) {
        self.add(Figure::OpenShares(leg), open[0].shares, open[1].shares);
        self.add(Figure::TradedShares(leg), traded[0].shares, traded[1].shares);
        self.add(Figure::TradedValue(leg), traded[0].value, traded[1].value);
    }
}

fn figures_of(core: &Core) -> Bounds {
    let nanos = |sum: Notional| u64::try_from(sum.nanos()).expect("the orders are small");
    let (book, mut figures) = (core.order_manager().store(), Bounds::default());
    let exposure = core.order_manager().exposure(Scope::Session);
    figures.add(Figure::OpenValue, nanos(exposure.open), 0);
    figures.add(Figure::ExecutedValue, nanos(exposure.executed), 0);
    for holding in book.holdings() {
        for (is_buy, open, shares, value) in [
            (true, holding.open_to_buy, holding.bought, holding.bought_value),
            (false, holding.open_to_sell, holding.sold, holding.sold_value),
        ] {
            let leg = Leg { has_account: holding.account.is_some(), is_buy };
            figures.add(Figure::OpenShares(leg), open, 0);
            figures.add(Figure::TradedShares(leg), shares, 0);
            figures.add(Figure::TradedValue(leg), nanos(value), 0);
        }
    }
    figures
}

impl Audit<'_> {
    /// The least and the most of today's trades of each order, as far as their reports got through.
    fn traded_today(&self, books: &Books, blind: &Blind, told: &[bool]) -> HashMap<OrderKey, [Amount; 2]> {
        // A busted fill has no price.
        let mut prices: HashMap<ExecutionKey, [Option<Price>; 2]> = HashMap::new();
        for (index, (event, &is_told)) in books.events().iter().zip(told).enumerate() {
            let (key, price) = match event.kind() {
                _ if !is_told || Some(self.date_of(books, index)) != self.journal.date => continue,
                EventKind::Filled(key) => (key, Some(books[key].original_price())),
                EventKind::Corrected(key, price) => (key, Some(price)),
                EventKind::Busted(key) => (key, None),
                _ => continue,
            };
            // Under the id of a replace that the journal has lost, a UTPDirect report cannot find an earlier fill.
            let may_miss = blind.forgotten.contains(&event.order())
                && [event.id(), books[key].id()] != [books[event.order()].first_id(); 2];
            if event.kind() == EventKind::Filled(key) {
                prices.insert(key, [price; 2]);
            }
            let Some([least, most]) = prices.get_mut(&key) else { continue };
            (*least, *most) = if may_miss { (price.min(*least), price.max(*most)) } else { (price, price) };
        }
        let mut traded: HashMap<OrderKey, [Amount; 2]> = HashMap::new();
        for (key, prices) in prices {
            let (qty, sums) = (books[key].qty().get(), traded.entry(books[key].order()).or_default());
            for (sum, price) in sums.iter_mut().zip(prices) {
                *sum = sum.plus(price.map(|price| Amount::new(qty, price)).unwrap_or_default());
            }
        }
        traded
    }

    pub(super) fn compare_usage(&mut self, books: &Books, core: &Core, blind: &Blind, told: &[bool]) {
        let (mut unknown, mut called_filled) = (HashSet::new(), HashSet::new());
        for event in self.kept_events() {
            match event {
                Event::Unknown(update) => _ = unknown.insert(update.request()),
                Event::Resolved(update) if update.order().status == Status::Filled => {
                    called_filled.insert(update.order().id);
                }
                _ => {}
            }
        }
        let (trades, mut bounds, none) =
            (self.traded_today(books, blind, told), Bounds::default(), Amount::default());
        for order in books.orders() {
            let (id, chain) = (order.first_id(), &self.asks.chains[&order.first_id()]);
            let terms = |id: &ClOrdId| self.order_of(*id).expect("it was asked for").1;
            let amounts = |only: &dyn Fn(&ClOrdId) -> bool| -> Vec<Amount> {
                chain
                    .iter()
                    .filter(|id| only(id))
                    .map(terms)
                    .map(|terms| Amount::new(terms.qty, highest_value(terms)))
                    .collect()
            };
            let largest =
                |only: &dyn Fn(&ClOrdId) -> bool| amounts(only).into_iter().fold(none, Amount::or_more);
            let (open, traded) = (open_amount(order), trades.get(&order.key()).copied().unwrap_or_default());
            let price = order.price().expect("it is a limit order");
            let valued =
                Amount::new(order.leaves().get(), highest_value(super::Terms { price, ..terms(&id) }));
            let dearest = || chain.iter().map(terms).map(highest_value).max().expect("it has an id");
            let most_open = || {
                let most =
                    books.events().iter().filter(|it| it.order() == order.key()).map(|it| it.leaves().get());
                largest(&|_| true).or_more(Amount::new(most.max().unwrap_or(0), dearest()))
            };
            let is_forgotten = blind.forgotten.contains(&order.key());
            let open = if is_forgotten {
                // The client may take each id that a report names for an order of its own.
                [none, chain.iter().fold(none, |sum, _| sum.plus(most_open()))]
            } else if blind.touched.overstated.contains(&order.key()) {
                [open, most_open()]
            } else if blind.unheard.contains(&order.key()) && terms(&id).good_till_canceled {
                [open, largest(&|_| true)]
            } else if blind.emptied_unseen.contains(&order.key()) {
                [open, valued.or_more(largest(&|_| true))]
            } else if matches!(order.status(), nyse::Status::Open | nyse::Status::Filled)
                || blind.touched.grown.contains(&order.key())
                || blind.unheard.contains(&order.key())
            {
                // A replace that stayed unknown may have taken effect, and reopened a filled order.
                let is_in_doubt = |other: &ClOrdId| {
                    unknown.contains(other) || self.requests[other].is_taken && !self.has_answer(*other)
                };
                [open, valued.or_more(largest(&|other| *other != id && is_in_doubt(other)))]
            } else {
                [none; 2]
            };
            // No report has said how many shares are open, so the client can only go by its own requests.
            let is_hidden = blind.touched.hidden.contains(&order.key());
            let most_asked = || {
                let shares = chain.iter().map(|id| terms(id).qty).max().expect("it has an id");
                Amount::new(shares, dearest())
            };
            let open = if is_hidden { [none, open[1].or_more(most_asked())] } else { open };
            // A person's word that an order has filled stands in for the fills that were lost.
            let unreported = if called_filled.contains(&id) { largest(&|_| true) } else { none };
            let traded = [traded[0], traded[1].plus(unreported)];
            // Outside FIX, reports may name neither side nor account. Shares without a side count as bought and sold.
            let may_lack_terms = is_forgotten && !self.plan.is_fix();
            let sides = 1 + u64::from(may_lack_terms);
            bounds.add(Figure::OpenValue, open[0].value, open[1].value * sides);
            bounds.add(Figure::ExecutedValue, traded[0].value, traded[1].value * sides);
            let leg = Leg { has_account: terms(&id).has_account, is_buy: terms(&id).side == Side::Buy };
            if may_lack_terms {
                for (has_account, is_buy) in [(true, true), (true, false), (false, true), (false, false)] {
                    bounds.add_to_leg(Leg { has_account, is_buy }, open, [none, traded[1]]);
                }
            } else {
                bounds.add_to_leg(leg, open, traded);
            }
        }
        let ours = figures_of(core);
        for figure in ours.0.keys().chain(bounds.0.keys()) {
            let [(counted, _), (least, most)] =
                [&ours, &bounds].map(|side| side.0.get(figure).copied().unwrap_or_default());
            assert!(
                (least..=most).contains(&counted),
                "limits: the client's {figure:?} is {counted}, and the gateway's from {least} to {most}"
            );
        }
        if bounds.0.values().all(|(least, most)| least == most) {
            self.tally.fate(Fate::UsageCompared);
        }
    }
}

fn open_amount(order: &nyse::Order) -> Amount {
    Amount::new(order.leaves().get(), order.price().expect("it is a limit order"))
}
