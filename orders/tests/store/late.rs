//! A bust that reopens shares, and the earlier reports that a late replay brings after it.

use floorlink_orders::{Report, Status};
use floorlink_types::{Qty, SeqNum};

use crate::desk::*;

fn hear_in_turn(desk: &mut Desk, seq: u64, report: Report) {
    desk.store.note_in_turn(&report, SeqNum::new(seq));
    desk.hear(report);
}

fn hear_late(desk: &mut Desk, seq: u64, report: Report) {
    let report = desk.store.overtaken(&report, SeqNum::new(seq)).unwrap_or(report);
    desk.hear(report);
}

#[test]
fn a_late_replace_does_not_take_off_the_shares_that_a_bust_has_reopened() {
    for bust_id in ["A", "R"] {
        let mut desk = Desk::with_open(600);
        desk.replace("R", "A", 600);
        hear_in_turn(&mut desk, 9, leaving(600, bust(bust_id, "B1", "E1")));
        hear_late(&mut desk, 3, fill("A", "E1", 300, 300));
        hear_late(&mut desk, 4, Report { qty: Some(Qty::new(500)), ..leaving(200, replaced("A")) });
        assert_eq!(desk.stands("A"), (Status::Open, 0, 500));
        hear_late(&mut desk, 5, Report { qty: Some(Qty::new(600)), ..leaving(300, replaced("R")) });
        assert_eq!((desk.stands("A"), desk.holds().2), ((Status::Open, 0, 600), 600));
    }
}

#[test]
fn a_late_fill_leaves_what_the_newest_report_has_stated_and_is_booked_once() {
    let mut desk = Desk::with_open(600);
    hear_in_turn(&mut desk, 2, fill("A", "E1", 300, 300));
    hear_in_turn(&mut desk, 9, leaving(300, bust("A", "B1", "E1")));
    hear_late(&mut desk, 3, fill("A", "E2", 300, 0));
    hear_in_turn(&mut desk, 10, fill("A", "E2", 300, 0));
    assert_eq!(desk.stands("A"), (Status::Open, 300, 300));
}

#[test]
fn a_late_fill_that_the_gateway_made_after_the_bust_takes_its_shares() {
    let mut desk = Desk::with_open(600);
    hear_in_turn(&mut desk, 2, fill("A", "E1", 300, 300));
    hear_in_turn(&mut desk, 3, leaving(600, bust("A", "B1", "E1")));
    hear_late(&mut desk, 4, fill("A", "E2", 600, 0));
    assert_eq!(desk.stands("A"), (Status::Filled, 600, 0));
}
