//! Raw UTPDirect.

use serde_json::json;
use utpdirect::MsgType;

use super::samples::{gzip, utp, utp_order};
use super::{decode, field};

#[test]
fn an_order_s_fields_are_named_and_explained() {
    let decoded = decode(gzip([utp(0x0001, 8, 0), utp_order(7)].concat()));
    decoded.assert_sound("0 7");
    let order = &decoded.messages[1];
    let summary = json!([order["protocol"], order["type"], order["name"], order["offset"]]);
    assert_eq!(summary, json!(["utpdirect", "D.1", "new order", 8]));
    assert_eq!(
        *field(order, "Price"),
        json!({"offset": 16, "name": "Price", "value": "18725", "meaning": "187.25"})
    );
    assert_eq!(field(order, "Symbol")["value"], "IBM");
    assert_eq!(field(order, "Side")["meaning"], "buy");
}

#[test]
fn every_field_of_all_22_layouts_is_given() {
    let messages: Vec<_> =
        MsgType::ALL.iter().map(|it| utp(it.raw(), it.length().unwrap() as u16, 1)).collect();
    let decoded = decode(messages.concat());
    decoded.assert_sound(&["1"; 22].join(" "));
    for (bytes, shown) in messages.iter().zip(&decoded.messages) {
        let fields = utpdirect::frame(bytes).unwrap().unwrap().fields();
        let expected: Vec<_> = fields.iter().map(|it| json!([it.offset(), it.name()])).collect();
        let shown = shown["fields"].as_array().unwrap().iter().map(|it| json!([it["offset"], it["name"]]));
        assert_eq!(shown.collect::<Vec<_>>(), expected);
    }
}

#[test]
fn an_odd_message_is_shown_and_marked_and_costs_no_other() {
    let stating = |length: u16| [&utp_order(2)[..2], &length.to_be_bytes(), &utp_order(2)[4..]].concat();
    for (odd, problem) in [
        (utp(0x0999, 20, 2), "MessageType 0x0999 is not in the specification"),
        (utp(0x0041, 100, 2), "MsgLength is 100, but the layout has 84 bytes"),
        (utp(0x0041, 20, 2), "MsgLength is 20, but the layout has 84 bytes"),
        (stating(0), "MsgLength is 0, but the layout has 84 bytes"),
        (stating(168), "MsgLength is 168, but the layout has 84 bytes"),
    ] {
        let decoded = decode([utp_order(1), odd.clone(), utp_order(3), utp_order(4)].concat());
        decoded.assert_damaged("1 2! 3 4", "4 messages, 1 not valid\n");
        assert_eq!(decoded.messages[1]["problems"], json!([problem]));
        assert_eq!(field(&decoded.messages[1], "MsgLength")["value"], odd[3].to_string());
        decode([odd, utp_order(3)].concat()).assert_damaged("2! 3", "1 not valid\n");
    }
}

#[test]
fn reading_goes_on_after_damage() {
    let stream = [utp_order(1), vec![0xff; 13], utp_order(2), utp_order(3)].concat();
    decode(&stream).assert_damaged("1 2 3", "byte 84: skipped 13 bytes");
    decode(&stream[30..]).assert_damaged("2 3", "byte 0: skipped 67 bytes");
}

#[test]
fn a_cut_message_shows_only_the_fields_that_are_there() {
    let stream = [utp_order(1), utp_order(2)].concat();
    let decoded = decode(&stream[..84 + 18]);
    decoded.assert_damaged("1 2!", "1 not valid");
    let cut = &decoded.messages[1];
    assert_eq!(cut["problems"], json!(["the message is cut short after 18 of its 84 bytes"]));
    assert_eq!(json!([field(cut, "OrderQty")["value"], field(cut, "Price")]), json!(["500", null]));
    decode(&stream[..84 + 3]).assert_damaged("1", "byte 84: skipped 3 bytes");
}
