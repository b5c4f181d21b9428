//! How commands name a session or a group: `--journal`, `--config` and `--via`.

use floorlink_simulator::{Market, Settings};
use serde_json::{Value, json};

use super::operate::Firm;
use super::{Desk, Rig, objects};
use crate::support::{Finished, run};

/// Each command that operates one session.
const OF_A_SESSION: [&str; 6] = [
    "cancel A1",
    "journal retry",
    "journal set-numbers --next-out 9",
    "journal start-over",
    "journal resolve A1 canceled",
    "journal book A1 1 10",
];

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

#[track_caller]
fn assert_says(finished: &Finished, status: i32, text: &str) {
    let said = if status == 0 { &finished.stdout } else { &finished.stderr };
    assert!(finished.status == status && said.contains(text), "{finished:?}");
}

/// The `killed` of each session's status.
fn killed(desk: &mut Desk) -> Value {
    json!([desk.ask("status", "status")["killed"], desk.expect("status")["killed"]])
}

#[test]
fn a_group_s_own_journal_never_passes_for_a_session_without_orders() {
    let firm = Firm::new("");
    let mut desk = firm.desk();
    desk.order("buy 100 IBM 10 parent=P1 id=A1 via=one");
    let folder = firm.rigs[0].folder.path().join("firm");
    let (own, session) = (folder.to_str().unwrap(), firm.rigs[0].journal());
    let readers = [
        "journal orders --live",
        "journal fills",
        "journal state",
        "journal export --format jsonl",
        "blotter",
    ];
    let mut lines: Vec<_> = readers
        .iter()
        .chain(&OF_A_SESSION)
        .map(|line| [words(line), vec!["--journal", own]].concat())
        .collect();
    lines.push(vec!["reconcile", "--journal", own, "--drop-copy", &session]);
    lines.push(vec!["reconcile", "--journal", &session, "--drop-copy", own]);
    lines.push(vec!["decode", own]);
    for line in lines {
        let refused = run(&line);
        assert_says(&refused, 2, "name the group with --config");
        assert_eq!(refused.stdout, "", "{line:?}");
    }
    assert_says(&run(&["journal", "verify", "--journal", own]), 0, "sound");
}

#[test]
fn a_command_with_no_folder_offers_both_options() {
    for line in OF_A_SESSION.iter().chain(&["kill", "release", "limits restore", "journal orders", "blotter"])
    {
        let refused = run(&words(line));
        let (missing, _) = refused.stderr.split_once("Usage:").unwrap();
        assert!(refused.status == 2 && missing.contains("--journal <DIR>|--config <FILE>"), "{refused:?}");
        let with_via = run(&[words(line), words("--journal journal --via one")].concat());
        assert_says(&with_via, 2, "cannot be used with");
    }
}

#[test]
fn a_session_s_config_names_it_to_every_command() {
    let rig = Rig::new(Settings::pillar());
    rig.desk().order("buy 100 IBM 10 parent=P1 id=A1");
    let config = rig.config();
    let ask = |line: &str| run(&[words(line), vec!["--config", config.to_str().unwrap()]].concat());
    assert_says(&ask("cancel A1"), 1, "The cancel is recorded");
    assert_says(&ask("cancel A1 --via one"), 2, "--via needs the config of a group");
    for decision in ["book A1 1 10", "resolve A1 canceled", "retry", "set-numbers --next-out 9", "start-over"]
    {
        assert_says(&ask(&format!("journal {decision}")), 0, "recorded: ");
    }
    let order = &objects(&ask("journal orders --json").stdout)[0];
    assert_eq!(
        [&order["order"], &order["status"], &order["filled"]],
        [&json!("A1"), &json!("canceled"), &json!(1)]
    );
}

