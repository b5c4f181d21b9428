//! Nothing marks the end of a replay: Pillar answers a TestRequest beside one, and a busy UTPDirect answers none.

use std::time::Duration;

use floorlink::{AlarmKind, Decision, HaltKind, SeqNum, SessionState, Status, UtpDirect};

use crate::pair::Pair;
use crate::rig::seconds;
use crate::script::{Script, again, fill, id};

const BLINK: Duration = Duration::from_millis(100);

fn resend_requests(heard: &[String]) -> Vec<String> {
    let range = |message: &String| Some(message.strip_prefix("35=2|")?.split_once('|')?.1.to_owned());
    heard.iter().filter_map(range).collect()
}

/// A new connection, on which the gateway's Logon has number `seq`.
pub fn reconnect(gateway: &mut Script, seq: u64) {
    gateway.cut();
    gateway.accept();
    let next = gateway.core.sequences().next_out();
    gateway.says(&format!("35=A|34={seq}|789={next}"));
}

/// Numbers 3 to 12 were asked for, and only report 2 came again. The gateway's next number is 16.
fn skipped_too_soon() -> Script {
    let mut gateway = Script::with_order();
    reconnect(&mut gateway, 13);
    gateway.answers_fence(14);
    gateway.pass(seconds(1));
    gateway.says(&again("35=8|34=2|11=A1|17=E0|20=0|39=0|150=0|37=7"));
    gateway.answers_fence(15);
    gateway.pass(seconds(5));
    assert_eq!((gateway.state(), gateway.alarms()), (SessionState::Ready, vec![AlarmKind::NumbersSkipped]));
    gateway
}

#[test]
fn nothing_is_asked_again_or_skipped_while_a_replay_moves() {
    let mut gateway = Script::with_order();
    reconnect(&mut gateway, 103);
    assert_eq!(resend_requests(&gateway.answers_fence(104)), ["7=3|16=0"]);
    for seq in 3..=102 {
        assert_eq!(gateway.state(), SessionState::Recovering);
        gateway.pass(BLINK);
        gateway.says(&again(&fill(seq, seq as u32)));
    }
    assert_eq!((gateway.state(), gateway.fills()), (SessionState::Ready, (3..=102).collect()));
    assert_eq!((resend_requests(&gateway.hears()), gateway.alarms()), (vec![], vec![]));
}

#[test]
fn a_replay_that_starts_late_is_waited_for_when_a_report_must_be_in_it() {
    let mut gateway = Script::with_order();
    reconnect(&mut gateway, 5);
    gateway.answers_fence(6);
    gateway.pass(seconds(1));
    assert_eq!(resend_requests(&gateway.answers_fence(7)), ["7=2|16=0"]);
    gateway.pass(seconds(4));
    assert_eq!((gateway.state(), gateway.hears()), (SessionState::Recovering, vec![]));
    gateway.says(&again(&fill(3, 100)));
    gateway.says(&again(&fill(4, 200)));
    assert_eq!(
        (gateway.state(), gateway.fills(), gateway.alarms()),
        (SessionState::Ready, vec![100, 200], vec![])
    );
}

#[test]
fn the_answers_that_a_replay_holds_back_are_waited_for() {
    let mut gateway = Script::with_order();
    let order = gateway.submit("A2", 100);
    reconnect(&mut gateway, 4);
    gateway.answers_fence(5);
    gateway.says(&again(&fill(3, 100)));
    gateway.says("35=8|34=6|11=A2|17=E2|20=0|39=0|150=0");
    assert_eq!(gateway.news(), ["sent", "disconnected", "filled", "accepted", "ready"]);
    assert_eq!(gateway.order(order).status, Status::Open);
}

