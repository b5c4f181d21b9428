//! Files written out by field number and by position, without the crate's writer.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use floorlink_reports::{Error, Reader, Record};

/// A delimited row of `width` fields, from `NUMBER=VALUE` pairs set off by `|`.
pub fn row(width: usize, fields: &str) -> String {
    let mut cells = vec![""; width];
    for (number, value) in fields.split('|').map(|field| field.split_once('=').unwrap()) {
        cells[number.parse::<usize>().unwrap() - 1] = value;
    }
    cells.join(",") + "\n"
}

/// A record of the log, from `POSITION=VALUE` pairs. `length` counts its ETX.
pub fn fixed(length: usize, fields: &str) -> String {
    let mut record = vec![' '; length - 1];
    for (position, value) in fields.split('|').map(|field| field.split_once('=').unwrap()) {
        let start = position.parse::<usize>().unwrap() - 1;
        record.splice(start..start + value.chars().count(), value.chars());
    }
    record.into_iter().chain(['\x03']).collect()
}

pub fn badge() -> String {
    let common = "3=XNYS|4=BRKB|5=0042|7=Zoë Müller|8=FBOMS01|9=ABCD|16=1|17=2|18=0|19=A";
    let first = "13=A1|14=18446744073709551615|15=18446744073709551615";
    let second = "13=A2|14=18446744073709551616|15=18446744073709551615";
    let rows = [
        format!("1=INF|2=093001.123456789|{first}|22=200|23=412.12345678|24=9001|39=1|41=2|43=N"),
        format!("1=OAK|2=093000.000000001|{first}|20=2|26=093000.0|28=500|30=412.5|43=1|59=work it"),
        format!("1=CRAK|2=093002.5|{second}|28=600|30=412.75|43=3|45=A1"),
        format!("1=AWF|2=100000.0|{second}|22=100|23=412.25|24=9002|32=84|39=4|41=4"),
        format!("1=CC|2=155959.999999999|{second}|27=2|28=300|29=5"),
        "1=ORJ|2=110000.0|13=B1|25=107|26=R107:Too_Late|27=1|28=100|29=1".to_owned(),
    ];
    rows.iter().map(|fields| row(85, &format!("{common}|{fields}"))).collect()
}

pub fn agency() -> String {
    let order = "3=Z00001|4=AB1|6=ABC 0001/12242026";
    [
        format!("1=PO|2=093000.000001000|{order}|13=IBM|15=B|17=LMT|18=187.25|19=DAY|20=500|28=café|29=CCG|35=093000.0"),
        format!("1=POER|2=093005.000001000|{order}|8=HMA 0001/12242026|11=IBM|13=B|22=187.2|24=500|36=CONV"),
    ]
    .iter()
    .map(|fields| row(61, fields))
    .collect()
}

pub fn risk() -> String {
    let common = "3=XNYS|4=20261224|6=ABCD Zürich|7=ABCD|10=0123";
    [
        (29, "1=RREF|2=1|5=2026-12-24 06:00:00.000000001|11=99|12=E|13=4|14=3|15=1000000.50|17=N|22=a@b.c|28=Y"),
        (20, "1=RTB|2=2|5=2026-12-24 10:00:00.000000002|11=99|12=E|13=4|14=3|15=1000000|16=100|17=1000100"),
        (13, "1=RMAN|2=3|5=2026-12-24 10:05:00.000000003|11=R|12=99|13=E"),
        (10, "1=RRI|2=4|5=2026-12-24 10:06:00.000000004"),
        (14, "1=RDS|2=5|5=2026-12-24 20:00:00.000000005|11=4|12=1000100|13=2026-12-24 10:00:00.0|14=0"),
    ]
    .iter()
    .map(|(width, fields)| row(*width, &format!("{common}|{fields}")))
    .collect()
}

pub fn log_header() -> String {
    format!("{:4096}", fixed(79, "1=H12242026|11=2000 BROKER MRO START|75=0123"))
}

/// Orders, reports, responses, others and records.
pub fn log_trailer([orders, reports, responses, others, records]: [u32; 5]) -> String {
    let totals =
        format!("80={orders:08}|89={reports:08}|98={responses:08}|107={others:08}|116={records:010}");
    format!("{:4096}", fixed(127, &format!("1=T12242026|11=2000 BROKER MRO END|75=0123|{totals}")))
}

pub fn log_body() -> [String; 4] {
    let common = "3=ABC 0123BRK B|22=2|26=AA0001|32=AB  00012|55=093000";
    let order = "61=20261224O11|74=000000500|83=2000000041250";
    [
        fixed(257, &format!("1=1A|{common}|{order}|171=Zoë")),
        fixed(323, &format!("1=1B|{common}|26=AA0002|32=AB  00013|{order}|261=013|264=//one\n\ntwo é\n")),
        fixed(184, &format!("1=2A|{common}|61=0|79=4000004121234|99=0000100001|142=000000200")),
        fixed(224, &format!("1=3A|{common}|74=1|76=000000300")),
    ]
}

pub fn log() -> String {
    log_header() + &log_body().concat() + &log_trailer([2, 1, 1, 0, 4])
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn reader(bytes: &[u8]) -> Reader<&[u8]> {
    Reader::new(bytes).unwrap()
}

#[track_caller]
pub fn records(bytes: impl AsRef<[u8]>) -> Vec<Record> {
    reader(bytes.as_ref()).collect::<Result<_, _>>().unwrap()
}

/// The good records and the errors, with one that keeps the reader from starting.
pub fn outcome(bytes: impl AsRef<[u8]>) -> (Vec<Record>, Vec<Error>) {
    let (mut records, mut errors) = (Vec::new(), Vec::new());
    match Reader::named(bytes.as_ref(), "day.dat") {
        Ok(reader) => {
            reader.for_each(|it| it.map(|it| records.push(it)).unwrap_or_else(|it| errors.push(it)))
        }
        Err(error) => errors.push(error),
    }
    (records, errors)
}

#[track_caller]
pub fn only_error(bytes: impl AsRef<[u8]>) -> Error {
    let (_, mut errors) = outcome(bytes);
    assert_eq!(errors.len(), 1, "{errors:?}");
    errors.remove(0)
}
