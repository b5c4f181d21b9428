//! The leader fails, with orders and fills flowing.

use floorlink_simulator::Settings;
use nix::sys::signal::Signal;

use crate::cable::Loses;
use crate::floor::Floor;
use crate::host::Host;

with_postgres!(both:
    twenty_leaders_in_a_row_vanish_with_their_folders,
    a_frozen_leader_wakes_after_the_takeover_and_stands_by,
    a_leader_cut_off_from_the_database_lets_go_before_the_lease_passes,
    a_commit_whose_answer_is_lost_counts_once,
    trading_resumes_by_itself_after_the_database_restarts,
    a_planned_handover_does_not_wait_for_the_lease,
);

/// A leader that is trading, and a standby that will.
fn two_hosts(floor: &mut Floor) -> (Host, Host) {
    let leader = floor.host("ready");
    floor.trade(&leader);
    let standby = floor.host("standby");
    floor.wait_for_trades();
    (leader, standby)
}

fn twenty_leaders_in_a_row_vanish_with_their_folders(settings: Settings) {
    let mut floor = Floor::new(settings);
    floor.table = "lease_ms = 1500".to_owned();
    let mut leader = floor.host("ready");
    floor.trade(&leader);
    for _ in 0..20 {
        floor.wait_for_trades();
        let mut standby = floor.host("standby");
        leader.vanish();
        floor.fill_meanwhile();
        floor.trade(&standby);
        standby.next("leader");
        leader = standby;
    }
    floor.wait_for_trades();
    floor.audit(leader);
}

fn a_frozen_leader_wakes_after_the_takeover_and_stands_by(settings: Settings) {
    let mut floor = Floor::new(settings);
    let (mut frozen, mut heir) = two_hosts(&mut floor);
    frozen.signal(Signal::SIGSTOP);
    floor.fill_meanwhile();
    floor.trade(&heir);
    heir.next("leader");
    if !floor.is_pillar() {
        // The gateway refuses the logon until it gives the old line up.
        heir.next("connect_failed");
        floor.nyse.cut_line();
    }
    floor.wait_for_trades();

    let logons = floor.nyse.books().logons().len();
    frozen.skip();
    frozen.signal(Signal::SIGCONT);
    frozen.next("standby");
    frozen.say("sell 100 IBM 1 parent=P1");
    assert_eq!(frozen.find("refusal", |event| event["code"] == "standby")["event"], "refused");
    floor.wait_for_trades();
    assert_eq!(floor.nyse.books().logons().len(), logons);

    // What it had folded and never committed must be gone, as it now leads again.
    heir.quit();
    floor.trade(&frozen);
    floor.wait_for_trades();
    floor.audit(frozen);
}

fn a_leader_cut_off_from_the_database_lets_go_before_the_lease_passes(settings: Settings) {
    let mut floor = Floor::new(settings);
    let (mut cut_off, mut heir) = two_hosts(&mut floor);
    cut_off.cable.lose(Loses::Everything);
    let closed =
        cut_off.find("close", |event| event["reason"].as_str().is_some_and(|why| why.contains("is closed")));
    cut_off.say("sell 100 IBM 1 parent=P1");
    cut_off.find("refusal", |event| event["code"] == "database");
    floor.fill_meanwhile();
    floor.trade(&heir);
    assert!(closed["time"].as_str().unwrap() < heir.next("leader")["time"].as_str().unwrap());
    floor.wait_for_trades();
    assert!(
        floor.nyse.books().logons().iter().all(|logon| logon.was_accepted()),
        "the old line was still open"
    );

    cut_off.cable.lose(Loses::Nothing);
    cut_off.next("set_aside");
    cut_off.next("standby");
    let aside =
        std::fs::read_dir(cut_off.folder.join("journal/set-aside-1")).unwrap().next().unwrap().unwrap();
    assert_eq!(floor.run(&["decode", aside.path().to_str().unwrap()]).status, 0);
    heir.vanish();
    floor.trade(&cut_off);
    floor.wait_for_trades();
    floor.audit(cut_off);
}

fn a_commit_whose_answer_is_lost_counts_once(settings: Settings) {
    let mut floor = Floor::new(settings);
    floor.table = "lease_ms = 9000".to_owned();
    let mut leader = floor.host("ready");
    floor.trade(&leader);
    for _ in 0..2 {
        floor.wait_for_trades();
        leader.cable.lose(Loses::Answers);
        leader.next("database_down");
        leader.cable.lose(Loses::Nothing);
        leader.next("ready");
    }
    floor.wait_for_trades();
    assert_eq!(floor.postgres.sql("SELECT epoch FROM floorlink_sessions"), "1");
    floor.audit(leader);
}

fn trading_resumes_by_itself_after_the_database_restarts(settings: Settings) {
    let mut floor = Floor::new(settings);
    let (mut leader, mut standby) = two_hosts(&mut floor);
    floor.postgres.stop();
    standby.next("database_down");
    leader.find("close", |event| event["reason"].as_str().is_some_and(|why| why.contains("is closed")));
    floor.fill_meanwhile();
    // Which of them would win the race is not what this shows.
    standby.signal(Signal::SIGSTOP);
    let logons = floor.logons();
    floor.postgres.start();
    floor.wait_for_trades();
    assert!(floor.logons() > logons);

    standby.signal(Signal::SIGCONT);
    leader.quit();
    floor.trade(&standby);
    floor.wait_for_trades();
    floor.audit(standby);
}

fn a_planned_handover_does_not_wait_for_the_lease(settings: Settings) {
    let mut floor = Floor::new(settings);
    floor.table = "lease_ms = 60000".to_owned();
    let (mut leader, mut heir) = two_hosts(&mut floor);
    let expires = floor.postgres.sql("SELECT expires FROM floorlink_sessions");
    leader.quit();
    floor.trade(&heir);
    heir.next("ready");
    assert_eq!(floor.postgres.sql(&format!("SELECT now() < '{expires}'")), "t");
    floor.wait_for_trades();

    // It comes back with its folder as it left it, and has nothing to set aside.
    let mut back = floor.restart(leader.folder.clone(), "standby");
    assert!(!back.folder.join("journal/set-aside-1").exists());
    back.quit();
    floor.audit(heir);
}
