//! A Broker Cross through its steps.

use floorlink_simulator::{SessionKind, Settings};

use crate::fix::{Pillar, cancel, order, replace};
use crate::wire::changed;

pub fn cross(changes: &str) -> String {
    changed(&order("11=X1|38=9000|44=42.50|54=8|9451="), changes)
}

pub fn trade(changes: &str) -> String {
    changed("35=8|115=ABCD|11=T1|37=1001|39=T|41=X1|54=8|55=IBM|150=T|9448=1234", changes)
}

pub fn allocation(changes: &str) -> String {
    let base = "35=8|115=ABCD|116=DSK1|11=L1|32=4000|37=1001|39=K|41=X1|54=1|55=IBM|150=K|528=A|9448=1234|\
                9451=P1|9483=71|20022=ABCD|30002=1000000001";
    changed(base, changes)
}

fn traded(settings: Settings) -> Pillar {
    let mut nyse = Pillar::ready_with(settings, "");
    nyse.send(&cross("")).send(&trade("")).skip();
    nyse
}

#[test]
fn a_cross_is_entered_traded_and_allocated() {
    let mut nyse = Pillar::ready();
    nyse.send(&cross(""))
        .expect(&["150=0|11=X1|37=1001|151=9000", "150=L|39=L|11=X1|58=R219: Cross Eligible"]);
    nyse.wait_millis(19_999).send(&trade("20024=77"));
    nyse.expect(&["150=2|11=T1|37=1001|54=8|31=42.50|32=9000|151=0|9483=1000000001|20024=77"]);
    let both =
        "150=2|37=1001|31=42.50|32=4000|9483=1000000002|30003=Y|30006=1000000001|30016=20261222-15:00:00.000";
    nyse.send(&allocation("")).expect(&[]).send(&allocation("115=WXYZ|20022=WXYZ|11=L2|54=2|9451=P2"));
    nyse.expect(&[
        &format!("{both}|11=L1|54=1|128=ABCD|9451=P1"),
        &format!("{both}|11=L2|54=2|128=WXYZ|9451=P2"),
    ]);
    assert_eq!((nyse.books().executions().len(), nyse.books().allocations().len()), (1, 2));
    assert_eq!(nyse.books().order("X1").unwrap().filled().get(), 9000);
}

#[test]
fn a_cross_trades_only_within_its_window() {
    let mut nyse = Pillar::ready_with(Settings::pillar().hold_crosses(true), "");
    nyse.send(&cross(""))
        .send(&trade(""))
        .expect(&["150=0", "150=J|11=T1|41=X1|58=R9011: Cross is not eligible"]);
    nyse.make_eligible("X1").unwrap();
    nyse.wait_millis(20_000).send(&trade("")).expect(&["150=L", "150=4|11=X1", "150=J|58=R9007: Too late"]);
}

#[test]
fn a_cross_can_be_cancelled_and_not_replaced() {
    let mut nyse = Pillar::ready();
    nyse.send(&cross(""))
        .skip()
        .send(&replace("41=X1"))
        .expect(&["35=9|58=R9010: A cross cannot be replaced"]);
    nyse.send(&cancel("41=X1|54=8")).expect(&["150=6", "150=4|41=X1"]);
}

#[test]
fn each_step_has_its_own_rules() {
    for changes in ["40=7", "59=3", "336=1", "54=9", "54=A|114=Y", "38=25000001", "9478=Y"] {
        Pillar::ready().send(&cross(changes)).expect(&["150=8"]);
    }
    Pillar::ready().send(&cross("9451=P1")).expect(&["35=3|371=9451|373=2"]);
    for changes in ["37=7", "41=X9", "9448=1", "55=T", "54=1", "39=0"] {
        Pillar::ready().send(&cross("")).skip().send(&trade(changes)).expect(&["150=J|39=J|11=T1"]);
    }
    for changes in ["30002=5", "20022=WXYZ", "32=0", "54=8", "9483=A", "41=T1"] {
        traded(Settings::pillar()).send(&allocation(changes)).expect(&["150=H|39=H|11=L1|9483=|30002="]);
    }
    Pillar::ready().send(&cross("")).skip().send(&allocation("")).expect(&["58=R9012: Cross has not traded"]);
}

#[test]
fn both_sides_of_a_bad_pair_are_rejected() {
    for (first, second, reason) in [
        ("", "54=1", "R9013: Allocations do not pair"),
        ("", "54=2|32=3000", "R9013: Allocations do not pair"),
        ("20022=", "54=2|20022=", "R9014: One side must be self-allocated"),
        ("32=5001", "54=2|32=5001", "R9015: Allocation exceeds the trade"),
    ] {
        let mut nyse = traded(Settings::pillar());
        nyse.send(&allocation("11=E1|9483=70")).send(&allocation("11=E2|9483=70|54=2")).skip();
        nyse.send(&allocation(first)).send(&allocation(&format!("11=L2|{second}")));
        nyse.expect(&[&format!("150=H|11=L1|58={reason}"), &format!("150=H|11=L2|58={reason}")]);
    }
}

#[test]
fn an_allocation_to_another_broker_waits_and_fills_on_drop_copy_alone() {
    let mut nyse = traded(Settings::pillar().session("COPY".parse().unwrap(), SessionKind::DropCopyOfFills));
    nyse.log_on_as("COPY").speak_as("DESK1").send(&allocation("")).send(&allocation("11=L2|54=2|20022="));
    nyse.expect(&["150=G|11=L1|9483=", "150=G|11=L2"]).approve_allocations();
    nyse.approve_allocations();
    nyse.expect(&[])
        .speak_as("COPY")
        .expect(&["150=2|11=L1|30003=Y|20022=ABCD", "150=2|11=L2|30003=Y|20022="]);
}
