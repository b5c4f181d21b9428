//! `floorlink report`.

use std::io::{Read, Write};
use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Finished, finish, floorlink, run};

const NAME: &str = "XNYS_BADGE_BF_0042_ACME_20261224_V10.dat";

/// A Badge row, from `NUMBER=VALUE` pairs set off by `|`.
fn row(fields: &str) -> String {
    let mut cells = [""; 85];
    for (number, value) in fields.split('|').map(|field| field.split_once('=').unwrap()) {
        cells[number.parse::<usize>().unwrap() - 1] = value;
    }
    cells.join(",") + "\n"
}

fn day() -> String {
    let rows = [
        "1=INF|2=093001.123456789|4=IBM|13=A2|14=12|15=11|16=1|22=2000|23=187.125|24=18446744073709551615",
        "1=OAK|2=093000.0|4=IBM|13=A1|14=11|15=11|16=1|28=5000|30=187.25",
        "1=CRAK|2=093000.5|4=IBM|13=A2|14=12|15=11|16=1|28=6000|30=187.25|45=A1",
        "1=AWF|2=100000.0|4=BRKB|13=B1|14=21|15=21|16=5|22=1|23=412.5|24=2",
        "1=ORJ|2=110000.0|4=IBM|13=C1|26=R107:Too_Late",
    ];
    rows.map(row).concat()
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn saved(bytes: impl AsRef<[u8]>) -> (TempDir, String) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join(NAME);
    std::fs::write(&path, bytes).unwrap();
    (folder, path.to_str().unwrap().to_owned())
}

fn report(bytes: impl AsRef<[u8]>, args: &[&str]) -> Finished {
    finish(floorlink(&["report", "-"]).args(args), bytes.as_ref())
}

fn objects(finished: &Finished) -> Vec<Value> {
    finished.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn files_in(folder: &std::path::Path) -> Vec<PathBuf> {
    let mut names: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into()).collect();
    names.sort();
    names
}

#[test]
fn the_default_is_a_summary() {
    let (_folder, path) = saved(day());
    let finished = run(&["report", &path]);
    let expected = "\
Badge file for 2026-12-24

Records                    5
                           1  AWF
                           1  CRAK
                           1  INF
                           1  OAK
                           1  ORJ
Orders                     1
Fills                      2  2,001 shares, $374,662.50
Rejects                    1
                           1  R107:Too_Late

Nothing can show that this file is whole: it has no trailer and is not gzipped.
";
    assert_eq!((finished.status, &*finished.stdout, &*finished.stderr), (0, expected, ""));
}

#[test]
fn the_summary_comes_as_json_and_follows_the_filters() {
    let summary = &objects(&report(gzip(&day()), &["--json", "--symbol", "BRK.B"]))[0];
    assert_eq!(summary["fills"], json!({ "count": 1, "shares": 1, "notional": "412.5" }));
    assert_eq!(
        (&summary["kind"], &summary["proof"], &summary["records"]),
        (&json!("badge"), &json!("gzip"), &json!(1))
    );
}

#[test]
fn json_lines_have_the_type_and_decimals_as_strings() {
    let records = objects(&report(day(), &["--format", "jsonl"]));
    let fill = ["record", "time", "qty", "price", "deal", "account"].map(|key| records[0][key].clone());
    assert_eq!(
        json!(fill),
        json!(["INF", "09:30:01.123456789", 2000, "187.125", "18446744073709551615", null])
    );
    assert_eq!(records.len(), 5);
}