#[test]
fn a_group_finds_an_order_in_any_session_and_needs_via_only_if_two_have_its_id() {
    let firm = Firm::of([Settings::pillar(), Settings::member(Market::Arca)], "");
    let (mut desk, ask) = (firm.desk(), |line: &str| firm.ask(&words(line)));
    for (id, via) in [("A1", "one"), ("A1", "two"), ("B1", "two"), ("C1", "two")] {
        desk.order(&format!("buy 100 IBM 10 parent=P1 id={id} via={via}"));
    }
    let open = || firm.rigs.each_ref().map(|rig| rig.simulator.books().open_orders().count());
    assert_says(&ask("journal book B1 40 10"), 0, "two: recorded: book B1");
    assert_eq!(desk.expect("filled")["via"], "two");
    assert_says(&ask("cancel B1"), 0, "two: B1");
    assert_says(&ask("cancel A1"), 2, "one and two each have the id A1; say which with --via");
    assert_says(&ask("cancel Z1"), 1, "no order of the group has the id Z1");
    assert_says(&ask("cancel A1 --via three"), 2, "it has one, two");
    assert_eq!(open(), [1, 2]);
    assert_says(&ask("cancel A1 --via one"), 0, "one: A1");
    assert_eq!(open(), [0, 2]);

    std::fs::remove_file(firm.rigs[0].config()).unwrap();
    assert_says(&ask("cancel A1"), 2, "one cannot be searched");
    assert_says(&ask("journal resolve C1 canceled --via two"), 0, "two: recorded: resolve C1");
}

#[test]
fn a_decision_about_numbers_goes_only_to_the_session_that_via_names() {
    let firm = Firm::new("");
    drop(firm.desk());
    for line in &OF_A_SESSION[1..4] {
        assert_says(&firm.ask(&words(line)), 2, "say which session with --via NAME: one, two");
        assert_says(&firm.ask(&words(&format!("{line} --via two"))), 0, "two: recorded: ");
    }
    let decisions = firm.rigs.each_ref().map(|rig| {
        let state = run(&["journal", "state", "--json", "--journal", &rig.journal()]);
        objects(&state.stdout)[0]["decisions"].as_array().unwrap().len()
    });
    assert_eq!(decisions, [0, 3]);
}

#[test]
fn limits_with_via_are_that_session_s_own() {
    let firm = Firm::new("max_order_qty = 500");
    let (mut desk, ask) = (firm.desk(), |line: &str| firm.ask(&words(line)));
    firm.rigs[1].configure("[risk]\nmax_order_qty = 100");
    assert_says(&ask("limits reload --via two"), 0, "two: the limits are reloaded");
    assert_eq!(desk.ask("buy 200 IBM 10 via=two", "refused")["limit"], 100);
    desk.order("buy 200 IBM 10 parent=P1 via=one");

    assert_says(&ask("limits raise max_order_qty 900 --until 1h --via two"), 0, "two: max_order_qty is 900");
    assert_eq!(desk.ask("buy 600 IBM 10 via=two", "refused")["limit"], 500);
    assert_says(&ask("limits restore"), 0, "two: max_order_qty is still raised; end that with --via two");
    desk.order("buy 200 IBM 10 via=two");
    assert_says(&ask("limits restore --via two"), 0, "two: ended the raise of max_order_qty");
    assert_eq!(desk.ask("buy 200 IBM 10 via=two", "refused")["limit"], 100);
}

#[test]
fn a_kill_with_via_stops_one_session_and_each_status_shows_what_is_killed() {
    let firm = Firm::new("");
    let (mut desk, ask) = (firm.desk(), |line: &str| firm.ask(&words(line)));
    assert_says(&ask("kill --via two"), 0, "two: killed");
    assert_eq!(killed(&mut desk), json!([false, true]));
    assert_says(&ask("release --via two"), 0, "two: released");
    assert_eq!(killed(&mut desk), json!([false, false]));

    assert_eq!(ask("kill").status, 0);
    assert_says(&ask("release --via two"), 1, "the whole group is killed");
    assert_eq!(killed(&mut desk), json!([true, true]));
    assert!(
        desk.ask("release via=one", "refused")["reason"]
            .as_str()
            .unwrap()
            .contains("the whole group is killed")
    );
    assert_eq!(run(&["release", "--journal", &firm.rigs[0].journal(), "--wait", "60"]).status, 0);
    assert_eq!(desk.ask("status via=one", "status")["killed"], true, "the group's kill still blocks it");
    assert_eq!(desk.ask("limits via=one", "limits")["killed"], true);
    assert_eq!(ask("release").status, 0);
    assert_eq!(killed(&mut desk), json!([false, false]));
}
