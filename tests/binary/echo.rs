use floorlink::binary::Change;
use floorlink::{BinaryEcho, Event, Qty, Side, Status};
use floorlink_simulator::{Assumption, Market, SessionKind, Settings};

use crate::support::*;

#[tokio::test]
async fn an_echo_session_has_the_orders_and_fills_of_the_others_through_a_restart() {
    let rig = Rig::new();
    let (desk, _events) = rig.desk().await;
    let ticket = open(&desk, buy(500).sub_id(parse("D"))).await;
    let first = rig.nyse.fill(ticket.id(), 100, ten()).unwrap();

    let (echo, mut events) = rig.connect::<BinaryEcho>("ECHO").await;
    let Event::Filled(fill) = next(&mut events, "filled").await else { unreachable!() };
    let execution = fill.execution();
    assert_eq!(
        (execution.id, execution.symbol, execution.side),
        (first, Some(parse("IBM")), Some(Side::Buy))
    );
    for change in [Change::new().qty(400), Change::new().price(parse("11"))] {
        in_time(ticket.replace(change).await.unwrap().confirmed()).await.unwrap();
    }
    echo.shutdown().await.unwrap();

    rig.nyse.fill(ticket.id(), 200, ten()).unwrap();
    rig.nyse.bust(first).unwrap();
    rig.nyse.restart();
    let (echo, _events) = rig.connect::<BinaryEcho>("ECHO").await;
    let orders = echo.orders();
    let figures: Vec<_> = orders.iter().map(|it| (it.id, it.status, it.qty, it.price, it.filled)).collect();
    assert_eq!(figures, [(ticket.id(), Status::Canceled, Qty::new(400), Some(parse("11")), Qty::new(200))]);
    assert_eq!(orders[0].origin.unwrap().mpid, Some(parse("ABCD")));
    assert_eq!(echo.holdings().iter().map(|holding| holding.bought).sum::<u64>(), 200);
}

#[tokio::test]
async fn an_echo_of_fills_only_corrects_and_busts_a_fill_from_before_a_replace() {
    let texas = Settings::binary(Market::Texas).contradict(Assumption::CorrectionIsBustAndFill);
    let rig = Rig::of(texas.session(parse("FILLS"), SessionKind::DropCopyOfFills));
    let (echo, mut events) = rig.connect::<BinaryEcho>("FILLS").await;
    let (desk, _events) = rig.desk().await;
    let ticket = open(&desk, buy(500)).await;
    let first = rig.nyse.fill(ticket.id(), 100, ten()).unwrap();
    in_time(ticket.replace(Change::new().qty(600)).await.unwrap().confirmed()).await.unwrap();
    rig.nyse.fill(ticket.id(), 50, ten()).unwrap();
    let Event::Filled(fill) = next(&mut events, "filled").await else { unreachable!() };

    rig.nyse.correct(first, parse("9")).unwrap();
    let Event::Corrected(correction) = next(&mut events, "corrected").await else { unreachable!() };
    assert_eq!(correction.amends(), Some(fill.execution().key()));
    let bought =
        || echo.holdings().iter().map(|it| (it.bought, it.bought_value.to_string())).collect::<Vec<_>>();
    assert_eq!(bought(), [(150, "1400".into())]);
    rig.nyse.bust(first).unwrap();
    next(&mut events, "busted").await;
    assert_eq!(bought(), [(50, "500".into())]);
}
