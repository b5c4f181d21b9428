use floorlink::{
    AlarmKind, Decision, HaltKind, OrderEntry, Pillar, ProtocolKind, SeqNum, SessionState, Status, UtpDirect,
};
use floorlink_simulator::Site;

use crate::pair::{Pair, settings};
use crate::rig::{MORNING, buy, config, seconds};
use crate::script::{Script, fill, frame};

on_every_protocol!(
    bad_credentials_are_not_retried_until_a_restart,
    other_failures_back_off_and_never_stop,
    it_keeps_to_the_address_that_works_also_across_a_restart,
    a_gateway_that_is_ahead_halts_until_a_person_sets_the_numbers,
    after_a_disaster_an_order_in_flight_is_unknown_until_it_is_resolved,
    a_bust_after_a_disaster_does_not_make_an_unknown_order_open,
    a_shutdown_reads_on_for_a_fill_and_stops_dialling,
);

fn bad_credentials_are_not_retried_until_a_restart<P: OrderEntry>() {
    let mut pair = Pair::<P>::new(config::<P>(), settings::<P>(), MORNING);
    pair.nyse.refuse_logons(true);
    pair.pass(seconds(600));
    assert_eq!(
        (pair.halt().unwrap().0, pair.dials.len(), pair.news()),
        (HaltKind::Credentials, 1, vec!["halted"])
    );
    pair.nyse.refuse_logons(false);
    pair.restart(None);
    pair.recover();
}

fn other_failures_back_off_and_never_stop<P: OrderEntry>() {
    let mut pair = Pair::<P>::ready();
    pair.nyse.take_down(Site::Primary);
    pair.pass(seconds(60));
    let pauses: Vec<u128> =
        pair.dials.windows(2).map(|dials| (dials[1].0 - dials[0].0).as_millis()).collect();
    assert_eq!(pauses[..8], [100, 200, 400, 800, 1600, 3200, 5000, 5000]);
    assert_eq!(pair.news()[..2], ["disconnected", "connect_failed"]);
    pair.nyse.bring_up(Site::Primary);
    assert!(pair.recover() <= seconds(5));
}

fn it_keeps_to_the_address_that_works_also_across_a_restart<P: OrderEntry>() {
    let mut pair = Pair::<P>::ready_with(config::<P>().backup("backup:1"), settings::<P>());
    pair.buy(100);
    pair.nyse.take_down(Site::Primary);
    pair.recover();
    pair.nyse.bring_up(Site::Primary);
    pair.pass(seconds(300));
    pair.nyse.cut_line();
    pair.recover();
    pair.restart(None);
    pair.recover();
    assert_eq!(pair.dials.iter().map(|dial| dial.1).collect::<Vec<_>>(), [0, 0, 1, 1, 1]);
}

fn a_gateway_that_is_ahead_halts_until_a_person_sets_the_numbers<P: OrderEntry>() {
    let mut pair = Pair::<P>::ready();
    let known = pair.buy(100);
    pair.pass(seconds(2));
    let forgotten = [200, 300, 400].map(|shares| pair.buy(shares));
    pair.disk.lose_power(|_| false);
    pair.restart(None);
    pair.pass(seconds(60));
    let (kind, reason) = pair.halt().unwrap();
    let expected = pair.nyse.next_numbers("DESK").unwrap().0;
    assert_eq!((kind, pair.dials.len()), (HaltKind::GatewayAhead, 2));
    assert!(reason.contains(&format!("set-numbers --next-out {expected} ")), "{reason}");

    let now = pair.now;
    pair.core.decide(Decision::SetNumbers { next_out: Some(expected), next_in: None }, now).unwrap();
    pair.recover();
    assert_eq!(
        forgotten.map(|order| pair.order(order).status),
        [Status::Open; 3],
        "their reports bring them back"
    );
    let next = pair.buy(500);
    assert_eq!(pair.taken(), [known, forgotten[0], forgotten[1], forgotten[2], next]);
    assert_eq!(pair.order(next).status, Status::Open);
}

fn after_a_disaster_an_order_in_flight_is_unknown_until_it_is_resolved<P: OrderEntry>() {
    let mut pair = Pair::<P>::ready();
    let open = pair.buy(100);
    pair.nyse.lose_next_report();
    let in_flight = pair.buy(200);
    pair.nyse.disaster();
    pair.pass(seconds(60));
    assert_eq!((pair.halt().unwrap().0, pair.dials.len()), (HaltKind::StartedOver, 2));

    let now = pair.now;
    pair.core.decide(Decision::StartOver, now).unwrap();
    pair.recover();
    pair.restart(None);
    pair.recover();
    assert_eq!([open, in_flight].map(|order| pair.order(order).status), [Status::Canceled, Status::Unknown]);
    let resolve = |order| Decision::Resolve { order, status: Status::Canceled };
    assert!(pair.core.decide(resolve(open), now).is_err());
    pair.core.decide(resolve(in_flight), now).unwrap();
    assert_eq!(pair.order(in_flight).status, Status::Canceled);
}

