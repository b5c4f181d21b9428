//! Messages of every layout, each way between our codec and fefix with its stock FIX 4.2 dictionary.

use chrono::{DateTime, Datelike, Timelike, Utc};
use fastrand::Rng;
use fefix::tagvalue::{Decoder, FvWrite};
use fefix::{Dictionary, fix_values};
use floorlink_types::{Price, SeqNum, Timestamp};
use pillar_fix::{Kind, Layout, Message, Tag, Writer, tag};

use crate::{encoder, price, text, time};

const MESSAGES_PER_LAYOUT: usize = 300;

#[derive(Debug)]
enum Value {
    Text(String),
    /// With its length field before it.
    Data(Vec<u8>),
    Flag(bool),
    Number(u64),
    Price(Price),
    /// With so many digits after the second.
    Time(Timestamp, u8),
}

/// The tags that the layout requires and some that it allows, header first, each with a value of its kind.
fn generate(random: &mut Rng, layout: &Layout) -> Vec<(Tag, Value)> {
    let odds = random.u8(1..12);
    let mut tags: Vec<Tag> =
        layout.tags().filter(|&tag| layout.requires(tag) || random.u8(..odds) == 0).collect();
    random.shuffle(&mut tags);
    tags.sort_by_key(|tag| !tag.is_header());
    let field = |tag: Tag| {
        let value = match tag.kind().unwrap() {
            Kind::Length => return None,
            Kind::Data => Value::Data(text(random, "\x01\x01=10N", 12).into()),
            Kind::Boolean => Value::Flag(random.bool()),
            Kind::Int | Kind::Qty => Value::Number(random.u64(..) >> random.u32(..64)),
            Kind::Price => Value::Price(price(random)),
            Kind::Time(places) => Value::Time(time(random), places),
            Kind::Char => Value::Text(text(random, "012ADN", 1)),
            _ => Value::Text(text(random, "ABCxyz0189 =.|~", 20)),
        };
        Some((tag, value))
    };
    tags.into_iter().filter_map(field).collect()
}

fn utc(time: Timestamp) -> DateTime<Utc> {
    DateTime::from_timestamp_nanos(time.unix_nanos() as i64)
}

impl Value {
    /// Its text on the wire, by way of no FIX engine.
    fn printed(&self) -> Vec<u8> {
        let text = match self {
            Self::Data(bytes) => return bytes.clone(),
            Self::Text(text) => text.clone(),
            Self::Flag(flag) => if *flag { "Y" } else { "N" }.into(),
            Self::Number(number) => number.to_string(),
            Self::Price(price) => price.to_string(),
            Self::Time(time, 0) => utc(*time).format("%Y%m%d-%H:%M:%S").to_string(),
            Self::Time(time, places) => utc(*time).format(&format!("%Y%m%d-%H:%M:%S%.{places}f")).to_string(),
        };
        text.into()
    }

    fn write(&self, tag: Tag, writer: &mut Writer<'_>) {
        match self {
            Self::Text(text) => writer.field(tag, text),
            Self::Data(bytes) => writer.data(tag, bytes),
            Self::Flag(flag) => writer.field(tag, flag),
            Self::Number(number) => writer.field(tag, number),
            Self::Price(price) => writer.field(tag, price),
            Self::Time(time, _) => writer.field(tag, time),
        };
    }
}

#[test]
fn fefix_reads_what_we_write_field_for_field() {
    let mut random = Rng::with_seed(1);
    let (mut encoder, mut decoder) = (encoder(), <Decoder>::new(Dictionary::fix42()));
    for layout in Layout::ALL.repeat(MESSAGES_PER_LAYOUT) {
        let (number, now, fields) = (random.u64(1..), time(&mut random), generate(&mut random, layout));
        let mut wire = Vec::new();
        let write =
            |writer: &mut Writer<'_>| fields.iter().for_each(|(tag, value)| value.write(*tag, writer));
        encoder.write(&mut wire, layout.msg_type(), SeqNum::new(number), now, write).unwrap();

        let mut expected = vec![
            (8, b"FIX.4.2".to_vec()),
            (35, layout.msg_type().as_bytes().to_vec()),
            (34, number.to_string().into()),
            (49, b"FBOMS01".to_vec()),
            (56, b"XNYS".to_vec()),
            (52, Value::Time(now, 3).printed()),
        ];
        for (tag, value) in &fields {
            if let Value::Data(bytes) = value {
                expected.push((95, bytes.len().to_string().into()));
            }
            expected.push((tag.get(), value.printed()));
        }
        // fefix checks BodyLength and CheckSum, and lists neither.
        let message =
            decoder.decode(&wire[..]).unwrap_or_else(|why| panic!("{why}: {}", wire.escape_ascii()));
        let read: Vec<_> =
            message.fields().map(|(tag, value)| (u32::from(tag.get()), value.to_vec())).collect();
        assert_eq!(read, expected, "{}", wire.escape_ascii());
    }
}

