//! What a rehearsal refuses, and what it leaves behind.

use floorlink::HaltKind;
use floorlink::journal::Journal;
use floorlink_simulator::{Assumption, Market, Protocol, Settings};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::{EVERY_STEP, PASSWORD, PROTOCOLS, Rehearsal, Rig, for_each, settings};
use crate::support::finish;

fn assert_refused(done: &Rehearsal, why: &str) {
    assert!(done.status == 2 && done.stderr.contains(why), "{done:?}");
}

#[test]
fn a_real_symbol_is_refused_before_any_logon_or_on_binary_before_any_order() {
    for_each(PROTOCOLS, |protocol| {
        let rig = Rig::of(protocol);
        assert_refused(&rig.finish(rig.start("IBM", &[])), "test symbol");
        let books = rig.nyse.books();
        assert!(books.requests().is_empty());
        assert_eq!(books.logons().len(), usize::from(protocol == Protocol::PillarBinary));
    });
}

#[test]
fn orders_on_binary_are_in_the_round_lot_of_the_reference_data() {
    let rig = Rig::new(Settings::binary(Market::Nyse).round_lot(40));
    rig.rehearse(&["--only", "order-limit,order-reserve"]).assert_passed();
    assert_eq!(rig.nyse.books().orders().map(|order| order.qty().get()).collect::<Vec<_>>(), [40, 80]);
}

#[test]
fn it_does_not_start_on_a_journal_with_a_live_order_or_a_pulled_kill_switch() {
    let rig = Rig::of(Protocol::PillarFixMember);
    assert_eq!(finish(&mut rig.command(&["trade"]), b"buy 100 IBM 187.25\n").status, 0);
    assert_refused(&rig.rehearse(&[]), "1 live order");
    assert_eq!((rig.nyse.books().logons().len(), rig.open_orders()), (1, 1));

    let rig = Rig::of(Protocol::PillarFixMember);
    assert_eq!(finish(&mut rig.command(&["trade"]), b"kill\n").status, 0);
    assert_refused(&rig.rehearse(&[]), "kill switch is pulled");
}

#[test]
fn it_does_not_start_halfway_to_the_lock_out() {
    let rig = Rig::of(Protocol::PillarFixMember);
    // Each draws a session Reject.
    let orders = "buy 100 IBM 187.25 fix.9999=X\n".repeat(50);
    finish(&mut rig.command(&["trade"]), orders.as_bytes());
    assert_refused(&rig.rehearse(&[]), "50 session rejects");
}

#[test]
fn an_interrupt_leaves_no_order_open_and_a_report() {
    for_each(PROTOCOLS, |protocol| {
        let rig = Rig::of(protocol);
        // Nobody answers its request, so it waits with an order on the book.
        let mut child = rig.start("NTEST", &["--only", "restart"]);
        rig.nyse.wait_until(|books| books.open_orders().count() == 1).blocking().unwrap();
        kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
        assert_eq!((child.wait().unwrap().code(), rig.open_orders()), (Some(1), 0));
        assert!(rig.report(1, "txt").contains("It ended early"));
        rig.rehearse(&["--only", "cancel"]).assert_passed();
    });
}

#[test]
fn no_block_is_sent_without_its_own_option() {
    let rig = Rig::of(Protocol::PillarFixMember);
    assert_refused(&rig.rehearse(&["--only", "block", "--break-rules"]), "needs --break-rules --block-mpid");
    assert_refused(&rig.rehearse(&["--block-mpid"]), "--break-rules");
    assert!(rig.nyse.books().logons().is_empty());
}

