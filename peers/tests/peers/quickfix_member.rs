//! QuickFIX validates what a member's client really sends, and is sent, against `floorlink dictionary`.

use std::process::Command;

use floorlink::member::*;
use floorlink::{Client, Config, PillarMember, Side};
use floorlink_peers::quickfix::Dictionary;
use floorlink_simulator::{self as sim, Simulator};

fn v<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

/// Between them they have every tag that a member can send.
fn orders() -> Vec<Order> {
    let (symbol, price, time, share) = (v("BRK.B"), v("412.5"), v("2026-12-24T14:30:00.125Z"), v("12.5"));
    let limit = || Order::limit(Side::Short, 500, symbol, price);
    let at_broker = |order: Order| order.broker(v("IBRK")).originator(v("ORIG"));
    vec![
        Order::market(Side::Short, 500, symbol),
        limit()
            .account(v("ACCT 9"))
            .text(v("a = b"))
            .transact_time(time)
            .sub_id(v("DSK1"))
            .locate_broker(v("LEND")),
        limit()
            .self_trade_prevention(SelfTradePrevention::CancelBoth)
            .ignore_sub_id(true)
            .if_locked(IfLocked::Route),
        limit()
            .attribution(Attribution::MarketData)
            .cancel_instead_of_reprice(CancelInsteadOfReprice::LuldOnly),
        limit().retail_billing(true).trading_session(TradingSession::Overnight),
        Order::market_peg(Side::Short, 500, symbol, price).offset(v("0.02")),
        Order::minimum_fill(Side::Short, 500, symbol, price, 200).max_floor(100),
        Order::q_order(Side::Short, 500, symbol, price, v("MM01")),
        Order::retail_midpoint_ping(Side::Short, 500, symbol, price),
        limit().algo(v("ALGO")).strategy(v("VWAP")).start_time(time).end_time(time).would_price(price),
        limit().algo(v("ALGO")).participation(share).min_participation(share).max_participation(share),
        limit().algo(v("ALGO")).rule_10b18(true).auctions(Auctions::Both),
        at_broker(Order::cross(Sale::Short, 500, symbol, price)).settlement(Settlement::Cash),
        at_broker(limit()).special_order_type(SpecialOrderType::QualifiedContingent),
    ]
}

/// The requests and the reports of a day on which each order that the market takes is sent, replaced and cancelled.
async fn messages(market: Market) -> Vec<Vec<u8>> {
    let settings = sim::Settings::member(market).overnight_sessions(true).fills(sim::Fills::Half);
    let (nyse, journal) = (Simulator::builder(settings).start().unwrap(), tempfile::tempdir().unwrap());
    let config = Config::from_toml(&nyse.config_toml(&journal)).unwrap().map_member(|it| it.password("any"));
    let (client, mut events) = Client::<PillarMember>::connect(config).await.unwrap();
    for order in orders().into_iter().filter(|order| order.is_taken_on(market)) {
        let ticket = client.submit(order).await.unwrap();
        // Either may come too late, which draws a cancel reject or a refusal.
        let _ = ticket.replace(Change::new().qty(600)).await;
        let _ = ticket.cancel().await;
        ticket.finished().await.unwrap();
    }
    client.bulk_cancel(BulkCancel::new(BulkScope::MpidDay).market_maker(v("MM01"))).await.unwrap();
    client.shutdown().await.unwrap();
    let mut messages: Vec<_> =
        nyse.books().requests().iter().map(|request| request.as_bytes().to_vec()).collect();
    while let Some(event) = events.next().await {
        messages.extend(event.update().and_then(|update| update.raw()).map(<[u8]>::to_vec));
    }
    messages
}

#[tokio::test]
async fn quickfix_accepts_a_members_messages_on_each_market() {
    let printed = Command::new(crate::binary()).arg("dictionary").output().unwrap().stdout;
    let dictionary = Dictionary::load(str::from_utf8(&printed).unwrap()).unwrap();
    let mut unsent: Vec<u32> = pillar_fix::message::MemberOrder::LAYOUT.tags().map(|tag| tag.get()).collect();
    for &market in Market::ALL {
        for wire in messages(market).await {
            dictionary.check(&wire).unwrap_or_else(|why| panic!("{why}: {}", wire.escape_ascii()));
            let message = pillar_fix::Message::parse(&wire).unwrap();
            let is_order = message.msg_type() == pillar_fix::code::MsgType::NewOrderSingle;
            unsent.retain(|&tag| !is_order || message.raw(pillar_fix::Tag::new(tag)).is_none());
        }
    }
    assert_eq!(unsent, [9448, 9451, 9453, 20012], "only Texas's own system sends these");
}