fn a_bust_after_a_disaster_does_not_make_an_unknown_order_open<P: OrderEntry>() {
    let mut pair = Pair::<P>::ready();
    pair.buy(100);
    pair.nyse.lose_next_report();
    let in_flight = pair.buy(200);
    pair.cut();
    let fill = pair.fill(in_flight, 200);
    pair.nyse.disaster();
    pair.pass(seconds(60));
    let now = pair.now;
    pair.core.decide(Decision::StartOver, now).unwrap();
    pair.recover();
    pair.news();
    pair.nyse.bust(fill).unwrap();
    pair.settle();
    // On binary only the fill, which was lost, could show that this is no correction.
    let news = if P::KIND == ProtocolKind::PillarBinary { vec!["restated", "alarm"] } else { vec!["busted"] };
    assert_eq!((pair.news(), pair.order(in_flight).status), (news, Status::Unknown));
}

fn a_shutdown_reads_on_for_a_fill_and_stops_dialling<P: OrderEntry>() {
    let mut pair = Pair::<P>::ready();
    let (order, now) = (pair.buy(100), pair.now);
    pair.core.stop(now);
    pair.fill(order, 100);
    pair.pass(seconds(60));
    assert_eq!((pair.news(), pair.dials.len()), (vec!["sent", "accepted", "filled"], 1));
    assert!(pair.core.has_stopped() && pair.nyse.logged_on().next().is_none());
}

#[test]
fn a_refused_logon_gives_the_gateways_reason_and_the_next_goes_on_with_the_numbers() {
    let mut gateway = Script::dialled(config::<Pillar>());
    gateway.says("35=5|34=1|1409=4|58=Closed for the night|789=1");
    assert_eq!(
        gateway.last_text("connect_failed"),
        "primary:1: the gateway refused the logon: Closed for the night"
    );
    gateway.accept();
    let logon = String::from_utf8(gateway.drain()).unwrap();
    assert!(logon.contains("\x0134=2\x01") && !logon.contains("\x01141="), "{logon}");
}

#[test]
fn utpdirect_retries_the_same_address_until_the_gateway_notices_its_dead_line() {
    let mut pair =
        Pair::<UtpDirect>::ready_with(config::<UtpDirect>().backup("backup:1"), settings::<UtpDirect>());
    pair.nyse.cut_line_unnoticed();
    assert!(pair.recover() > seconds(60));
    assert!(pair.last_text("connect_failed").contains("still logged on"));
    assert!(pair.dials.iter().all(|dial| dial.1 == 0));
}

#[test]
fn however_a_connection_ends_the_next_starts_with_a_logon_and_nothing_of_the_last() {
    let half = |message: &str| frame(message)[..40].to_vec();
    let ends: [fn(&mut Script); 4] = [
        |_| {},
        |gateway| gateway.says(&fill(9, 900)),
        |gateway| gateway.says("35=2|34=3|7=2|16=0"),
        |gateway| _ = gateway.submit("A2", 100),
    ];
    for end in ends {
        let mut gateway = Script::with_order();
        end(&mut gateway);
        gateway.sends(&half(&fill(3, 100)));
        gateway.cut();
        gateway.accept();
        gateway.sends(&half("35=A|34=3"));
        gateway.cut();
        gateway.accept();
        let heard = gateway.hears();
        assert!(heard.len() == 1 && heard[0].starts_with("35=A|"), "{heard:?}");
        gateway.says("35=A|34=3");
        gateway.answers_fence(4);
        assert_eq!(
            (gateway.state(), gateway.fills(), gateway.alarms()),
            (SessionState::Ready, vec![], vec![])
        );
    }
}

#[test]
fn a_restart_of_pillar_reports_its_cancels() {
    let mut pair = Pair::<Pillar>::ready();
    let order = pair.buy(100);
    pair.pass(seconds(100));
    pair.nyse.restart();
    pair.recover();
    assert_eq!(pair.order(order).status, Status::Canceled);
    let next = pair.buy(100);
    assert_eq!(pair.order(next).status, Status::Open);
}

#[test]
fn a_gateway_that_expects_the_very_first_number_may_have_lost_an_order_that_it_took() {
    let mut pair = Pair::<Pillar>::ready();
    pair.nyse.lose_next_report();
    let order = pair.buy(100);
    pair.nyse.disaster();
    pair.recover();
    assert_eq!(pair.order(order).status, Status::Unknown);
}

#[test]
fn near_the_lock_out_it_raises_an_alarm_and_slows_down_across_restarts_but_never_stops() {
    let mut pair = Pair::<Pillar>::ready_with(config::<Pillar>(), settings::<Pillar>().lock_out(false));
    for logon in 2..=110 {
        if logon % 2 == 0 {
            pair.restart(None)
        } else {
            pair.nyse.cut_line()
        }
        assert_eq!(pair.recover() >= seconds(29), (81..=100).contains(&logon), "logon {logon}");
        assert_eq!(pair.alarms(), if logon < 80 { vec![] } else { vec![AlarmKind::NearLockout] });
    }
    assert_eq!(pair.core.sequences().address_counts()[0].logons, 110);
}

#[test]
fn session_rejects_count_towards_the_lock_out_too() {
    let mut gateway = Script::ready();
    for seq in 2..=81 {
        let order = gateway.try_submit::<Pillar>(buy(100)).unwrap();
        gateway.says(&format!("35=3|34={seq}|45={seq}|789={}", SeqNum::new(seq).next()));
        assert_eq!(gateway.order(order).status, Status::Rejected);
    }
    assert_eq!(gateway.alarms(), [AlarmKind::NearLockout]);
}
