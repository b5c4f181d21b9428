//! Summaries, filters and histories.

use floorlink_reports::{Filter, HistorySearch, Record, Summary, Volume};

use crate::samples::*;

fn summary(file: &str) -> Summary {
    let mut summary = Summary::default();
    records(file).iter().for_each(|record| summary.add(record));
    summary
}

fn figures(volume: Volume) -> (u64, u64, String) {
    (volume.count, volume.shares, volume.notional.to_string())
}

#[test]
fn a_badge_file_has_its_orders_fills_and_rejects_totalled_exactly() {
    let summary = summary(&badge());
    assert_eq!((summary.records().total(), summary.activity().orders), (6, 1));
    assert_eq!(figures(summary.activity().fills), (2, 300, "123649.691356".into()));
    assert_eq!(Vec::from_iter(summary.rejects().iter()), [("R107:Too_Late", 1)]);
}

#[test]
fn a_trade_counts_once_and_allocations_and_billing_entries_not_at_all() {
    let rows = [
        "1=INF|22=100|23=10|24=1",
        "1=COER|16=ALGO|26=10|28=100|37=1",
        "1=POER|8=CHILD|22=10|24=100|36=CONV",
        "1=COER|16=ALGO|26=10|28=20|37=000000",
        "1=COER|26=10|28=3|37=2",
        "1=POER|22=10|24=4000|36=BBSS",
        "1=ALC|22=100|23=10",
        "1=INF|22=700|23=10|39=5",
        "1=EB|22=100|23=10|24=1",
        "1=COERC|16=ALGO|26=10|28=100|36=1|39=BUST",
        "1=COERC|26=10|28=3|36=2|39=PRICE",
    ];
    let summary = summary(&rows.map(|fields| row(85, &format!("2=093000.0|{fields}"))).concat());
    let activity = summary.activity();
    assert_eq!(figures(activity.fills), (4, 4123, "41230".into()));
    assert_eq!((figures(activity.busts), activity.corrections), ((1, 100, "1000".into()), 1));
    assert_eq!((summary.allocations().shares, summary.billing_entries().shares), (100, 700));
}

#[test]
fn the_other_files_are_totalled_too() {
    let (agency, log) = (summary(&agency()).activity(), summary(&log()).activity());
    assert_eq!((agency.orders, figures(agency.fills)), (1, (1, 500, "93600".into())));
    assert_eq!((log.orders, figures(log.fills)), (2, (1, 200, "82424.68".into())));
    let events = [("breach: gross open", 1), ("by hand: approve reinstatement", 1), ("reinstatement", 1)];
    assert_eq!(Vec::from_iter(summary(&risk()).risk_events().iter()), events);
}

#[test]
fn a_tally_stays_small_whatever_the_file() {
    let file: String = (0..1500).map(|reason| row(85, &format!("1=ORJ|2=093000.0|26=R{reason}"))).collect();
    let summary = summary(&file);
    assert_eq!((summary.rejects().iter().count(), summary.rejects().total()), (1001, 1500));
}

fn lines(file: &str, keep: impl Fn(&Record) -> bool) -> Vec<u64> {
    records(file).into_iter().filter(keep).map(|record| record.line()).collect()
}

#[test]
fn a_filter_keeps_what_meets_all_its_conditions() {
    let kept = |file: &str, set: fn(&mut Filter)| {
        let mut filter = Filter::default();
        set(&mut filter);
        lines(file, |record| filter.matches(record))
    };
    assert_eq!(kept(&badge(), |it| it.types = vec!["inf".into(), "AWF".into()]), [1, 4]);
    assert_eq!(kept(&badge(), |it| it.symbols = vec!["BRK.B".into()]).len(), 6);
    assert!(kept(&badge(), |it| it.symbols = vec!["BRK".into()]).is_empty());
    assert_eq!(kept(&badge(), |it| it.orders = vec!["A1".into()]), [1, 2, 3]);
    assert_eq!(kept(&badge(), |it| (it.from, it.until) = ("10:00".parse().ok(), "11:00".parse().ok())), [4]);
    assert_eq!(kept(&risk(), |it| it.from = "10:05".parse().ok()), [3, 4, 5]);
    assert_eq!(kept(&log(), |it| it.orders = vec!["AB 0012/12242026".into()]), [2, 4, 5]);
}

fn history(file: &str, id: &str) -> Vec<u64> {
    let mut search = HistorySearch::new(id);
    records(file).iter().for_each(|record| search.learn(record));
    let history = search.finish();
    lines(file, |record| history.includes(record))
}

#[test]
fn a_history_follows_replaces_from_any_id_in_an_unsorted_file() {
    let namesake = row(85, "1=OAK|2=093000.0|8=OTHER|13=A2|14=55");
    for id in ["A1", "18446744073709551616"] {
        assert_eq!(history(&(badge() + &namesake), id), [1, 2, 3, 4, 5]);
    }
    assert_eq!(history(&log(), "AA0001"), [2, 4, 5]);
    assert!(history(&badge(), "A3").is_empty());
}

#[test]
fn a_parents_history_has_its_children_but_a_childs_lacks_its_siblings() {
    let rows = ["1=CO|6=C1|9=Z1", "1=PO|3=Z1|6=P1", "1=CO|6=C2|9=Z1", "1=REC|6=C2", "1=PO|3=Z2|6=P2"];
    let file = rows.map(|fields| row(85, &format!("2=093000.0|{fields}"))).concat();
    assert_eq!((history(&file, "P1"), history(&file, "C2")), (vec![1, 2, 3, 4], vec![3, 4]));
}
