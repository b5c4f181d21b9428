//! The test that each typed message gets from its declaration, so that no field can be left out of it.

use fastrand::Rng;
use floorlink_types::{Price, Timestamp};

use crate::{Decode, Kind, Tag};

macro_rules! test_each {
    ($($name:ident { $($required:ident)*; $($optional:ident)* })*) => {
        #[test]
        fn every_typed_message_reads_back_as_it_was_written() {
            use $crate::round_trip::{sample, sometimes};
            let random = &mut fastrand::Rng::with_seed(3);
            let mut encoder = Encoder::new("FBOMS01".parse().unwrap(), "XNYS".parse().unwrap());
            let mut out = Vec::new();
            $(for _ in 0..100 {
                let number: SeqNum = sample(random, tag::MSG_SEQ_NUM);
                let time: Timestamp = sample(random, tag::SENDING_TIME);
                $(let $required: field::$required::Value<'static> = sample(random, field::$required::TAG);)*
                $(let $optional: Option<field::$optional::Value<'static>> = sometimes(random, field::$optional::TAG);)*
                let wire = $name::write(&mut encoder, &mut out, number, time, |fields| {
                    $(fields.$required($required);)*
                    $(fields.$optional($optional);)*
                });
                let message = Message::parse(wire.unwrap()).unwrap();
                assert_eq!($name::LAYOUT.check(&message), Ok(()), "{message}");
                assert_eq!((message.seq_num(), message.sending_time()), (Ok(number), Ok(time)), "{message}");
                $(assert_eq!($name::new(&message).$required(), Ok($required), "{message}");)*
                $(assert_eq!($name::new(&message).$optional(), Ok($optional), "{message}");)*
            })*
        }
    };
}
pub(crate) use test_each;

pub(crate) fn sometimes<T: Decode<'static>>(random: &mut Rng, tag: Tag) -> Option<T> {
    random.bool().then(|| sample(random, tag))
}

/// The first text of the tag's kind that makes a `T`.
pub(crate) fn sample<T: Decode<'static>>(random: &mut Rng, tag: Tag) -> T {
    (0..1_000).find_map(|_| T::decode(text(random, tag).leak().as_bytes()).ok()).expect("some text fits")
}

fn text(random: &mut Rng, tag: Tag) -> String {
    let row = tag.row().expect("the tag is Pillar's");
    let number = random.u64(..) >> random.u32(..64);
    match row.kind {
        _ if !row.values.is_empty() && random.u8(..8) > 0 => random.choice(row.values).unwrap().0.to_owned(),
        Kind::Int | Kind::Qty | Kind::Length => number.to_string(),
        Kind::Price => Price::new(number, random.u32(..=9)).unwrap_or_default().to_string(),
        Kind::Boolean => random.choice(["Y", "N"]).unwrap().to_owned(),
        Kind::Data => random.choice(["00T", "11N", "20D"]).unwrap().to_owned(),
        Kind::Time(places) => {
            let at = Timestamp::from_unix_nanos(random.u64(..)).civil();
            let date = format!("{}{:02}{:02}", at.year, at.month, at.day);
            let time = format!("{date}-{:02}:{:02}:{:02}.{:09}", at.hour, at.minute, at.second, at.nanos);
            time[..18 + usize::from(places)].trim_end_matches('.').to_owned()
        }
        Kind::Char | Kind::String => {
            let alphabet = random.choice(["0123456789", "ABXYZ.", "az =|~09"]).unwrap();
            let longest = random.choice([4, 20, 100]).unwrap();
            (0..random.usize(1..=longest))
                .filter_map(|_| random.choice(alphabet.as_bytes()))
                .map(|&byte| char::from(byte))
                .collect()
        }
    }
}
