use fastrand::Rng;
use floorlink_types::{ClOrdId, Price, Qty, Symbol, Timestamp};
use pillar_fix::{Frame, Garble, Layout, LogonOptions, MAX_FRAME, Message, Reason, Run, checksum, read};

use crate::{FILL, framed, soh, summed};

const HEARTBEAT: &str = "35=0|34=2|49=XNYS|56=FBOMS01|52=20261224-14:30:00|";

/// What a reader has made of a stream.
#[derive(Debug, Default, PartialEq)]
struct Found {
    messages: Vec<Vec<u8>>,
    /// All but `BeginString`, which is said as often as the stream happens to be split.
    faults: Vec<Garble>,
    skipped: Vec<u8>,
    left: Vec<u8>,
}

fn feed<'a>(reads: impl IntoIterator<Item = &'a [u8]>) -> Found {
    let mut found = Found::default();
    for bytes in reads {
        found.left.extend_from_slice(bytes);
        loop {
            let used = match read(&found.left) {
                Frame::Incomplete => break,
                Frame::Message(message) => {
                    found.messages.push(message.as_bytes().to_vec());
                    message.len()
                }
                Frame::Garbled { why, skip } => {
                    assert!(skip > 0);
                    found.faults.extend(Some(why).filter(|&why| why != Garble::BeginString));
                    found.skipped.extend_from_slice(&found.left[..skip]);
                    skip
                }
            };
            found.left.drain(..used);
        }
    }
    found
}

fn damage(random: &mut Rng, bytes: &mut Vec<u8>) {
    const PIECES: [&str; 12] = [
        "|",
        "=",
        "8=FIX.4.2|9=",
        "|10=",
        "0",
        "9",
        ".",
        "|95=3|96=",
        "|95=99999999999999999999|",
        "|554=",
        "é",
        "-",
    ];
    let at = random.usize(..bytes.len());
    match random.u8(..4) {
        0 => bytes[at] = random.u8(..),
        1 => drop(bytes.drain(at + 1..bytes.len().min(at + random.usize(1..60)))),
        _ => drop(bytes.splice(at..at, soh(random.choice(PIECES).unwrap()))),
    }
}

#[test]
fn every_start_of_a_message_is_incomplete() {
    for wire in [framed(FILL), framed(HEARTBEAT)] {
        for length in 0..wire.len() {
            assert!(matches!(read(&wire[..length]), Frame::Incomplete), "{length}");
            assert_eq!(Message::parse(&wire[..length]).err(), Some(Garble::Truncated));
        }
        assert_eq!(feed([&wire[..]]).messages, [wire]);
    }
}

#[test]
fn any_split_of_a_stream_reads_the_same() {
    let mut random = Rng::with_seed(1);
    let (mut messages, mut faults) = (0, 0);
    for _ in 0..300 {
        let mut stream: Vec<u8> =
            (0..6).flat_map(|_| framed(if random.bool() { FILL } else { HEARTBEAT })).collect();
        (0..random.usize(..5)).for_each(|_| damage(&mut random, &mut stream));
        let whole = feed([&stream[..]]);
        for size in [1, random.usize(2..20), random.usize(20..500)] {
            assert_eq!(feed(stream.chunks(size)), whole, "in reads of {size}: {}", stream.escape_ascii());
        }
        messages += whole.messages.len();
        faults += whole.faults.len();
    }
    assert!(messages > 900 && faults > 200, "{messages} messages, {faults} faults");
}

#[test]
fn each_kind_of_garble_is_named_and_the_next_message_is_found() {
    let cases = [
        (soh("hello"), Garble::BeginString),
        (soh("8=FI"), Garble::BeginString),
        (summed("8=FIX 4.2|9=5|35=0|"), Garble::BeginString),
        (summed("8=FIX.4.2|35=0|9=5|"), Garble::BodyLength),
        (summed("8=FIX.4.2|9=|35=0|"), Garble::BodyLength),
        (summed("8=FIX.4.2|9=-5|35=0|"), Garble::BodyLength),
        (summed("8=FIX.4.2|9=00:|35=0|"), Garble::BodyLength),
        (summed("8=FIX.4.2|9=4|35=0|"), Garble::Trailer { body_length: 4 }),
        (summed("8=FIX.4.2|9=105|35=0|"), Garble::Trailer { body_length: 105 }),
        (soh("8=FIX.4.2|9=5|35=0|10=61|"), Garble::Trailer { body_length: 5 }),
        (soh("8=FIX.4.2|9=5|35=0|10=1a1|"), Garble::Trailer { body_length: 5 }),
        (soh("8=FIX.4.2|9=5|35=0|10=160|"), Garble::CheckSum { stated: 160, computed: 161 }),
        (soh("8=FIX.4.2|9=5|35=0|10=417|"), Garble::CheckSum { stated: 417, computed: 161 }),
        (framed("34=1|35=0|"), Garble::MsgType),
        (framed("35=|"), Garble::MsgType),
        (framed(""), Garble::MsgType),
    ];
    for (bad, expected) in cases {
        let stream = [bad.clone(), framed(FILL)].concat();
        let Frame::Garbled { why, skip } = read(&stream) else { panic!("{} was read", bad.escape_ascii()) };
        assert_eq!((why, skip), (expected, bad.len()), "{}", bad.escape_ascii());
        assert_eq!(feed([&stream[..]]).messages, [framed(FILL)]);
    }
}

