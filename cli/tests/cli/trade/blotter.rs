//! `floorlink blotter` on a pseudo-terminal, beside a `trade`.

use floorlink_simulator::{Fills, Settings};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::Rig;
use super::terminal::Terminal;
use crate::support::{floorlink, run};

fn blotter(rig: &Rig) -> Terminal {
    Terminal::run(floorlink(&["blotter", "--journal", &rig.journal()]))
}

#[test]
fn it_follows_a_running_client_and_gives_the_terminal_back() {
    let rig = Rig::new(Settings::pillar().fills(Fills::Half));
    let mut desk = rig.desk();
    desk.order("buy 200 IBM 187.25 parent=P1");
    let mut terminal = blotter(&rig);
    terminal.see("IBM");
    desk.ask("kill", "killed");
    terminal.see("KILLED:");
    assert_eq!(terminal.press("q").status(), Some(0));

    let mut terminal = blotter(&rig);
    terminal.see("KILLED:");
    kill(Pid::from_raw(terminal.process.0.id().cast_signed()), Signal::SIGTERM).unwrap();
    assert_eq!(terminal.status(), Some(0));
}

#[test]
fn a_pipe_a_bad_filter_and_a_missing_journal_are_wrong_usage() {
    let rig = Rig::new(Settings::pillar());
    let fault = |more: &[&str]| {
        let finished = run(&[&["blotter", "--journal", &rig.journal()], more].concat());
        assert_eq!((finished.status, finished.stdout.as_str()), (2, ""));
        finished.stderr
    };
    assert!(fault(&[]).contains(&rig.journal()));
    drop(rig.desk());
    assert!(fault(&[]).contains("needs a terminal"));
    assert!(fault(&["--filter", "sym=IBM"]).contains("no key"));
}
