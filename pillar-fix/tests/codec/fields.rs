use floorlink_types::{Price, Qty};
use pillar_fix::message::ExecutionReport;
use pillar_fix::{FieldError, Message, Reason, Tag, code, tag};

use crate::{FILL, framed, piped};

/// The value that a look-up gives, which must be that of the first such field in order.
fn value(body: &str, number: u32) -> Option<String> {
    let (wire, tag) = (framed(body), Tag::new(number));
    let message = Message::parse(&wire).unwrap();
    assert_eq!(
        message.raw(tag),
        message.fields().find(|field| field.tag() == tag).map(|field| field.value())
    );
    message.raw(tag).map(piped)
}

#[test]
fn a_fill_reads_as_typed_values() -> Result<(), Box<dyn std::error::Error>> {
    let wire = framed(FILL);
    let message = Message::parse(&wire)?;
    let fill = ExecutionReport::new(&message);
    assert_eq!((message.msg_type(), message.seq_num()?.get()), (code::MsgType::ExecutionReport, 12));
    assert_eq!((fill.cl_ord_id()?.as_str(), fill.exec_id()?.as_str()), ("A1", "90000001"));
    assert_eq!((fill.exec_type()?, fill.side()?), (code::ExecType::PartiallyFilled, code::Side::Buy));
    assert_eq!(
        (fill.last_px()?, fill.last_qty()?),
        (Price::from_nanos(187_245_000_000), Some(Qty::new(200)))
    );
    assert_eq!((fill.symbol()?, fill.orig_cl_ord_id()?), ("BRK.B".parse()?, None));
    assert_eq!(fill.time(), Some("2026-12-24T14:30:00.123999001Z".parse()?));
    assert!(!fill.throttled() && !message.poss_dup());
    Ok(())
}

#[test]
fn the_first_of_a_repeated_tag_counts() {
    assert_eq!(value("35=8|11=first|11=second|", 11).unwrap(), "first");
    assert_eq!(value(&format!("{FILL}11=late|"), 11).unwrap(), "A1");
    assert_eq!(value("35=8|8=FIX.9|", 8).unwrap(), "FIX.4.2");
    assert_eq!(value("35=8|10=000|", 10).unwrap(), "000");
}

#[test]
fn a_tag_is_not_found_within_a_value_or_a_longer_tag() {
    assert_eq!(value("35=8|58=x11=no|111=no|1=1=no|", 11), None);
    assert_eq!(value("35=8|58=a=b|", 58).unwrap(), "a=b");
}

#[test]
fn tags_that_are_not_in_the_table_are_found_too() {
    let numbers = [6, 9999, 123_456, 1_234_567, 999_999_999];
    let body: String = numbers.iter().map(|number| format!("{number}=v{number}|")).collect();
    for number in numbers {
        assert_eq!(value(&format!("{FILL}{body}"), number), Some(format!("v{number}")));
    }
    assert_eq!(value(&format!("{FILL}{body}"), 9998), None);
}

#[test]
fn a_malformed_field_hides_no_other() {
    for odd in ["", "=x", "x", "11", "011=x", "1 1=x", "+11=x", "0=x", "4294967307=x"] {
        let body = format!("35=8|{odd}|11=A1|");
        assert_eq!(value(&body, 11).unwrap(), "A1", "{odd}");
        assert_eq!(value(&body, Tag::MALFORMED.get()).unwrap(), odd);
    }
}

#[test]
fn a_data_field_is_read_by_its_length() {
    let body = "35=A|95=14|96=a|11=in|10=00||11=out|";
    assert_eq!(value(body, 96).unwrap(), "a|11=in|10=00|");
    assert_eq!(value(body, 11).unwrap(), "out");
    assert_eq!(value("35=A|354=7|355=a|11=in|", 11), None);
}

#[test]
fn a_data_field_with_a_wrong_length_ends_at_the_first_delimiter() {
    for length in ["2", "14", "900", "x", "", "+7", "99999999999999999999999"] {
        let body = format!("35=A|95={length}|96=a|11=in|");
        assert_eq!(
            (value(&body, 96).unwrap(), value(&body, 11).unwrap()),
            ("a".into(), "in".into()),
            "{length}"
        );
    }
    assert_eq!(value("35=A|95=7|58=x|96=a|11=in|", 96).unwrap(), "a");
}

#[test]
fn an_empty_field_counts_as_absent_and_a_bad_one_hides_no_other() {
    let wire = framed("35=8|11=|31=abc|32=5|");
    let message = Message::parse(&wire).unwrap();
    let report = ExecutionReport::new(&message);
    assert_eq!((message.raw(tag::CL_ORD_ID), message.get::<Qty>(tag::CL_ORD_ID)), (Some(&b""[..]), Ok(None)));
    assert_eq!(report.cl_ord_id(), Err(FieldError::Missing { tag: tag::CL_ORD_ID }));
    assert!(report.last_px().unwrap_err().to_string().starts_with("LastPx(31): price \"abc\""));
    assert_eq!(report.last_qty(), Ok(Some(Qty::new(5))));
}

#[test]
fn a_code_that_has_no_name_is_kept() {
    let wire = framed("35=U1234567|150=zz|");
    let message = Message::parse(&wire).unwrap();
    let exec_type = ExecutionReport::new(&message).exec_type().unwrap();
    assert_eq!((exec_type.name(), exec_type.as_bytes()), (None, &b"zz"[..]));
    assert_eq!(message.msg_type().as_bytes(), b"U123456");
}

#[test]
fn a_reason_gives_its_code_however_it_is_set_off() {
    let cases = [
        ("R107: Invalid price", Some(107), "Invalid price"),
        (" r007 - late", Some(7), "late"),
        ("R12", Some(12), ""),
        ("Rejected", None, "Rejected"),
        ("R2D2", None, "R2D2"),
    ];
    for (text, code, description) in cases {
        let reason = Reason::new(text.as_bytes());
        assert_eq!((reason.code(), reason.description()), (code, description.as_bytes()));
    }
}
