//! A replace that stays unknown may have given its order a new id.

use floorlink_orders::{Fate, ReportKind};

use crate::desk::*;

#[test]
fn a_refused_cancel_is_tried_once_under_the_id_of_each_unknown_replace() {
    let mut desk = Desk::with_open(500);
    for id in ["R1", "R2"] {
        desk.replace(id, "A", 600);
        desk.settle(id, Fate::Unknown);
    }
    for (cancel, named, is_last) in [("C1", "A", false), ("C2", "R1", false), ("C3", "R2", true)] {
        desk.admit(floorlink_orders::RequestKind::Cancel, cancel, "A", Default::default());
        assert_eq!(desk.store.orig_cl_ord_id(desk.key("A"), Some(parse(cancel))).0.to_string(), named);
        desk.store.number(parse(cancel));
        desk.hear(change_rejected(cancel));
        assert_eq!(desk.store.next_scheduled_cancel().is_none(), is_last);
    }
}

#[test]
fn an_unasked_reduction_confirms_no_replace_that_is_behind_another() {
    let mut desk = Desk::with_open(500);
    desk.replace("R1", "A", 600);
    desk.replace("R2", "A", 400);
    desk.hear(implying(leaving(400, replaced("A"))));
    assert_eq!(desk.store.progress(parse("R2")), Some(floorlink_orders::Progress::Sent));
}

#[test]
fn a_cancel_that_is_refused_under_an_unanswered_replace_is_sent_again_under_the_confirmed_id() {
    let mut desk = Desk::with_open(500);
    desk.replace("R1", "A", 600);
    desk.cancel("C1", "A");
    desk.hear(change_rejected("C1"));
    assert_eq!(desk.store.next_scheduled_cancel(), Some(desk.key("A")));
    assert_eq!(desk.orig_cl_ord_id("A"), "A");
}

#[test]
fn a_replace_that_the_journal_lacks_is_not_left_as_a_pending_cancel() {
    let mut desk = Desk::with_open(500);
    desk.hear(naming("A", report(floorlink_orders::ReportKind::Pending, "R1")));
    desk.hear(floorlink_orders::Report { qty: Some(800.into()), ..leaving(800, replaced("A")) });
    assert_eq!((desk.state("A").canceling, desk.stands("A").2), (false, 800));
}

#[test]
fn a_cancel_that_is_due_is_not_used_up_on_the_id_of_an_unknown_replace() {
    let mut desk = Desk::with_open(500);
    desk.replace("R1", "A", 600);
    desk.settle("R1", Fate::Unknown);
    desk.cancel("C1", "A");
    desk.store.schedule_cancel_all();
    desk.hear(change_rejected("C1"));
    desk.admit(floorlink_orders::RequestKind::Cancel, "C2", "A", Default::default());
    assert_eq!(desk.store.orig_cl_ord_id(desk.key("A"), Some(parse("C2"))).0.to_string(), "A");
}

#[test]
fn an_unasked_reduction_confirms_no_unknown_replace_that_is_behind_another() {
    let mut desk = Desk::with_open(500);
    for (id, qty) in [("R1", 600), ("R2", 400)] {
        desk.replace(id, "A", qty);
        desk.settle(id, Fate::Unknown);
    }
    desk.hear(implying(leaving(400, replaced("A"))));
    desk.hear(implying(replaced("R1")));
    assert_eq!((desk.orig_cl_ord_id("A"), desk.stands("A").2), ("R1".into(), 600));
}

#[test]
fn new_terms_count_under_whichever_id_their_replace_named() {
    let mut desk = Desk::with_open(500);
    desk.replace("R1", "A", 600);
    desk.settle("R1", Fate::Unknown);
    desk.replace("R2", "A", 800);
    desk.hear(replaced("R1"));
    desk.hear(floorlink_orders::Report { qty: Some(900.into()), ..leaving(900, replaced("A")) });
    assert_eq!(desk.stands("A").2, 900);
}

#[test]
fn a_refused_cancel_goes_on_to_an_unknown_replace_behind_a_pending_one_and_then_stops() {
    let mut desk = Desk::with_open(500);
    desk.replace("R1", "A", 600);
    desk.hear(report(ReportKind::Pending, "R1"));
    desk.replace("R2", "A", 700);
    desk.settle("R2", Fate::Unknown);
    for (cancel, named, is_last) in [("C1", "R1", false), ("C2", "R2", true)] {
        desk.admit(floorlink_orders::RequestKind::Cancel, cancel, "A", Default::default());
        assert_eq!(desk.store.orig_cl_ord_id(desk.key("A"), Some(parse(cancel))).0.to_string(), named);
        desk.store.number(parse(cancel));
        desk.hear(change_rejected(cancel));
        assert_eq!(desk.store.next_scheduled_cancel().is_none(), is_last);
    }
}

#[test]
fn a_replace_that_the_journal_lacks_ends_when_it_is_confirmed_under_the_old_id() {
    let mut desk = Desk::with_open(500);
    desk.replace("R1", "A", 400);
    desk.hear(naming("A", report(ReportKind::Pending, "R1")));
    desk.hear(replaced("A"));
    desk.hear(naming("R1", report(ReportKind::Pending, "LOST")));
    assert!(desk.state("A").canceling);
    desk.hear(replaced("R1"));
    assert!(!desk.state("A").canceling);
}

/// Admits and numbers a cancel, and gives the id that it names.
fn named_by(desk: &mut Desk, cancel: &str) -> String {
    if desk.store.progress(parse(cancel)).is_none() {
        desk.admit(floorlink_orders::RequestKind::Cancel, cancel, "A", Default::default());
    }
    let named = desk.store.orig_cl_ord_id(desk.key("A"), Some(parse(cancel))).0.to_string();
    desk.store.number(parse(cancel));
    named
}

fn with_unknown_replace() -> Desk {
    let mut desk = Desk::with_open(500);
    desk.replace("R1", "A", 600);
    desk.settle("R1", Fate::Unknown);
    desk
}

#[test]
fn a_waiting_cancel_that_a_retry_takes_is_followed_by_one_under_the_confirmed_id() {
    let mut desk = with_unknown_replace();
    desk.cancel("C1", "A");
    desk.admit(floorlink_orders::RequestKind::Cancel, "C2", "A", Default::default());
    desk.hear(change_rejected("C1"));
    assert_eq!(desk.store.next_scheduled_cancel(), Some(desk.key("A")));
    assert_eq!([named_by(&mut desk, "C2"), named_by(&mut desk, "C3")], ["R1", "A"]);
}

#[test]
fn a_kill_starts_from_the_confirmed_id_though_a_retry_was_due() {
    let mut desk = with_unknown_replace();
    desk.cancel("C1", "A");
    desk.hear(change_rejected("C1"));
    desk.store.schedule_cancel_all();
    assert_eq!(named_by(&mut desk, "C2"), "A");
}

#[test]
fn a_bust_that_reopens_an_order_draws_a_cancel_under_the_confirmed_id_though_a_retry_is_on_its_way() {
    let mut desk = with_unknown_replace();
    desk.hear(fill("A", "E1", 100, 400));
    desk.cancel("C1", "A");
    desk.hear(change_rejected("C1"));
    assert_eq!(named_by(&mut desk, "C2"), "R1");
    desk.hear(bust("A", "E2", "E1"));
    assert_eq!(desk.store.next_scheduled_cancel(), Some(desk.key("A")));
    assert_eq!(named_by(&mut desk, "C3"), "A");
}
