//! What a Pillar recovery shows of the requests and the days before it.

use floorlink::{HaltKind, Pillar, Status};

use crate::rig::seconds;
use crate::script::{Script, again, fill, id};
use crate::slow_replay::reconnect;

#[test]
fn the_lost_cancel_of_a_lost_order_is_not_put_back_in_the_queue() {
    let mut gateway = Script::with_order();
    let lost = gateway.core.sequences().next_out();
    let order = gateway.submit("A2", 100);
    let cancel = gateway.cancel(order);
    gateway.says(&format!("35=2|34=3|7={lost}|16=0"));
    gateway.answers_fence(4);
    assert_eq!(gateway.order(order).status, Status::NotDelivered);
    // A restart would not queue it again, so a record that did would leave it waiting for ever.
    let progress = gateway.core.order_manager().store().progress(cancel);
    assert_eq!(progress, Some(floorlink_orders::Progress::Sent));
}

#[test]
fn a_kill_whose_bulk_cancel_drew_a_lost_reject_cancels_each_order() {
    let mut gateway = Script::with_order();
    let now = gateway.now;
    gateway.core.kill(now).unwrap();
    assert!(gateway.hears()[0].starts_with("35=F|34=3|"));
    // Number 3 was the Reject, and a gap fill stands in for it.
    reconnect(&mut gateway, 4);
    gateway.says("35=4|34=3|43=Y|123=Y|36=5");
    gateway.answers_fence(5);
    assert!(gateway.hears().iter().any(|message| message.starts_with("35=F|") && message.ends_with("41=A1")));
}

#[test]
fn a_replay_from_an_earlier_day_halts_before_its_fills_are_booked_again() {
    let mut gateway = Script::ready();
    reconnect(&mut gateway, 3);
    gateway.says("35=4|34=1|43=Y|123=Y|36=2");
    gateway.says(&again(&format!("{}|122=20261028-15:00:00.000", fill(2, 100))));
    let (kind, reason) = gateway.halt().unwrap();
    assert_eq!((kind, gateway.fills()), (HaltKind::GatewayAhead, vec![]));
    assert!(reason.contains("2026-10-28") && reason.contains("--next-in"), "{reason}");
}

#[test]
fn an_ack_that_came_late_still_shows_a_later_disaster() {
    let mut gateway = Script::ready();
    let order = gateway.submit("A1", 100);
    reconnect(&mut gateway, 2);
    gateway.says("35=4|34=1|43=Y|123=Y|36=3");
    gateway.answers_fence(3);
    gateway.pass(crate::rig::seconds(1));
    assert_eq!(gateway.order(order).status, Status::Unknown);
    gateway.says("35=8|34=4|11=A1|17=E0|20=0|39=0|150=0|37=7");

    gateway.cut();
    gateway.accept();
    gateway.says("35=A|34=9|789=1");
    assert_eq!(gateway.halt().map(|(kind, _)| kind), Some(HaltKind::StartedOver));
}

#[test]
fn a_cancel_does_not_stand_in_for_the_retry_of_an_earlier_one_under_an_unknown_replace() {
    let mut gateway = Script::with_order();
    let replace = gateway.replace::<Pillar>(id("A1"), 500);
    // Number 3 was the replace's session Reject, and a gap fill stands in for it.
    reconnect(&mut gateway, 4);
    gateway.says("35=4|34=3|43=Y|123=Y|36=5");
    gateway.answers_fence(5);
    gateway.pass(seconds(1));
    let first = gateway.cancel(id("A1"));
    reconnect(&mut gateway, 7);
    gateway.says("35=4|34=3|43=Y|123=Y|36=6");
    gateway.says(&again(&format!("35=9|34=6|11={first}|41=A1|39=0|434=1|37=7")));
    gateway.cancel(id("A1"));
    gateway.answers_fence(8);
    gateway.pass(seconds(1));
    let heard = gateway.hears();
    let named: Vec<&str> = heard.iter().filter_map(|message| message.split("|41=").nth(1)).collect();
    assert_eq!(named, [replace.as_str(), "A1"]);
}
