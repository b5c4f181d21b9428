//! The trading day, by the clock.

use floorlink_simulator::{DayKind, Fills, Gateway, Liquidity, Market, Phase, Settings, Status};
use floorlink_types::{Side, Timestamp, TradingDate};

use crate::fix::{Pillar, cancel, order, replace};
use crate::utp::{self, Utp};
use crate::wire::{at, changed, price};

const MOC: &str = "40=1|44=|59=7";

fn floor(time: &str) -> Pillar {
    Pillar::of_market(Market::Nyse, Settings::pillar().trading_hours(true), at(time))
}

fn member(market: Market, time: &str) -> Pillar {
    Pillar::of_market(market, Settings::member(market).trading_hours(true), at(time))
}

fn member_order(changes: &str) -> String {
    changed(&order("9448=|9451="), changes)
}

fn utpdirect(settings: Settings, time: &str) -> Utp {
    let mut nyse = Utp::starting(settings.trading_hours(true), at(time));
    nyse.send(&utp::logon("")).skip();
    nyse
}

fn status(nyse: &Gateway, id: &str) -> Status {
    nyse.books().order(id).unwrap().status()
}

/// Each time at which an idle gateway's phase changes, from the midnight that starts a date.
fn phases(settings: Settings, date: &str) -> String {
    let date: TradingDate = date.parse().unwrap();
    let midnight = |date: TradingDate| -> Timestamp { date.at("00:00".parse().unwrap()) };
    let mut nyse = Gateway::new(settings.trading_hours(true), midnight(date));
    let mut changes = Vec::new();
    while nyse.now() < midnight(date.next()) {
        let before = nyse.phase();
        nyse.tick(nyse.next_deadline());
        if nyse.phase() != before {
            changes.push(format!("{} {:?}", nyse.now().time_of_day(), nyse.phase()));
        }
    }
    changes.join(", ")
}

#[test]
fn each_gateway_keeps_its_own_hours_in_winter_and_in_summer() {
    let nyse =
        "06:30:00 PreOpen, 09:30:00 Trading, 15:50:00 ClosingFreeze, 15:59:50 FinalMoments, 16:00:00 Closed";
    let utp =
        "07:30:00 PreOpen, 09:30:00 Trading, 15:45:00 ClosingFreeze, 15:58:00 FinalMoments, 16:00:00 Closed";
    let arca =
        "02:30:00 PreOpen, 04:00:00 Trading, 15:59:00 ClosingFreeze, 16:00:00 Trading, 20:00:00 Closed";
    let american =
        "06:30:00 PreOpen, 07:00:00 Trading, 15:50:00 ClosingFreeze, 16:00:00 Trading, 20:00:00 Closed";
    for date in ["2026-12-22", "2026-07-14"] {
        assert_eq!(phases(Settings::pillar(), date), nyse);
        assert_eq!(phases(Settings::binary(Market::Nyse), date), nyse);
        assert_eq!(phases(Settings::utpdirect(), date), utp);
        assert_eq!(phases(Settings::member(Market::Arca), date), arca);
        assert_eq!(phases(Settings::binary(Market::American), date), american);
    }
}

#[test]
fn a_holiday_has_no_hours_and_a_short_day_has_early_cut_offs() {
    let short =
        "06:30:00 PreOpen, 09:30:00 Trading, 12:50:00 ClosingFreeze, 12:59:50 FinalMoments, 13:00:00 Closed";
    assert_eq!(phases(Settings::pillar(), "2026-12-24"), short);
    assert_eq!(phases(Settings::pillar(), "2026-12-25"), "");
    assert_eq!(phases(Settings::pillar(), "2026-12-26"), "");
    let saturday = Settings::pillar().day("2026-12-26".parse().unwrap(), DayKind::Short);
    assert_eq!(phases(saturday, "2026-12-26"), short);
}

