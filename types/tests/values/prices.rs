use floorlink_types::{Price, Problem};
use proptest::prelude::*;

use crate::{assert_round_trip, parse, problem, seeded};

#[test]
fn a_price_is_read_exactly() {
    for (text, nanos) in [
        ("1.233", 1_233_000_000),
        ("002000.00", 2_000_000_000_000),
        ("0.57", 570_000_000),
        ("1.13", 1_130_000_000),
        (".5", 500_000_000),
        ("5.", 5_000_000_000),
        ("0", 0),
        ("0.000000001", 1),
        ("1.2500000000000000000000", 1_250_000_000),
        ("0000000000000000000000007", 7_000_000_000),
        ("9999999999.999999999", 9_999_999_999_999_999_999),
    ] {
        assert_eq!(parse::<Price>(text).nanos(), nanos, "{text}");
    }
}

#[test]
fn a_sign_an_exponent_or_a_separator_is_refused_at_its_position() {
    for (text, at) in [
        ("1e-4", 2),
        ("50,51", 3),
        ("-1", 1),
        ("+1", 1),
        ("$5", 1),
        (" 5", 1),
        ("5 ", 2),
        ("1.2.3", 4),
        ("NaN", 1),
        ("５", 1),
    ] {
        let found = problem::<Price>(text);
        assert!(matches!(found, Problem::Character { position, .. } if position == at), "{text}: {found}");
    }
    assert_eq!(
        "50,51".parse::<Price>().unwrap_err().to_string(),
        r#"price "50,51" has "," at position 3; it may hold only digits and one decimal point"#
    );
}

#[test]
fn a_price_that_cannot_be_held_is_refused_and_not_rounded() {
    assert_eq!(problem::<Price>("0.0000000001"), Problem::TooPrecise { limit: 9 });
    assert!(matches!(problem::<Price>("10000000000"), Problem::TooLarge { .. }));
    assert!(matches!(problem::<Price>(&"9".repeat(500)), Problem::TooLarge { .. }));
    assert_eq!(problem::<Price>(""), Problem::Empty);
    assert!(matches!(problem::<Price>("."), Problem::Form { .. }));
    assert_eq!(Price::new(1, 10).unwrap_err().problem(), Problem::TooPrecise { limit: 9 });
    assert!(matches!(Price::new(u64::MAX, 2).unwrap_err().problem(), Problem::TooLarge { .. }));
    assert_eq!(parse::<Price>("1.233").digits(2), None);
    assert_eq!(parse::<Price>("1.233").digits(4), Some(12_330));
}

#[test]
fn a_price_shows_its_cents_and_a_precision_never_cuts_it() {
    let shown = ["5", "5.1", "1.233", "0.000000001"].map(|text| parse::<Price>(text).to_string());
    assert_eq!(shown, ["5.00", "5.10", "1.233", "0.000000001"]);
    let (odd, whole) = (parse::<Price>("1.233"), parse::<Price>("100"));
    assert_eq!(
        format!("{odd:.1} {odd:.4} {odd:>7} {whole:.0} {odd:.20}"),
        "1.233 1.2330   1.233 100 1.233000000"
    );
}

#[test]
fn json_holds_a_price_as_text_and_a_float_is_refused() {
    assert_eq!(serde_json::to_string(&parse::<Price>("187.2")).unwrap(), r#""187.20""#);
    assert!(serde_json::from_str::<Price>("187.2").is_err());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_price_survives_text_and_json(digits in 0..10_000_000_000_u64, places in 0..=9_u32) {
        let price = Price::new(digits, places).unwrap();
        assert_round_trip(price);
        prop_assert_eq!(price.digits(places), Some(digits));
    }

    #[test]
    fn places_are_the_digits_of_the_fraction_less_its_last_zeros(text in "[0-9]{1,10}\\.[0-9]{0,9}") {
        let fraction = text.split_once('.').unwrap().1.trim_end_matches('0');
        prop_assert_eq!(parse::<Price>(&text).places() as usize, fraction.len());
    }

    #[test]
    fn only_digits_and_one_point_make_a_price(text in "[0-9.,e -]{0,9}") {
        let bare = text.replacen('.', "", 1);
        let is_number = !bare.is_empty() && bare.bytes().all(|byte| byte.is_ascii_digit());
        prop_assert_eq!(text.parse::<Price>().is_ok(), is_number);
    }
}

#[test]
fn a_price_steps_exactly_and_stays_in_range() {
    let (price, cent, most): (Price, Price, Price) =
        (parse("0.99"), parse("0.01"), parse("9999999999.999999999"));
    assert_eq!((price.checked_add(cent), price.checked_sub(cent)), (Some(parse("1")), Some(parse("0.98"))));
    assert_eq!((most.checked_add(cent), most.checked_add(most), cent.checked_sub(price)), (None, None, None));
}
