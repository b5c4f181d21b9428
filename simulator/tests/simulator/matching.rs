//! The book, through Pillar.

use floorlink_simulator::{Fills, Phase, Settings};
use floorlink_types::Side;

use crate::fix::{Pillar, order, replace};
use crate::wire::price;

/// Each fill so far, as `id qty@price`.
fn fills(nyse: &Pillar) -> Vec<String> {
    nyse.books()
        .executions()
        .iter()
        .map(|fill| format!("{} {}@{}", fill.id(), fill.qty(), fill.price()))
        .collect()
}

fn sell(nyse: &mut Pillar, qty: u32, limit: &str) {
    nyse.supply(Side::Sell, qty, "IBM".parse().unwrap(), price(limit)).unwrap();
}

#[test]
fn orders_trade_by_price_then_display_then_time_at_the_resting_price() {
    let mut nyse = Pillar::ready();
    nyse.enter(&[
        "11=HIDDEN|18=N",
        "11=FIRST",
        "11=SECOND",
        "11=BEST|44=10.01",
        "11=LOW|44=9.98",
        "11=OTHER|55=T",
    ]);
    sell(&mut nyse, 2100, "9.99");
    assert_eq!(fills(&nyse), ["BEST 500@10.01", "FIRST 500@10.00", "SECOND 500@10.00", "HIDDEN 500@10.00"]);
    nyse.skip().send(&order("11=LATE|44=10.05")).expect(&["150=0", "150=1|32=100|31=9.99|9730=R"]);
}

#[test]
fn a_replace_goes_to_the_back_of_the_queue() {
    let mut nyse = Pillar::ready();
    nyse.enter(&["", "11=B1"]).send(&replace("38=600"));
    sell(&mut nyse, 600, "10");
    assert_eq!(fills(&nyse), ["B1 500@10.00", "A2 100@10.00"]);
}

#[test]
fn a_market_order_sweeps_and_then_waits_ahead_of_all() {
    let mut nyse = Pillar::ready();
    sell(&mut nyse, 100, "11");
    sell(&mut nyse, 100, "12");
    nyse.enter(&["11=LIMIT", "40=1|44="]);
    sell(&mut nyse, 300, "9");
    assert_eq!(fills(&nyse), ["A1 100@11.00", "A1 100@12.00", "A1 300@9.00"]);
}

#[test]
fn an_immediate_order_trades_what_it_can_if_that_reaches_its_minimum() {
    let mut nyse = Pillar::ready();
    sell(&mut nyse, 100, "10");
    sell(&mut nyse, 100, "10");
    nyse.send(&order("59=3|110=300|9303=8")).expect(&["150=0", "150=4|14=0"]);
    nyse.send(&order("59=3|110=200|9303=8")).expect(&["150=0", "150=1", "150=1", "150=4|14=200|151=0"]);
}

#[test]
fn an_order_that_may_only_add_liquidity_never_takes_any() {
    let mut nyse = Pillar::ready();
    sell(&mut nyse, 100, "10");
    nyse.send(&order("9416=A")).expect(&["150=0", "150=4|58=R9105: Would remove liquidity"]);
}

#[test]
fn price_improvement_is_only_for_retail_orders_and_directed_orders_meet_nobody() {
    let mut nyse = Pillar::ready();
    nyse.enter(&[
        "11=RPI|18=N|9416=7",
        "11=ALGO|128=ALGO|9303=E",
        "11=PLAIN|54=2|59=3",
        "11=RETAIL|54=2|59=3|9416=4",
    ]);
    assert_eq!(fills(&nyse), ["RPI 500@10.00", "RETAIL 500@10.00"]);
}

#[test]
fn a_reserve_order_is_replenished_behind_others_with_a_new_order_id() {
    let update = "150=0|11=A1|20007=2|37=1004|14=200|151=300";
    let (first, second, third) = ("11=A1|32=200|37=1001", "11=B1|32=500", "11=A1|32=100|37=1004");
    for (options, expected) in
        [("01T", &[first, update, second, third][..]), ("00T", &[first, second, third])]
    {
        let mut nyse = Pillar::ready_with(Settings::pillar(), &format!("95=3|96={options}"));
        sell(nyse.enter(&["111=200", "11=B1"]), 800, "10");
        nyse.expect(expected);
    }
}

