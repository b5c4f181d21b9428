//! The readers of NYSE's end-of-day files, and all that takes their records.

#![no_main]

use std::io::{self, Read};

use floorlink_fuzz::Pieces;
use floorlink_reports::reconcile::{JournalDay, JournalOrder, reconcile};
use floorlink_reports::{Error, FileKind, HistorySearch, Reader, Record, Summary, Writer};
use floorlink_types::{Execution, Qty, TimeOfDay, TradingDate};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Ok((kind, records, errors)) = read(input) else { return };
    // How much a damaged gzip stream yields before its error depends on the reads.
    if !input.starts_with(b"\x1f\x8b") {
        let pieces = Pieces { rest: input, size: 1 + input.len() % 61 };
        assert_eq!(read(pieces).unwrap(), (kind, records.clone(), errors));
    }

    let (mut summary, mut search) = (Summary::default(), HistorySearch::new("A1"));
    let mut writer = Writer::new(io::sink(), kind);
    for record in &records {
        summary.add(record);
        search.learn(record);
        serde_json::to_writer(io::sink(), record).unwrap();
        let _ = (record.timestamp(record.date().unwrap_or(day())), writer.write(record));
    }
    assert_eq!(summary.records().total(), records.len() as u64);
    let _ = (summary.activity(), search.finish(), writer.finish());

    if let Ok(outcome) = reconcile(&[journal(kind)], Reader::new(input)) {
        serde_json::to_writer(io::sink(), &outcome).unwrap();
    }
});

fn read(input: impl Read) -> Result<(FileKind, Vec<Record>, Vec<String>), Error> {
    let (mut reader, mut records, mut errors) = (Reader::new(input)?, Vec::new(), Vec::new());
    for record in &mut reader {
        record.map_or_else(|error| errors.push(error.to_string()), |record| records.push(record));
    }
    errors.extend(reader.notes().iter().map(ToString::to_string));
    Ok((reader.kind(), records, errors))
}

fn day() -> TradingDate {
    TradingDate::new(2026, 12, 24).unwrap()
}

/// A day with one fill, of the firm that the seeds name.
fn journal(kind: FileKind) -> JournalDay {
    let (mut journal, id) = match kind {
        FileKind::MergedOrderLog => (JournalDay::utpdirect("desk", day(), "ABC"), "AB 0001/12242026"),
        _ => (JournalDay::pillar("desk", day(), "FBOMS01".parse().unwrap()), "A1"),
    };
    let (id, price, time) = (id.parse().unwrap(), "187.25".parse().unwrap(), day().at(TimeOfDay::MIDNIGHT));
    let mut fill = Execution::new(day(), id, "E1".parse().unwrap(), Qty::new(200), price, time);
    fill.deal = "9001".parse().ok();
    journal.add_order(JournalOrder::new(id));
    journal.add_fill(fill);
    journal
}
