//! The checklist as a whole, choosing from it, and its report.

use floorlink_simulator::{Assumption, Edition, Market, Protocol, Settings};

use super::assumptions::{NEEDS_CIRCUMSTANCES, needs_a_moment};
use super::{EVERY_STEP, PASSWORD, PROTOCOLS, Rig, for_each, settings};
use crate::support::finish;

#[test]
fn against_the_simulator_every_step_passes_and_its_assumptions_are_confirmed() {
    for_each(PROTOCOLS, |protocol| {
        let rig = Rig::of(protocol);
        let skip: &[&str] = if protocol == Protocol::PillarFix { &["--skip", "cross-lapse"] } else { &[] };
        let done = rig.rehearse(&[&EVERY_STEP, skip].concat());
        done.assert_passed();

        let listed = finish(&mut rig.command(&["rehearse", "--list"]), b"").stdout;
        let listed = listed.lines().map(|line| line.split(' ').next().unwrap());
        // These two are of edition 1.0.
        let is_absent = |name: &&str| {
            protocol == Protocol::PillarFix
                && ["order-iso", "order-trade-at-iso", "cross-lapse"].contains(name)
        };
        assert_eq!(done.names(), listed.filter(|name| !is_absent(name)).collect::<Vec<_>>());

        assert_eq!(rig.assumptions("contradicted"), [""; 0], "{protocol:?}");
        let is_excused = |name: &String| {
            let assumption: Assumption = name.parse().unwrap();
            NEEDS_CIRCUMSTANCES.contains(&assumption) || needs_a_moment(assumption, protocol)
        };
        let not_shown: Vec<_> =
            rig.assumptions("not_shown").into_iter().filter(|it| !is_excused(it)).collect();
        assert_eq!(not_shown, [""; 0], "{protocol:?}");

        let books = rig.nyse.books();
        assert!(books.orders().all(|it| it.symbol().to_string() == "NTEST" && it.qty().get() % 100 == 0));
        assert_eq!(rig.open_orders(), 0);
        assert!(books.logons().len() < 18, "{}", books.logons().len());
        assert!(!rig.report(1, "txt").contains(PASSWORD) && !rig.report(1, "json").contains(PASSWORD));
    });
}

#[test]
fn over_tls_it_passes_and_says_which_steps_need_to_see_the_line() {
    for_each(PROTOCOLS, |protocol| {
        let server = rcgen::generate_simple_self_signed(["localhost".into()]).unwrap();
        let (certificate, key) = (server.cert.pem(), server.signing_key.serialize_pem());
        let rig =
            Rig::built(settings(protocol, Market::Nyse), |it| it.tls(&certificate, &key, None).unwrap());
        std::fs::write(rig.path("ca.pem"), certificate).unwrap();
        rig.configure("[tls]\nca = \"ca.pem\"\nserver_name = \"localhost\"");

        let done = rig.rehearse(&["--only", "heartbeat,replace,answer-order,fill,recovery,failover"]);
        let others = done.names().into_iter().filter(|name| done.verdict(name) != "passed");
        assert_eq!((done.status, others.collect::<Vec<_>>()), (0, vec!["answer-order"]), "{done:?}");
        assert_eq!((done.names().len(), rig.open_orders()), (8, 0));
        let report = rig.report(1, "txt");
        assert!(report.contains("under TLS") && report.contains("NTEST") && !report.contains(PASSWORD));
    });
}

#[test]
fn each_market_takes_its_order_types_and_no_rule_is_broken() {
    let markets = [Market::American, Market::National, Market::Arca, Market::Texas];
    let members = markets.into_iter().flat_map(|market| [Settings::member(market), Settings::binary(market)]);
    for_each(members.chain([Settings::pillar().edition(Edition::V1_0)]), |settings| {
        let rig = Rig::new(settings);
        let maker: &[&str] =
            if rig.protocol == Protocol::PillarFixMember { &["--market-maker", "MM01"] } else { &[] };
        let done = rig.rehearse(&[&["--only", "orders"], maker].concat());
        done.assert_passed();
        assert!(done.names().contains(&"order-iso") && done.names().contains(&"order-primary-peg"));
        assert_eq!(done.names().contains(&"order-q-order"), !maker.is_empty());
        assert!(rig.nyse.books().violations().is_empty());
    });
}

#[test]
fn cancel_on_disconnect_passes_when_it_is_granted_and_fails_when_it_is_not() {
    for_each(PROTOCOLS, |protocol| {
        let rig = Rig::of(protocol);
        rig.ask_for_cancel_on_disconnect();
        rig.rehearse(&["--only", "fill,recovery,cancel-on-disconnect"]).assert_passed();
        assert!(rig.assumptions("confirmed").contains(&"cancel-on-disconnect-is-granted".into()));

        let rig =
            Rig::new(settings(protocol, Market::Nyse).contradict(Assumption::CancelOnDisconnectIsGranted));
        rig.ask_for_cancel_on_disconnect();
        let done = rig.rehearse(&["--only", "cancel-on-disconnect", "--timeout", "3"]);
        assert_eq!((done.status, done.verdict("cancel-on-disconnect"), rig.open_orders()), (1, "failed", 0));
    });
}

#[test]
fn a_failed_step_can_be_run_again_and_both_reports_are_kept() {
    let rig = Rig::of(Protocol::PillarFixMember);
    rig.nyse.reject_next(76, "System Not Available");
    let done = rig.rehearse(&["--only", "order-limit,cancel"]);
    assert_eq!(done.names(), ["logon", "order-limit", "cancel", "logout"]);
    assert_eq!((done.status, done.verdict("order-limit"), done.verdict("cancel")), (1, "failed", "passed"));
    rig.rehearse(&["--only", "order-limit"]).assert_passed();

    let (first, second) = (rig.report(1, "txt"), rig.report(2, "txt"));
    let wanted = [
        env!("CARGO_PKG_VERSION"),
        "not NYSE's certification",
        "System Not Available",
        "left out     replace",
    ];
    assert!(wanted.iter().all(|text| first.contains(text)), "{first}");
    let has = |direction, text| second.lines().any(|line| line.contains(direction) && line.contains(text));
    assert!(has(" out ", "|35=D|") && has(" in ", "|35=8|") && !second.contains("System Not"), "{second}");
}

#[test]
fn an_unknown_step_is_named_before_any_logon() {
    let rig = Rig::of(Protocol::UtpDirect);
    let done = rig.rehearse(&["--only", "bulk-cancel"]);
    assert!(done.status == 2 && done.stderr.contains("no step \"bulk-cancel\""), "{done:?}");
    assert!(rig.nyse.books().logons().is_empty());
}

#[test]
fn an_order_that_the_firms_limits_refuse_is_not_observed() {
    let rig = Rig::of(Protocol::PillarBinary);
    rig.configure("[risk]\nban = [\"iso\"]\nmax_order_notional = 5000");
    let done = rig.rehearse(&["--only", "order-iso,order-market"]);
    assert_eq!(
        (done.status, done.verdict("order-iso"), done.verdict("order-market")),
        (0, "not_observed", "passed")
    );
}
