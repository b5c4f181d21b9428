//! UTPDirect's rules, and an order's life there.

use floorlink_simulator::{Phase, Settings};
use floorlink_types::Side;

use crate::utp::{A1, A3, Utp, cancel, order, replace};
use crate::wire::{has, price};

const ACCEPTED: &[&str] = &[
    "Type=D.1|Symbol=BRK A|Side=3",
    "OrderType=1|Price=|PriceScale=",
    "OrderType=3|TimeInForce=1|ExecInst=E",
    "OrderType=5|Price=",
    "OrderType=B",
    "TimeInForce=2",
    "RoutingInstruction=I",
    "RoutingInstruction=S|OrderType=1|Price=|MinimumTradeSize=100",
    "RoutingInstruction=C",
    "DOTReserve=Y|MaxFloorQty=0",
    "DOTReserve=Y|MaxFloorQty=200|RoutingInstruction=7|TimeInForce=3",
    "DOTReserve=Y|MaxFloorQty=550|OrderQty=550|RoutingInstruction=D",
    "Type=D.2|RoutingInstruction=R|StatusIndicators=1",
    "RoutingInstruction=R|Price=10001|PriceScale=3|OffsetPrice=2",
    "RoutingInstruction=3|OrderType=1|Price=",
    "Type=D.3|SelfTradeType=N|ClientID=ABCD",
    "ExecInst=M|MinimumTriggerVol=200|RoutingInstruction=A",
    "ExecInst=M|RoutingInstruction=A|OrderType=B",
];

const REJECTED: &[(&str, u16)] = &[
    ("Side=7", 3000),
    ("OrderType=4", 3000),
    ("TimeInForce=4", 3000),
    ("PriceScale=5", 3000),
    ("Filler=0001", 3000),
    ("Type=D.1|RoutingInstruction=1", 3000),
    ("Type=D.3|ExecInst=M", 3000),
    ("StatusIndicators=8", 3000),
    ("StatusIndicators=1", 3000),
    ("OffsetPrice=1", 3000),
    ("RoutingInstruction=C|OrderType=1|Price=", 3000),
    ("RoutingInstruction=R|OffsetPrice=1|Side=4", 3000),
    ("RoutingInstruction=R|OffsetPrice=5|PriceScale=4", 3000),
    ("RoutingInstruction=2|TimeInForce=1", 3000),
    ("RoutingInstruction=A", 3000),
    ("ExecInst=M|TimeInForce=1", 3000),
    ("ExecInst=M|RoutingInstruction=7", 3000),
    ("MinimumTriggerVol=100", 3000),
    ("ExecInst=M|MinimumTriggerVol=100|SelfTradeType=N|ClientID=ABCD", 3000),
    ("SelfTradeType=C|ClientID=ABCD", 3000),
    ("SelfTradeType=O|ClientID=ABCD|TimeInForce=1", 3000),
    ("OrderQty=", 3001),
    ("Symbol=", 3001),
    ("OnBehalfOfCompID=", 3001),
    ("PriceScale=", 3001),
    ("RoutingInstruction=R", 3001),
    ("SelfTradeType=N", 3001),
    ("Symbol=BRK.B", 4001),
    ("OnBehalfOfCompID=ab", 4002),
    ("ClientOrderID=A1", 4006),
    ("ClientOrderID=#0", 4006),
    ("ClientOrderID=AA 0001/13222026", 4006),
    ("ClientOrderID=aa 0001/12222026", 4007),
    ("ClientOrderID=A 0001/12222026", 4007),
    ("ClientOrderID=ZYX 0001/12222026", 4008),
    ("OrderType=B|OrderQty=99", 4009),
    ("ExecInst=M|RoutingInstruction=A|OrderQty=99", 4009),
    ("DOTReserve=Y|MaxFloorQty=150", 4010),
    ("DOTReserve=Y|RoutingInstruction=I", 4011),
    ("Price=", 4012),
    ("OrderType=1", 4012),
    ("ExecInst=M|Price=100", 4012),
    ("ExecInst=M|Price=10001|PriceScale=3", 4012),
    ("RoutingInstruction=R|OffsetPrice=10|Price=10001|PriceScale=4", 4012),
    ("OrderCapacity=B", 4014),
    ("OrderType=B|TimeInForce=1", 4019),
    ("OrderType=B|ExecInst=F", 4020),
    ("OrderType=5|Price=|TimeInForce=3", 4021),
    ("RoutingInstruction=S|OrderType=3", 4023),
    ("RoutingInstruction=S|TimeInForce=1", 4024),
    ("RoutingInstruction=I|OrderType=1|Price=", 4025),
    ("RoutingInstruction=I|TimeInForce=2", 4026),
    ("RoutingInstruction=D|OrderType=1|Price=", 4027),
    ("RoutingInstruction=D|TimeInForce=3", 4028),
    ("DOTReserve=Y|OrderType=1|Price=", 4029),
    ("DOTReserve=Y|TimeInForce=1", 4030),
    ("DOTReserve=X", 4031),
    ("RoutingInstruction=P", 4035),
    ("MinimumTradeSize=100", 4037),
    ("MinimumTradeSize=100|TimeInForce=3|SelfTradeType=N|ClientID=ABCD", 4037),
];

