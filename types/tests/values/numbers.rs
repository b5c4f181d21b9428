use floorlink_types::{Problem, Qty, SeqNum};
use proptest::prelude::*;

use crate::{assert_round_trip, parse, problem, seeded};

#[test]
fn a_quantity_is_a_whole_number_of_shares() {
    for (text, shares) in [("100", 100), ("100.00", 100), ("000000000100", 100), ("4294967295", u32::MAX)] {
        assert_eq!(parse::<Qty>(text), Qty::new(shares), "{text}");
    }
    for text in ["100.5", "1,000", "-1", "1e3", ".0", "1 "] {
        assert!(matches!(problem::<Qty>(text), Problem::Character { .. }), "{text}");
    }
    assert_eq!(problem::<Qty>(""), Problem::Empty);
}

#[test]
fn a_number_past_its_limit_is_refused_and_does_not_wrap() {
    assert_eq!(problem::<Qty>("4294967296"), Problem::TooLarge { limit: "4294967295" });
    assert_eq!(
        problem::<SeqNum>("18446744073709551616"),
        Problem::TooLarge { limit: "18446744073709551615" }
    );
    assert_eq!(Qty::new(1).saturating_sub(Qty::new(2)), Qty::ZERO);
    assert_eq!(Qty::new(u32::MAX).saturating_add(Qty::new(1)).get(), u32::MAX);
    assert_eq!(SeqNum::ZERO.previous(), SeqNum::ZERO);
    assert_eq!(SeqNum::new(u64::MAX).next().get(), u64::MAX);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_number_survives_text_and_json(number: u64, shift in 0..64_u32) {
        assert_round_trip(SeqNum::new(number >> shift));
        assert_round_trip(Qty::new((number >> shift) as u32));
    }
}

#[test]
fn quantities_add_up_and_do_not_wrap() {
    assert_eq!([100, 250].map(Qty::new).into_iter().sum::<Qty>(), Qty::new(350));
    assert_eq!([u32::MAX, 1].map(Qty::new).into_iter().sum::<Qty>(), Qty::new(u32::MAX));
}
