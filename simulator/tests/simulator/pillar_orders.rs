//! An order's life on Pillar.

use floorlink_simulator::{ControlError, Phase, RequestKind, Settings, Status};
use floorlink_types::Qty;

use crate::fix::{Pillar, cancel, order, replace};
use crate::wire::price;

fn bulk(changes: &str) -> String {
    crate::wire::changed("35=F|115=ABCD|11=B1", changes)
}

#[test]
fn an_acknowledgement_repeats_the_order_but_for_its_text() {
    let received = Pillar::ready().send(&order("1=ACCT|58=private")).take();
    let expected = "35=8|34=2|49=XNYS|56=DESK1|52=20261222-15:00:00.000|50=DESK1|128=ABCD|116=DSK1|40=2|44=10.00|\
                    54=1|55=IBM|59=0|386=1|336=2|528=A|9448=1234|9451=P1|1=ACCT|11=A1|37=1001|17=2000000001|38=500|\
                    14=0|151=500|20=0|39=0|150=0|32=0|31=0.00|20005=0|60=20261222-15:00:00.000|\
                    20009=20261222-15:00:00.000000000|20010=20261222-15:00:00.000000000|10=";
    assert!(received[0].contains(expected), "{received:?}");
}

#[test]
fn a_replace_takes_a_new_order_id_and_counts_what_has_traded() {
    let mut nyse = Pillar::ready();
    let fill = nyse.enter(&[""]).fill("A1", 200, price("9.99")).unwrap();
    nyse.expect(&[&format!("150=1|39=1|17={fill}|32=200|31=9.99|14=200|151=300|30=XNYS|20008=5")]);
    nyse.send(&replace("38=600|44=10.01")).expect(&[
        "150=E|11=A2|41=A1|37=1001|38=500",
        "150=5|11=A2|41=A1|37=1002|38=600|44=10.01|14=200|151=400",
    ]);
    nyse.send(&cancel("")).expect(&["35=9|11=C1|41=A1|39=8|434=1|58=R9006: Unknown order"]);
    nyse.send(&cancel("41=A2")).expect(&["150=6|11=C1|41=A2|151=400", "150=4|11=C1|41=A2|14=200|151=0"]);
    nyse.send(&replace("11=A3|41=A2")).expect(&["35=9|37=1002|434=2|58=R9007: Too late"]);

    let order = nyse.books().order("A1").unwrap();
    assert_eq!(order.ids(), ["A1", "A2"].map(|id| id.parse().unwrap()));
    assert_eq!((order.status(), order.filled().get(), order.leaves().get()), (Status::Canceled, 200, 0));
    let taken: Vec<_> =
        nyse.books().requests_with("C1").map(|it| (it.kind(), it.rejection().is_some())).collect();
    assert_eq!(taken, [(RequestKind::Cancel, true), (RequestKind::Cancel, false)]);
}

#[test]
fn a_modify_keeps_its_order_id_and_its_rank() {
    let mut nyse = Pillar::ready();
    nyse.enter(&["54=2", "11=B1|54=2"]);
    nyse.send(&replace("38=100|44=10|54=5|114=N")).expect(&["150=M", "150=5|37=1001|54=5|151=100"]);
    nyse.send(&order("11=T1|38=100")).expect(&["150=0", "11=A2|150=2", "11=T1|150=2"]);
}

#[test]
fn a_replace_down_to_what_has_traded_cancels_the_order() {
    for qty in [0, 200] {
        let mut nyse = Pillar::ready();
        nyse.enter(&[""]).fill("A1", 200, price("10")).unwrap();
        nyse.skip().send(&replace(&format!("38={qty}"))).expect(&["150=M", "150=4|11=A2|41=A1|151=0"]);
    }
}

#[test]
fn what_must_not_change_cannot() {
    for (request, reason) in [
        (replace("128=ALGO|115=WXYZ"), "Changed OnBehalfOfCompID"),
        (replace("128=ALGO|9448=99"), "Changed IntroducingBadgeID"),
        (replace("128=ALGO|55=T"), "Changed Symbol"),
        (replace("128=ALGO|54=2"), "Changed Side"),
        (replace(""), "Changed DeliverToCompID"),
        (cancel(""), "Changed DeliverToCompID"),
    ] {
        Pillar::ready()
            .enter(&["128=ALGO|9303=E"])
            .send(&request)
            .expect(&[&format!("35=9|58=R9004: {reason}")]);
    }
}

#[test]
fn an_id_is_a_duplicate_only_within_one_session_and_mpid() {
    let mut nyse = Pillar::ready();
    nyse.enter(&["", "115=WXYZ"]).send(&order("")).expect(&["150=8|58=R9005: Duplicate ClOrdID"]);
    nyse.log_on_as("DESK2").send(&order("")).expect(&["150=0"]);
}

#[test]
fn a_fill_can_cross_a_cancel() {
    let mut nyse = Pillar::ready();
    nyse.enter(&[""]).stall();
    nyse.send(&cancel("")).expect(&[]).fill("A1", 500, price("10")).unwrap();
    nyse.resume();
    nyse.expect(&["150=2", "35=9|58=R9007: Too late"]);
}

