//! The typed view of a report, and the words of the values.

use floorlink::utpdirect::codes::*;
use floorlink::utpdirect::{self, Report};

use crate::parse;
use crate::wire::wire;

const ID: &str = "ABC 0002/12242026";
const ORIG: &str = "ABC 0001/12242026";

fn read(bytes: &[u8]) -> Report<'_> {
    Report::parse(bytes).unwrap()
}

/// Each named method gives the value that the text after it parses as.
macro_rules! assert_texts {
    ($report:ident: $($method:ident = $text:expr),*) => {
        $(assert_eq!($report.$method(), Some(parse($text)), stringify!($method));)*
    };
}

#[test]
fn every_report_has_the_common_fields() {
    for name in ["a.1", "6.1", "E.1", "4.1", "5.1", "8.1", "C.1", "2.1", "X.1"] {
        let id = if name == "4.1" { "orig" } else { "id" };
        let bytes = wire(&format!(
            "{name}|seq=7|order=4000000000|time=34200123|firm=ABCDE|sub=DESK1|account=0123456789|{id}={ID}"
        ));
        let report = read(&bytes);
        assert_texts!(report: seq_num = "7", order_id = "4000000000", transact_time = "09:30:00.123", firm = "ABCDE", sub_id = "DESK1", account = "0123456789");
        assert_eq!(report.id().xor(report.orig_id()), Some(parse(ID)));
        assert_eq!((report.msg_type().label(), report.as_bytes()), (Some(name), &bytes[..]));
    }
}

#[test]
fn both_fills_have_the_fields_of_a_trade() {
    for name in ["2.1", "X.1"] {
        let bytes = wire(&format!(
            "{name}|leaves=400|qty=100|price=1233|scale=3|side=4|billing=2|market=A|broker=01234|contra=AHX|\
             trader=56789|away=D/ABCD|rate=12/3|exec=0000100002|deal=0000000003"
        ));
        let fill = read(&bytes);
        assert_texts!(fill: leaves = "400", last_qty = "100", last_price = "1.233", exec_id = "0000100002", deal_id = "0000000003");
        assert_eq!(
            (fill.side(), fill.billing(), fill.last_market()),
            (Some(Side::SellPlus), Some(Billing::Provider), Some(Market::NyseMkt))
        );
        assert_eq!(
            [fill.exec_broker(), fill.contra_broker(), fill.contra_trader()],
            ["01234", "AHX", "56789"].map(Some)
        );
        assert_eq!(
            (fill.away_market(), fill.away_market_maker()),
            (Some(AwayMarket::FinraAdf), Some("ABCD"))
        );
        let rate = BillingRate::Liquidity(Billing::MidpointProvider, Some(DisplayedLiquidity::Under50Lots));
        assert_eq!((fill.billing_rate(), fill.symbol(), fill.order_id()), (Some(rate), None, None));
    }
}

#[test]
fn a_verbose_fill_adds_the_orders_terms() {
    let bytes = wire(&format!(
        "X.1|contra_time=57600000|total=500|cum=300|average=12345|average_scale=4|exec_type=1|trans_type=0|type=B|\
         tif=1|status=2|capacity=Q|auto=Y|resend=N|clearing=CLEAR|symbol=BRK B|id={ID}|orig={ORIG}|text=a note"
    ));
    let fill = read(&bytes);
    assert_texts!(fill: contra_time = "16:00", qty = "500", cum_qty = "300", avg_price = "1.2345", symbol = "BRK.B", id = ID, orig_id = ORIG);
    assert_eq!(
        (fill.exec_type(), fill.order_status()),
        (Some(FillStatus::PartiallyFilled), Some(FillStatus::Filled))
    );
    assert_eq!(
        (fill.order_type(), fill.time_in_force()),
        (Some(OrderType::LimitOnClose), Some(TimeInForce::Gtc))
    );
    assert_eq!(
        (fill.exec_trans_type(), fill.capacity()),
        (Some(ExecTransType::New), Some(Capacity::ErrorAccount))
    );
    assert_eq!((fill.auto_ex(), fill.is_resent()), (Some(true), false));
    assert_eq!((fill.clearing_firm(), fill.text()), (Some("CLEAR"), Some("a note")));
}

