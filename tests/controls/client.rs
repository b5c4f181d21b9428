//! The application's own checks, and the wait for room, on a running client.

use std::sync::{Arc, OnceLock};

use floorlink::risk::{Limits, Proposal};
use floorlink::{Change, Client, Event, Pacing, Pillar, RefusalCode, Side};

use crate::bench::{buy, parse};
use crate::remote::Rig;

fn round_lots(proposal: &Proposal) -> Result<(), String> {
    if proposal.qty.get().is_multiple_of(100) { Ok(()) } else { Err("no odd lots".to_owned()) }
}

#[test]
fn a_check_can_be_tested_without_a_client() {
    assert!(round_lots(&Proposal::new(Side::Buy, 150, parse("IBM"), None)).is_err());
}

#[tokio::test]
async fn an_own_check_refuses_orders_and_replaces_but_no_reduction_and_is_journalled() {
    let rig = Rig::new();
    let (client, mut events) = Client::<Pillar>::connect(rig.config().own_check(round_lots)).await.unwrap();
    let refusal = client.submit(buy(150, "10")).await.unwrap_err();
    assert_eq!((refusal.code(), refusal.rule()), (RefusalCode::OwnCheck, "no odd lots"));
    assert_eq!(client.try_submit(buy(150, "10")).unwrap_err(), refusal);
    let ticket = client.submit(buy(200, "10")).await.unwrap();
    assert_eq!(ticket.replace(Change::new().qty(250)).await.unwrap_err(), refusal);
    ticket.replace(Change::new().qty(150)).await.unwrap();

    let mut refused = Vec::new();
    while refused.len() < 3 {
        if let Event::RiskRefused(event) = events.next().await.unwrap() {
            refused.push((event.proposal().order, event.proposal().qty.get()));
        }
    }
    assert_eq!(refused, [(None, 150), (None, 150), (Some(ticket.id()), 250)]);
}

#[tokio::test]
async fn an_own_check_may_ask_the_client() {
    let (rig, shared) = (Rig::new(), Arc::new(OnceLock::<Client<Pillar>>::new()));
    let seen = shared.clone();
    let one_symbol = move |_: &Proposal| match seen.get().unwrap().holdings()[..] {
        [] => Ok(()),
        _ => Err("one order at a time".to_owned()),
    };
    let client = Client::<Pillar>::connect(rig.config().own_check(one_symbol)).await.unwrap().0;
    shared.set(client.clone()).unwrap();
    client.submit(buy(100, "10")).await.unwrap();
    assert_eq!(client.submit(buy(100, "10")).await.unwrap_err().code(), RefusalCode::OwnCheck);
    client.shutdown().await.unwrap();
}

#[tokio::test]
async fn submit_waits_for_room_before_the_gate_and_a_kill_ends_the_wait() {
    let rig = Rig::new();
    let config = rig.config().pacing(Pacing::rate(10, 60_000).queue(2).max_wait_ms(600_000));
    let client = Client::<Pillar>::connect(config.risk(Limits::new().max_order_qty(100))).await.unwrap().0;
    let refusal = std::iter::repeat_with(|| client.try_submit(buy(100, "10"))).find_map(Result::err).unwrap();
    assert_eq!(refusal.code(), RefusalCode::Busy);

    // It is past the limit, so the gate would have refused it at once.
    let (outcome, killed) = tokio::join!(biased; client.submit(buy(101, "10")), client.kill());
    assert_eq!(outcome.unwrap_err().code(), RefusalCode::Killed);
    killed.unwrap();
}
