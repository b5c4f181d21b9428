//! What FIX fields are called, and which are hidden.

use super::samples::{fix, framed, logon, wrapped};
use super::{decode, decode_as_text, field};

#[test]
fn values_are_named_in_their_context() {
    let options = "cancel on disconnect: DayAndDirected, priority updates: No, self-trade: NoPrevention";
    for (body, name, meaning) in [
        ("35=D|18=y|", "ExecInst", Some("TradeAtIso")),
        ("35=D|18=E F|", "ExecInst", Some("DoNotIncrease DoNotReduce")),
        ("35=D|9416=M|", "ExtendedExecInst", Some("MidpointDOrder")),
        ("35=D|54=Z|", "Side", None),
        ("35=8|150=L|", "ExecType", Some("EligibleForCross")),
        ("35=8|150=0|9730=5|", "LiquidityIndicator", Some("MaySetBestPriceAndNbbo")),
        ("35=8|150=2|9730=5|", "LiquidityIndicator", None),
        ("35=8|150=2|9730=ZB|", "LiquidityIndicator", Some("BrokerCrossAllocation")),
        ("35=D|57=RET|", "TargetSubID", Some("RetailBilling")),
        ("35=3|371=9451|", "RefTagID", Some("ParentFirmClOrdID")),
        ("35=3|372=G|", "RefMsgType", Some("OrderCancelReplaceRequest")),
        ("35=F|37=10|", "OrderID", Some("MpidBlock")),
        ("35=F|37=10|41=A1|", "OrderID", None),
        ("35=A|95=3|96=10T|", "RawData", Some(options)),
    ] {
        let decoded = decode(fix(body));
        let found = field(&decoded.messages[0], name);
        assert_eq!((found["name"].as_str(), found["meaning"].as_str()), (Some(name), meaning), "{body}");
    }
}

#[test]
fn passwords_are_never_printed() {
    let piped = |body: &str| framed("FIX.4.4", &body.replace(';', "\x01")).replace('\x01', "|");
    let mut logs = vec![
        logon(1),
        fix("35=A|925=QQQ|1402=QQQ|1404=QQQ|"),
        fix("35=A|95=7|96=QQQ|QQQ|"),
        fix("35=5|58=refused: 554=QQQ|"),
        fix("35=A|95=8|96=|554=QQQ|"),
        fix("35=A|354=9|355=a|554=QQQ|"),
        fix("35=A|0554=QQQ|"),
        piped("35=A;554=QQQ|QQQ;108=30;"),
        format!("logging on with Password=QQQ {}", logon(1)),
        logon(1).replace("\x01554", "554"),
        logon(1).replace("\x01554", "^A554"),
        logon(1)[..logon(1).find("QQQQ").unwrap() + 4].into(),
        logon(1)[logon(1).find("QQQQ").unwrap()..].to_owned() + &logon(2),
    ];
    for width in 12..70 {
        logs.push(wrapped(&logon(1), width, |_| "IN ".into()));
        logs.push(wrapped(&logon(1), width, |line| "-".repeat(line)));
    }
    for log in logs.iter().take(13).chain([&logs.join("\n")]) {
        let (text, json) = (decode_as_text(log), decode(log));
        let printed = format!("{text:?}{json:?}");
        assert!(!json.messages.is_empty() && !printed.contains('Q'), "{log:?}\n{}", text.stdout);
    }
    assert_eq!(field(&decode(logon(1)).messages[0], "Password")["value"], "(hidden)");
}
