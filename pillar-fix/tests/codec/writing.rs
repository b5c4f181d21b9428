use std::error::Error;
use std::time::Duration;

use fastrand::Rng;
use floorlink_types::{Badge, ClOrdId, Mpid, ParentId, Price, Qty, SeqNum, Side, SubId, Symbol};
use pillar_fix::code::{self, MsgType};
use pillar_fix::message::{Cancel, Heartbeat, Logon, NewOrder, SequenceReset};
use pillar_fix::{
    CancelOnDisconnect, LogonOptions, MAX_FRAME, Message, Password, Run, Tag, WriteError, Writer, tag,
};

use crate::{HEADER, encoder, framed, now, piped, soh, written};

#[track_caller]
fn assert_writes(expected: &str, fields: impl for<'w, 'a> FnOnce(&'w mut Writer<'a>) -> &'w mut Writer<'a>) {
    assert_eq!(
        piped(&written(|writer| _ = fields(writer)).unwrap()),
        piped(&framed(format!("{HEADER}{expected}")))
    );
}

#[test]
fn a_limit_order_has_the_tags_and_values_of_the_specification() -> Result<(), Box<dyn Error>> {
    let (mpid, desk, badge): (Mpid, SubId, Badge) = ("ABCD".parse()?, "DSK1".parse()?, "1234".parse()?);
    let (id, parent): (ClOrdId, ParentId) = ("A1".parse()?, "P77".parse()?);
    let (symbol, price): (Symbol, Price) = ("BRK.B".parse()?, "187.25".parse()?);
    let mut out = Vec::new();
    NewOrder::write(&mut encoder(), &mut out, SeqNum::new(7), now(), |order| {
        order.on_behalf_of_comp_id(mpid).on_behalf_of_sub_id(desk).cl_ord_id(id).order_qty(Qty::new(500));
        order.ord_type(code::OrdType::Limit).price(price).side(Side::Short).symbol(symbol).locate_reqd(false);
        order.time_in_force(code::TimeInForce::Ioc).trading_session_id(code::TradingSession::Core);
        order
            .order_capacity(code::OrderCapacity::Agency)
            .introducing_badge_id(badge)
            .parent_firm_cl_ord_id(parent);
    })?;
    let expected = "8=FIX.4.2|9=165|35=D|34=7|49=FBOMS01|56=XNYS|52=20261224-14:30:00.123|115=ABCD|116=DSK1|11=A1|\
        38=500|40=2|44=187.25|54=5|55=BRK|65=B|114=N|59=3|386=1|336=2|528=A|9448=1234|9451=P77|10=059|";
    assert_eq!(piped(&out), expected);
    Ok(())
}

#[test]
fn a_logon_has_the_tags_and_values_of_the_specification() {
    let (mut encoder, mut out) = (encoder(), Vec::new());
    let options =
        LogonOptions::new(CancelOnDisconnect::DayAndDirected, false, code::SelfTradeType::CancelNewest);
    let user = encoder.sender();
    let wire = Logon::write(&mut encoder, &mut out, SeqNum::FIRST, now(), |logon| {
        logon.encrypt_method(code::EncryptMethod::None).heart_bt_int(30_u32).raw_data(options);
        logon.username(user).password(Password::new(b"secret"));
    });
    let expected = "8=FIX.4.2|9=101|35=A|34=1|49=FBOMS01|56=XNYS|52=20261224-14:30:00.123|98=0|108=30|95=3|96=10N|\
        553=FBOMS01|554=secret|10=145|";
    assert_eq!(piped(wire.unwrap()), expected);
}

#[test]
fn messages_are_appended_and_each_has_its_own_time() -> Result<(), Box<dyn Error>> {
    let (mut encoder, mut out) = (encoder(), Vec::new());
    let (mpid, id): (Mpid, ClOrdId) = ("ABCD".parse()?, "K1".parse()?);
    let later = now().saturating_add(Duration::from_millis(877));
    Heartbeat::write(&mut encoder, &mut out, SeqNum::new(9), now(), |_| {})?;
    SequenceReset::write(&mut encoder, &mut out, SeqNum::new(10), later, |reset| {
        reset.gap_fill_flag(true).new_seq_no(SeqNum::new(14)).poss_dup_flag(true).orig_sending_time(now());
    })?;
    Cancel::write(&mut encoder, &mut out, SeqNum::new(14), now(), |cancel| {
        cancel.on_behalf_of_comp_id(mpid).cl_ord_id(id).bulk_cancel(code::BulkCancel::MpidUnblock);
    })?;
    let expected = [
        "35=0|34=9|49=FBOMS01|56=XNYS|52=20261224-14:30:00.123|",
        "35=4|34=10|49=FBOMS01|56=XNYS|52=20261224-14:30:01.000|43=Y|122=20261224-14:30:00.123|123=Y|36=14|",
        "35=F|34=14|49=FBOMS01|56=XNYS|52=20261224-14:30:00.123|115=ABCD|11=K1|37=11|",
    ];
    assert_eq!(piped(&out), piped(&expected.map(framed).concat()));
    Ok(())
}

