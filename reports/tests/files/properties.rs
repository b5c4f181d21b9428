//! Seeded properties of the reader and the writer.

use fastrand::Rng;
use floorlink_reports::badge::{Ack, AckEvent, Fill};
use floorlink_reports::order_log::{Order, OrderWithText, Product, Report};
use floorlink_reports::reconcile::{JournalDay, reconcile};
use floorlink_reports::{FileKind, HistorySearch, Problem, Reader, Record, Summary, ValueType, Writer};

use crate::samples::*;

fn write(kind: FileKind, records: &[Record]) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), kind);
    records.iter().for_each(|record| writer.write(record).unwrap());
    writer.finish().unwrap()
}

fn text(rng: &mut Rng, length: usize) -> String {
    (0..length)
        .map(|_| rng.choice(['A', 'z', '0', '7', ' ', ',', '"', ';', '=', 'é', '€']).unwrap())
        .collect()
}

fn any_row(rng: &mut Rng, kind: FileKind) -> String {
    let (code, columns) = rng.choice(Vec::from_iter(kind.record_types())).unwrap();
    let mut cells = vec![code.to_owned()];
    for column in &columns[1..] {
        let clock = format!(
            "{:02}:{:02}:{:02}.{:09}",
            rng.u8(3..24),
            rng.u8(..60),
            rng.u8(..60),
            rng.u32(..1_000_000_000)
        );
        let date = format!("{}-{:02}-{:02}", rng.u16(1990..2060), rng.u8(1..13), rng.u8(1..29));
        let length = rng.usize(2..12);
        cells.push(match (column.name(), column.value_type()) {
            (name, _) if !["date", "time", "qty", "price"].contains(&name) && rng.u8(..4) == 0 => {
                String::new()
            }
            ("deal", _) => format!("0{}", rng.u128(..)),
            ("sub_id_for_risk_only", _) => "Y".to_owned(),
            (_, ValueType::Whole) => rng.u32(..).to_string(),
            (_, ValueType::Price) => format!("{}.{}", rng.u32(..), rng.u32(..1_000_000_000)),
            (_, ValueType::Decimal) => format!("{}.{}", rng.i64(..), rng.u32(..1_000_000_000)),
            (_, ValueType::Time) => clock,
            (_, ValueType::Date) => date,
            (_, ValueType::Instant) => format!("{date} {clock}"),
            _ => format!("\"x{}x\"", text(rng, length).replace('"', "\"\"")),
        });
    }
    let padding = if kind == FileKind::Risk {
        0
    } else if kind == FileKind::Agency {
        61
    } else {
        85
    };
    cells.resize(cells.len().max(padding), String::new());
    cells.join(",") + "\n"
}

#[test]
fn any_delimited_records_are_read_back_as_they_were_written() {
    let mut rng = Rng::with_seed(7);
    for kind in [FileKind::Agency, FileKind::Badge, FileKind::Risk] {
        let first = records((0..300).map(|_| any_row(&mut rng, kind)).collect::<String>());
        let bytes = write(kind, &first);
        assert_eq!((reader(&bytes).kind(), records(&bytes)), (kind, first));
    }
}

#[test]
fn any_log_is_written_back_byte_for_byte() {
    let mut rng = Rng::with_seed(8);
    // The stretches of each record that are fields. Zeros and ones make a number, a price or a time.
    type Stretches = &'static [(usize, usize)];
    let layouts: [(&str, usize, Stretches); 7] = [
        (
            "1A",
            257,
            &[
                (69, 112),
                (114, 129),
                (131, 131),
                (135, 141),
                (147, 147),
                (150, 165),
                (171, 203),
                (208, 229),
                (246, 249),
            ],
        ),
        ("1B", 323, &[(69, 112), (171, 203), (208, 229), (261, 322)]),
        ("1C", 333, &[(69, 112), (171, 236), (266, 276), (278, 296), (298, 322)]),
        ("2A", 184, &[(61, 164)]),
        ("3A", 224, &[(61, 84), (91, 130), (136, 161), (165, 174), (179, 203)]),
        ("3B", 168, &[(61, 84), (91, 114), (121, 154)]),
        ("3C", 214, &[(61, 73), (76, 110)]),
    ];
    let (mut body, mut totals) = (String::new(), [0, 0, 0, 0, 300]);
    for _ in 0..300 {
        let (code, length, stretches) = rng.choice(layouts).unwrap();
        let mut pairs = format!("1={code}");
        for (first, last) in [(3, 22), (26, 43), (53, 60)].iter().chain(stretches) {
            let digits: String = (*first..=*last).map(|_| if rng.bool() { '0' } else { '1' }).collect();
            pairs += &format!("|{first}={digits}");
        }
        let price_codes: &[usize] = match code {
            "1A" | "1B" => &[83, 96],
            "1C" => &[83, 96, 208],
            "2A" => &[79],
            _ => &[61],
        };
        price_codes.iter().for_each(|at| pairs += &format!("|{at}={}", rng.u8(2..10)));
        body += &fixed(length, &pairs);
        totals[usize::from(code.as_bytes()[0] - b'1')] += 1;
    }
    let log = log_header() + &body + &log_trailer(totals);
    let mut read = records(&log);
    read.pop();
    assert!(write(FileKind::MergedOrderLog, &read) == log.as_bytes());
}

