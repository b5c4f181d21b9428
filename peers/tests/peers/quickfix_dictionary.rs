//! QuickFIX validates our messages under the dictionary that we print.

use std::str::FromStr;

use fastrand::Rng;
use floorlink_peers::quickfix::Dictionary;
use floorlink_types::{Account, Badge, ClOrdId, Mpid, ParentId, Qty, SeqNum, Strategy, SubId, Symbol};
use pillar_fix::code::{self, MsgType};
use pillar_fix::message::{CancelWriter, LogonWriter, NewOrderWriter};
use pillar_fix::{CancelOnDisconnect, LogonOptions, Password, Tag, Writer, tag};

use crate::{encoder, price, text, time};

fn dictionary() -> Dictionary {
    Dictionary::load(&pillar_fix::dictionary()).unwrap()
}

fn written(msg_type: MsgType, fields: impl FnOnce(&mut Writer<'_>)) -> Vec<u8> {
    let (mut wire, now) = (Vec::new(), "2026-12-24T14:30:00Z".parse().unwrap());
    encoder().write(&mut wire, msg_type, SeqNum::FIRST, now, fields).unwrap();
    wire
}

fn any<T: FromStr<Err: std::fmt::Debug>>(random: &mut Rng, longest: usize) -> T {
    text(random, "0123456789", longest).parse().unwrap()
}

fn one_of<T: Copy>(random: &mut Rng, all: &[T]) -> T {
    all[random.usize(..all.len())]
}

fn perhaps<T: Copy>(random: &mut Rng, all: &[T]) -> Option<T> {
    random.bool().then(|| one_of(random, all))
}

/// What every order must have but ClOrdID(11).
fn terms(random: &mut Rng, writer: &mut Writer<'_>) {
    NewOrderWriter::new(writer)
        .on_behalf_of_comp_id(any::<Mpid>(random, 4))
        .order_qty(Qty::new(random.u32(1..=5_000_000)))
        .ord_type(one_of(random, code::OrdType::ALL))
        .side(one_of(random, code::Side::ALL))
        .symbol(one_of(random, &["IBM", "BRK.B"]).parse::<Symbol>().unwrap())
        .time_in_force(one_of(random, code::TimeInForce::ALL))
        .trading_session_id(one_of(random, code::TradingSession::ALL))
        .order_capacity(one_of(random, code::OrderCapacity::ALL))
        .introducing_badge_id(any::<Badge>(random, 4))
        .parent_firm_cl_ord_id(any::<ParentId>(random, 20));
}

fn options(random: &mut Rng, writer: &mut Writer<'_>) {
    let (prices, times, sizes) = ([price(random)], [time(random)], [Qty::new(100)]);
    NewOrderWriter::new(writer)
        .on_behalf_of_sub_id(any::<SubId>(random, 4))
        .deliver_to_comp_id(any::<Mpid>(random, 4))
        .account(any::<Account>(random, 16))
        .target_strategy(any::<Strategy>(random, 20))
        .text(perhaps(random, &["work it = slowly"]))
        .price(perhaps(random, &prices))
        .offset_price(perhaps(random, &prices))
        .d_order_auction_price(perhaps(random, &prices))
        .participation_rate(perhaps(random, &prices))
        .transact_time(perhaps(random, &times))
        .expire_time(perhaps(random, &times))
        .min_qty(perhaps(random, &sizes))
        .max_floor(perhaps(random, &sizes))
        .locate_reqd(perhaps(random, &[true, false]))
        .exec_inst(perhaps(random, code::ExecInst::ALL))
        .extended_exec_inst(perhaps(random, code::ExtendedExecInst::ALL))
        .routing_inst(perhaps(random, code::RoutingInst::ALL))
        .self_trade_type(perhaps(random, code::SelfTradeType::ALL))
        .special_ord_type(perhaps(random, code::SpecialOrdType::ALL))
        .interest_type(perhaps(random, code::InterestType::ALL))
        .proactive_if_locked(perhaps(random, code::ProactiveIfLocked::ALL))
        .auction_eligible(perhaps(random, code::AuctionEligible::ALL));
}

#[test]
fn quickfix_accepts_our_orders_replaces_and_cancels() {
    let (dictionary, random) = (dictionary(), &mut Rng::with_seed(3));
    for _ in 0..500 {
        let [id, original] = [(); 2].map(|()| any::<ClOrdId>(random, 20));
        let mut order = |msg_type, original: Option<ClOrdId>| {
            written(msg_type, |writer| {
                terms(random, writer.field(tag::CL_ORD_ID, id).field(tag::ORIG_CL_ORD_ID, original));
                options(random, writer);
            })
        };
        let [new, replace] =
            [order(MsgType::NewOrderSingle, None), order(MsgType::OrderCancelReplaceRequest, Some(original))];
        let cancel = written(MsgType::OrderCancelRequest, |writer| {
            let mut cancel = CancelWriter::new(writer);
            cancel.on_behalf_of_comp_id(any::<Mpid>(random, 4)).cl_ord_id(id);
            match perhaps(random, code::BulkCancel::ALL) {
                Some(bulk) => cancel.bulk_cancel(bulk),
                None => cancel.orig_cl_ord_id(original),
            };
        });
        for wire in [new, replace, cancel] {
            dictionary.check(&wire).unwrap_or_else(|why| panic!("{why}: {}", wire.escape_ascii()));
        }
    }
}

#[test]
fn quickfix_accepts_our_logon() {
    let wire = written(MsgType::Logon, |writer| {
        LogonWriter::new(writer)
            .encrypt_method(code::EncryptMethod::None)
            .heart_bt_int(30_u32)
            .raw_data(LogonOptions::new(CancelOnDisconnect::All, true, code::SelfTradeType::NoPrevention))
            .username(encoder().sender())
            .password(Password::new(b"secret"));
    });
    dictionary().check(&wire).unwrap();
}

#[test]
fn quickfix_rejects_an_order_that_breaks_the_dictionary() {
    let dictionary = dictionary();
    let check = |fields: &[(u32, &str)]| {
        let wire = written(MsgType::NewOrderSingle, |writer| {
            terms(&mut Rng::with_seed(4), writer);
            fields.iter().for_each(|&(tag, value)| _ = writer.field(Tag::new(tag), value));
        });
        dictionary.check(&wire).map_err(|why| why.to_string())
    };
    let id = (11, "A1");
    assert_eq!(check(&[id]), Ok(()));
    let cases: [(&[_], _); 6] = [
        (&[id, (21, "1")], "Invalid tag number"),
        (&[id, (29999, "1")], "Invalid tag number"),
        (&[id, (150, "0")], "Tag not defined for this message type"),
        (&[id, (18, "?")], "Value is incorrect"),
        (&[id, (44, "50,51")], "Incorrect data format"),
        (&[], "Required tag missing"),
    ];
    for (fields, expected) in cases {
        let why = check(fields).unwrap_err();
        assert!(why.contains(expected), "{fields:?}: {why}");
    }
}
