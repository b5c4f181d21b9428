//! Choosing records: by what each says, or by the order that it belongs to.

use std::borrow::Cow;

use floorlink_types::TimeOfDay;
use foldhash::{HashMap, HashSet};

use crate::Record;
use crate::order_log::branch_sequence;
use crate::value::{Form, IdKind};

/// Whether two spellings name one security. Some records put a space before the suffix, and some nothing.
pub(crate) fn is_same_symbol(one: impl IntoIterator<Item = u8>, other: &str) -> bool {
    let squeeze = |byte: u8| (!matches!(byte, b' ' | b'.')).then(|| byte.to_ascii_uppercase());
    one.into_iter().filter_map(squeeze).eq(other.bytes().filter_map(squeeze))
}

/// An id as this record would spell it: the log has its own way with UTPDirect's ids.
fn as_spelled_in<'a>(record: &Record, id: &'a str) -> Option<Cow<'a, str>> {
    (record.row().layout.length > 0).then(|| branch_sequence(id))?.map(Cow::Owned)
}

/// Each id of an order that a record has. Zeros stand for none.
fn ids(record: &Record) -> impl Iterator<Item = (IdKind, &str)> {
    record.columns().iter().enumerate().filter_map(|(index, column)| {
        let Form::Id(kind) = column.form else { return None };
        Some((kind, record.row().filled(index).filter(|id| id.bytes().any(|byte| byte != b'0'))?))
    })
}

fn names(record: &Record, wanted: &str) -> bool {
    let respelled = as_spelled_in(record, wanted);
    ids(record).any(|(_, id)| id == wanted || Some(id) == respelled.as_deref())
}

/// Conditions that a record must all meet. Where a list is not empty, one of its values must match.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Filter {
    /// Record types, in either case.
    pub types: Vec<String>,
    /// Symbols. `BRK.B`, `BRK B` and `BRKB` are the same.
    pub symbols: Vec<String>,
    /// Ids of orders: the firm's, the exchange's, or a parent's.
    pub orders: Vec<String>,
    /// The earliest time.
    pub from: Option<TimeOfDay>,
    /// The time before which a record must be.
    pub until: Option<TimeOfDay>,
}

impl Filter {
    /// Whether a record meets the conditions.
    #[inline]
    pub fn matches(&self, record: &Record) -> bool {
        let any = |list: &[String], is_it: &dyn Fn(&str) -> bool| {
            list.is_empty() || list.iter().any(|it| is_it(it))
        };
        let is_symbol =
            |it: &str| record.row().named("symbol").is_some_and(|own| is_same_symbol(it.bytes(), own));
        any(&self.types, &|code| code.eq_ignore_ascii_case(record.record_type()))
            && any(&self.symbols, &is_symbol)
            && any(&self.orders, &|id| names(record, id))
            && self.from.is_none_or(|from| record.time().is_some_and(|time| time >= from))
            && self.until.is_none_or(|until| record.time().is_some_and(|time| time < until))
    }
}

/// Finds all the records of one order, through its replaces and down to its child orders.
///
/// Files are not sorted, so this takes two readings: [`learn`](Self::learn) from every record, and
/// then ask [`History::includes`] of each. It holds every id of the file in memory.
#[derive(Debug)]
pub struct HistorySearch {
    wanted: String,
    /// Each id's place in `links`.
    places: HashMap<Key, usize>,
    /// A forest, in which the ids of one order share a root.
    links: Vec<usize>,
    /// Orders that have the wanted id.
    seeds: Vec<usize>,
    /// A parent's id, with an order that works it.
    children: HashSet<(Box<str>, usize)>,
}

/// An id, after the session or firm within which it is unique.
type Key = (IdKind, Box<str>);

fn own_keys(record: &Record) -> impl Iterator<Item = Key> {
    let row = record.row();
    let is_from_engine =
        matches!(record, Record::Ack(_) | Record::Fill(_) | Record::Cancel(_) | Record::Reject(_));
    let owner = row.named(if is_from_engine { "sender_comp_id" } else { "firm" }).unwrap_or_default();
    // The log's turnaround numbers are not known to be unique across securities.
    let symbol = row.named("symbol").filter(|_| row.layout.length > 0).unwrap_or_default();
    ids(record).filter_map(move |(kind, id)| {
        let scope = match kind {
            IdKind::Client => owner,
            IdKind::Turnaround | IdKind::Exchange => symbol,
            IdKind::Parent | IdKind::Child => return None,
        };
        Some((kind, format!("{scope}\n{id}").into()))
    })
}

impl HistorySearch {
    /// Starts a search for the order that has this id.
    pub fn new(id: &str) -> Self {
        let (places, children) = Default::default();
        Self { wanted: id.to_owned(), places, links: Vec::new(), seeds: Vec::new(), children }
    }

    fn root(&mut self, mut place: usize) -> usize {
        while self.links[place] != place {
            self.links[place] = self.links[self.links[place]];
            place = self.links[place];
        }
        place
    }

    /// Notes which ids a record ties together.
    pub fn learn(&mut self, record: &Record) {
        let mut order = None;
        for key in own_keys(record) {
            let place = *self.places.entry(key).or_insert_with(|| {
                self.links.push(self.links.len());
                self.links.len() - 1
            });
            let root = self.root(place);
            self.links[root] = *order.get_or_insert(root);
        }
        let Some(order) = order else { return };
        let respelled = as_spelled_in(record, &self.wanted);
        for (kind, id) in ids(record) {
            if kind != IdKind::Child && (id == self.wanted || Some(id) == respelled.as_deref()) {
                self.seeds.push(order);
            }
            if kind == IdKind::Parent {
                self.children.insert((id.into(), order));
            }
        }
    }

    /// Ends the first reading.
    pub fn finish(mut self) -> History {
        let roots: Vec<usize> = (0..self.links.len()).map(|place| self.root(place)).collect();
        let mut orders: HashSet<usize> = self.seeds.iter().map(|&seed| roots[seed]).collect();
        let own = self.places.iter().filter(|&(_, &place)| orders.contains(&roots[place]));
        let own: HashSet<&str> = own
            .filter(|((kind, _), _)| *kind != IdKind::Exchange)
            .filter_map(|((_, key), _)| key.rsplit('\n').next())
            .collect();
        orders.extend(
            self.children.iter().filter(|(parent, _)| own.contains(&**parent)).map(|&(_, at)| roots[at]),
        );
        self.places.retain(|_, place| orders.contains(&roots[*place]));
        History { keys: self.places.into_keys().collect() }
    }
}

/// The ids of one order and of its child orders. [`HistorySearch`] finds them.
#[derive(Debug)]
pub struct History {
    keys: HashSet<Key>,
}

impl History {
    /// Whether a record is part of the order's history.
    pub fn includes(&self, record: &Record) -> bool {
        own_keys(record).next().is_some_and(|key| self.keys.contains(&key))
    }
}