#[test]
fn numbers_that_were_skipped_are_asked_for_at_each_logon_until_a_replay_has_passed_them() {
    let mut gateway = skipped_too_soon();
    gateway.says(&fill(16, 50));
    gateway.hears();
    gateway.try_restart().unwrap();
    gateway.accept();
    let next = gateway.core.sequences().next_out();
    gateway.says(&format!("35=A|34=17|789={next}"));
    assert_eq!(resend_requests(&gateway.hears()), ["7=3|16=16"]);
    gateway.says(&again(&fill(3, 100)));

    reconnect(&mut gateway, 18);
    assert_eq!(resend_requests(&gateway.hears()), ["7=4|16=16", "7=17|16=0"]);
    [fill(7, 200), fill(16, 50)].iter().for_each(|report| gateway.says(&again(report)));
    assert_eq!(gateway.fills(), [50, 100, 200]);
    // A replay that brought one report may have lost another.
    assert_eq!(resend_requests(&gateway.hears()), ["7=4|16=16"]);
    gateway.says(&again(&fill(16, 50)));

    reconnect(&mut gateway, 19);
    assert_eq!(resend_requests(&gateway.hears()), ["7=17|16=0"]);
}

#[test]
fn numbers_that_were_skipped_after_the_last_report_are_asked_for_like_any_others() {
    let mut gateway = skipped_too_soon();
    gateway.hears();
    reconnect(&mut gateway, 16);
    assert_eq!(resend_requests(&gateway.hears()), ["7=3|16=0"]);
}

#[test]
fn numbers_that_were_skipped_are_asked_for_again_when_a_late_replay_may_have_come_garbled() {
    let mut gateway = skipped_too_soon();
    gateway.hears();
    gateway.sends(b"noise");
    gateway.answers_fence(16);
    assert_eq!(resend_requests(&gateway.hears()), ["7=3|16=12"]);
    gateway.says(&again(&fill(7, 200)));
    assert_eq!((gateway.state(), gateway.fills(), gateway.hears()), (SessionState::Ready, vec![200], vec![]));
}

#[test]
fn a_request_for_skipped_numbers_is_repeated_if_the_gateway_missed_it() {
    let mut gateway = skipped_too_soon();
    gateway.says(&fill(16, 50));
    gateway.hears();
    reconnect(&mut gateway, 17);
    assert_eq!(resend_requests(&gateway.hears()), ["7=3|16=16"]);
    let request = gateway.core.sequences().next_out().previous().previous();
    gateway.says(&format!("35=2|34=18|7={request}|16=0"));
    gateway.answers_fence(19);
    assert_eq!(resend_requests(&gateway.hears()), ["7=3|16=16"]);
}

#[test]
fn the_replay_of_a_round_does_not_pass_for_that_of_skipped_numbers() {
    let mut gateway = skipped_too_soon();
    gateway.says(&fill(16, 50));
    gateway.hears();
    reconnect(&mut gateway, 17);
    let request = gateway.core.sequences().next_out().previous().previous();
    gateway.says(&format!("35=2|34=18|7={request}|16=0"));
    // The gateway has missed the request, so this cannot be taken for the end of its replay.
    gateway.says(&again(&fill(16, 50)));

    reconnect(&mut gateway, 19);
    gateway.says(&again(&fill(7, 200)));
    assert_eq!(gateway.fills(), [50, 200]);
}

fn fill_of_yesterday(seq: u64, shares: u32) -> String {
    format!("{}|122=20261028-14:00:00.000", again(&fill(seq, shares)))
}

#[test]
fn an_earlier_days_report_under_a_skipped_number_is_not_booked_and_raises_one_alarm() {
    let mut gateway = skipped_too_soon();
    let before = gateway.alarms().len();
    [fill_of_yesterday(4, 100), fill_of_yesterday(5, 300), again(&fill(7, 200))]
        .iter()
        .for_each(|report| gateway.says(report));
    assert_eq!((gateway.state(), gateway.fills()), (SessionState::Ready, vec![200]));
    assert_eq!(gateway.alarms()[before..], [AlarmKind::NumbersSkipped]);
}