#[test]
fn filters_combine() {
    let types = |args: &[&str]| {
        let records = objects(&report(day(), &[&["--format", "jsonl"], args].concat()));
        records.iter().map(|record| record["record"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(types(&["--type", "inf,AWF"]), "INF AWF");
    assert_eq!(types(&["--symbol", "IBM", "--from", "9:30:00.5", "--until", "11:00"]), "INF CRAK");
    assert_eq!(types(&["--order", "A1"]), "OAK CRAK");
    let finished = report(day(), &["--format", "jsonl", "--type", "FILL"]);
    assert_eq!(finished.stderr, "note: this Badge file has no record type FILL\n");
}

#[test]
fn a_history_is_in_order_of_time_even_from_a_pipe() {
    let expected = "\
line  record  time                symbol  side   qty    price  order  exchange id  detail
   2  OAK     09:30:00.000000000  IBM     buy   5000   187.25  A1     11
   3  CRAK    09:30:00.500000000  IBM     buy   6000   187.25  A2     12
   1  INF     09:30:01.123456789  IBM     buy   2000  187.125  A2     12           18446744073709551615
";
    assert_eq!(report(gzip(&day()), &["--history", "A1"]).stdout, expected);
    let finished = report(day(), &["--history", "Z9"]);
    assert_eq!(
        (finished.status, &*finished.stderr),
        (1, "error: no order in standard input has the id Z9\n")
    );
}

#[test]
fn a_table_of_one_type_has_every_column_in_use() {
    let finished = report(day(), &["--format", "table", "--type", "ORJ"]);
    let headings: Vec<_> = finished.stdout.lines().next().unwrap().split_whitespace().collect();
    assert_eq!(headings, ["line", "record", "time", "symbol", "client_order_id", "reject_text"]);
}

#[test]
fn csv_of_one_type_has_its_schema_and_of_many_has_each_value_under_its_name() {
    for (args, columns) in [(&["--type", "AWF"][..], Some(43 + 1)), (&[], None)] {
        let csv = report(day(), &[&["--format", "csv"], args].concat()).stdout;
        let rows: Vec<Vec<_>> = csv.lines().map(|line| line.split(',').collect()).collect();
        let away = rows.iter().find(|row| row[0] == "AWF").unwrap();
        let under = |name| away[rows[0].iter().position(|&heading| heading == name).unwrap()];
        assert_eq!(["price", "qty", "side", "extra"].map(under), ["412.50", "1", "5", ""]);
        assert!(rows.iter().all(|row| row.len() == columns.unwrap_or(rows[0].len())));
    }
}

#[test]
fn text_that_a_spreadsheet_would_run_stays_text_in_csv() {
    let cases = [
        ("=1+1", "'=1+1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("-2+3", "'-2+3"),
        ("a;=b", "\"a;'=b\""),
        ("a-b", "a-b"),
    ];
    for (text, safe) in cases {
        let csv = report(
            row(&format!("1=OAK|2=093000.0|33=-0.01|59={text}")),
            &["--format", "csv", "--type", "OAK"],
        );
        assert!(csv.stdout.ends_with(&format!(",{safe},\n")) && csv.stdout.contains(",-0.01,"), "{csv:?}");
    }
}

#[test]
fn a_files_text_cannot_steer_the_terminal() {
    for args in [&[][..], &["--format", "table"]] {
        let finished = report(day().replace("Too_Late", "\x1b[2J"), args);
        assert!(
            finished.stdout.contains("R107:\\x1b[2J") && !finished.stdout.contains('\x1b'),
            "{finished:?}"
        );
    }
}

#[test]
fn a_bad_record_is_named_the_rest_are_printed_and_the_status_is_1() {
    let finished = report(day().replace("18446744073709551615", "1.84E+19"), &["--format", "jsonl"]);
    assert_eq!((finished.status, objects(&finished).len()), (1, 4));
    let named =
        "bad record: standard input: line 1: field deal is \"1.84E+19\": a spreadsheet gave it an exponent";
    assert!(finished.stderr.starts_with(named) && finished.stderr.ends_with("1 bad record was left out\n"));
}

#[test]
fn a_file_that_is_cut_gives_no_summary_and_leaves_no_export() {
    let whole = gzip(&day());
    let (folder, path) = saved(&whole[..whole.len() - 4]);
    let finished = run(&["report", &path]);
    assert_eq!((finished.status, &*finished.stdout), (1, ""));
    assert!(finished.stderr.contains("cut short"), "{finished:?}");

    let out = folder.path().join("out");
    assert_eq!(run(&["report", &path, "--format", "csv", "--output", out.to_str().unwrap()]).status, 1);
    assert_eq!(files_in(&out), [] as [PathBuf; 0]);
}

#[test]
fn a_folder_gets_a_file_for_each_type_and_is_never_written_over() {
    let (folder, path) = saved(day() + &row("1=NEW|2=093000.0"));
    let out = folder.path().join("out");
    let export = || run(&["report", &path, "--format", "csv", "-o", out.to_str().unwrap()]).status;
    assert_eq!((export(), export()), (0, 2));
    assert_eq!(
        files_in(&out),
        ["AWF.csv", "CRAK.csv", "INF.csv", "OAK.csv", "ORJ.csv", "unknown.csv"].map(PathBuf::from)
    );
    let unknown = std::fs::read_to_string(out.join("unknown.csv")).unwrap();
    assert_eq!(unknown, "record,extra\nNEW,\"[\"\"093000.0\"\"]\"\n");
}

#[test]
fn wrong_usage_exits_2() {
    let (folder, path) = saved(day());
    let wrong: [&[&str]; 5] = [
        &["no-such-file"],
        &[folder.path().to_str().unwrap()],
        &[&path, "--from", "16:00", "--until", "9:30"],
        &[&path, "--date", "2026-12-23"],
        &[&path, "--format", "xml"],
    ];
    for args in wrong {
        assert_eq!(run(&[&["report"], args].concat()).status, 2, "{args:?}");
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let (_folder, path) = saved(
        (0..4000)
            .map(|n| row(&format!("1=CC|2=093000.0|13={:x}", fastrand::Rng::with_seed(n).u128(..))))
            .collect::<String>(),
    );
    for format in ["table", "jsonl", "csv"].into_iter().chain(cfg!(feature = "parquet").then_some("parquet"))
    {
        let mut child = floorlink(&["report", &path, "--format", format]).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), &*String::from_utf8_lossy(&output.stderr)),
            (Some(0), ""),
            "{format}"
        );
    }
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_has_decimals_and_instants_and_needs_the_date() {
    use parquet::file::reader::{FileReader, SerializedFileReader};
    use parquet::record::Field;

    let (folder, path) = saved(day());
    assert_eq!(
        run(&["report", &path, "--format", "parquet", "-o", folder.path().to_str().unwrap()]).status,
        0
    );
    let file =
        SerializedFileReader::new(std::fs::File::open(folder.path().join("INF.parquet")).unwrap()).unwrap();
    let fields = file.get_row_iter(None).unwrap().next().unwrap().unwrap().into_columns();
    let field = |name| &fields.iter().find(|(column, _)| column == name).unwrap().1;
    assert!(matches!(field("price"), Field::Decimal(_)) && field("price").to_string() == "187.125000000");
    assert_eq!((field("time"), field("account")), (&Field::Long(1_798_122_601_123_456_789), &Field::Null));

    let finished = report(day(), &["--format", "parquet"]);
    assert!(finished.status == 2 && finished.stderr.contains("give --date"), "{finished:?}");
}
