//! What each edition and each kind of session lets an order hold.

use floorlink_simulator::{Edition, SessionKind, Settings};

use crate::fix::{Pillar, order};

const OK: &str = "150=0";
const UNLISTED: &str = "35=3|373=2";

/// Each row is a change to a plain order, and the answer in editions 1.0 and 2.6.
const EDITIONS: &[(&str, [&str; 2])] = &[
    ("116=", [OK, "58=R9002: Missing OnBehalfOfSubID"]),
    ("54=5", [OK, "58=R9002: Missing LocateReqd"]),
    ("54=6|114=Y", [OK, "58=R9001: Invalid LocateReqd"]),
    ("18=f", [OK, "58=R9001: Invalid ExecInst"]),
    ("18=y", [OK, "58=R9001: Invalid ExecInst"]),
    ("44=0.000001", [OK, "58=R9001: Invalid Price"]),
    ("44=1000000", [OK, "58=R9001: Invalid Price"]),
    ("9451=P,1", [OK, "58=R9001: Invalid ParentFirmClOrdID"]),
    ("9416=L|9565=0.005", ["58=R070: Invalid DOrderAuctionPrice", OK]),
    ("110=99", ["58=R9001: Invalid MinQty", OK]),
    ("58=12345678901234567890123456789012345678901", ["35=3|371=58", "150=0|58="]),
    ("336=3", ["58=R9001: Invalid TradingSessionID", OK]),
    ("9303=A", ["58=R9001: Invalid RoutingInst", OK]),
    ("9416=2", ["58=R9001: Invalid ExtendedExecInst", OK]),
    ("20002=1", ["58=R9001: Invalid ProactiveIfLocked", OK]),
    ("54=8|9451=", ["35=3|371=9451", OK]),
    ("54=5|114=N|5700=LOAN", [UNLISTED, "150=0|5700=LOAN"]),
    ("9416=L|9202=8", [UNLISTED, OK]),
    (
        "128=ALGO|9303=E|168=20261222-15:00:00|849=5|20046=VWAP",
        [UNLISTED, "150=0|115=ALGO|128=ABCD|20046=VWAP"],
    ),
];

const ACCEPTED: &[&str] = &[
    "40=1|44=",
    "40=7",
    "40=P|18=R|111=100",
    "40=P|18=L",
    "18=M|9416=A",
    "18=N|9416=7|9403=0.001",
    "9403=0",
    "40=P|18=R|9416=9|7928=C",
    "38=5000000",
    "38=25000000|59=7",
    "38=999999999|54=2|59=2|9416=I",
    "9303=8|110=500",
    "57=RET|1=ACCT 7|9449=BILL|9478=Y|20001=0|20003=3|20013=1|528=Q|7928=D",
    "55=BRK|65=B|60=20261222-15:00:00.000",
];

const REJECTED: &[(&str, &str)] = &[
    ("38=0", "R9001: Invalid OrderQty"),
    ("38=5000001", "R9001: Invalid OrderQty"),
    ("38=25000001|59=2", "R9001: Invalid OrderQty"),
    ("44=", "R9002: Missing Price"),
    ("44=0", "R9001: Invalid Price"),
    ("44=1.0000001", "R9001: Invalid Price"),
    ("40=9", "R9001: Invalid OrdType"),
    ("59=1", "R9001: Invalid TimeInForce"),
    ("18=P", "R9001: Invalid ExecInst"),
    ("55=BRK.B", "R9001: Invalid Symbol"),
    ("55=ibm", "R9001: Invalid Symbol"),
    ("1=A&B", "R9001: Invalid Account"),
    ("11=A;1", "R9001: Invalid ClOrdID"),
    ("57=ret", "R9001: Invalid TargetSubID"),
    ("115=abcd", "R9001: Invalid OnBehalfOfCompID"),
    ("9448=12A", "R9001: Invalid IntroducingBadgeID"),
    ("110=600", "R9001: Invalid MinQty"),
    ("111=0", "R9001: Invalid MaxFloor"),
    ("111=150", "R9001: Invalid MaxFloor"),
    ("9303=8", "R9002: Missing MinQty"),
    ("9303=D", "R9001: Invalid RoutingInst"),
    ("9403=0.01", "R9001: Invalid OffsetPrice"),
    ("18=N|9416=7|9403=0.0005", "R9001: Invalid OffsetPrice"),
    ("9416=M|7928=C", "R9001: Invalid SelfTradeType"),
    ("9416=5", "R9001: Invalid ExtendedExecInst"),
    ("9478=Q", "R065: Invalid InterestType"),
    ("20001=1", "R9001: Invalid AttributedQuote"),
    ("20003=1", "R9001: Invalid CancelInsteadOfReprice"),
    ("20042=ABCD", "R9003: Unsupported CATIMID"),
];

#[track_caller]
fn assert_answer(settings: Settings, changes: &str, answer: &str) {
    let first = Pillar::ready_with(settings, "").send(&order(changes)).take().remove(0);
    assert!(crate::wire::has(&first, answer), "{changes} should draw {answer}, not {first}");
}

#[test]
fn each_edition_has_its_own_rules() {
    for (changes, [first, current]) in EDITIONS {
        assert_answer(Settings::pillar().edition(Edition::V1_0), changes, first);
        assert_answer(Settings::pillar(), changes, current);
    }
}

#[test]
fn both_editions_take_what_floor_brokers_may_send_and_nothing_else() {
    for edition in [Edition::V1_0, Edition::V2_6] {
        let settings = || Settings::pillar().edition(edition);
        for changes in ACCEPTED {
            assert_answer(settings(), changes, OK);
        }
        for (changes, reason) in REJECTED {
            assert_answer(settings(), changes, &format!("150=8|39=8|151=0|58={reason}"));
        }
    }
}

#[test]
fn an_algo_is_named_and_only_on_an_oms_session() {
    assert_answer(Settings::pillar(), "9303=E", "58=R9002: Missing DeliverToCompID");
    for (changes, answer) in [
        ("20042=ABCD", OK),
        ("", "58=R9002: Missing CATIMID"),
        ("20042=ABCD|128=ALGO|9303=E", "58=R9003: Unsupported RoutingInst"),
        ("20042=ABCD|20046=VWAP", "58=R9003: Unsupported TargetStrategy"),
        ("54=8|9451=", "58=R9001: Invalid Side"),
    ] {
        assert_answer(
            Settings::pillar().session("DESK1".parse().unwrap(), SessionKind::Fba),
            changes,
            answer,
        );
    }
}

#[test]
fn the_round_lot_can_be_set() {
    assert_answer(Settings::pillar().round_lot(1), "111=150", OK);
}
