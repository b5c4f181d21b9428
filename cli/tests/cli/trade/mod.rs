//! `floorlink trade`, against the simulator.

mod blotter;
mod check;
mod controls;
mod group;
mod input;
mod metrics;
mod naming;
mod operate;
mod records_of_a_group;
mod session;
mod stalls;
mod switch;
mod terminal;
mod words;

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use floorlink_simulator::{Settings, Simulator};
use serde_json::Value;
use tempfile::TempDir;

use crate::support::floorlink;

const PASSWORD: &str = "s3cret-w0rd";
const PATIENCE: Duration = Duration::from_secs(60);

/// A simulator, and a folder with a config for it.
struct Rig {
    simulator: Simulator,
    folder: TempDir,
}

impl Rig {
    fn new(settings: Settings) -> Self {
        let simulator = Simulator::builder(settings).start().unwrap();
        let rig = Self { simulator, folder: TempDir::new().unwrap() };
        rig.configure("");
        rig
    }

    fn config(&self) -> PathBuf {
        self.folder.path().join("desk.toml")
    }

    /// Puts `tables` at the end of the config.
    fn configure(&self, tables: &str) {
        std::fs::write(self.config(), format!("{}\n{tables}", self.simulator.config_toml("journal")))
            .unwrap();
    }

    fn journal(&self) -> String {
        self.folder.path().join("journal").to_str().unwrap().to_owned()
    }

    fn command(&self, args: &[&str]) -> Command {
        trade(&self.config(), args)
    }

    /// A `trade --json` that is ready.
    fn desk(&self) -> Desk {
        let mut desk = Desk::start(self.command(&["--json"]));
        desk.expect("ready");
        desk
    }
}

fn trade(config: &std::path::Path, args: &[&str]) -> Command {
    let mut command = floorlink(&["trade", "--config", config.to_str().unwrap()]);
    command.args(args).env("FLOORLINK_PASSWORD", PASSWORD).env_remove("RUST_LOG");
    command
}

fn objects(output: &str) -> Vec<Value> {
    output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Waits for something that has no event to wait on.
#[track_caller]
fn until(mut is_so: impl FnMut() -> bool) {
    let start = std::time::Instant::now();
    while !is_so() {
        assert!(start.elapsed() < PATIENCE, "it never came");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A child that ends with its test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

/// A running `trade --json`.
struct Desk {
    process: Running,
    lines: Receiver<String>,
    seen: Vec<Value>,
}

impl Desk {
    fn start(mut command: Command) -> Self {
        let mut child = command.spawn().unwrap();
        let (output, (sender, lines)) = (BufReader::new(child.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line.unwrap())));
        Self { process: Running(child), lines, seen: Vec::new() }
    }

    fn enter(&mut self, line: &str) {
        writeln!(self.process.0.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    /// The next event of this name. Nothing before it may be a refusal or a reject.
    #[track_caller]
    fn expect(&mut self, name: &str) -> Value {
        loop {
            let Ok(line) = self.lines.recv_timeout(PATIENCE) else { panic!("no {name} in {:#?}", self.seen) };
            let event: Value = serde_json::from_str(&line).unwrap();
            self.seen.push(event.clone());
            let found = event["event"].as_str().unwrap();
            if found == name {
                return event;
            }
            assert!(found != "refused" && !found.ends_with("rejected"), "{event} in place of {name}");
        }
    }

    #[track_caller]
    fn ask(&mut self, line: &str, name: &str) -> Value {
        self.enter(line);
        self.expect(name)
    }

    /// Enters an order, and gives its id once it is accepted.
    #[track_caller]
    fn order(&mut self, line: &str) -> String {
        self.ask(line, "accepted")["order"].as_str().unwrap().to_owned()
    }

    fn status(mut self) -> Option<i32> {
        while self.lines.recv_timeout(PATIENCE).is_ok() {}
        assert_eq!(self.lines.try_recv(), Err(mpsc::TryRecvError::Disconnected), "it is still running");
        self.process.0.wait().unwrap().code()
    }
}