#[test]
fn every_order_type_is_taken_and_every_rule_draws_its_code() {
    let accepted = ACCEPTED.iter().map(|changes| (changes, "Type=a.1".into()));
    let rejected =
        REJECTED.iter().map(|(changes, code)| (changes, format!("RejectMsgType=1|RejectReason={code}")));
    for (changes, answer) in accepted.chain(rejected) {
        let first = Utp::ready().send(&order(changes)).take().remove(0);
        assert!(has(&first, &answer), "{changes} should draw {answer}, not {first}");
    }
}

#[test]
fn fills_are_short_unless_the_profile_asks_for_verbose_ones() {
    let shared = "ClientOrderID=#1|LastShares=200|LastPrice=9995|LeavesQty=300|Side=1|LastMarket=N|\
                  BillingIndicator=2|ContraBroker=ANON|ExecID=2000100001|DBExecID=1000000001";
    for (profile, own) in [
        ("", "Type=2.1|PriceScale=3"),
        (
            "MessageVersionProfile=00c1",
            "Type=X.1|LastPxPriceScale=3|Symbol=IBM|OrderQty=500|ExecType=1|PossResend=N",
        ),
    ] {
        let mut nyse = Utp::ready_with(Settings::utpdirect(), profile);
        nyse.send(&order("")).skip().fill(A1, 200, price("9.995")).unwrap();
        nyse.expect(&[&format!("{shared}|{own}")]);
    }
}

#[test]
fn a_replacement_that_trades_at_once_gets_a_fill_and_no_confirmation() {
    let mut nyse = Utp::ready();
    nyse.supply(Side::Sell, 100, "IBM".parse().unwrap(), price("10.05")).unwrap();
    nyse.send(&order("")).skip().send(&replace("Price=1001"));
    nyse.expect(&["Type=E.1|ClientOrderID=#2", "Type=5.1|InformationCode=0|ClientOrderID=#2"]);
    nyse.send(&replace("Price=1005|ClientOrderID=#3|OrigClientOrderID=#2"));
    nyse.expect(&["Type=E.1", "Type=2.1|MsgSeqNum=5|ClientOrderID=#3|LeavesQty=400|BillingIndicator=1"]);
    assert_eq!(nyse.books().order(A3).unwrap().first_id().as_str(), A1);
}

#[test]
fn after_a_partial_cancel_either_id_names_the_order() {
    for id in ["#1", "#2"] {
        let mut nyse = Utp::ready();
        nyse.send(&order("")).skip().send(&cancel("ClientOrderID=#2|CancelQty=200|LeavesQty=300"));
        nyse.expect(&[
            "Type=6.1|ClientOrderID=#2",
            "Type=5.1|InformationCode=1|LeavesQty=300|ClientOrderID=#2",
        ]);
        nyse.send(&cancel(&format!("OrigClientOrderID={id}")));
        nyse.expect(&["Type=6.1|ClientOrderID=#9", "Type=4.1|InformationCode=0|OrigClientOrderID=#1"]);
    }
}

