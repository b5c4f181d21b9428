//! Damage is named, and never read as a smaller or a different day.

use std::io::{self, Read};

use floorlink_reports::{LINE_LIMIT, Problem, Reader};

use crate::samples::*;

fn trimmed(text: &str) -> String {
    text.lines().map(|line| format!("{}\n", line.trim_end_matches(','))).collect()
}

#[test]
fn a_bad_record_gives_its_file_line_and_field_and_reading_goes_on() {
    let (read, errors) = outcome(badge().replace(",600,", ",6O0,"));
    assert_eq!(read.len(), 5);
    let expected =
        "day.dat: line 3: field qty is \"6O0\", but must be a whole number of shares, up to 4294967295";
    assert_eq!(Vec::from_iter(errors.iter().map(ToString::to_string)), [expected]);
    assert!(errors[0].is_bad_record());
}

#[test]
fn a_fill_without_its_figures_is_a_bad_record() {
    assert_eq!(only_error(badge().replace("412.12345678", "")).field(), Some("price"));
}

#[test]
fn what_a_spreadsheet_did_is_named() {
    let cases = [
        (badge().replacen("18446744073709551615", "1.84E+19", 1), "order_id"),
        (badge().replace(",9001,", ",9E+15,"), "deal"),
        (badge().replace(",9001,", ",9001.0,"), "deal"),
        (badge().replace("093001.123456789", "93001.12346"), "time"),
        (badge().replace(',', ";").replace("412.12345678", "412,12345678"), "price"),
        (badge().replace(",600,", ",\"1,600\","), "qty"),
        (badge().replace(",600,", ",####,"), "qty"),
        (badge().replace(",600,", ",6.000,"), "qty"),
        (badge().replace(",600,", ",6\u{a0}000,"), "qty"),
        (badge().replacen("18446744073709551615", "18.446.744.073.709.551.615", 1), "order_id"),
        (badge().replacen("18446744073709551615", "18446744073709552000.0", 1), "order_id"),
        (risk().replace("2026-12-24 10:05:00.000000003", "12/24/2026 10:05"), "time"),
        (risk().replace("2026-12-24 10:05:00.000000003", "05:00.0"), "time"),
    ];
    for (file, field) in cases {
        let error = only_error(file);
        assert!(matches!(error.problem(), Problem::Spreadsheet { .. }), "{error}");
        assert_eq!(error.field(), Some(field));
    }
}

#[test]
fn a_comma_in_free_text_never_shifts_a_column() {
    let forms: [fn(&str) -> String; 3] = [str::to_owned, trimmed, |text| text.replace('\n', ",extra\n")];
    let texts = [
        (badge(), "Zoë Müller"),
        (badge(), "work it"),
        (badge(), "Too_Late"),
        (agency(), "café"),
        (risk(), "ABCD Zürich"),
        (risk(), "a@b.c"),
    ];
    for ((clean, text), form) in texts.iter().flat_map(|case| forms.map(|form| (case, form))) {
        for (line, _) in clean.lines().enumerate().filter(|(_, line)| line.contains(text)) {
            for comma in ["one, two", "one,two,three"] {
                let edit = |(at, row): (usize, &str)| {
                    row.replace(text, if at == line { comma } else { text }) + "\n"
                };
                let file = form(&clean.lines().enumerate().map(edit).collect::<String>());
                let (_, errors) = outcome(&file);
                let found: Vec<_> =
                    errors.iter().map(|error| (error.line(), error.to_string().contains("comma"))).collect();
                assert_eq!(found, [(Some(line as u64 + 1), true)], "{errors:?}\n{file}");
            }
        }
    }
}

#[test]
fn neither_half_of_a_row_with_a_line_break_in_it_is_a_record() {
    for (clean, text, field) in [(badge(), "work it", "text"), (risk(), "a@b.c", "email")] {
        for clean in [trimmed(&clean), clean] {
            let (read, errors) = outcome(clean.replace(text, "\"one\ntwo\""));
            assert_eq!((read.len(), errors.len()), (records(&clean).len() - 1, 2), "{errors:?}");
            assert!(errors[0].field() == Some(field) && errors[0].to_string().contains("line break"));
        }
    }
}