#[test]
fn a_disaster_is_noticed_after_an_operator_has_raised_our_number() {
    let mut gateway = Script::with_order();
    gateway.cut();
    let (decision, now) =
        (Decision::SetNumbers { next_out: Some(SeqNum::new(9)), next_in: None }, gateway.now);
    gateway.core.decide(decision, now).unwrap();
    gateway.accept();
    // Logons that we never heard answered have taken its new numbering past our last report.
    gateway.says("35=A|34=3|789=1");
    assert_eq!(gateway.halt().map(|(kind, _)| kind), Some(HaltKind::StartedOver));
    assert_eq!(gateway.order(id("A1")).status, Status::Open);
}

/// A UTPDirect client that has logged on again to a gateway whose Heartbeats never arrive.
fn busy(skew: Duration) -> (Pair<UtpDirect>, floorlink::ClOrdId) {
    let mut pair = Pair::<UtpDirect>::ready();
    let order = pair.buy(100_000);
    pair.cut();
    pair.fill(order, 100);
    pair.skew = skew;
    while pair.state() != SessionState::Recovering {
        pair.step();
    }
    // Its Test Request is never read.
    pair.drain();
    (pair, order)
}

/// Keeps the fills coming until the session is ready, and says how long that took.
fn flow(pair: &mut Pair<UtpDirect>, order: floorlink::ClOrdId) -> Duration {
    let start = pair.now.monotonic;
    while pair.state() != SessionState::Ready {
        assert!(pair.now.monotonic < start + seconds(60), "it is still {}", pair.state());
        pair.fill(order, 100);
        pair.pass(BLINK);
    }
    pair.now.monotonic - start
}

#[test]
fn a_utpdirect_report_that_was_made_after_the_logon_ends_the_replay() {
    let (mut pair, order) = busy(Duration::ZERO);
    assert!((seconds(1)..seconds(2)).contains(&flow(&mut pair, order)));
}

#[test]
fn a_cancel_waits_five_seconds_at_most_for_a_busy_utpdirect_gateway_whose_clock_is_wrong() {
    let (mut pair, order) = busy(seconds(4 * 3600));
    let cancel = pair.cancel(order);
    assert!((seconds(5)..seconds(6)).contains(&flow(&mut pair, order)));
    assert_eq!((pair.taken(), pair.order(order).status), (vec![order, cancel], Status::Canceled));
}

#[test]
fn a_utpdirect_gateway_is_asked_again_as_soon_as_its_reports_pause() {
    let (mut pair, _) = busy(Duration::ZERO);
    assert!(pair.recover() < seconds(1));
}

#[test]
fn an_answer_that_waits_behind_an_earlier_replay_is_waited_for() {
    let mut gateway = Script::with_order();
    reconnect(&mut gateway, 4);
    gateway.answers_fence(5);
    gateway.pass(BLINK);
    gateway.says(&again(&fill(3, 100)));
    assert_eq!(gateway.state(), SessionState::Ready);

    gateway.submit("A2", 100);
    let missed = gateway.core.sequences().next_out();
    gateway.submit("A3", 100);
    gateway.says(&format!("35=2|34=6|7={missed}|16=0"));
    gateway.answers_fence(7);
    gateway.says("35=8|34=8|11=A2|17=E2|20=0|39=0|150=0|37=8");
    assert_eq!(gateway.state(), SessionState::Ready);
    assert!(!gateway.news().contains(&"unknown"));
}

#[test]
fn a_process_that_was_stopped_does_not_take_its_own_silence_for_the_gateways() {
    let mut gateway = Script::with_order();
    reconnect(&mut gateway, 4);
    gateway.answers_fence(5);
    gateway.now.monotonic += seconds(10);
    assert_eq!(resend_requests(&gateway.hears()), [""; 0]);
    gateway.says(&again(&fill(3, 100)));
    assert_eq!((gateway.state(), gateway.fills()), (SessionState::Ready, vec![100]));
}
