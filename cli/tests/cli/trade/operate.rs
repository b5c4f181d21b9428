//! `floorlink cancel`, `limits` and `journal book`, beside a `trade`.

use floorlink_simulator::Settings;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::json;

use super::{Desk, Rig, objects};
use crate::support::{Finished, run};

fn ask(rig: &Rig, words: &[&str]) -> Finished {
    run(&[words, &["--journal", &rig.journal(), "--wait", "60", "--reason", "a drill"]].concat())
}

#[test]
fn a_cancel_exits_0_once_its_order_is_off_the_book() {
    let rig = Rig::new(Settings::pillar());
    let mut desk = rig.desk();
    let id = desk.order("buy 100 IBM 10 parent=P1");
    assert_eq!((ask(&rig, &["cancel", &id]).status, rig.simulator.books().open_orders().count()), (0, 0));
    assert_eq!(desk.expect("operator_action")["note"], "a drill");
    let again = ask(&rig, &["cancel", &id]);
    assert!(again.status == 1 && again.stderr.contains("not carried out"), "{again:?}");
}

#[test]
fn a_stopped_client_s_cancel_exits_1_and_goes_out_at_its_next_start() {
    let rig = Rig::new(Settings::utpdirect());
    let id = rig.desk().order("buy 100 IBM 10");
    let asked = ask(&rig, &["cancel", &id]);
    assert!(asked.status == 1 && asked.stderr.contains("NOT cancelled: no client"), "{asked:?}");
    assert_eq!(Desk::start(rig.command(&["--json"])).expect("canceled")["order"], json!(id));
}

#[test]
fn a_command_that_a_stuck_client_did_not_take_is_never_carried_out() {
    let rig = Rig::new(Settings::pillar());
    let mut desk = rig.desk();
    let (id, process) =
        (desk.order("buy 500 IBM 10 parent=P1"), Pid::from_raw(desk.process.0.id().cast_signed()));
    kill(process, Signal::SIGSTOP).unwrap();
    let late = run(&["journal", "book", &id, "100", "10", "--journal", &rig.journal(), "--wait", "1"]);
    assert!(late.status == 1 && late.stderr.contains("withdrawn"), "{late:?}");
    kill(process, Signal::SIGCONT).unwrap();
    assert_eq!(ask(&rig, &["journal", "book", &id, "200", "10"]).status, 0);
    let fill = desk.expect("filled");
    assert_eq!((&fill["filled"], &fill["manual"]), (&json!(200), &json!(true)));
}

#[test]
fn limits_are_reloaded_and_raised_from_another_terminal_and_go_back_by_themselves() {
    let rig = Rig::new(Settings::pillar());
    let (mut desk, config) = (rig.desk(), rig.config());
    let reload = || run(&["limits", "reload", "--config", config.to_str().unwrap(), "--wait", "60"]);
    rig.configure("[risk]\nmax_order_qty = 0");
    let wrong = reload();
    assert!(wrong.status == 1 && wrong.stderr.contains("risk.max_order_qty"), "{wrong:?}");
    desk.expect("limits_kept");
    rig.configure("[risk]\nmax_order_qty = 100");
    assert_eq!(
        (reload().status, &desk.expect("limits_changed")["reason"]),
        (0, &json!("max_order_qty is 100"))
    );

    assert_eq!(ask(&rig, &["limits", "raise", "max_order_qty", "200", "--until", "1h"]).status, 0);
    assert_eq!(desk.expect("limits_changed")["note"], "a drill");
    desk.order("buy 200 IBM 10 parent=P1");
    assert_eq!(ask(&rig, &["limits", "raise", "max_order_qty", "300", "--until", "5s"]).status, 0);
    desk.expect("limits_changed");
    assert_eq!(desk.expect("limits_changed")["reason"], "the raise of max_order_qty has ended");
    assert_eq!(desk.ask("buy 101 IBM 10 parent=P1", "refused")["code"], "limit");
}

#[test]
fn neither_a_wrong_config_nor_a_long_reason_keeps_a_kill_from_being_made() {
    let rig = Rig::new(Settings::pillar());
    let (mut desk, config, reason) = (rig.desk(), rig.config(), "x".repeat(600));
    rig.configure("[risk]\nrestricted = 'gone.csv'\nmax_qty = 1");
    let killed =
        run(&["kill", "--config", config.to_str().unwrap(), "--reason", &reason, "--wait", "60", "--json"]);
    assert_eq!((killed.status, &objects(&killed.stdout)[0]["client"]), (0, &json!("ready")));
    assert!(killed.stderr.contains("bytes of the reason are kept"), "{killed:?}");
    assert!(reason.starts_with(desk.expect("killed")["note"].as_str().unwrap()));
    assert_eq!(run(&["journal", "retry", "--journal", &rig.journal(), "--reason", &reason]).status, 2);
}

#[test]
fn a_restore_says_which_raises_it_has_ended_or_that_there_was_none() {
    let rig = Rig::new(Settings::pillar());
    rig.configure("[risk]\nmax_order_qty = 100");
    let _desk = rig.desk();
    assert_eq!(ask(&rig, &["limits", "raise", "max_order_qty", "200", "--until", "1h"]).status, 0);
    assert_eq!(ask(&rig, &["limits", "restore"]).stdout, "ended the raise of max_order_qty\n");
    assert_eq!(ask(&rig, &["limits", "restore"]).stdout, "no limit was raised, so nothing has changed\n");
}

