//! Enters a Badge file's records in the ledgers of Pillar sessions.

use floorlink_types::{Price, Qty};
use foldhash::{HashMap, HashSet};

use super::ledger::{Ledger, OrderAt, Part, When, mark};
use super::outcome::{Fate, LeftOut};
use super::{Enter, Gateway, Pass};
use crate::Record;
use crate::badge::{CancelReason, Fill, FillEvent, RejectEvent};

/// A bust, which waits until every file is read, since its fill may come after it.
struct Bust {
    ledger: usize,
    order: OrderAt,
    deal: String,
    part: Part,
    mark: u64,
}

#[derive(Default)]
pub(super) struct Badge<'a> {
    /// The ledgers that the file in hand is for, by SenderCompID.
    sessions: HashMap<&'a str, usize>,
    /// It is filled for a ledger when a record first has a client id that its journal lacks.
    by_exchange_id: HashMap<usize, HashMap<&'a str, OrderAt>>,
    busts: Vec<Bust>,
}

impl<'a> Badge<'a> {
    fn order(&mut self, at: usize, ledger: &mut Ledger<'a>, ids: [Option<&str>; 3]) -> OrderAt {
        let [client, exchange @ ..] = ids;
        let journal = ledger.journal;
        let known = client.and_then(|id| ledger.known(id)).or_else(|| {
            let index = self.by_exchange_id.entry(at).or_insert_with(|| {
                let orders = journal.orders.iter().zip(0..);
                orders.filter_map(|(order, at)| Some((order.exchange_id.as_ref()?.as_str(), at))).collect()
            });
            exchange.into_iter().find_map(|id| index.get(id?).copied())
        });
        known.unwrap_or_else(|| ledger.stranger(ids.into_iter().flatten().next().unwrap_or_default()))
    }

    fn fill(&mut self, fill: &Fill, at: usize, ledger: &mut Ledger<'a>, when: When, left_out: &mut LeftOut) {
        let event = fill.event();
        if matches!(event, FillEvent::Allocation | FillEvent::AllocationReversal) {
            left_out.allocations += 1;
            return;
        }
        let order = self.order(at, ledger, [fill.client_order_id(), fill.order_id(), fill.first_order_id()]);
        let is_done = fill.leaves_qty() == Some(Qty::ZERO) && event != FillEvent::Bust;
        if fill.is_billing_entry() {
            left_out.billing_entries += 1;
            return ledger.saw(order, if is_done { Fate::Canceled } else { Fate::Accepted }, || None);
        }
        ledger.saw(order, if is_done { Fate::Filled } else { Fate::Accepted }, || None);
        let part = Part {
            qty: fill.qty().unwrap_or_default(),
            price: fill.price().unwrap_or(Price::ZERO),
            side: fill.side().and_then(|side| side.plain()),
            symbol: fill.symbol().map(|symbol| ledger.symbol(symbol)),
            time: when,
        };
        // The type and the side are no part of it: a trade is one whether it is listed as here or away,
        // and a cross whether once or for each side.
        let deal = fill.deal().filter(|deal| deal.bytes().any(|digit| digit != b'0'));
        let stand_in = deal.is_none().then(|| (fill.time(), fill.sequence(), fill.away_fill_id()));
        let mark = mark((part.qty, part.price, fill.cum_qty(), fill.leaves_qty(), stand_in));
        if event == FillEvent::Bust {
            self.busts.push(Bust {
                ledger: at,
                order,
                deal: deal.unwrap_or_default().to_owned(),
                part,
                mark,
            });
        } else if ledger.add(order, deal, part, mark).is_none() {
            left_out.repeats += 1;
        }
    }
}

impl<'a> Enter<'a> for Badge<'a> {
    fn begin(&mut self, ledgers: &[Ledger<'a>], chosen: &[usize]) {
        self.sessions.clear();
        for &at in chosen {
            if let Gateway::Pillar { sender_comp_id, .. } = &ledgers[at].journal.gateway {
                self.sessions.insert(sender_comp_id.as_str(), at);
            }
        }
    }

    fn enter(&mut self, record: &Record, pass: &mut Pass, ledgers: &mut [Ledger<'a>]) {
        let &mut Pass { file, ref mut firms, left_out: ref mut out } = pass;
        macro_rules! identity {
            ($it:ident) => {
                (
                    $it.sender_comp_id(),
                    $it.firm(),
                    [$it.client_order_id(), $it.order_id(), $it.first_order_id()],
                )
            };
        }
        let (session, firm, ids) = match record {
            Record::Ack(it) => identity!(it),
            Record::Fill(it) => identity!(it),
            Record::Cancel(it) => identity!(it),
            Record::Reject(it) => identity!(it),
            _ => {
                firms.saw(record.row().named("mpid").or(record.row().named("firm")));
                return out.broker_systems += 1;
            }
        };
        let Some(&at) = session.and_then(|session| self.sessions.get(session)) else {
            firms.saw(firm.or(session));
            return out.of_others(match record {
                Record::Fill(it) if !it.is_billing_entry() => {
                    it.qty().filter(|_| matches!(it.event(), FillEvent::Internal | FillEvent::Away))
                }
                _ => None,
            });
        };
        firms.has_ours = true;
        let ledger = &mut ledgers[at];
        if let Record::Fill(fill) = record {
            return self.fill(
                fill,
                at,
                ledger,
                When::Theirs { time: fill.time(), file, line: record.line() },
                out,
            );
        }
        // Only an unknown order needs more than its fills.
        if !ledger.has_unknown_orders {
            return;
        }
        let order = self.order(at, ledger, ids);
        match record {
            Record::Cancel(it) if it.reason() != Some(CancelReason::Replaced) => {
                ledger.saw(order, Fate::Canceled, || it.reason().map(|reason| reason.to_string()));
            }
            Record::Reject(it) => {
                let first = ledger.journal.orders.get(order as usize).map(|order| order.id.as_str());
                if it.event() != RejectEvent::Cancel && it.client_order_id() == first {
                    ledger.saw(order, Fate::Rejected, || {
                        it.reject_text().or(it.reject_code()).map(str::to_owned)
                    });
                }
            }
            _ => ledger.saw(order, Fate::Accepted, || None),
        }
    }

    fn finish(&mut self, ledgers: &mut [Ledger<'a>], left_out: &mut [LeftOut]) {
        let (mut applied, mut unnamed) = (HashSet::default(), HashMap::default());
        for Bust { ledger: at, order, deal, part, mark } in self.busts.drain(..) {
            let (ledger, left_out) = (&mut ledgers[at], &mut left_out[part.time.file()]);
            if !applied.insert((at, order, deal.clone(), mark)) {
                left_out.repeats += 1;
                continue;
            }
            let entry = if deal.is_empty() {
                let alike = unnamed.entry(at).or_insert_with(|| ledger.unnamed());
                alike.get_mut(&(order, part.qty, part.price)).and_then(Vec::pop)
            } else {
                ledger.find(order, &deal)
            };
            match entry {
                Some(entry) => ledger.bust(entry, part),
                None => left_out.other_days += 1,
            }
        }
    }
}