#[test]
fn midnight_starts_a_day_that_has_its_own_hours() {
    let mut nyse = floor("23:59");
    let tomorrow = |time: &str| at("00:00").trading_date().next().at(time.parse().unwrap());
    nyse.wait_until("23:59:59").tick(tomorrow("00:00"));
    assert_eq!((nyse.logged_on().count(), nyse.phase()), (0, Phase::Closed));
    nyse.tick(tomorrow("09:30"));
    assert_eq!(nyse.phase(), Phase::Trading);
}

#[test]
fn orders_wait_for_the_opening_auction_and_none_is_taken_outside_the_hours() {
    let mut nyse = floor("06:29:59");
    assert_eq!(nyse.code_for(&order("")), Some(9009));
    nyse.wait_until("06:30").enter(&["", "11=S1|54=2|38=200|59=2", "11=DAY|44=9.00"]);
    assert!(nyse.wait_until("09:29:59").books().executions().is_empty());
    nyse.wait_millis(1000).expect(&["11=A1|32=200", "11=S1|32=200"]);
    assert_eq!(nyse.books().executions()[0].liquidity(), Liquidity::Opening);
    assert_eq!(nyse.code_for(&order("11=LATE|59=2")), Some(9019));
    assert_eq!(status(nyse.wait_until("16:00"), "DAY"), Status::Expired);
    assert_eq!(nyse.code_for(&order("11=AFTER")), Some(9009));
}

#[test]
fn pillar_takes_on_close_orders_until_15_50_and_cancels_for_errors_until_15_58() {
    let settings = Settings::pillar().trading_hours(true).cancels_for_errors(true);
    let mut nyse = Pillar::of_market(Market::Nyse, settings, at("15:49:59.999"));
    nyse.enter(&[MOC, &changed(MOC, "11=B1"), "11=B2|59=7"]).wait_until("15:50");
    assert_eq!(nyse.code_for(&changed(&order(MOC), "11=LATE")), Some(9017));
    assert_eq!(nyse.code_for(&changed(&replace(MOC), "38=600")), Some(9017));
    assert_eq!(nyse.code_for(&changed(&replace(MOC), "38=400")), None);
    assert_eq!(nyse.wait_until("15:57:59.999").code_for(&cancel("41=A2")), None);
    assert_eq!(nyse.wait_until("15:58").code_for(&cancel("41=B2")), Some(9018));
    assert_eq!(nyse.code_for(&replace("11=B3|41=B2")), Some(9018));
    nyse.enter(&["11=DAY|54=2"]).wait_until("16:00");
    assert_eq!(status(&nyse, "DAY"), Status::Filled);
    assert_eq!(nyse.books().executions()[0].liquidity(), Liquidity::Closing);
}

#[test]
fn a_published_imbalance_lets_in_only_the_other_side_of_its_symbol() {
    let mut nyse = floor("15:59");
    nyse.publish_imbalance("IBM".parse().unwrap(), Side::Sell);
    assert_eq!(nyse.code_for(&order("59=7|54=2")), Some(9017));
    assert_eq!(nyse.code_for(&order("59=7|55=GE")), Some(9017));
    assert_eq!(nyse.code_for(&order("59=7")), None);
}

#[test]
fn utpdirect_has_the_earlier_cut_offs_of_its_own_text() {
    let loc = |id: u32| utp::order(&format!("OrderType=B|ClientOrderID=#{id}"));
    let mut nyse = utpdirect(Settings::utpdirect().cancels_for_errors(true), "15:44:59");
    assert_eq!([nyse.code_for(&loc(1)), nyse.wait_until("15:45").code_for(&loc(2))], [None, Some(4004)]);
    nyse.publish_imbalance("IBM".parse().unwrap(), Side::Sell);
    assert_eq!([nyse.code_for(&loc(3)), nyse.code_for(&utp::cancel(""))], [None, None]);
    assert_eq!(nyse.wait_until("15:58").code_for(&loc(4)), Some(4004));
    assert!(nyse.code_for(&utp::cancel("OrigClientOrderID=#3")).is_some());
    assert_eq!(nyse.code_for(&utp::order("RoutingInstruction=C|ClientOrderID=#5")), None);
}