#[test]
fn a_rejoin_beside_a_running_client_says_to_stop_it_first() {
    let rig = Rig::new(Settings::pillar());
    let _desk = rig.desk();
    let refused = run(&["standby", "rejoin", "--journal", &rig.journal()]);
    assert!(refused.status == 1 && refused.stderr.contains("stop it first"), "{refused:?}");
}

#[test]
fn the_status_of_a_session_shows_a_kill_in_json_and_in_text() {
    let rig = Rig::new(Settings::pillar());
    let lines = b"status\nkill\nstatus\nrelease\nstatus\n";
    let folder = rig.folder.path();
    std::fs::write(folder.join("input"), lines).unwrap();
    // From a file, a kill waits its turn.
    let output = |args| {
        let input = std::fs::File::open(folder.join("input")).unwrap();
        String::from_utf8(rig.command(args).stdin(input).output().unwrap().stdout).unwrap()
    };
    let statuses = objects(&output(&["--json"])).into_iter().filter(|it| it["event"] == "status");
    assert_eq!(statuses.map(|it| it["killed"].clone()).collect::<Vec<_>>(), [false, true, false]);
    let text = output(&[]);
    let statuses = text.lines().filter(|line| line.contains("session is ready"));
    assert_eq!(
        statuses.map(|line| line.contains("KILLED")).collect::<Vec<_>>(),
        [false, true, false],
        "{text}"
    );
}

/// Two sessions on a gateway each, under the limits in `firm.toml`.
pub struct Firm {
    pub rigs: [Rig; 2],
    config: String,
}

impl Firm {
    pub fn new(risk: &str) -> Self {
        Self::of([Settings::pillar(), Settings::utpdirect()], risk)
    }

    pub fn of(gateways: [Settings; 2], risk: &str) -> Self {
        let rigs = gateways.map(Rig::new);
        let config = rigs[0].folder.path().join("firm.toml").to_str().unwrap().to_owned();
        let firm = Self { rigs, config };
        firm.configure(risk);
        firm
    }

    fn configure(&self, risk: &str) {
        let [one, two] = self.rigs.each_ref().map(|rig| rig.config().display().to_string());
        let text = format!("journal = 'firm'\n[sessions]\none = '{one}'\ntwo = '{two}'\n[risk]\n{risk}");
        std::fs::write(&self.config, text).unwrap();
    }

    pub fn desk(&self) -> Desk {
        let mut desk = Desk::start(super::trade(self.config.as_ref(), &["--json"]));
        (0..2).for_each(|_| _ = desk.expect("ready"));
        desk
    }

    pub fn ask(&self, words: &[&str]) -> Finished {
        run(&[words, &["--config", &self.config, "--wait", "60", "--reason", "a drill"]].concat())
    }
}

#[test]
fn a_group_s_limit_is_raised_while_it_is_stopped_and_its_positions_are_reloaded_while_it_runs() {
    let held = |shares| format!("max_order_qty = 100\ncap_long_sales = true\npositions = ['{shares} IBM']");
    let firm = Firm::new(&held(300));
    firm.desk().order("sell 100 IBM 10 parent=P1 via=one");
    assert_eq!(firm.ask(&["limits", "raise", "max_order_qty", "500", "--until", "1h"]).status, 0);

    let mut desk = firm.desk();
    let refused = desk.ask("sell 201 IBM 10 via=two", "refused");
    assert!(refused["reason"].as_str().unwrap().ends_with("301 shares, with 300 shares held"), "{refused}");
    firm.configure(&held(400));
    assert_eq!(firm.ask(&["limits", "reload"]).status, 0);
    desk.order("sell 300 IBM 10 via=two");
}

#[test]
fn a_group_s_kill_goes_past_a_session_whose_config_is_gone_and_says_so() {
    let firm = Firm::new("");
    let mut desk = firm.desk();
    desk.order("buy 100 IBM 10 via=two");
    std::fs::remove_file(firm.rigs[0].config()).unwrap();
    let killed = firm.ask(&["kill", "--json"]);
    assert!(killed.status == 1 && killed.stderr.contains("one: the kill is NOT recorded"), "{killed:?}");
    assert_eq!(
        (&objects(&killed.stdout)[0]["via"], &desk.expect("killed")["note"]),
        (&json!("two"), &json!("a drill"))
    );
    assert_eq!(firm.rigs[1].simulator.books().open_orders().count(), 0);
    assert_eq!(desk.ask("buy 100 IBM 10 parent=P1 via=one", "refused")["code"], "killed");
}

#[test]
fn a_group_s_own_journal_takes_a_kill_that_it_cannot_follow_and_no_release() {
    let firm = Firm::new("");
    let (mut desk, journal) = (firm.desk(), firm.rigs[0].folder.path().join("firm"));
    desk.order("buy 100 IBM 10 via=two");
    for (verb, status) in [("kill", 1), ("release", 2)] {
        let asked = run(&[verb, "--journal", journal.to_str().unwrap(), "--wait", "60"]);
        assert!(asked.status == status && asked.stderr.contains("with --config"), "{asked:?}");
    }
    desk.expect("canceled");
    assert_eq!(firm.ask(&["release"]).status, 0);
    desk.order("buy 100 IBM 10 via=two");
}