#[test]
fn a_comma_in_every_row_is_not_taken_for_an_extra_column() {
    let (read, errors) = outcome(badge().replace("Zoë Müller", "Müller, Zoë"));
    assert_eq!((read.len(), errors.len()), (0, 6));
    assert!(errors.iter().all(|error| error.to_string().contains("comma")), "{errors:?}");
}

#[test]
fn a_row_that_overruns_its_type_within_the_padding_is_an_error() {
    let error = only_error(badge() + &row(85, "1=CC|2=093000.0|38=stray"));
    assert!(matches!(error.problem(), Problem::TooWide { found: 38, expected: 37, .. }), "{error}");
}

#[test]
fn a_gzip_stream_or_a_log_that_is_cut_anywhere_is_an_error() {
    let log = log();
    let log_to_its_last_etx = log.trim_end().as_bytes().to_vec();
    for (whole, step) in [(gzip(badge().as_bytes()), 1), (gzip(log.as_bytes()), 3), (log_to_its_last_etx, 17)]
    {
        for length in (0..whole.len()).rev().step_by(step) {
            let (_, errors) = outcome(&whole[..length]);
            assert!(errors.last().is_some_and(|error| !error.is_bad_record()), "{length}: {errors:?}");
        }
    }
    let error = only_error(log_header() + &log_body().concat());
    assert_eq!(error.to_string(), "day.dat: the file is cut short: its trailer is missing. Fetch it again");
}

#[test]
fn a_plain_file_that_is_cut_within_its_last_row_is_an_error() {
    for whole in [badge(), agency(), risk()] {
        let (last_row, last_comma) = (whole.trim_end().rfind('\n').unwrap() + 1, whole.rfind(',').unwrap());
        for length in last_row + 1..=last_comma {
            let error = only_error(&whole.as_bytes()[..length]);
            assert!(matches!(error.problem(), Problem::Cut { .. }), "{length}: {error}");
        }
    }
}

#[test]
fn a_wrong_checksum_is_an_error() {
    let mut bytes = gzip(badge().as_bytes());
    let checksum = bytes.len() - 8;
    bytes[checksum] ^= 1;
    assert!(matches!(only_error(bytes).problem(), Problem::Gzip(_)));
}

#[test]
fn a_line_past_the_limit_is_refused_before_its_end_and_reading_goes_on() {
    let text = badge();
    let mut endless = Reader::new(text.as_bytes().chain(io::repeat(b'x'))).unwrap();
    let error = endless.nth(6).unwrap().unwrap_err();
    assert!(matches!((error.problem(), error.line()), (Problem::TooLong, Some(7))));

    for length in [LINE_LIMIT + 1, 20 * LINE_LIMIT] {
        let (read, errors) = outcome(format!("{text}{}\r\n{text}", "x".repeat(length)));
        assert_eq!((read.len(), errors.len(), read[11].line()), (12, 1, 13));
    }
}

#[test]
fn what_is_not_one_of_the_files_is_refused_with_the_reason() {
    assert!(matches!(only_error("").problem(), Problem::Empty));
    assert!(matches!(only_error("name,price\nIBM,1\n").problem(), Problem::Unrecognized));
    assert!(only_error(b"PK\x03\x04....").to_string().contains("spreadsheet"));
    assert!(matches!(Reader::new(io::repeat(0)).unwrap_err().problem(), Problem::Unrecognized));
    assert!(matches!(
        only_error(badge() + risk().lines().next().unwrap()).problem(),
        Problem::Misplaced { .. }
    ));
}

#[test]
fn a_first_row_that_has_lost_its_start_is_not_taken_for_a_title() {
    let error = only_error(&badge()[8..]);
    assert!(matches!((error.problem(), error.line()), (Problem::NotARecord { .. }, Some(1))));
}

#[test]
fn an_error_cannot_steer_a_terminal() {
    let error = only_error(badge().replace(",600,", ",\x1b[2J,")).to_string();
    assert!(error.contains("\\x1b[2J") && !error.contains('\x1b'), "{error}");
}