#[test]
fn a_message_cut_short_does_not_swallow_those_that_its_length_covers() {
    let fill = framed(FILL);
    for length in 1..fill.len() {
        let stream = [&fill[..length], &framed(HEARTBEAT).repeat(60)].concat();
        let found = feed([&stream[..]]);
        assert_eq!((found.messages.len(), &found.skipped[..]), (60, &fill[..length]));
    }
}

#[test]
fn a_change_to_any_one_bit_is_noticed() {
    let fill = framed(FILL);
    for bit in 0..fill.len() * 8 {
        let mut wire = fill.clone();
        wire[bit / 8] ^= 1 << (bit % 8);
        assert!(Message::parse(&wire).is_err(), "bit {bit}");
    }
}

#[test]
fn a_huge_length_is_refused_before_any_of_its_body_arrives() {
    for start in ["8=FIX.4.2|9=65536", "8=FIX.4.2|9=99999999999999999999999999"] {
        assert!(matches!(read(&soh(start)), Frame::Garbled { why: Garble::TooLong, .. }), "{start}");
    }
    for endless in ["8=FIX", "8=FIX.4.2|9="] {
        assert!(matches!(read(&soh(format!("{endless}{:040}", 0))), Frame::Garbled { .. }), "{endless}");
    }
}

#[test]
fn the_longest_message_is_read_to_its_last_field_and_one_byte_more_is_refused() {
    let of_length = |length: usize| framed(format!("35=0|58={}|112=end|", "x".repeat(length - 42)));
    let wire = of_length(MAX_FRAME);
    let message = Message::parse(&wire).unwrap();
    assert_eq!((message.len(), message.raw(pillar_fix::tag::TEST_REQ_ID)), (MAX_FRAME, Some(&b"end"[..])));
    assert_eq!(message.raw(pillar_fix::tag::CHECK_SUM), Some(&wire[MAX_FRAME - 4..MAX_FRAME - 1]));
    assert_eq!(Message::parse(&of_length(MAX_FRAME + 1)).err(), Some(Garble::TooLong));
}

#[test]
fn other_versions_and_padded_lengths_are_read() {
    for (text, version) in [("8=FIXT.1.1|9=5|35=0|", "FIXT.1.1"), ("8=FIX.4.2|9=000005|35=0|", "FIX.4.2")] {
        assert_eq!(Message::parse(&summed(text)).unwrap().begin_string(), version.as_bytes());
    }
}

#[test]
fn a_checksum_is_the_sum_of_the_bytes_at_every_length() {
    let mut bytes = [0; 300];
    Rng::with_seed(2).fill(&mut bytes);
    for bytes in (0..=bytes.len()).map(|length| &bytes[..length]) {
        assert_eq!(u32::from(checksum(bytes)), bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>() % 256);
    }
}

/// Damage goes into the body before it is framed, so that it gets past the CheckSum.
#[test]
fn no_bytes_cause_a_panic() {
    let mut random = Rng::with_seed(3);
    let mut messages = 0;
    for _ in 0..500 {
        let mut body = soh(FILL);
        (0..random.usize(1..40)).for_each(|_| damage(&mut random, &mut body));
        body.push(1);
        let noise: Vec<u8> = (0..random.usize(..100)).map(|_| random.u8(..)).collect();
        feed([&noise[..], &body]);
        assert!(Run::new(&noise).fields().count() <= Run::new(&noise).to_string().len());

        let wire = framed(body);
        let Ok(message) = Message::parse(&wire) else { continue };
        messages += 1;
        for tag in message.fields().map(|field| field.tag()) {
            let _ = (message.get::<Price>(tag), message.get::<Qty>(tag), message.get::<Timestamp>(tag));
            let _ = (message.get::<ClOrdId>(tag), message.get::<Symbol>(tag), message.get::<Reason>(tag));
            let _ = (message.get::<LogonOptions>(tag), message.get::<&str>(tag), message.get::<u32>(tag));
        }
        Layout::ALL.iter().for_each(|layout| _ = layout.check(&message));
        assert!(message.to_string().bytes().all(|byte| matches!(byte, b' '..=b'~')));
        let mut copy = Vec::new();
        message.copy_without_password(&mut copy);
        assert_eq!(Message::parse(&copy).map(|copy| copy.msg_type()), Ok(message.msg_type()));
    }
    assert!(messages > 350, "only {messages} were read");
}
