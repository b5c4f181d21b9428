use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use utpdirect::*;

use crate::{message, seeded, whole};

/// A message of a listed type with any bytes in its fields.
fn listed() -> impl Strategy<Value = Vec<u8>> {
    select(MsgType::ALL).prop_flat_map(|msg_type| {
        vec(any::<u8>(), msg_type.length().unwrap() - 4).prop_map(move |rest| message(msg_type.raw(), &rest))
    })
}

/// Any type with any length that the framer takes.
fn framed() -> impl Strategy<Value = Vec<u8>> {
    let msg_type = prop_oneof![select(MsgType::ALL).prop_map(MsgType::raw), any::<u16>()];
    (msg_type, vec(any::<u8>(), 4..260)).prop_map(|(msg_type, rest)| message(msg_type, &rest))
}

macro_rules! written_again {
    ($message:expr; $($name:ident)*) => {
        match $message {
            $(Message::$name(read) => ($name::TYPE, $name { header: $name::new().header, ..*read }.as_bytes().to_vec()),)*
            other => panic!("{other:?} has no layout"),
        }
    };
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_message_that_is_read_and_written_again_is_unchanged(bytes in listed()) {
        let frame = whole(&bytes);
        let again = written_again!(frame.message();
            Heartbeat TestRequest Logon LogonReject NewOrder1 NewOrder2 NewOrder3 NewOrder4 Cancel Replace1
            Replace2 Replace3 Replace4 OrderAck CancelAck ReplaceAck Canceled Replaced Reject BustOrCorrect
            ShortFill VerboseFill);
        prop_assert_eq!(again, (frame.msg_type(), bytes.clone()));
    }

    #[test]
    fn any_split_of_a_stream_reads_the_same(
        messages in vec(prop_oneof![listed(), framed()], 1..6),
        step in 1..300usize,
    ) {
        let (mut buffer, mut read) = (Vec::new(), Vec::new());
        for piece in messages.concat().chunks(step) {
            buffer.extend_from_slice(piece);
            while let Some(length) = frame(&buffer).unwrap().map(|frame| frame.as_bytes().len()) {
                read.push(buffer.drain(..length).collect::<Vec<_>>());
            }
        }
        prop_assert_eq!(read, messages);
    }

    #[test]
    fn any_bytes_are_explained_in_full_and_in_printable_text(
        bytes in prop_oneof![listed(), framed(), vec(any::<u8>(), 0..64)],
    ) {
        if let Ok(Some(frame)) = frame(&bytes) {
            let fields = frame.fields();
            let covered: Vec<u8> = fields.iter().flat_map(Field::as_bytes).copied().collect();
            prop_assert_eq!(covered, frame.as_bytes());
            let text: String = fields.iter().map(|it| format!("{}{}", it.value(), it.meaning().unwrap_or(""))).collect();
            let text = format!("{text}{:?}", frame.message());
            prop_assert!(text.bytes().all(|byte| matches!(byte, b' '..=b'~')));
        }
    }
}

#[test]
fn an_impossible_length_is_refused_from_four_bytes() {
    assert_eq!(frame(b"\x00\x01\x00"), Ok(None));
    assert_eq!(frame(b"\x00\x01\x00\x00"), Err(FrameError::TooShort(0)));
    assert_eq!(frame(b"\x00\x01\x00\x07"), Err(FrameError::TooShort(7)));
    assert_eq!(frame(b"\x00\x01\x10\x00"), Ok(None));
    assert_eq!(frame(b"\x00\x01\x10\x01"), Err(FrameError::TooLong(4097)));
}

#[test]
fn an_unknown_type_is_passed_on_by_its_length() {
    let unknown = message(0x0777, b"\0\0\0\x09new");
    let stream = [&unknown, Heartbeat::new().as_bytes()].concat();
    let frame = whole(&stream);
    assert_eq!((frame.msg_type(), frame.seq().raw()), (MsgType::Unknown(0x0777), 9));
    assert_eq!(frame.message(), Message::Unknown(&unknown));
}

#[test]
fn a_long_message_reads_as_its_layout_and_a_short_one_is_passed_on() {
    let long = message(0x0091, &[b'7'; 60]);
    assert!(matches!(whole(&long).message(), Message::OrderAck(ack) if ack.id.as_bytes() == [b'7'; 17]));
    assert_eq!(
        whole(&long).fields().last().map(|field| (field.name(), field.offset())),
        Some(("Unread", 56))
    );

    let short = message(0x0091, &[b'7'; 51]);
    assert_eq!(
        (whole(&short).msg_type(), whole(&short).message()),
        (MsgType::OrderAck, Message::Unknown(&short))
    );
}
