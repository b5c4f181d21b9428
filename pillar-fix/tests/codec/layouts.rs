use pillar_fix::code::SessionRejectReason::*;
use pillar_fix::message::NewOrder;
use pillar_fix::{Message, Tag, tag};

use crate::{HEADER, framed};

const ORDER: &str =
    "115=ABCD|11=A1|38=500|40=2|44=187.25|54=1|55=IBM|59=0|386=1|336=2|528=A|9448=1234|9451=P77|";

#[test]
fn each_way_of_breaking_a_layout_is_named_with_its_tag() {
    let check = |from: &str, to: &str| {
        let wire = framed(format!("{HEADER}{ORDER}").replace(from, to));
        NewOrder::LAYOUT.check(&Message::parse(&wire).unwrap()).err().map(|fault| (fault.tag, fault.reason))
    };
    assert_eq!(check("44=187.25|", ""), None);
    let cases = [
        ("35=D", "35=F", tag::MSG_TYPE, InvalidMsgType),
        ("9451=P77|", "", tag::PARENT_FIRM_CL_ORD_ID, RequiredTagMissing),
        ("386=1|", "", tag::NO_TRADING_SESSIONS, RequiredTagMissing),
        ("49=FBOMS01|", "", tag::SENDER_COMP_ID, RequiredTagMissing),
        ("59=0|", "59=0|21=1|", Tag::new(21), UndefinedTag),
        ("59=0|", "59=0|150=0|", tag::EXEC_TYPE, TagNotDefinedForMessage),
        ("59=0|", "59=0|x|", Tag::MALFORMED, InvalidTagNumber),
        ("59=0|", "59=|", tag::TIME_IN_FORCE, TagWithoutValue),
        ("59=0|", "59=0|38=500|", tag::ORDER_QTY, TagRepeated),
        ("59=0|", "59=0|116=DSK1|", tag::ON_BEHALF_OF_SUB_ID, TagOutOfOrder),
        ("386=1|336=2|", "336=2|386=1|", tag::TRADING_SESSION_ID, GroupOutOfOrder),
    ];
    for (from, to, tag, reason) in cases {
        assert_eq!(check(from, to), Some((tag, reason)), "{to}");
    }
}