#[test]
fn the_other_reports_say_what_happened_and_why() {
    let bytes = wire(&format!("8.1|code=4011|rejected=3|id={ID}|orig={ORIG}|text=REJ-MaxFloor"));
    let reject = read(&bytes);
    assert_eq!(
        (reject.reject_code(), reject.rejected()),
        (Some(RejectCode::ReserveRouting), Some(Rejected::Replace))
    );
    assert_eq!((reject.orig_id(), reject.text()), (Some(parse(ORIG)), Some("REJ-MaxFloor")));

    let bytes = wire("C.1|qty=100|price=999|scale=2|kind=2|contra=ANON|trader=1|exec=K1|ref=E1");
    let change = read(&bytes);
    assert_texts!(change: last_qty = "100", last_price = "9.99", exec_id = "K1", exec_ref_id = "E1");
    assert_eq!((change.bust_type(), change.contra_broker()), (Some(BustType::Correction), Some("ANON")));

    let (reduced, replaced) = (wire("5.1|leaves=300|info=1"), wire("5.1|info=0"));
    let found = [&reduced, &replaced].map(|bytes| read(bytes)).map(|it| (it.replace_kind(), it.leaves()));
    assert_eq!(found, [(Some(ReplaceKind::Reduced), Some(300.into())), (Some(ReplaceKind::Replaced), None)]);
    assert_eq!(read(&wire("4.1|info=4")).cancel_reason(), Some(CancelReason::SelfTrade));
}

#[test]
fn a_code_that_is_not_listed_is_kept() {
    let bytes = wire("X.1|market=Q|billing=Z|capacity=B|away=V|rate=??");
    let fill = read(&bytes);
    assert_eq!(
        (fill.last_market(), fill.billing()),
        (Some(Market::Unknown(b'Q')), Some(Billing::Unknown(b'Z')))
    );
    assert_eq!(
        (fill.capacity(), fill.away_market()),
        (Some(Capacity::Unknown(b'B')), Some(AwayMarket::Unknown(b'V')))
    );
    assert_eq!(fill.billing_rate(), Some(BillingRate::Unknown(b"??")));
    assert_eq!(read(&wire("8.1|code=4999")).reject_code(), Some(RejectCode::Unknown(4999)));
}

#[test]
fn any_bytes_give_printable_text_or_none() {
    let mut rng = fastrand::Rng::with_seed(7);
    for _ in 0..3_000 {
        let mut bytes = wire(rng.choice(["8.1", "C.1", "2.1", "X.1"]).unwrap());
        bytes[4..].fill_with(|| if rng.u8(..8) == 0 { rng.u8(..) } else { rng.choice(*b"\0 /1A").unwrap() });
        let is_whole = rng.u8(..8) > 0;
        let report = Report::parse(&bytes[..if is_whole { bytes.len() } else { rng.usize(..bytes.len()) }]);
        assert_eq!(report.is_ok(), is_whole);
        let Ok(report) = report else { continue };
        let texts =
            [report.text(), report.away_market_maker(), report.contra_broker(), report.clearing_firm()];
        assert!(
            texts.into_iter().flatten().all(|text| text.bytes().all(|byte| (b' '..=b'~').contains(&byte)))
        );
    }
}

#[test]
fn each_listed_code_has_a_value_and_each_value_a_word_of_its_own() {
    macro_rules! check {
        ($($name:ident),*) => {$(
            let codes: Vec<$name> = utpdirect::$name::ALL.iter().map(|&value| value.into()).collect();
            assert_eq!(codes, $name::ALL);
            for &value in utpdirect::$name::ALL {
                assert_eq!(parse::<utpdirect::$name>(&value.to_string()), value);
            }
        )*};
    }
    check!(Side, OrderType, TimeInForce, ExecInst, Routing, Capacity, SelfTradePrevention);
    let error = "fok".parse::<utpdirect::TimeInForce>().unwrap_err();
    assert_eq!(error.to_string(), r#"time in force "fok" is not one of day, gtc, on-open, ioc"#);
}