#[test]
fn by_default_the_cancels_that_are_only_for_errors_are_rejected() {
    let mut nyse = floor("15:49");
    assert_eq!(nyse.enter(&[MOC]).wait_until("15:50").code_for(&cancel("")), Some(9018));

    let mut nyse = utpdirect(Settings::utpdirect(), "15:44");
    assert_eq!(nyse.code_for(&utp::order("OrderType=B")), None);
    assert!(nyse.wait_until("15:45").code_for(&utp::cancel("")).is_some());
}

#[test]
fn an_order_trades_only_in_its_sessions_and_expires_after_the_last() {
    let mut arca = member(Market::Arca, "09:00");
    for changes in ["11=CORE", "11=EARLY|336=1|54=2", "11=LATE|336=3|54=2|38=100", "11=ALL|336=6|44=9.00"] {
        assert_eq!(arca.code_for(&member_order(changes)), None);
    }
    assert_eq!(status(arca.wait_until("09:30"), "EARLY"), Status::Expired);
    assert_eq!(arca.code_for(&member_order("11=X|336=1")), Some(9020));
    assert_eq!(status(arca.wait_until("16:00"), "CORE"), Status::Expired);
    assert!(arca.books().executions().is_empty());
    assert_eq!(arca.code_for(&member_order("11=X|336=5|59=7")), Some(9020));
    assert_eq!(arca.code_for(&member_order("11=B|336=5")), None);
    assert_eq!(status(&arca, "LATE"), Status::Filled);
    assert_eq!(status(arca.wait_until("19:59:59"), "ALL"), Status::Open);
    assert_eq!(status(arca.wait_until("20:00"), "ALL"), Status::Expired);
}

#[test]
fn nyse_has_no_early_session_for_the_symbols_that_it_lists() {
    let mut nyse = member(Market::Nyse, "08:00");
    assert_eq!(nyse.code_for(&member_order("336=1")), Some(9020));
    assert_eq!(nyse.code_for(&member_order("336=6")), None);
}

#[test]
fn in_arcas_last_minute_before_the_open_a_bulk_cancel_spares_on_open_orders() {
    for (time, open) in [("09:28:59", ""), ("09:29", "A1")] {
        let mut arca = member(Market::Arca, time);
        assert_eq!(arca.code_for(&member_order("59=2")), None);
        assert_eq!(arca.code_for("35=F|115=ABCD|11=C1|37=2"), None);
        assert_eq!(arca.open_ids(), open);
    }
}

#[test]
fn automatic_fills_wait_for_the_open_and_take_part_in_the_auctions() {
    let settings = Settings::pillar().trading_hours(true).fills(Fills::Whole);
    let mut nyse = Pillar::of_market(Market::Nyse, settings, at("09:29"));
    nyse.enter(&["", &changed(MOC, "11=MOC"), "11=LOW|59=7|44=9.00"]);
    assert_eq!(nyse.open_ids(), "A1 MOC LOW");
    assert_eq!(nyse.wait_until("09:30").open_ids(), "MOC LOW");
    let fill = nyse.wait_until("16:00").books().executions().last().unwrap().clone();
    assert_eq!(
        (fill.id().as_str(), fill.price(), fill.liquidity()),
        ("MOC", price("10"), Liquidity::Closing)
    );
    assert_eq!(status(&nyse, "LOW"), Status::Canceled);
}

#[test]
fn the_clock_does_not_reopen_a_market_that_was_closed_on_command() {
    let mut nyse = floor("15:49");
    nyse.close_market();
    assert_eq!(nyse.wait_until("15:51").phase(), Phase::Closed);
}
