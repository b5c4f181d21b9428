//! A client and the simulator, over loopback.

use floorlink::Status::*;
use floorlink::utpdirect::codes::CancelReason;
use floorlink::utpdirect::{Change, FillFormat, Order, Report, Settings};
use floorlink::{Client, Config, Event, Events, Side, UtpDirect};
use floorlink_simulator::Simulator;
use tempfile::TempDir;

use crate::script::settings;
use crate::{news, parse, soon, stands};

async fn connect(settings: Settings) -> (Simulator, Client<UtpDirect>, Events, TempDir) {
    let (nyse, journal) = (Simulator::utpdirect().unwrap(), TempDir::new().unwrap());
    let config = Config::utpdirect(nyse.address(), parse("SIM01"), journal.path(), settings);
    let (client, events) = Client::connect(config).await.unwrap();
    (nyse, client, events, journal)
}

async fn next_named(events: &mut Events, name: &str) -> Event {
    loop {
        let event = news(events).await;
        if event.name() == name {
            return event;
        }
    }
}

fn bid() -> Order {
    Order::limit(Side::Buy, 500, parse("IBM"), parse("187.25"))
}

#[tokio::test]
async fn an_order_is_filled_reduced_corrected_busted_and_done_for_the_day() {
    for (fills, symbol) in [(FillFormat::Short, None), (FillFormat::Verbose, Some(parse("IBM")))] {
        let (nyse, client, mut events, _journal) = connect(settings().fills(fills)).await;
        let ticket = client.submit(bid()).await.unwrap();
        soon(ticket.accepted()).await.unwrap();
        let exec = nyse.fill(ticket.id(), 100, parse("187.25")).unwrap();
        let event = next_named(&mut events, "filled").await;
        let report = Report::parse(event.update().unwrap().raw().unwrap()).unwrap();
        assert_eq!((report.exec_id(), report.symbol()), (Some(exec), symbol));

        let reduced = ticket.replace(Change::new().reduce_by(100)).await.unwrap();
        assert_eq!(stands(&soon(reduced.confirmed()).await.unwrap()), (Open, 100, 300));

        nyse.resend_fill(exec).unwrap();
        nyse.correct(exec, parse("187.2")).unwrap();
        nyse.bust(exec).unwrap();
        nyse.close_market();
        next_named(&mut events, "replaced").await;
        for (name, after) in
            [("corrected", (Open, 100, 300)), ("busted", (Open, 0, 300)), ("done_for_day", (Expired, 0, 0))]
        {
            let event = news(&mut events).await;
            assert_eq!((event.name(), stands(event.update().unwrap().order())), (name, after));
        }
        assert!(nyse.books().violations().is_empty());
    }
}

#[tokio::test]
async fn cancel_on_disconnect_takes_the_day_order_and_spares_the_gtc() {
    let (nyse, client, mut events, _journal) = connect(settings().cancel_on_disconnect(true)).await;
    let day = client.submit(bid()).await.unwrap();
    let gtc = client.submit(bid().time_in_force(parse("gtc"))).await.unwrap();
    soon(gtc.accepted()).await.unwrap();
    nyse.cut_line();
    let event = next_named(&mut events, "canceled").await;
    let update = event.update().unwrap();
    assert_eq!(update.order().id, day.id());
    assert_eq!(Report::parse(update.raw().unwrap()).unwrap().cancel_reason(), Some(CancelReason::Disconnect));
    soon(client.ready()).await.unwrap();
    assert_eq!(stands(&gtc.state().unwrap()), (Open, 0, 500));
}
