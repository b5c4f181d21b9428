//! Files that cannot be compared are refused with the reason.

use floorlink_reports::badge::ParentOrder;
use floorlink_reports::reconcile::{JournalDay, reconcile};
use floorlink_reports::{FileKind, Reader};

use crate::day::*;

fn refusal(journals: &[JournalDay], name: &str, bytes: &[u8]) -> String {
    reconcile(journals, [Reader::named(bytes, name).unwrap()]).unwrap_err().to_string()
}

#[test]
fn an_agency_file_is_refused() {
    let file = file_of![Agency: ParentOrder::builder().time(parse("09:30")).mpid("ABCD")];
    let expected = "day is an Agency file, which lacks the gateway's fills; give the Badge file";
    assert_eq!(refusal(&[empty_journal(FileKind::Badge)], "day", &file), expected);
}

#[test]
fn a_file_of_the_other_protocol_is_refused() {
    let expected = "day is a Merged Order Log, but the journal's fills are in a Badge file";
    assert_eq!(refusal(&[empty_journal(BOTH[0])], "day", &file(BOTH[1], &[trade(1, 1)])), expected);
}

#[test]
fn a_file_for_another_day_is_refused() {
    let (name, yesterday) = ("XNYS_BADGE_BF_1_X_20261224_V1.dat", parse("2026-12-23"));
    let journals = [
        JournalDay::pillar("old", yesterday, parse("FBOMS01")),
        JournalDay::utpdirect("old", yesterday, "ABC"),
    ];
    for kind in BOTH {
        let expected = format!("{name} is for 2026-12-24, but the journal is for 2026-12-23");
        assert_eq!(refusal(&journals, name, &file(kind, &[trade(1, 1)])), expected);
    }
    let two_days = [journals[0].clone(), empty_journal(BOTH[0])];
    assert!(refusal(&two_days, "day", &file(BOTH[0], &[trade(1, 1)])).contains("has no date"));
}

#[test]
fn another_firms_file_is_refused_but_a_quiet_session_of_ours_is_not() {
    let other_session = || trade(1, 1).fill().sender_comp_id("OTHER");
    let badge = file_of![Badge: other_session().firm("WXYZ")];
    let expected = "day is another firm's: it has records of WXYZ, and none of session FBOMS01 of ABCD";
    assert_eq!(refusal(&[empty_journal(BOTH[0])], "day", &badge), expected);
    let log = file_of![MergedOrderLog: trade(1, 1).report().firm("XYZ")];
    assert!(refusal(&[empty_journal(BOTH[1])], "day", &log).ends_with("of XYZ, and none of firm ABC"));

    assert_agrees(empty_journal(BOTH[0]), &file_of![Badge: other_session()], 0);
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for (kind, lost) in [(BOTH[0], 20), (BOTH[1], 4096)] {
        let whole = file(kind, &[trade(1, 1), trade(1, 2)]);
        assert!(refusal(&[empty_journal(kind)], "day", &whole[..whole.len() - lost]).contains("cut short"));
    }
}

#[test]
fn a_journal_given_twice_is_refused() {
    for kind in BOTH {
        let twins = [empty_journal(kind), empty_journal(kind)];
        assert!(refusal(&twins, "day", &file(kind, &[trade(1, 1)])).contains("both claim"));
    }
}