#[test]
fn built_records_have_the_values_that_they_were_given() {
    let mut rng = Rng::with_seed(9);
    for product in [Product::ClearingFirm, Product::EnteringFirm, Product::Agency, Product::Badge].repeat(25)
    {
        let date =
            floorlink_types::TradingDate::new(rng.u16(1970..2070), rng.u8(1..13), rng.u8(1..29)).unwrap();
        let price = floorlink_types::Price::new(rng.u64(..10_000_000_000), rng.u32(..10)).unwrap();
        let (qty, account) = (rng.u32(..1_000_000_000).into(), format!("x{}x", text(&mut rng, 30)));
        let order =
            Order::builder().date(date).as_of_date(date).qty(qty).limit_price(price).account(&account);
        let built = [product.header(date, "0123").unwrap(), order.build().unwrap()];
        let read = records(write(FileKind::MergedOrderLog, &built));
        let Record::Order(order) = &read[1] else { panic!() };
        assert_eq!((order.date(), order.as_of_date(), order.qty()), (Some(date), Some(date), Some(qty)));
        assert_eq!((order.limit_price(), order.account()), (Some(price), Some(&*account)));
        assert_eq!((&read[..2], Product::of(&read[2])), (&built[..], Some(product)));
    }
}

#[test]
fn the_writer_spells_records_as_the_specifications_do() {
    let time = "09:30:00.12345".parse().unwrap();
    let fill = Fill::builder().time(time).qty(5.into()).price("187.20".parse().unwrap()).cat_imid("IMID");
    let expected = row(85, "1=INF|2=093000.123450000|22=5|23=187.2|44=IMID");
    assert_eq!(write(FileKind::Badge, &[fill.build().unwrap()]), expected.as_bytes());

    let header = Product::EnteringFirm.header("2026-12-24".parse().unwrap(), "0123").unwrap();
    let report = Report::builder().time(time).qty(5.into()).price("33.5".parse().unwrap()).build().unwrap();
    let dot = OrderWithText::builder().dot_badge("0042").build().unwrap();
    let body = fixed(184, "1=2A|55=093000|79=2000000003350|142=000000005")
        + &fixed(323, "1=1B|264=//0042|275=\n\n|299=\n\n");
    let expected = log_header() + &body + &log_trailer([1, 1, 0, 0, 2]);
    assert_eq!(String::from_utf8(write(FileKind::MergedOrderLog, &[header, report, dot])).unwrap(), expected);
}

#[test]
fn what_a_file_could_not_hold_is_refused() {
    let ack = || Ack::builder().time("09:30".parse().unwrap());
    let refused = [
        (ack().text("two\nlines").build(), "text"),
        (ack().event(AckEvent::Other("INF".into())).build(), "record"),
        (Ack::builder().build(), "time"),
        (Order::builder().symbol("TWELVE CHARS").build(), "symbol"),
        (Order::builder().qty(1_000_000_000.into()).build(), "qty"),
        (Order::builder().limit_price("1234.123456789".parse().unwrap()).build(), "limit_price"),
    ];
    for (result, field) in refused {
        assert_eq!(result.unwrap_err().field(), Some(field));
    }
    let error = Writer::new(Vec::new(), FileKind::Agency).write(&ack().build().unwrap()).unwrap_err();
    assert!(matches!(error.problem(), Problem::Misplaced { .. }));
}

fn mutate(rng: &mut Rng, bytes: &mut Vec<u8>) {
    let at = rng.usize(..bytes.len());
    let end = bytes.len().min(at + rng.usize(1..40));
    let special = rng.choice(*b",\"\n\r\x03 .0+\xc3\xff\0HT").unwrap();
    match rng.u8(..6) {
        0 => bytes[at] = rng.u8(..),
        1 => bytes[at] = special,
        2 => bytes.insert(at, special),
        3 => drop(bytes.splice(at..=at, "é".bytes())),
        4 if end - at < bytes.len() => drop(bytes.drain(at..end)),
        _ => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
    }
}

#[test]
fn mutated_bytes_never_panic() {
    let (mut rng, date) = (Rng::with_seed(10), "2026-12-24".parse().unwrap());
    let short_log = log().replace(&" ".repeat(4096 - 127), "");
    let files = [badge().into(), agency().into(), risk().into(), short_log.into(), gzip(badge().as_bytes())];
    let journals = [
        JournalDay::pillar("pillar", date, "FBOMS01".parse().unwrap()),
        JournalDay::utpdirect("utp", date, "ABC"),
    ];
    let (mut good, mut bad) = (0, 0);
    for mut bytes in files.into_iter().cycle().take(2500) {
        (0..rng.u8(1..6)).for_each(|_| mutate(&mut rng, &mut bytes));
        let (read, errors) = outcome(&bytes);
        let (mut summary, mut search) = (Summary::default(), HistorySearch::new("A1"));
        for record in &read {
            summary.add(record);
            search.learn(record);
            serde_json::to_string(record).unwrap();
        }
        assert!(errors.iter().all(|error| !error.to_string().contains(char::is_control)));
        assert_eq!(summary.records().total(), read.len() as u64);
        if let Ok(day) = reconcile(&journals, Reader::new(&bytes[..])) {
            assert_eq!(day.files[0].records, read.len() as u64);
        }
        (good, bad) = (good + read.len(), bad + errors.len());
    }
    assert!(good > 1000 && bad > 1000, "{good} good, {bad} bad");
}
