//! Executions: each is booked once, and a bust or a correction finds the one that it is about.

use std::collections::HashMap;

use floorlink_types::{ExecId, Price, Qty, Side};

use super::{Book, LinkKey, OrderKey};
use crate::risk::tallies::{LineKey, Volume};
use crate::status::Cause;
use crate::store::{Arena, Index};
use crate::{Change, ChangeKind, Progress, Report, ReportKind, RequestKind, Trade};

/// Execution ids are told apart within a class, so a bust may repeat the id of its fill.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Class {
    Fill,
    /// A fill of an earlier day. Its id may come again today, for another trade.
    EarlierFill,
    Bust,
    Correction,
    /// An allocation or a billable cancel: it has shares, but adds no volume.
    Memo,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Booked {
    order: OrderKey,
    class: Class,
    id: ExecId,
    /// What stands now: zero after a bust.
    qty: Qty,
    price: Price,
    /// For a correction, the place of the fill; otherwise its own.
    fill: u32,
    /// Where one of today's fills is counted. The order's account may change after it.
    line: LineKey,
    side: Option<Side>,
}

/// In place of the first execution of an order that has none.
const NONE: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(super) struct Trades {
    pub(super) booked: Arena<Booked>,
    /// Each order's first execution. It is found without a hash, and so mostly without a cache miss.
    pub(super) firsts: Arena<u32>,
    /// The later ones.
    pub(super) ids: Index,
    /// On a drop copy, for each order whose id was used before, the first order that had it.
    elders: HashMap<OrderKey, OrderKey>,
}

impl Trades {
    /// Lets `order` find the executions of `earlier`, whose id it has taken over.
    pub(super) fn share_ids(&mut self, order: OrderKey, earlier: OrderKey) {
        self.elders.insert(order, self.elder(earlier));
    }

    #[inline]
    fn elder(&self, order: OrderKey) -> OrderKey {
        self.elders.get(&order).copied().unwrap_or(order)
    }

    /// Makes room for what is kept of each order up to this one.
    #[inline]
    pub(super) fn make_room(&mut self, order: OrderKey) {
        while self.firsts.len() <= order.0 {
            self.firsts.push(NONE);
        }
    }

    #[inline]
    fn find(&self, order: OrderKey, class: Class, id: ExecId) -> Option<u32> {
        let elder = self.elder(order);
        let is_match = |place: u32| {
            let booked = self.booked.get(place);
            (self.elder(booked.order), booked.class, booked.id) == (elder, class, id)
        };
        match *self.firsts.get(elder.0) {
            NONE => None,
            first if is_match(first) => Some(first),
            _ => self.ids.find(self.ids.hash((id, elder, class as u8)), is_match),
        }
    }

    /// Books an execution, unless it is booked already.
    #[inline]
    fn add(&mut self, order: OrderKey, class: Class, id: ExecId, volume: Volume) -> Option<u32> {
        if self.find(order, class, id).is_some() {
            return None;
        }
        let (Volume { line, side, qty, price }, elder) = (volume, self.elder(order));
        let place =
            self.booked.push(Booked { order, class, id, qty, price, fill: self.booked.len(), line, side });
        match self.firsts.get_mut(elder.0) {
            first @ &mut NONE => *first = place,
            _ => self.ids.set(self.ids.hash((id, elder, class as u8)), place, |_| false),
        }
        Some(place)
    }

    /// The execution that a bust or a correction names, by its own id or by a correction's.
    fn referred(&self, order: OrderKey, id: ExecId) -> Option<u32> {
        let classes = [Class::Fill, Class::Correction, Class::Memo, Class::EarlierFill];
        classes
            .into_iter()
            .find_map(|class| self.find(order, class, id))
            .map(|place| self.booked.get(place).fill)
    }

    /// Books in `next` the fills of the orders that `carried` gives a key in the next day's book.
    pub(super) fn carry(&self, next: &mut Self, carried: impl Fn(OrderKey) -> Option<OrderKey>) {
        // Of two days' fills that have one id, the later is kept.
        for booked in self.booked.iter().rev().filter(|booked| booked.is_volume()) {
            if let Some(order) = carried(booked.order) {
                next.add(order, Class::EarlierFill, booked.id, booked.volume());
            }
        }
    }
}

impl Booked {
    fn volume(&self) -> Volume {
        Volume { line: self.line, side: self.side, qty: self.qty, price: self.price }
    }

    fn is_volume(&self) -> bool {
        matches!(self.class, Class::Fill | Class::EarlierFill)
    }
}

impl Book {
    /// Whether a report is a fill that has been booked.
    pub(super) fn is_repeat(&self, order: OrderKey, report: &Report) -> bool {
        matches!(report.kind, ReportKind::Fill(trade) if self.trades.find(order, Class::Fill, trade.id).is_some())
    }