#[test]
fn each_kind_of_self_trade_prevention_cancels_its_own_side() {
    let billed = ["11=A1|150=C|39=C|32=200|31=10.00|14=0|151=300", "11=S1|150=C|32=200|151=0"];
    for (changes, expected) in [
        ("7928=N", &["11=S1|150=4"][..]),
        ("7928=O", &["11=A1|150=4"]),
        ("7928=C", &[billed[0], "11=A1|150=4", billed[1]]),
        ("7928=D", &billed),
        ("7928=0", &["11=S1|150=4"]),
        ("7928=T", &["11=A1|150=1", "11=S1|150=2"]),
        ("116=DSK2", &["11=A1|150=1", "11=S1|150=2"]),
        ("116=DSK2|20013=1", &["11=S1|150=4"]),
        ("115=WXYZ", &["11=A1|150=1", "11=S1|150=2"]),
    ] {
        let mut nyse = Pillar::ready_with(Settings::pillar(), "95=3|96=00N");
        nyse.enter(&[""]).send(&order(&format!("11=S1|54=2|38=200|{changes}")));
        nyse.expect(&[&["11=S1|150=0"], expected].concat());
    }
}

#[test]
fn the_opening_auction_trades_the_most_shares_at_one_price() {
    let mut nyse = Pillar::ready();
    nyse.set_phase(Phase::PreOpen);
    nyse.enter(&[
        "11=MOO|40=1|44=|59=2|38=200",
        "11=DAY|44=10.02",
        "11=LOO|59=2|44=9.90",
        "11=MOC|40=1|44=|59=7",
    ]);
    sell(&mut nyse, 300, "10.00");
    sell(&mut nyse, 300, "10.02");
    sell(&mut nyse, 300, "10.03");
    nyse.expect(&[]).open_market();
    assert_eq!(fills(&nyse), ["MOO 200@10.02", "DAY 100@10.02", "DAY 300@10.02"]);
    assert_eq!(nyse.open_ids(), "DAY MOC");
    nyse.skip().send(&order("59=2")).expect(&["150=0", "150=4"]);
}

#[test]
fn at_the_close_offset_orders_meet_only_the_imbalance_and_d_orders_use_their_auction_price() {
    let mut nyse = Pillar::ready();
    nyse.enter(&["11=IO|54=2|59=7|9416=8|44=9", "11=D|44=9|9416=L|9565=10", "11=LOC|54=2|59=7|38=200"]);
    nyse.close_market();
    assert_eq!(fills(&nyse), ["D 200@10.00", "LOC 200@10.00", "D 300@10.00", "IO 300@10.00"]);
    assert_eq!(nyse.open_ids(), "");
}

#[test]
fn a_bust_takes_back_both_sides() {
    let mut nyse = Pillar::ready();
    let fill = nyse.enter(&["", "11=S1|54=2"]).books().executions()[1].exec_id();
    nyse.bust(fill).unwrap();
    nyse.expect(&["11=A1|20=1|14=0", "11=S1|20=1|14=0"]);
}

#[test]
fn the_simulator_can_fill_every_order_unasked() {
    let mut nyse = Pillar::ready_with(Settings::pillar().fills(Fills::Half), "");
    nyse.enter(&["", "11=MARKET|40=1|44=", "11=NEW|40=1|44=|55=T", "11=LOC|59=7"]);
    assert_eq!(fills(&nyse), ["A1 250@10.00", "MARKET 500@10.00", "NEW 500@100.00"]);
    let mut nyse = Pillar::ready_with(Settings::pillar().fills(Fills::Whole), "");
    nyse.send(&order("59=3")).expect(&["150=0", "150=2|32=500"]);
}

#[test]
fn a_huge_reserve_order_trades_in_at_most_ten_thousand_slices() {
    let mut nyse = Pillar::ready();
    sell(nyse.enter(&["38=5000000|111=100"]), 1000, "10");
    assert_eq!(fills(&nyse), ["A1 500@10.00"; 2]);
}
