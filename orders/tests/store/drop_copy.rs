//! Other sessions' orders, whose ids can collide.

use floorlink_orders::Status::{self, *};
use floorlink_orders::{ChangeKind, Origin, Report, ReportKind};
use floorlink_types::Side;

use crate::desk::*;

fn origin(session: &str, mpid: &str) -> Origin {
    Origin::new(Some(parse(session)), Some(parse(mpid)))
}

/// A report from one session about the order that the exchange calls `exchange_id`.
fn copy(exchange_id: &str, report: Report) -> Report {
    Report { origin: Some(origin("S1", "ABCD")), exchange_id: Some(parse(exchange_id)), ..report }
}

fn all(desk: &Desk) -> Vec<(Status, u32, u32)> {
    desk.store.orders().map(|key| summary(desk.store.state(key))).collect()
}

#[test]
fn one_id_on_other_sessions_or_mpids_is_another_order() {
    let mut desk = Desk::default();
    for (origin, qty) in
        [(origin("S1", "ABCD"), 100), (origin("S2", "ABCD"), 200), (origin("S1", "WXYZ"), 300)]
    {
        desk.hear(Report { origin: Some(origin), ..fill("A", "E1", qty, 500 - qty) });
        let state = desk.store.state(desk.store.find(Some(origin), parse("A")).unwrap());
        assert_eq!((state.origin, state.filled.get()), (Some(origin), qty));
    }
    assert_eq!(desk.store.find(None, parse("A")), None);
}

#[test]
fn an_id_that_is_used_again_after_its_order_ended_is_a_new_order() {
    let mut desk = Desk::default();
    desk.hear(copy("0", rejected("A")));
    desk.hear(copy("1", accepted("A")));
    desk.hear(copy("1", fill("A", "E1", 500, 0)));
    assert_eq!(desk.hear(copy("1", accepted("A"))), [ChangeKind::Restated]);
    assert_eq!(desk.hear(copy("2", accepted("A"))), [ChangeKind::Accepted]);
    desk.hear(copy("2", fill("A", "E2", 100, 400)));
    assert_eq!(all(&desk), [(Rejected, 0, 0), (Filled, 500, 0), (Open, 100, 400)]);
}

#[test]
fn the_reject_of_a_duplicate_id_spares_the_open_order() {
    let mut desk = Desk::default();
    desk.hear(copy("1", accepted("A")));
    desk.hear(copy("0", rejected("A")));
    assert_eq!(all(&desk), [(Open, 0, 500)]);
}

#[test]
fn a_repeat_or_a_bust_finds_the_earlier_namesake() {
    let mut desk = Desk::default();
    for (exchange_id, exec) in [("1", "E1"), ("2", "E2"), ("3", "E3")] {
        desk.hear(copy(exchange_id, accepted("A")));
        desk.hear(copy(exchange_id, fill("A", exec, 500, 0)));
    }
    assert_eq!(desk.hear(copy("1", fill("A", "E1", 500, 0))), []);
    assert_eq!(desk.hear(copy("2", bust("A", "B1", "E2"))), [ChangeKind::Busted]);
    assert_eq!(all(&desk), [(Filled, 500, 0), (Filled, 0, 0), (Filled, 500, 0)]);
}

#[test]
fn a_feed_of_fills_only_tells_namesakes_apart() {
    let mut desk = Desk::default();
    desk.hear(copy("1", fill("A", "E1", 100, 400)));
    // A new place in the queue gives the same order a new exchange id.
    desk.hear(copy("2", fill("A", "E2", 400, 0)));
    assert_eq!(desk.hear(copy("1", fill("A", "E1", 100, 400))), []);
    desk.hear(copy("3", fill("A", "E3", 200, 300)));
    assert_eq!(all(&desk), [(Filled, 500, 0), (Open, 200, 300)]);
}

#[test]
fn a_fill_under_a_new_id_joins_its_chain_and_is_no_sign_of_a_cancel() {
    let mut desk = Desk::default();
    desk.hear(copy("1", fill("A", "E1", 100, 400)));
    desk.hear(copy("2", naming("A", fill("R", "E2", 100, 600))));
    assert_eq!(all(&desk), [(Open, 200, 600)]);
    assert!(!desk.store.state(desk.store.orders().next().unwrap()).canceling);
}