#[test]
fn each_bulk_cancel_takes_its_own_orders() {
    for (changes, left) in [
        ("37=1", "OPEN CLOSE IDO THEIRS"),
        ("37=2", "IDO THEIRS"),
        ("37=3", "CLOSE IDO THEIRS"),
        ("37=4", "CLOSE IDO CLIENT"),
        ("37=5", "OPEN CLOSE IDO CLIENT"),
        ("37=7", "DAY SHORT ALGO IDO CLIENT THEIRS"),
        ("37=8", "OPEN CLOSE ALGO IDO CLIENT"),
        ("37=9", "OPEN CLOSE IDO CLIENT"),
        ("37=10", "DAY SHORT OPEN CLOSE ALGO IDO CLIENT THEIRS"),
        ("37=12", "DAY SHORT OPEN CLOSE IDO CLIENT THEIRS"),
        ("37=2|54=2", "DAY OPEN CLOSE ALGO IDO CLIENT THEIRS"),
        ("37=2|55=T", "DAY SHORT OPEN CLOSE ALGO IDO THEIRS"),
    ] {
        let mut nyse = Pillar::ready();
        nyse.enter(&["11=DAY", "11=SHORT|54=5|114=N|44=11", "11=OPEN|59=2", "11=CLOSE|59=7"]);
        nyse.enter(&["11=ALGO|128=ALGO|9303=E", "11=IDO|54=2|59=2|9416=I", "11=CLIENT|115=WXYZ|55=T"]);
        nyse.log_on_as("DESK2").enter(&["11=THEIRS"]).speak_as("DESK1").send(&bulk(changes));
        assert_eq!(nyse.open_ids(), left, "{changes}");
    }
}

#[test]
fn a_bulk_cancel_is_answered_only_by_its_orders_reports_or_a_reject() {
    let mut nyse = Pillar::ready();
    nyse.enter(&[""]).send(&bulk("37=2")).expect(&["150=4|11=A1|41=|58=R9101: Bulk cancel"]);
    nyse.send(&bulk("37=6")).expect(&["35=9|11=B1|58=R9001: Invalid OrderID"]);
    nyse.send(&bulk("37=2|54=5")).expect(&["35=9|11=B1|58=R9001: Invalid Side"]);
}

#[test]
fn a_block_stops_one_mpid_s_new_orders_until_it_is_lifted() {
    let mut nyse = Pillar::ready();
    nyse.send(&bulk("37=10")).send(&order("")).expect(&["150=8|58=R9008: MPID is blocked"]);
    nyse.send(&order("115=WXYZ")).expect(&["150=0"]);
    nyse.send(&bulk("37=11")).send(&order("")).expect(&["150=0"]);
}

#[test]
fn toward_the_close_some_orders_can_no_longer_be_cancelled() {
    let mut nyse = Pillar::ready();
    nyse.enter(&["9416=L", "11=LOC|59=7", "11=DAY"]).set_phase(Phase::FinalMoments);
    nyse.send(&bulk("37=2")).expect(&["150=4|11=DAY"]);
    nyse.send(&cancel(""))
        .send(&order("11=A2|9416=M"))
        .expect(&["35=9|58=R9007: Too late", "150=8"])
        .close_market();
    nyse.expect(&["150=4|11=LOC", "150=3|39=3|11=A1|151=0"]);
    nyse.send(&order("11=A3")).expect(&["150=8|58=R9009: Market closed"]);
}

#[test]
fn a_bust_names_its_fill_and_reopens_nothing() {
    let mut nyse = Pillar::ready();
    let fill = nyse.enter(&[""]).fill("A1", 200, price("10")).unwrap();
    nyse.skip().bust(fill).unwrap();
    nyse.expect(&[&format!("20=1|19={fill}|9483=1000000001|32=200|14=0|151=300")]);
    assert!(nyse.books().execution(fill).unwrap().is_busted());
    assert_eq!(nyse.bust(fill), Err(ControlError::NoExecution(fill)));
}

#[test]
fn a_correction_is_a_bust_and_a_new_fill() {
    let mut nyse = Pillar::ready();
    let fill = nyse.enter(&[""]).fill("A1", 200, price("10")).unwrap();
    nyse.skip().correct(fill, price("9.95")).unwrap();
    nyse.expect(&[
        "20=1|31=10.00|14=0|9483=1000000001",
        "20=0|31=9.95|32=200|14=200|151=300|9483=1000000002",
    ]);
}

#[test]
fn a_fill_can_come_again_under_a_new_number() {
    let mut nyse = Pillar::ready();
    let fill = nyse.enter(&[""]).fill("A1", 200, price("10")).unwrap();
    nyse.skip().resend_fill(fill).unwrap();
    nyse.expect(&[&format!("34=4|97=Y|43=|17={fill}|32=200")]);
    assert_eq!(nyse.books().executions().len(), 1);
}

#[test]
fn the_exchange_can_reject_and_cancel_unasked() {
    let mut nyse = Pillar::ready();
    nyse.reject_next(76, "System not available\x01");
    nyse.send(&order("")).expect(&["150=8|58=R076: System not available?"]);
    nyse.enter(&[""]).cancel("A1").unwrap();
    nyse.expect(&["150=4|11=A1|41="]);
}

#[test]
fn a_fill_that_could_not_happen_is_refused() {
    let mut nyse = Pillar::ready();
    let (limit, most) = (price("10"), Qty::new(500));
    assert_eq!(nyse.enter(&[""]).fill("A9", 1, limit), Err(ControlError::NoOpenOrder("A9".into())));
    assert_eq!(nyse.fill("A1", 501, limit), Err(ControlError::Qty { asked: Qty::new(501), most }));
    assert_eq!(
        nyse.fill("A1", 1, price("10.01")),
        Err(ControlError::BeyondLimit { price: price("10.01"), limit })
    );
    assert_eq!(nyse.fill("A1", 1, price("9.0000001")), Err(ControlError::Price(price("9.0000001"))));
    nyse.expect(&[]);
}

#[test]
fn pending_reports_can_be_left_out() {
    let mut nyse = Pillar::ready_with(Settings::pillar().pending_reports(false), "");
    nyse.enter(&[""]).send(&replace("38=600")).send(&cancel("41=A2")).expect(&["150=5", "150=4"]);
}
