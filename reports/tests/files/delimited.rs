//! Each Agency, Badge and risk record, against the field numbers in `layouts.txt`.

use floorlink_reports::badge::{AwayCenter, CancelReason, FillEvent, ReportType, Sessions, Side};
use floorlink_reports::risk::Control;
use floorlink_reports::{Exchange, FileKind, FileName, Flag, Reader, Record};
use serde_json::{Value, json};

use crate::samples::*;

/// A value that no other field has, as a file spells it and as JSON does.
fn value(number: usize, format: &str) -> (String, Value) {
    let (minute, second) = (number / 60, number % 60);
    match format {
        "a" => (format!("007{number}"), json!(format!("007{number}"))),
        "q" => (format!("{}", 1000 + number), json!(1000 + number)),
        "p" => (format!("{number}.12345678"), json!(format!("{number}.12345678"))),
        "t" => (
            format!("09{minute:02}{second:02}.123456789"),
            json!(format!("09:{minute:02}:{second:02}.123456789")),
        ),
        "s" => (format!("10{minute:02}{second:02}"), json!(format!("10:{minute:02}:{second:02}.000000000"))),
        "d" => (format!("202607{number:02}"), json!(format!("2026-07-{number:02}"))),
        "i" => (
            format!("2026-07-04 11:00:{second:02}.000000001"),
            json!(format!("2026-07-04T11:00:{second:02}.000000001-04:00")),
        ),
        _ => panic!("format {format}"),
    }
}

#[test]
fn every_field_of_every_type_is_read_from_its_own_column() {
    let mut types = Vec::new();
    for layout in include_str!("layouts.txt").split("\n\n").skip(1) {
        let (codes, fields) = layout.split_once('\n').unwrap();
        for code in codes.split(' ') {
            let (mut pairs, mut expected, mut last) = (format!("1={code}"), json!({ "record": code }), 0);
            for field in fields.split_whitespace() {
                let [number, column, format] = field.split(':').collect::<Vec<_>>()[..] else {
                    panic!("{field}")
                };
                last = number.parse().unwrap();
                let (spelled, read) = value(last, format);
                pairs += &format!("|{number}={spelled}");
                expected[column] = read;
            }
            let is_risk = FileKind::Risk.record_types().any(|(known, _)| known == code);
            let read = records(row(if is_risk { last } else { 85 }, &pairs));
            assert_eq!(serde_json::to_string(&read[0]).unwrap(), expected.to_string(), "{code}");
            types.push(code);
        }
    }
    assert_eq!(types.len(), 23 + 5);
    let declared = FileKind::Badge.record_types().chain(FileKind::Risk.record_types());
    assert!(declared.map(|(code, _)| code).all(|code| types.contains(&code)));
}

#[test]
fn accessors_give_exact_typed_values() {
    let read = records(badge());
    let [Record::Fill(fill), Record::Ack(ack), _, Record::Fill(away), Record::Cancel(cancel), _] = &read[..]
    else {
        panic!("{read:?}")
    };
    assert_eq!(
        (fill.event(), fill.side(), fill.qty()),
        (FillEvent::Internal, Some(Side::Buy), Some(200.into()))
    );
    assert_eq!(fill.price().unwrap().nanos(), 412_123_456_780);
    assert_eq!((fill.badge(), fill.order_id()), (Some("0042"), Some("18446744073709551615")));
    assert_eq!((fill.exchange(), fill.average_price()), (Some(Exchange::Nyse), None));
    assert_eq!((ack.sessions(), ack.account()), (Some(Sessions::Core), Some("Zoë Müller")));
    assert_eq!(
        (away.away_center(), away.report_type()),
        (Some(AwayCenter::NasdaqTapesAB), Some(ReportType::Away))
    );
    assert_eq!(cancel.reason(), Some(CancelReason::User));

    let in_winter = read[0].timestamp("2026-12-24".parse().unwrap()).unwrap();
    let in_summer = read[0].timestamp("2026-07-01".parse().unwrap()).unwrap();
    assert_eq!(in_winter.to_string(), "2026-12-24T14:30:01.123456789Z");
    assert_eq!(in_summer.to_string(), "2026-07-01T13:30:01.123456789Z");
}