#[test]
fn an_interrupt_lifts_the_block() {
    for_each([Protocol::PillarFix, Protocol::PillarFixMember, Protocol::PillarBinary], |protocol| {
        let rig = Rig::of(protocol);
        // Nobody starts a new day, so it waits under its block.
        let mut child = rig.start("NTEST", &[&["--only", "block-overnight"][..], &EVERY_STEP].concat());
        rig.nyse
            .wait_until(|books| books.requests().iter().any(|it| it.rejection().is_some()))
            .blocking()
            .unwrap();
        kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
        assert_eq!((child.wait().unwrap().code(), rig.open_orders()), (Some(1), 0));
        rig.rehearse(&["--only", "cancel"]).assert_passed();
    });
}

#[test]
fn with_nobody_at_hand_a_hole_in_the_numbers_stays_halted_and_each_open_order_is_named() {
    let rig = Rig::new(Settings::utpdirect().contradict(Assumption::ReportsSkipNoNumber));
    let done = rig.rehearse(&["--only", "cancel,replace,modify", "--timeout", "5"]);
    let day = Journal::open(rig.path("journal")).unwrap().day(None).unwrap();
    assert_eq!((done.status, day.halt().map(|it| it.kind())), (1, Some(HaltKind::GapUnfilled)), "{done:?}");
    assert!(day.is_killed() && done.stderr.contains("MAY STILL BE OPEN"), "{done:?}");
    let books = rig.nyse.books();
    assert!(books.open_orders().all(|it| done.stderr.contains(it.first_id().as_str())), "{done:?}");
}

#[test]
fn an_order_whose_cancel_is_rejected_is_ended_by_the_kill_switch() {
    let rig = Rig::of(Protocol::PillarFixMember);
    let mut child = rig.start("NTEST", &["--only", "restart", "--timeout", "2"]);
    rig.nyse.wait_until(|books| books.open_orders().count() == 1).blocking().unwrap();
    rig.nyse.reject_next(76, "System Not Available");
    kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
    assert_eq!((child.wait().unwrap().code(), rig.open_orders()), (Some(1), 0));
    let report = rig.report(1, "txt");
    assert!(["cancel_rejected", "killed", "released"].iter().all(|event| report.contains(event)), "{report}");
}

#[test]
fn another_sessions_order_outlives_the_bulk_cancel_and_the_kill_switch() {
    for_each([Protocol::PillarFixMember, Protocol::PillarBinary], |protocol| {
        let kind = floorlink_simulator::SessionKind::Oms;
        let settings = settings(protocol, Market::Nyse).session("OURS".parse().unwrap(), kind);
        let rig = Rig::new(settings.session("OTHER".parse().unwrap(), kind));
        std::fs::write(rig.path("desk.toml"), rig.nyse.config_toml_for("OTHER", "other")).unwrap();
        assert_eq!(finish(&mut rig.command(&["trade"]), b"buy 100 NTEST 5\n").status, 0);
        std::fs::write(rig.path("desk.toml"), rig.nyse.config_toml_for("OURS", "journal")).unwrap();
        rig.rehearse(&["--only", "bulk-cancel,kill-switch"]).assert_passed();
        assert_eq!(rig.open_orders(), 1);
    });
}

#[test]
fn a_refused_logon_fails_once_and_its_report_has_no_password() {
    for_each([Protocol::PillarFix, Protocol::PillarBinary], |protocol| {
        let rig = Rig::new(settings(protocol, Market::Nyse).password("another"));
        let done = rig.rehearse(&[]);
        assert_eq!((done.status, done.verdict("logon"), done.names().len()), (1, "failed", 2));
        let report = rig.report(1, "txt");
        assert!(report.contains(" out ") && !report.contains(PASSWORD), "{report}");
    });
}

#[test]
fn a_password_that_the_gateway_quotes_stays_out_of_the_report() {
    let rig = Rig::of(Protocol::PillarFixMember);
    rig.nyse.reject_next(76, &format!("who is {PASSWORD}"));
    let done = rig.rehearse(&["--only", "order-limit"]);
    let all = [rig.report(1, "txt"), rig.report(1, "json"), format!("{done:?}")];
    assert!(all.iter().all(|text| text.contains("who is") && !text.contains(PASSWORD)), "{all:?}");
}