#[test]
fn a_replace_and_a_cancel_join_the_chain_that_they_name() {
    let mut desk = Desk::default();
    desk.hear(copy("1", accepted("A")));
    assert_eq!(desk.hear(copy("2", naming("A", leaving(300, replaced("R"))))), [ChangeKind::Replaced]);
    assert_eq!(all(&desk), [(Open, 0, 300)]);
    assert_eq!(desk.hear(copy("2", naming("R", canceled("K")))), [ChangeKind::Canceled]);
    // The id was a bulk cancel's, and comes again for an order from before the feed began.
    assert_eq!(desk.hear(copy("9", naming("B", canceled("K")))), [ChangeKind::Canceled]);
    assert_eq!(all(&desk), [(Canceled, 0, 0); 2]);
}

fn in_deal(deal: &str, mut report: Report) -> Report {
    if let ReportKind::Fill(trade) | ReportKind::Bust(trade) | ReportKind::Correction(trade) =
        &mut report.kind
    {
        trade.deal = Some(parse(deal));
    }
    copy("1", report)
}

#[test]
fn an_amendment_finds_its_fill_across_a_replace_that_was_never_seen() {
    for has_later_fill in [false, true] {
        let mut desk = Desk::default();
        desk.hear(in_deal("1", fill("A", "E1", 100, 400)));
        let later = has_later_fill.then(|| desk.hear(in_deal("2", fill("R", "E2", 50, 350))));
        for (report, kind, value) in [
            (in_deal("3", correction("R", "K1", "E1", 100, "11")), ChangeKind::Corrected, 1100),
            (in_deal("3", bust("R", "B1", "K1")), ChangeKind::Busted, 0),
        ] {
            assert_eq!(desk.hear(report.clone()), [kind]);
            assert_eq!(desk.hear(report), []);
            assert_eq!(desk.holds().1, (value + if has_later_fill { 500 } else { 0 }).to_string());
        }
        assert_eq!(all(&desk)[0], (Open, 0, 400));
        assert_eq!(all(&desk)[1..], Vec::from_iter(later.map(|_| (Open, 50, 350))));
    }
}

#[test]
fn a_bust_that_overtook_its_fill_finds_it_across_a_replace() {
    let mut desk = Desk::default();
    desk.hear(in_deal("1", bust("R", "B1", "E1")));
    desk.hear(in_deal("1", fill("A", "E1", 100, 400)));
    assert_eq!((desk.holds().0, desk.net), (0, 0));
}

#[test]
fn the_deal_decides_between_orders_that_share_an_execution_id() {
    let mut desk = Desk::default();
    for (id, deal) in [("A", "1"), ("B", "2"), ("C", "3")] {
        desk.hear(in_deal(deal, fill(id, "E1", 100, 400)));
    }
    desk.hear(in_deal("2", bust("R", "B1", "E1")));
    desk.hear(in_deal("9", correction("S", "K1", "E1", 100, "11")));
    assert_eq!(all(&desk)[..3], [(Open, 100, 400), (Open, 0, 400), (Open, 100, 400)]);
    assert_eq!(desk.holds().1, "2000");
}

#[test]
fn a_bust_spares_the_fill_of_another_origin_deal_symbol_or_side() {
    let its_own = || in_deal("1", bust("R", "B1", "E1"));
    for other in [
        Report { origin: Some(origin("S2", "ABCD")), ..its_own() },
        in_deal("2", bust("R", "B1", "E1")),
        Report { symbol: Some(parse("GE")), ..its_own() },
        Report { side: Some(Side::Sell), ..its_own() },
    ] {
        let mut desk = Desk::default();
        desk.hear(in_deal("1", fill("A", "E1", 100, 400)));
        desk.hear(other);
        assert_eq!(all(&desk), [(Open, 100, 400), (Unknown, 0, 0)]);
    }
}