/// fefix renders each value itself. Its prices are floating point, and its times stop at the millisecond.
fn written_by_fefix(layout: &Layout, fields: &[(Tag, Value)]) -> Vec<u8> {
    let (mut encoder, mut wire) = (<fefix::tagvalue::Encoder>::default(), Vec::new());
    let mut message = encoder.start_message(b"FIX.4.2", &mut wire, layout.msg_type().as_bytes());
    for (tag, value) in fields {
        let tag = &tag.get();
        match value {
            Value::Text(text) => message.set_fv(tag, text.as_str()),
            Value::Data(bytes) => {
                message.set_fv(&95, bytes.len());
                message.set_fv(tag, &bytes[..]);
            }
            Value::Flag(flag) => message.set_fv(tag, *flag),
            Value::Number(number) => message.set_fv(tag, *number),
            Value::Price(price) => message.set_fv(tag, price.to_string().parse::<f64>().unwrap()),
            Value::Time(time, _) => {
                let at = utc(*time);
                let date = fix_values::Date::new(at.year() as u32, at.month(), at.day());
                let time = fix_values::Time::from_hmsm(
                    at.hour(),
                    at.minute(),
                    at.second(),
                    at.timestamp_subsec_millis(),
                );
                message.set_fv(tag, fix_values::Timestamp::new(date.unwrap(), time.unwrap()));
            }
        }
    }
    message.wrap().to_vec()
}

/// fefix 0.7 gets the last digit of BodyLength wrong for most bodies of 256 bytes or more. Returns
/// such a message with that digit, and so its CheckSum, put right.
fn mended(wire: &[u8]) -> Option<Vec<u8>> {
    let (start, end) = ("8=FIX.4.2|9=000000|".len(), wire.len() - "10=000|".len());
    let head = format!("8=FIX.4.2\x019={:06}\x01", end - start);
    if wire.starts_with(head.as_bytes()) {
        return None;
    }
    assert!(end - start >= 256, "{}", wire.escape_ascii());
    let mut wire = [head.as_bytes(), &wire[start..end]].concat();
    let sum = wire.iter().map(|&byte| u32::from(byte)).sum::<u32>() % 256;
    wire.extend(format!("10={sum:03}\x01").bytes());
    Some(wire)
}

#[test]
fn we_read_what_fefix_writes_and_refuse_its_wrong_lengths() {
    let mut random = Rng::with_seed(2);
    let (mut sound, mut wrong) = (0, 0);
    for layout in Layout::ALL.repeat(MESSAGES_PER_LAYOUT) {
        let fields = generate(&mut random, layout);
        let mut wire = written_by_fefix(layout, &fields);
        if let Some(mended) = mended(&wire) {
            assert!(Message::parse(&wire).is_err(), "{}", wire.escape_ascii());
            (wire, wrong) = (mended, wrong + 1);
        } else {
            sound += 1;
        }
        let message = Message::parse(&wire).unwrap();
        assert_eq!(message.msg_type(), layout.msg_type());
        let frame =
            [tag::BEGIN_STRING, tag::BODY_LENGTH, tag::MSG_TYPE, tag::RAW_DATA_LENGTH, tag::CHECK_SUM];
        let tags = message.fields().map(|field| field.tag()).filter(|tag| !frame.contains(tag));
        assert!(tags.eq(fields.iter().map(|(tag, _)| *tag)), "{message}");
        for &(tag, ref value) in &fields {
            let same = match value {
                Value::Text(_) | Value::Data(_) => message.raw(tag) == Some(&value.printed()),
                Value::Flag(flag) => message.require(tag) == Ok(*flag),
                Value::Number(number) => message.require(tag) == Ok(*number),
                Value::Price(price) => message.require(tag) == Ok(*price),
                Value::Time(time, _) => {
                    message.require(tag)
                        == Ok(Timestamp::from_unix_nanos(time.unix_nanos() / 1_000_000 * 1_000_000))
                }
            };
            assert!(same, "{tag} is not {value:?} in {message}");
        }
    }
    assert!(sound > wrong && wrong > 0, "{sound} sound, {wrong} wrong");
}