#[test]
fn an_unknown_code_is_kept() {
    for file in [row(85, "1=CC|2=093000.0|16=Z|27=2"), row(27, "1=CC|2=093000.0|16=Z|27=2")] {
        let [Record::Cancel(cancel)] = &records(file)[..] else { panic!() };
        assert_eq!(cancel.side(), Some(Side::Other("Z".into())));
    }
    assert_eq!(
        (Side::SellShortExempt.to_string(), Side::from_code("Z").to_string()),
        ("sell short exempt".into(), "Z".into())
    );
}

#[test]
fn a_fill_is_read_with_and_without_a_blank_field_42() {
    let cases = [
        ("43=Y|44=IMID", Some(Flag::Yes), Some("IMID")),
        ("42=Y|43=IMID", Some(Flag::Yes), Some("IMID")),
        ("44=IMID", None, Some("IMID")),
        ("43=IMID", None, Some("IMID")),
        ("43=N", Some(Flag::No), None),
        ("42=N", Some(Flag::No), None),
    ];
    for (tail, flag, imid) in cases {
        let read = records(row(85, &format!("1=INF|2=093000.0|22=1|23=1|41=7|{tail}")));
        let [Record::Fill(fill)] = &read[..] else { panic!() };
        assert_eq!(
            (fill.sequence(), fill.sub_id_for_risk_only(), fill.cat_imid()),
            (Some("7"), flag, imid),
            "{tail}"
        );
    }
}

#[test]
fn the_widest_numbers_are_exact() {
    let sequence = "12345678901234567890123456789012";
    let read = records(row(85, &format!("1=GRJ|2=093000.0|35={sequence}")));
    assert_eq!(read[0].get("sequence").unwrap().to_string(), sequence);

    for (limit, in_force) in [("99999999999999999999.99", true), ("-1", false)] {
        let read =
            records(row(29, &format!("1=RREF|4=20261224|5=2026-12-24 06:00:00.0|13=29|15={limit}|28=Y")));
        let [Record::Limit(read)] = &read[..] else { panic!() };
        assert_eq!((read.limit().unwrap().to_string(), read.is_in_force()), (limit.into(), in_force));
        assert_eq!(read.control(), Some(Control::OrderRate));
    }
}

#[test]
fn the_kind_comes_from_the_content_whatever_the_name() {
    let name = "XNYS_AGENCY_BF_1_X_20261224_V6.dat";
    let parents_in_badge = agency().replace('\n', &format!("{}\n", ",".repeat(85 - 61)));
    let files = [
        (badge(), FileKind::Badge),
        (parents_in_badge, FileKind::Badge),
        (agency(), FileKind::Agency),
        (risk(), FileKind::Risk),
        (log(), FileKind::MergedOrderLog),
    ];
    for (file, kind) in files {
        assert_eq!(Reader::named(file.as_bytes(), name).unwrap().kind(), kind);
        assert_eq!(reader(file.as_bytes()).kind(), kind);
    }
}

#[test]
fn a_name_gives_its_parts() {
    let name = FileName::parse("/in/xnys_badge_bf_0042_ACME_01_20261224_V10.1.dat.gz").unwrap();
    assert_eq!((name.exchange, name.kind, &*name.firm_type), (Exchange::Nyse, FileKind::Badge, "BF"));
    assert_eq!(
        (&*name.subject, name.transfer_id.as_deref(), &*name.version),
        ("0042", Some("ACME_01"), "V10.1")
    );
    let name = FileName::parse("ARCX_PTR_EF_ABCDACME_20261224_V1.dat.gz").unwrap();
    assert_eq!((name.kind, &*name.subject, name.transfer_id), (FileKind::Risk, "ABCDACME", None));
    assert_eq!(name.date.to_string(), "2026-12-24");
    assert_eq!(FileName::parse("XNYS_BADGE_BF_1_X_20261324_V1.dat"), None);
}

#[test]
fn columns_of_one_name_hold_one_type() {
    for kind in [FileKind::Badge, FileKind::MergedOrderLog, FileKind::Risk] {
        let mut types = std::collections::HashMap::new();
        for column in kind.record_types().flat_map(|(_, columns)| columns) {
            assert_eq!(*types.entry(column.name()).or_insert(column.value_type()), column.value_type());
        }
    }
}
