//! The options and commands that only some gateways have, and the drills of a session's logon.

use std::net::TcpListener;

use tempfile::TempDir;

use super::{PROTOCOLS, Sim, Talk};

/// A `sim --control`, a desk that is ready on it, and their folder.
fn start(protocol: &str, args: &[&str]) -> (Talk, Talk, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let (config, (_, last)) =
        (folder.path().join("desk.toml"), PROTOCOLS.iter().find(|it| it.0 == protocol).unwrap());
    let nyse = Talk::sim_of(protocol, args, &config, last);
    let desk = Talk::trade(&config);
    desk.event("ready");
    (nyse, desk, folder)
}

#[test]
fn it_listens_where_it_is_told_to() {
    // Another test may take the port once it is free, but not on this address.
    let host = if cfg!(target_os = "linux") { "127.0.0.77:0" } else { "127.0.0.1:0" };
    let address = TcpListener::bind(host).unwrap().local_addr().unwrap().to_string();
    let mut sim = Sim::start(&["--protocol", "utpdirect", "--listen", &address]);
    assert_eq!(sim.config("firm")[1], format!(r#"addresses = ["{address}"]"#));
    std::net::TcpStream::connect(&address).unwrap();
}

#[test]
fn a_held_cross_becomes_eligible_on_command() {
    let (mut nyse, mut desk, _folder) = start("pillar-fix", &["--hold-crosses"]);
    desk.enter("cross 10000 IBM 10 id=X1").event("accepted");
    desk.enter("trade-cross X1").event("refused");
    nyse.enter("eligible X1");
    assert_eq!(desk.event("cross_eligible")["order"], "X1");
    assert_eq!(desk.enter("trade-cross X1").event("filled")["qty"], 10000);
}

#[test]
fn edition_1_0_takes_an_order_that_the_present_one_has_dropped() {
    let folder = tempfile::tempdir().unwrap();
    let config = folder.path().join("desk.toml");
    let _nyse = Talk::sim(&["--edition", "1.0"], &config, "edition");
    Talk::trade(&config).enter("buy 100 IBM 10 parent=P1 type=iso").event("accepted");
}

#[test]
fn logons_are_refused_until_they_are_accepted_again() {
    for (protocol, _) in PROTOCOLS {
        let (mut nyse, mut desk, folder) = start(protocol, &[]);
        nyse.enter("logons refuse\ncut");
        assert_eq!(desk.event("halted")["kind"], "credentials", "{protocol}");
        assert_eq!(desk.0.0.wait().unwrap().code(), Some(1));
        nyse.command("logons accept");
        let config = floorlink::Config::from_file(folder.path().join("desk.toml")).unwrap();
        let retried =
            crate::support::run(&["journal", "retry", "--journal", config.journal().to_str().unwrap()]);
        assert_eq!(retried.status, 0, "{retried:?}");
        Talk::trade(&folder.path().join("desk.toml")).event("ready");
    }
}

#[test]
fn on_binary_it_changes_the_reference_data_closes_tg_and_rolls_back() {
    let (mut nyse, mut desk, _folder) = start("pillar-binary", &[]);
    desk.enter("buy 300 IBM 10 id=1").event("accepted");
    // Each fill shows that the reference data before it has been read.
    nyse.enter("list NEW\nmpid WXYZ active\nfill 1 100 10");
    desk.event("filled");
    desk.enter("buy 100 NEW 10 mpid=WXYZ").event("accepted");
    nyse.enter("mpid WXYZ inactive\nfill 1 100 10");
    desk.event("filled");
    let refused = desk.enter("buy 100 NEW 10 mpid=WXYZ").event("refused");
    assert!(refused["reason"].as_str().unwrap().contains("not active"), "{refused}");

    nyse.enter("withdraw-write");
    desk.hear("the gateway closed stream");
    desk.event("ready");
    nyse.enter("roll-back");
    assert_eq!(desk.event("halted")["kind"], "started_over");
}

#[test]
fn the_cancel_of_an_on_close_order_after_15_50_is_taken_only_as_one_for_an_error() {
    for (option, answer) in [(None, "cancel_rejected"), (Some("--cancels-for-errors"), "canceled")] {
        let args: Vec<_> = ["--clock", "15:51"].into_iter().chain(option).collect();
        let (mut nyse, mut desk, _folder) = start("pillar-fix-member", &args);
        nyse.command("imbalance sell IBM");
        desk.enter("buy 100 IBM market type=market-on-close id=A1").event("accepted");
        desk.enter("cancel A1").event(answer);
    }
}
