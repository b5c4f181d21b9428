//! The FIX framer and reader. The input is read as a stream, and then as the body of a sound frame.

#![no_main]

use std::fmt::Debug;

use floorlink_fuzz::{assert_printable, framed, sum};
use floorlink_types::{ClOrdId, Price, Qty, SeqNum, Symbol, Timestamp};
use pillar_fix::{Decode, Field, Frame, Layout, LogonOptions, MAX_FRAME, Message, Reason, Run, Tag, tag};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    assert_eq!(pillar_fix::checksum(input), sum(input));
    assert_printable(Run::new(input).to_string());

    let whole = messages(input, input.len().max(1));
    assert_eq!(messages(input, 1 + input.len() % 23), whole);
    whole.into_iter().for_each(|bytes| read(&Message::parse(bytes).unwrap()));

    let mended = framed(&[b"35=8\x01", input, b"\x01"].concat());
    if mended.len() <= MAX_FRAME {
        read(&Message::parse(&mended).unwrap());
    }
});

/// The messages of a stream that arrives `size` bytes at a time.
fn messages(stream: &[u8], size: usize) -> Vec<&[u8]> {
    let (mut found, mut used) = (Vec::new(), 0);
    for end in (size..stream.len()).step_by(size).chain([stream.len()]) {
        loop {
            match pillar_fix::read(&stream[used..end]) {
                Frame::Message(message) => {
                    found.push(message.as_bytes());
                    used += message.len();
                }
                Frame::Garbled { skip, .. } => {
                    assert!(skip > 0);
                    used += skip;
                }
                Frame::Incomplete => break,
            }
        }
        assert!(end - used < MAX_FRAME);
    }
    found
}

/// Holds the index, which the vector scan fills, to a plain walk over the fields.
fn read(message: &Message<'_>) {
    let fields: Vec<_> = message.fields().collect();
    let present = fields.iter().map(Field::tag).filter(|&tag| tag != Tag::MALFORMED);
    for tag in present.chain([tag::CL_ORD_ID, tag::EXEC_ID, tag::LAST_QTY, tag::PASSWORD]) {
        let first = fields.iter().find(|field| field.tag() == tag);
        assert_eq!(message.raw(tag).map(<[u8]>::as_ptr_range), first.map(|it| it.value().as_ptr_range()));
        first.into_iter().for_each(|field| convert(message, field));
    }

    for layout in Layout::ALL {
        let _ = layout.check(message);
    }
    assert_printable(message.to_string());

    let mut stored = Vec::new();
    message.copy_without_password(&mut stored);
    let mut secrets = Message::parse(&stored).unwrap().fields().filter(|field| field.tag().is_secret());
    assert!(secrets.all(|field| matches!(field.value(), b"" | b"*")));
}

fn convert<'a>(message: &Message<'a>, field: &Field<'a>) {
    same_both_ways::<Price>(message, field);
    same_both_ways::<Qty>(message, field);
    same_both_ways::<SeqNum>(message, field);
    same_both_ways::<u32>(message, field);
    same_both_ways::<Timestamp>(message, field);
    same_both_ways::<ClOrdId>(message, field);
    same_both_ways::<LogonOptions>(message, field);
    let _ = message.get::<Symbol>(field.tag());
    assert!(field.value().ends_with(Reason::new(field.value()).text()));
    if let Ok(price) = field.parse::<Price>() {
        assert_eq!(price.to_string().parse().ok(), Some(price));
    }
}

/// A look-up reads short values a word at a time, and a field reads them a byte at a time.
fn same_both_ways<'a, T: Decode<'a> + PartialEq + Debug>(message: &Message<'a>, field: &Field<'a>) {
    let plain = field.parse::<T>().ok().filter(|_| !field.value().is_empty());
    assert_eq!(message.get::<T>(field.tag()).ok().flatten(), plain, "{field}");
}
