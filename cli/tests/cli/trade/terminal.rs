//! `trade` on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Command;
use std::sync::mpsc::{self, Receiver};

use floorlink_simulator::Settings;
use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::sys::termios::{LocalFlags, tcgetattr};
use nix::unistd::Pid;

use super::{PATIENCE, Rig, Running};
use crate::support::floorlink;

const PROMPT: &str = "floorlink> ";

pub struct Terminal {
    pub process: Running,
    keyboard: File,
    output: Receiver<Vec<u8>>,
    unread: String,
}

impl Terminal {
    fn open(rig: &Rig) -> Self {
        let mut command = rig.command(&[]);
        command.env("NO_COLOR", "1");
        Self::run(command)
    }

    pub fn run(mut command: Command) -> Self {
        let pty = openpty(&Winsize { ws_row: 50, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 }, None).unwrap();
        command.env("TERM", "xterm").stdin(pty.slave.try_clone().unwrap());
        let child = command.stderr(pty.slave.try_clone().unwrap()).stdout(pty.slave).spawn().unwrap();
        let keyboard = File::from(pty.master);
        let (mut screen, (sender, output)) = (keyboard.try_clone().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut chunk = [0; 4096];
            while let Ok(length @ 1..) = screen.read(&mut chunk) {
                let _ = sender.send(chunk[..length].to_vec());
            }
        });
        Self { process: Running(child), keyboard, output, unread: String::new() }
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Reads on until `text` is written.
    #[track_caller]
    pub fn see(&mut self, text: &str) -> &mut Self {
        while !self.unread.contains(text) {
            let Ok(more) = self.output.recv_timeout(PATIENCE) else {
                panic!("no {text:?} in {:?}", self.unread)
            };
            self.unread += &String::from_utf8_lossy(&more);
        }
        self.unread = self.unread.split_once(text).unwrap().1.to_owned();
        self
    }

    /// All that is written from here to the command's end.
    fn rest(self) -> String {
        self.output.iter().map(|chunk| String::from_utf8_lossy(&chunk).into_owned()).collect()
    }

    /// The exit status, once the terminal is as a shell expects it.
    pub fn status(&mut self) -> Option<i32> {
        let status = self.process.0.wait().unwrap().code();
        assert!(
            tcgetattr(&self.keyboard).unwrap().local_flags.contains(LocalFlags::ECHO | LocalFlags::ICANON)
        );
        status
    }
}

#[test]
fn tab_completes_history_recalls_and_an_event_leaves_the_typed_line_whole() {
    let rig = Rig::new(Settings::pillar());
    let mut terminal = Terminal::open(&rig);
    terminal.see(PROMPT).press("buy 500 IBM 10 pare\tP1\r").see("accepted").see(PROMPT);
    terminal.press("\x1b[A").see("buy 500 IBM 10 parent=P1");
    let id = rig.simulator.books().orders().next().unwrap().id();
    rig.simulator.fill(id, 100, "10".parse().unwrap()).unwrap();
    terminal.see("100 filled, 400 left").see("floorlink> buy 500 IBM 10 parent=P1");
    terminal.press("\x15canc\t\t\r").see("canceled").see(PROMPT);
    assert_eq!(terminal.press("\x04").status(), Some(0));
}

#[test]
fn lines_that_are_typed_ahead_are_each_acted_on() {
    let rig = Rig::new(Settings::pillar());
    let mut terminal = Terminal::open(&rig);
    terminal
        .see(PROMPT)
        .press(&["A1", "A2", "A3"].map(|id| format!("buy 500 IBM 10 parent=P1 id={id}\r")).concat());
    terminal.see("accepted      A1").see("accepted      A2").see("accepted      A3").see(PROMPT);
    assert_eq!(terminal.press("\x04").status(), Some(0));
}

#[test]
fn a_halted_session_stays_up_for_a_decision() {
    let rig = Rig::new(Settings::pillar());
    let mut terminal = Terminal::open(&rig);
    terminal.see(PROMPT).press("buy 500 IBM 10 parent=P1 id=A1\r").see("accepted").see(PROMPT);
    rig.simulator.disaster();
    assert_eq!(terminal.see("halted").see(PROMPT).press("quit\r").status(), Some(1));

    let mut terminal = Terminal::open(&rig);
    terminal.see("halted").see(PROMPT).press("start-over\r").see("resolved      A1").see("ready").see(PROMPT);
    terminal.press("buy 100 IBM 10 parent=P1 id=A2\r").see("accepted      A2").see(PROMPT);
    assert_eq!(terminal.press("quit\r").status(), Some(0));
}

#[test]
fn a_signal_at_the_prompt_gives_the_terminal_back() {
    let rig = Rig::new(Settings::utpdirect());
    let mut terminal = Terminal::open(&rig);
    terminal.see(PROMPT).press("buy 1").see("1");
    kill(Pid::from_raw(terminal.process.0.id().try_into().unwrap()), Signal::SIGTERM).unwrap();
    assert_eq!(terminal.status(), Some(0));
}

#[test]
fn each_other_decision_is_taken_at_the_prompt() {
    let rig = Rig::new(Settings::pillar());
    rig.simulator.refuse_logons(true);
    let mut terminal = Terminal::open(&rig);
    terminal.see("halted").see(PROMPT);
    rig.simulator.refuse_logons(false);
    terminal.press("retry\r").see("ready").see(PROMPT);
    terminal.press("buy 500 IBM 10 parent=P1 id=A1\r").see("accepted").see(PROMPT);
    rig.simulator.disaster();
    terminal.see("halted").see(PROMPT).press("resolve A1 canceled\r").see("0 filled, 0 left").see(PROMPT);
    rig.simulator.disaster();
    terminal.press("set-numbers next-out=1 next-in=1\r").see("ready").see(PROMPT);
    assert_eq!(terminal.press("\x03").status(), Some(0));
}

#[test]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    let rig = Rig::new(Settings::utpdirect());
    rig.desk().order("buy 100 IBM 10");
    let (config, journal) = (rig.config(), rig.journal());
    let commands: [&[&str]; 7] = [
        &["--help"],
        &["decoed"],
        &["check", "--config", config.to_str().unwrap()],
        &["journal", "orders", "--journal", &journal],
        &["journal", "state", "--journal", "absent"],
        &["decode", &journal],
        &["kill", "--journal", &journal],
    ];
    for args in commands {
        let [plain, coloured] = ["1", ""].map(|no_color| {
            let mut command = floorlink(args);
            command.env("NO_COLOR", no_color).env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
            Terminal::run(command).rest()
        });
        assert!(!plain.is_empty() && !plain.contains('\x1b'), "{args:?}: {plain:?}");
        assert!(coloured.contains('\x1b'), "{args:?}: {coloured:?}");
    }
}
