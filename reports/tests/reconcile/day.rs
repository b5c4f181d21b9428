//! A day that can be told to a journal and to either kind of file.

use floorlink_reports::badge::{Fill, FillEvent};
use floorlink_reports::order_log::{self, OrderStatus, Product, Report, ReportKind, branch_sequence};
use floorlink_reports::reconcile::{
    BreakKind, JournalDay, JournalOrder, JournalOutcome, Reconciliation, reconcile,
};
use floorlink_reports::{Builder, FileKind, Reader, Record, Writer};
use floorlink_types::{ClOrdId, Execution, Side, TradingDate};

pub const BOTH: [FileKind; 2] = [FileKind::Badge, FileKind::MergedOrderLog];

pub fn parse<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

pub fn today() -> TradingDate {
    parse("2026-12-24")
}

/// An id that both gateways allow.
pub fn id(order: u32) -> ClOrdId {
    parse(&format!("AB {order:04}/12242026"))
}

#[derive(Debug, Clone, Copy)]
pub struct Trade {
    pub order: u32,
    pub number: u32,
    pub side: Side,
    pub qty: u32,
    pub symbol: &'static str,
    pub price: &'static str,
    pub is_busted: bool,
}

pub fn trade(order: u32, number: u32) -> Trade {
    Trade { order, number, side: Side::Buy, qty: 100, symbol: "BRK.B", price: "412.5", is_busted: false }
}

impl Trade {
    pub fn execution(self) -> Execution {
        let (exec_id, time) = (parse(&format!("{0:05}{0:05}", self.number)), parse("2026-12-24T14:30:00Z"));
        let mut it =
            Execution::new(today(), id(self.order), exec_id, self.qty.into(), parse(self.price), time);
        (it.side, it.symbol) = (Some(self.side), Some(parse(self.symbol)));
        it.deal = Some(parse(&(9000 + self.number).to_string()));
        it
    }

    pub fn fill(self) -> Builder<Fill> {
        (Fill::builder().time(parse("09:30")).sender_comp_id("FBOMS01").firm("ABCD"))
            .client_order_id(id(self.order).as_str())
            .symbol(&self.symbol.replace('.', ""))
            .side(self.side.into())
            .qty(self.qty.into())
            .price(parse(self.price))
            .deal(&(9000 + self.number).to_string())
    }

    pub fn log_order(self) -> Builder<order_log::Order> {
        (order_log::Order::builder().firm("ABC").date(today()).status(OrderStatus::Present))
            .client_order_id(&branch_sequence(id(self.order).as_str()).unwrap())
            .turnaround(&format!("{:06}", self.order))
            .side(self.side.into())
    }

    pub fn report(self) -> Builder<Report> {
        (Report::builder().time(parse("09:30")).firm("ABC").correction(ReportKind::Fill))
            .client_order_id(&branch_sequence(id(self.order).as_str()).unwrap())
            .turnaround(&format!("{:06}", self.order))
            .symbol(&self.symbol.replace('.', " "))
            .qty(self.qty.into())
            .price(parse(self.price))
            .activity_id(self.execution().id.as_str())
    }

    /// The `step`th correction of this trade's report.
    pub fn amended(self, kind: ReportKind, step: u32) -> Builder<Report> {
        self.report().correction(kind).activity_id(&format!("{:05}{:05}", self.number, 50_000 + step))
    }

    /// A bust comes before its fill, and an order after it, as files are not sorted.
    fn records(self, kind: FileKind) -> Vec<Record> {
        let [bust, rest @ ..] = &match kind {
            FileKind::Badge => vec![self.fill().event(FillEvent::Bust).build(), self.fill().build()],
            _ => vec![
                self.amended(ReportKind::Bust, 1).build(),
                self.report().build(),
                self.log_order().build(),
            ],
        }[..] else {
            unreachable!()
        };
        self.is_busted
            .then_some(bust)
            .into_iter()
            .chain(rest)
            .map(|it| it.as_ref().unwrap().clone())
            .collect()
    }
}

pub fn empty_journal(kind: FileKind) -> JournalDay {
    let mut journal = match kind {
        FileKind::Badge => JournalDay::pillar("desk", today(), parse("FBOMS01")),
        _ => JournalDay::utpdirect("desk", today(), "ABC"),
    };
    if kind == FileKind::Badge {
        journal.add_firm("ABCD")
    } else {
        journal.add_branch("AB")
    }
    journal
}

pub fn journal(kind: FileKind, trades: &[Trade]) -> JournalDay {
    let mut journal = empty_journal(kind);
    for order in trades.iter().map(|trade| trade.order).collect::<std::collections::BTreeSet<_>>() {
        journal.add_order(JournalOrder::new(id(order)));
    }
    for trade in trades {
        journal.add_fill(trade.execution());
        assert!(!trade.is_busted || journal.bust(id(trade.order), trade.execution().id));
    }
    journal
}

pub fn write(kind: FileKind, records: impl IntoIterator<Item = Record>) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), kind);
    let header =
        (kind == FileKind::MergedOrderLog).then(|| Product::EnteringFirm.header(today(), "0123").unwrap());
    header.into_iter().chain(records).for_each(|record| writer.write(&record).unwrap());
    writer.finish().unwrap()
}

pub fn file(kind: FileKind, trades: &[Trade]) -> Vec<u8> {
    write(kind, trades.iter().flat_map(|trade| trade.records(kind)))
}

/// Writes a file from builders of any types.
macro_rules! file_of {
    ($kind:ident: $($builder:expr),* $(,)?) => {
        write(floorlink_reports::FileKind::$kind, [$($builder.build().unwrap()),*])
    };
}
pub(crate) use file_of;

pub fn compare(journals: &[JournalDay], files: &[&[u8]]) -> Reconciliation {
    reconcile(journals, files.iter().map(|&bytes| Reader::new(bytes).unwrap())).unwrap()
}

pub fn kinds(outcome: &JournalOutcome) -> Vec<Vec<BreakKind>> {
    outcome.breaks.iter().map(|it| it.kinds.clone()).collect()
}

#[track_caller]
pub fn assert_agrees(journal: JournalDay, file: &[u8], shares: u64) -> Reconciliation {
    let day = compare(&[journal], &[file]);
    assert!(day.agrees(), "{day:#?}");
    assert_eq!(day.journals[0].matched_shares, shares);
    day
}

pub fn unknown(order: u32) -> JournalOrder {
    let mut order = JournalOrder::new(id(order));
    order.is_unknown = true;
    order
}