#[test]
fn a_time_gets_the_digits_that_its_tag_calls_for() {
    assert_writes("126=20261224-14:30:00|", |writer| writer.field(tag::EXPIRE_TIME, now()));
    assert_writes("60=20261224-14:30:00.123|", |writer| writer.field(tag::TRANSACT_TIME, now()));
    assert_writes("20010=20261224-14:30:00.123456789|", |writer| {
        writer.field(tag::NANOSECOND_TRANSACT_TIME, now())
    });
}

#[test]
fn numbers_prices_and_tags_are_written_as_they_are_printed() {
    let mut random = Rng::with_seed(6);
    let edges = (0..20).flat_map(|power| [10_u64.pow(power) - 1, 10_u64.pow(power)]).chain([u64::MAX]);
    let others: Vec<u64> = (0..3_000).map(|_| random.u64(..) >> random.u32(..64)).collect();
    for number in edges.chain(others) {
        let price = Price::new(number, random.u32(..=9)).unwrap_or_default();
        let tag = Tag::new(1_000 + (number % 999_999_000) as u32);
        assert_writes(&format!("{}={number}|44={price}|", tag.get()), |writer| {
            writer.field(tag, number).field(tag::PRICE, price)
        });
    }
}

#[test]
fn a_body_of_any_length_gets_its_length_and_its_sum() {
    for length in (1..1_100).chain(9_930..9_950) {
        let text: String = ('a'..='z').cycle().take(length).collect();
        assert_writes(&format!("58={text}|"), |writer| writer.field(tag::TEXT, &text));
    }
}

#[test]
fn the_longest_message_that_is_written_is_the_longest_that_is_read() {
    let of_length =
        |length: usize| written(|writer| _ = writer.field(tag::TEXT, "x".repeat(length - 29 - HEADER.len())));
    assert_eq!(Message::parse(&of_length(MAX_FRAME).unwrap()).unwrap().len(), MAX_FRAME);
    assert_eq!(of_length(MAX_FRAME + 1), Err(WriteError::TooLong { length: MAX_FRAME + 1 }));
    assert!(matches!(of_length(20 * MAX_FRAME), Err(WriteError::TooLong { .. })));
}

#[test]
fn a_header_field_goes_ahead_of_the_body_whenever_it_is_given() {
    assert_writes("115=ABCD|43=Y|11=A1|", |writer| {
        writer
            .field(tag::ON_BEHALF_OF_COMP_ID, "ABCD")
            .field(tag::CL_ORD_ID, "A1")
            .field(tag::POSS_DUP_FLAG, true)
    });
    let mut out = Vec::new();
    let run = Run::write(&mut out, |writer| {
        _ = writer.field(tag::ACCOUNT, "X").field(tag::DELIVER_TO_COMP_ID, "ALGO")
    });
    assert_writes("128=ALGO|11=A1|1=X|", |writer| writer.field(tag::CL_ORD_ID, "A1").run(run.unwrap()));
}

#[test]
fn only_a_data_field_may_hold_a_delimiter() {
    assert_writes("95=6|96=a|11=b|", |writer| writer.data(tag::RAW_DATA, &soh("a|11=b")));
    let refusal = |fields: fn(&mut Writer<'_>)| written(fields).unwrap_err();
    assert_eq!(
        refusal(|w| _ = w.field(tag::TEXT, "a\x0138=9")),
        WriteError::Soh { tag: tag::TEXT, position: 2 }
    );
    assert_eq!(refusal(|w| _ = w.data(tag::TEXT, b"a")), WriteError::NotData { tag: tag::TEXT });
    assert_eq!(refusal(|w| _ = w.data(tag::RAW_DATA, b"")), WriteError::Empty { tag: tag::RAW_DATA });
}

#[test]
fn a_refused_message_leaves_the_buffer_as_it_was_and_names_the_first_fault() {
    let mut out = b"earlier".to_vec();
    let outcome = encoder().write(&mut out, MsgType::Logout, SeqNum::FIRST, now(), |writer| {
        writer.field(tag::TEXT, "x".repeat(500)).field(tag::ACCOUNT, "").field(tag::TEST_REQ_ID, "\x01");
    });
    assert_eq!(outcome, Err(WriteError::Empty { tag: tag::ACCOUNT }));
    assert_eq!(out, b"earlier");
}
