use floorlink::binary::{CancelOnDisconnect, Order};
use floorlink::{AlarmKind, Client, Event, Pacing, PillarBinary, Qty, RefusalCode, Side};
use floorlink_simulator::{Assumption, Market, Settings, Site};

use crate::support::*;

#[tokio::test]
async fn changes_in_the_day_are_followed_and_outlive_a_restart_of_the_client() {
    let rig = Rig::of(Settings::binary(Market::Arca).max_qty(1_000));
    let (client, mut events) = rig.desk().await;
    let listed = || Order::limit(Side::Buy, 100, parse("NEW.A"), ten());
    assert_eq!(client.submit(listed()).await.unwrap_err().code(), RefusalCode::UnknownSymbol);
    assert_eq!(client.submit(buy(1_001)).await.unwrap_err().code(), RefusalCode::OutOfRange);
    assert_eq!(client.submit(buy(100).mpid(parse("WXYZ"))).await.unwrap_err().field(), Some("MPID"));

    let resting = open(&client, buy(500)).await;
    rig.nyse.list_symbol(parse("NEW.A"));
    rig.nyse.set_mpid(parse("WXYZ"), true);
    rig.nyse.set_mpid(parse("ABCD"), false);
    rig.nyse.fill(resting.id(), 100, ten()).unwrap();
    next(&mut events, "filled").await;
    assert!(client.submit(buy(100)).await.unwrap_err().rule().contains("not active"));
    open(&client, listed().mpid(parse("WXYZ"))).await;
    in_time(resting.cancel().await.unwrap().confirmed()).await.unwrap();

    client.shutdown().await.unwrap();
    rig.nyse.take_down(Site::Primary);
    let (client, _events) = Client::<PillarBinary>::start(rig.config("DESK")).await.unwrap();
    let data = client.reference_data();
    let security = data.security(parse("NEW.A")).unwrap();
    assert_eq!((security.round_lot, security.listed_mic()), (Qty::new(100), "XNYS"));
    assert_eq!(data.tick_class(security.symbol).unwrap().levels[1].quoting_tick, parse("0.01"));
    assert_eq!(data.mpids().collect::<Vec<_>>(), [(parse("ABCD"), false), (parse("WXYZ"), true)]);
    assert_eq!(data.session().unwrap().max_qty, Qty::new(1_000));
}

#[tokio::test]
async fn a_symbols_own_tick_and_round_lot_are_published_and_enforced() {
    let (ge, ibm) = (parse("GE"), parse("IBM"));
    let rig = Rig::of(Settings::binary(Market::Arca).tick_of(ge, parse("0.005")).round_lot_of(ge, 10));
    let (client, mut events) = rig.desk().await;
    let data = client.reference_data();
    for (symbol, tick, round_lot) in [(ge, "0.005", 10), (ibm, "0.01", 100)] {
        assert_eq!(data.tick_class(symbol).unwrap().levels[1].quoting_tick, parse(tick));
        assert_eq!(data.security(symbol).unwrap().round_lot, Qty::new(round_lot));
    }

    let at = |symbol, price| Order::limit(Side::Buy, 500, symbol, parse(price));
    let showing_ten = |symbol| Order::reserve(Side::Buy, 500, symbol, ten(), 10);
    open(&client, at(ge, "10.005")).await;
    open(&client, showing_ten(ge)).await;
    assert_eq!(client.submit(showing_ten(ibm)).await.unwrap_err().field(), Some("MaxFloor"));
    for order in [at(ge, "10.002"), at(ibm, "10.005")] {
        client.submit(order).await.unwrap();
        assert_eq!(
            next(&mut events, "rejected").await.update().unwrap().reason().unwrap().code(),
            Some(9022)
        );
    }
}

#[tokio::test]
async fn fifteen_thousand_symbols_are_each_read_once() {
    let rig = Rig::of(
        Settings::binary(Market::Arca).symbols((0..15_000).map(|number| parse(&format!("S{number}")))),
    );
    for _ in 0..2 {
        let (client, _events) = rig.desk().await;
        assert_eq!(client.reference_data().securities().len(), 15_000);
        open(&client, Order::limit(Side::Buy, 100, parse("S14999"), ten())).await;
        client.shutdown().await.unwrap();
    }
    let journal = floorlink::journal::Journal::open(rig.folder.path().join("DESK")).unwrap();
    assert!((15_000..15_200).contains(&journal.messages(None).unwrap().count()));
    assert!(rig.nyse.books().orders().all(|order| order.symbol() == parse("S14999")));
}

#[tokio::test]
async fn orders_keep_to_the_rate_that_the_gateway_states() {
    for (pacing, is_throttled) in [(Pacing::default(), false), (Pacing::off(), true)] {
        let rig = Rig::of(Settings::binary(Market::Arca).rate(40));
        let (client, _events) = in_time(Client::connect(rig.config("DESK").pacing(pacing))).await.unwrap();
        for _ in 0..99 {
            client.submit(buy(100)).await.unwrap();
        }
        open(&client, buy(100)).await;
        // A busy machine can bunch up a few that were sent apart.
        let throttled = rig.nyse.books().requests().iter().filter(|request| request.was_throttled()).count();
        assert_eq!(throttled >= 50, is_throttled, "{throttled}");
    }
}

#[tokio::test]
async fn in_reject_mode_a_throttled_order_is_rejected_whichever_message_chooses_that() {
    let settings = Settings::binary(Market::Arca).rate(10);
    for settings in [settings.clone(), settings.contradict(Assumption::OpenChoosesThrottle)] {
        let rig = Rig::of(settings);
        let config = rig.config("DESK").pacing(Pacing::off()).map_binary(|it| it.reject_when_throttled(true));
        let (client, mut events) = in_time(Client::<PillarBinary>::connect(config)).await.unwrap();
        rig.nyse.stall();
        for _ in 0..200 {
            client.submit(buy(100)).await.unwrap();
        }
        rig.nyse.resume();
        assert_eq!(next(&mut events, "rejected").await.update().unwrap().reason().unwrap().code(), Some(78));
    }
}

#[tokio::test]
async fn a_weaker_protection_than_was_asked_for_raises_an_alarm() {
    let rig = Rig::of(Settings::binary(Market::Arca).contradict(Assumption::CancelOnDisconnectIsGranted));
    let (client, mut events) = rig.desk_with(|it| it.cancel_on_disconnect(CancelOnDisconnect::All)).await;
    assert!(
        matches!(next(&mut events, "alarm").await, Event::Alarm(alarm) if alarm.kind() == AlarmKind::WeakerProtection)
    );
    assert_eq!(
        client.reference_data().session().unwrap().cancel_on_disconnect,
        Some(CancelOnDisconnect::Day)
    );
}

#[test]
fn a_rate_that_heartbeats_would_use_up_is_refused() {
    let toml = Rig::new().nyse.config_toml("journal") + "[pacing]\nmessages = 2\nwindow_ms = 1000\n";
    assert!(floorlink::Config::from_toml(&toml).unwrap_err().to_string().contains("give at least 4"));
}
