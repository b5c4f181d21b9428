use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use utpdirect::*;

use crate::{message, seeded, whole};

/// A message of one of the types, with a null filler and many null fields.
fn sparse(types: &'static [MsgType]) -> impl Strategy<Value = Vec<u8>> {
    (select(types), vec(any::<u8>(), 216), any::<u64>()).prop_map(|(msg_type, noise, nulls)| {
        let mut bytes = message(msg_type.raw(), &noise[4..msg_type.length().unwrap()]);
        for (index, field) in whole(&bytes.clone()).fields().iter().enumerate().skip(2) {
            if nulls >> index & 1 == 1 || field.name() == "Filler" {
                bytes[field.offset()..][..field.as_bytes().len()].fill(0);
            }
        }
        bytes
    })
}

/// The fields after the type and length that are not null, by name.
fn set_fields(bytes: &[u8]) -> Vec<(&'static str, Vec<u8>)> {
    let fields =
        whole(bytes).fields().into_iter().skip(2).map(|field| (field.name(), field.as_bytes().to_vec()));
    let mut set: Vec<_> = fields.filter(|(_, bytes)| bytes.iter().any(|&byte| byte != 0)).collect();
    set.sort();
    set
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn an_order_keeps_every_field_through_its_widest_and_smallest_forms(
        bytes in sparse(&[MsgType::NewOrder1, MsgType::NewOrder2, MsgType::NewOrder3, MsgType::NewOrder4]),
    ) {
        let wide = whole(&bytes).message().new_order().unwrap();
        prop_assert_eq!(set_fields(wide.as_bytes()), set_fields(&bytes));
        prop_assert_eq!(set_fields(&wide.smallest()), set_fields(&bytes));
        prop_assert_eq!(set_fields(wide.replacing(Alpha::NULL).as_bytes()), set_fields(&bytes));
        prop_assert_eq!(wide.replacing(Alpha::NULL).replacement(), wide);
    }

    #[test]
    fn a_replace_keeps_every_field_through_its_widest_and_smallest_forms(
        bytes in sparse(&[MsgType::Replace1, MsgType::Replace2, MsgType::Replace3, MsgType::Replace4]),
    ) {
        let wide = whole(&bytes).message().replace().unwrap();
        prop_assert_eq!(set_fields(wide.as_bytes()), set_fields(&bytes));
        prop_assert_eq!(set_fields(&wide.smallest()), set_fields(&bytes));
    }

    #[test]
    fn both_fills_show_the_same_trade(bytes in sparse(&[MsgType::VerboseFill])) {
        let verbose = whole(&bytes).message().fill().unwrap();
        let short = ShortFill::from(verbose.verbose().unwrap());
        for field in short.fields().iter().skip(2) {
            let name = if field.name() == "PriceScale" { "LastPxPriceScale" } else { field.name() };
            let twin = whole(&bytes).fields().into_iter().find(|twin| twin.name() == name).unwrap();
            prop_assert_eq!(field.as_bytes(), twin.as_bytes());
        }
        let short = whole(short.as_bytes()).message().fill().unwrap();
        let trade = |fill: Fill| (*fill.id(), *fill.exec_id(), *fill.last_qty(), *fill.leaves(), fill.price());
        prop_assert_eq!(trade(short), trade(verbose));
    }
}

#[test]
fn the_smallest_variant_has_each_field_and_lists_each_code() {
    let plain = NewOrder4::new();
    let routed = |routing: Routing| NewOrder4 { routing: routing.into(), ..plain };
    let cases = [
        (1, NewOrder4 { max_floor: 100.into(), exec_inst: ExecInst::DoNotReduce.into(), ..plain }),
        (1, routed(Routing::ClosingOffset)),
        (2, routed(Routing::RetailPriceImprovement)),
        (2, routed(Routing::RetailOnly)),
        (2, routed(Routing::RetailNonRoutable)),
        (2, routed(Routing::RetailRoutable)),
        (2, NewOrder4 { offset: 1.into(), ..plain }),
        (2, NewOrder4 { min_trade_size: 100.into(), ..plain }),
        (2, NewOrder4 { status: StatusIndicators::ZERO_MIN_TRADE_SIZE, ..plain }),
        (3, NewOrder4 { client_id: Alpha::truncated(b"ABCD"), ..plain }),
        (3, NewOrder4 { stp: SelfTradePrevention::CancelOldest.into(), ..plain }),
        (4, routed(Routing::AddLiquidityOnly)),
        (4, NewOrder4 { exec_inst: ExecInst::Midpoint.into(), ..plain }),
        (4, NewOrder4 { min_trigger: 100.into(), ..plain }),
        (4, NewOrder4 { status: StatusIndicators::ZERO_MIN_TRIGGER, ..plain }),
    ];
    for (variant, order) in cases {
        assert_eq!(whole(&order.smallest()).msg_type().raw(), 0x40 + variant, "{order:?}");
        assert_eq!(
            whole(&order.replacing(Alpha::NULL).smallest()).msg_type().raw(),
            0x70 + variant,
            "{order:?}"
        );
    }
}