#[test]
fn a_cancel_or_a_replace_that_cannot_apply_draws_its_code() {
    for (request, answer) in [
        (
            cancel("OrigClientOrderID=#7"),
            "RejectMsgType=2|RejectReason=1|ClientOrderID=#9|OrigClientOrderID=#7",
        ),
        (cancel("Side=2"), "RejectMsgType=2|RejectReason=1"),
        (cancel("CancelQty=100"), "RejectMsgType=2|RejectReason=3002"),
        (cancel("CancelQty=200|LeavesQty=300"), "RejectMsgType=2|RejectReason=0"),
        (replace("OrderQty=200"), "RejectMsgType=3|RejectReason=0"),
        (replace("ExecInst=E"), "RejectMsgType=3|RejectReason=3000"),
    ] {
        let mut nyse = Utp::ready();
        nyse.send(&order("")).fill(A1, 200, price("10")).unwrap();
        nyse.skip().send(&request).expect(&[answer]);
    }
}

#[test]
fn an_id_that_is_used_twice_makes_two_orders() {
    Utp::ready().send(&order("")).send(&order("")).expect(&["Type=a.1", "Type=a.1"]);
}

#[test]
fn a_correction_and_a_bust_name_the_fill() {
    let mut nyse = Utp::ready();
    let fill = nyse.send(&order("")).fill(A1, 200, price("10")).unwrap();
    nyse.skip().correct(fill, price("9.9")).unwrap();
    nyse.expect(&[&format!(
        "Type=C.1|BustType=2|ExecRefID={fill}|Price=99|PriceScale=1|ReportQty=200|ClientOrderID=#1"
    )]);
    assert_eq!(nyse.books().executions()[0].price(), price("9.9"));
    nyse.bust(fill).unwrap();
    nyse.expect(&[&format!("Type=C.1|BustType=1|ExecRefID={fill}|ExecID=2000100003")]);
    assert_eq!(nyse.books().order(A1).unwrap().filled().get(), 0);
}

#[test]
fn a_stop_order_becomes_a_market_order_when_a_sale_reaches_its_price() {
    let mut nyse = Utp::ready();
    nyse.supply(Side::Sell, 500, "IBM".parse().unwrap(), price("10.50")).unwrap();
    nyse.send(&order(""))
        .send(&order("ClientOrderID=#2|OrderType=3"))
        .skip()
        .fill(A1, 1, price("9.99"))
        .unwrap();
    nyse.expect(&["ClientOrderID=#1"]).fill(A1, 1, price("10")).unwrap();
    nyse.expect(&["ClientOrderID=#1", "ClientOrderID=#2|LastPrice=105|LastShares=500"]);
}

#[test]
fn self_trades_and_taking_liquidity_are_prevented_with_their_own_codes() {
    for (changes, answer) in [
        ("SelfTradeType=N|ClientID=ABCD", "InformationCode=4|OrigClientOrderID=#2"),
        ("SelfTradeType=O|ClientID=ABCD", "InformationCode=4|OrigClientOrderID=#1"),
        ("ExecInst=M|RoutingInstruction=A", "InformationCode=5|OrigClientOrderID=#2"),
        ("RoutingInstruction=1", "InformationCode=1|OrigClientOrderID=#2"),
    ] {
        let mut nyse = Utp::ready();
        nyse.send(&order("SelfTradeType=N|ClientID=ABCD")).skip();
        nyse.send(&order(&format!("ClientOrderID=#2|Side=2|{changes}"))).expect(&["Type=a.1", answer]);
    }
}

#[test]
fn on_close_orders_have_their_cut_offs() {
    let mut nyse = Utp::ready();
    nyse.send(&order("OrderType=B")).skip().set_phase(Phase::ClosingFreeze);
    nyse.send(&order("ClientOrderID=#2|OrderType=5|Price="))
        .expect(&["RejectReason=4004"])
        .set_phase(Phase::FinalMoments);
    nyse.send(&order("ClientOrderID=#3|Side=2|RoutingInstruction=C")).expect(&["Type=a.1"]);
    nyse.send(&cancel("")).expect(&["Type=8.1|RejectReason=0"]).close_market();
    nyse.expect(&["ClientOrderID=#1|BillingIndicator=6", "ClientOrderID=#3|LastShares=500"]);
    nyse.send(&order("ClientOrderID=#4")).expect(&["RejectReason=4004"]);
}