    /// Takes in a report that has an execution id. One that has come before changes and tells nothing.
    #[inline]
    pub(super) fn trade(&mut self, link: LinkKey, report: &Report, tell: &mut impl FnMut(&Self, Change<'_>)) {
        let (kind, class, mut trade) = match report.kind {
            ReportKind::Fill(trade) => (ChangeKind::Filled, Class::Fill, trade),
            ReportKind::Bust(trade) => (ChangeKind::Busted, Class::Bust, trade),
            ReportKind::Correction(trade) => (ChangeKind::Corrected, Class::Correction, trade),
            ReportKind::BillableCancel(trade) => (ChangeKind::BillableCancel, Class::Memo, trade),
            ReportKind::Allocation(trade) => (ChangeKind::Allocated, Class::Memo, trade),
            _ => return,
        };
        let order = self.link(link).order;
        let amends = matches!(class, Class::Bust | Class::Correction);
        let referred =
            amends.then(|| self.trades.referred(order, trade.refers_to.unwrap_or(trade.id))).flatten();
        let order = referred.map_or(order, |place| self.trades.booked.get(place).order);
        let terms = self.link(self.order(order).in_force);
        let volume = Volume { line: terms.line, side: terms.side, qty: trade.qty, price: trade.price };
        let Some(place) = self.trades.add(order, class, trade.id, volume) else { return };
        if matches!(self.link(link).kind, RequestKind::CrossTrade | RequestKind::Allocation) {
            self.link_mut(link).progress = Progress::Done;
        }
        match kind {
            ChangeKind::Filled => {
                self.tallies.add_trade(&volume);
                self.fill(order, &trade, report.leaves);
            }
            ChangeKind::BillableCancel => self.prevent(order, trade.qty, report.leaves),
            ChangeKind::Busted if !self.bust(order, referred, &mut trade, volume) => {
                return tell(self, Change::plain(ChangeKind::Restated, order, report.id));
            }
            ChangeKind::Corrected => self.correct(order, referred, place, &mut trade),
            _ => {}
        }
        tell(self, Change { trade: Some(&trade), ..Change::plain(kind, order, report.id) });
    }

    #[inline]
    fn fill(&mut self, key: OrderKey, trade: &Trade, reported: Option<Qty>) {
        let first = *self.link(self.order(key).first);
        let total = self.link(self.order(key).in_force).qty;
        let order = self.order_mut(key);
        order.filled = order.filled.saturating_add(trade.qty);
        order.spent = order.spent.saturating_add(trade.qty);
        let counted = order.leaves.saturating_sub(trade.qty);
        if order.status.is_finished() && order.filled < total {
            // A fill that comes after the cancel leaves the order cancelled.
            return;
        }
        if first.kind == RequestKind::Cross {
            self.crosses.entry(key).or_default().deal = trade.deal;
        }
        // The gateway's figure is the truth as of that fill, and a fill can come late.
        let leaves = match reported {
            Some(reported) if first.is_ours() => reported.min(self.order(key).leaves),
            reported => reported.unwrap_or(counted),
        };
        self.set_leaves(key, leaves, Cause::FilledUp);
    }

    /// Self-trade prevention took shares off the order.
    fn prevent(&mut self, key: OrderKey, qty: Qty, reported: Option<Qty>) {
        let order = self.order_mut(key);
        let leaves = reported.unwrap_or(order.leaves.saturating_sub(qty)).min(order.leaves);
        order.spent = order.spent.saturating_add(qty);
        self.set_leaves(key, leaves, Cause::Canceled);
    }

    /// Takes a trade back, and says whether it still stood. The shares do not return to the book.
    fn bust(&mut self, key: OrderKey, referred: Option<u32>, bust: &mut Trade, stated: Volume) -> bool {
        let taken_back = match referred.map(|place| self.trades.booked.get_mut(place)) {
            Some(booked) if booked.qty == Qty::ZERO => return false,
            Some(booked) => {
                if booked.class == Class::Fill {
                    self.tallies.take_back(&booked.volume());
                }
                (bust.qty, bust.price) = (std::mem::take(&mut booked.qty), booked.price);
                bust.refers_to = Some(booked.id);
                if booked.is_volume() { bust.qty } else { Qty::ZERO }
            }
            // A fill that we never booked is not in the total. One that is not named is taken to be.
            None if bust.refers_to.is_some() => Qty::ZERO,
            None => {
                // Only this order's own fills can go, or another's would leave the position.
                let qty = bust.qty.min(self.order(key).filled);
                self.tallies.take_back(&Volume { qty, ..stated });
                qty
            }
        };
        let order = self.order_mut(key);
        order.filled = order.filled.saturating_sub(taken_back);
        true
    }

    fn correct(&mut self, key: OrderKey, referred: Option<u32>, place: u32, correction: &mut Trade) {
        let Some(fill) = referred else { return };
        self.trades.booked.get_mut(place).fill = fill;
        let booked = self.trades.booked.get_mut(fill);
        if correction.qty == Qty::ZERO {
            correction.qty = booked.qty;
        }
        correction.refers_to = Some(booked.id);
        if booked.class == Class::Fill {
            self.tallies.take_back(&booked.volume());
            self.tallies.add_trade(&Volume {
                qty: correction.qty,
                price: correction.price,
                ..booked.volume()
            });
        }
        booked.price = correction.price;
        let before = std::mem::replace(&mut booked.qty, correction.qty);
        if booked.is_volume() {
            let order = self.order_mut(key);
            order.filled = order.filled.saturating_sub(before).saturating_add(correction.qty);
        }
    }
}
