//! `floorlink rehearse`, against the simulator.

mod assumptions;
mod safety;
mod steps;

use std::io::{BufRead, BufReader, Read};
use std::path::PathBuf;
use std::process::{Child, Command};
use std::sync::Mutex;

use ::floorlink::HaltKind;
use ::floorlink::journal::Journal;
use floorlink_simulator::{Builder, Market, Protocol, Settings, Simulator};
use serde_json::Value;
use tempfile::TempDir;

use crate::support::{floorlink, run};

const PASSWORD: &str = "s3cret-w0rd";
const EVERY_STEP: [&str; 3] = ["--assisted", "--break-rules", "--block-mpid"];
const PROTOCOLS: [Protocol; 4] =
    [Protocol::PillarFix, Protocol::PillarFixMember, Protocol::PillarBinary, Protocol::UtpDirect];

fn settings(protocol: Protocol, market: Market) -> Settings {
    match protocol {
        Protocol::PillarFix => Settings::pillar(),
        Protocol::PillarFixMember => Settings::member(market),
        Protocol::PillarBinary => Settings::binary(market),
        _ => Settings::utpdirect(),
    }
}

/// Runs `check` on every case. A rehearsal mostly waits, so several run at once.
fn for_each<T: Send>(cases: impl IntoIterator<Item = T>, check: impl Fn(T) + Sync) {
    let cases = Mutex::new(cases.into_iter().collect::<Vec<_>>());
    let next = || cases.lock().unwrap().pop();
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| std::iter::from_fn(next).for_each(&check));
        }
    });
}

/// A simulator with a backup address, and a folder with a config for it.
struct Rig {
    nyse: Simulator,
    protocol: Protocol,
    folder: TempDir,
}

/// What a rehearsal left.
#[derive(Debug)]
struct Rehearsal {
    status: i32,
    steps: Vec<Value>,
    stderr: String,
}

impl Rig {
    fn new(settings: Settings) -> Self {
        Self::built(settings, |builder| builder)
    }

    fn built(settings: Settings, build: impl FnOnce(Builder) -> Builder) -> Self {
        let protocol = settings.protocol();
        let nyse = build(Simulator::builder(settings)).with_backup().start().unwrap();
        let rig = Self { nyse, protocol, folder: TempDir::new().unwrap() };
        rig.configure("");
        rig
    }

    fn of(protocol: Protocol) -> Self {
        Self::new(settings(protocol, Market::Nyse))
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Puts `more` at the end of the config, which is the protocol's own table.
    fn configure(&self, more: &str) {
        std::fs::write(self.path("desk.toml"), format!("{}{more}\n", self.nyse.config_toml("journal")))
            .unwrap();
    }

    fn ask_for_cancel_on_disconnect(&self) {
        self.configure(match self.protocol {
            Protocol::UtpDirect => "cancel_on_disconnect = true",
            _ => "cancel_on_disconnect = \"day\"\nself_trade_prevention = \"cancel-newest\"",
        });
    }

    fn command(&self, args: &[&str]) -> Command {
        let mut command = floorlink(args);
        command.args(["--config", "desk.toml"]).current_dir(&self.folder).env("FLOORLINK_PASSWORD", PASSWORD);
        command
    }

    fn start(&self, symbol: &str, args: &[&str]) -> Child {
        let mut command =
            self.command(&["rehearse", "--symbol", symbol, "--price", "10", "--out", "out", "--json"]);
        command.args(args).spawn().unwrap()
    }

    fn rehearse(&self, args: &[&str]) -> Rehearsal {
        self.finish(self.start("NTEST", args))
    }

    /// Plays NYSE's test desk, and the firm's operator, until the rehearsal ends.
    fn finish(&self, mut child: Child) -> Rehearsal {
        let mut stderr = String::new();
        let (mut stdout, mut text) = (child.stdout.take().unwrap(), String::new());
        std::thread::scope(|scope| {
            scope.spawn(|| stdout.read_to_string(&mut text).unwrap());
            for line in BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap) {
                line.strip_prefix("Ask NYSE to ").into_iter().for_each(|request| self.assist(request));
                if line.starts_with("The session has halted") {
                    self.decide();
                }
                stderr += &(line + "\n");
            }
        });
        let steps = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        Rehearsal { status: child.wait().unwrap().code().unwrap(), steps, stderr }
    }

    fn assist(&self, request: &str) {
        let (what, id) = match request {
            "restart the gateway" => return self.nyse.restart(),
            "close the market" => return self.nyse.close_market(),
            "start a new day" => return self.nyse.new_day(),
            _ => request.split_once(" of order ").unwrap(),
        };
        let first_fill = || {
            let books = self.nyse.books();
            let order = books.order(id).unwrap().key();
            books.executions().iter().find(|fill| fill.order() == order).unwrap().key()
        };
        match what {
            "bust the first fill" => self.nyse.bust_execution(first_fill()),
            "correct to 9.99 the fill" => self.nyse.correct_execution(first_fill(), "9.99".parse().unwrap()),
            "make and at once bust a fill of 100 at 10.00" => self.nyse.with(|gateway| {
                gateway.fill(id, 100, "10".parse().unwrap())?;
                gateway.bust_execution(gateway.books().executions().last().unwrap().key())
            }),
            _ => panic!("{request}"),
        }
        .unwrap();
    }

    /// Ends the session's halt.
    fn decide(&self) {
        let folder = self.path("journal");
        let day = Journal::open(&folder).unwrap().day(None).unwrap();
        let after_hole = day.next_in().next().to_string();
        let decision: &[&str] = match day.halt().unwrap().kind() {
            HaltKind::GapUnfilled => &["set-numbers", "--next-in", &after_hole],
            HaltKind::StartedOver => &["start-over"],
            other => panic!("{other}"),
        };
        let done = run(&[&["journal"], decision, &["--journal", folder.to_str().unwrap()]].concat());
        assert_eq!(done.status, 0, "{done:?}");
    }

    /// The file of the rehearsal that came `number`th.
    fn report(&self, number: u32, extension: &str) -> String {
        let mut paths = std::fs::read_dir(self.path("out")).unwrap().map(|entry| entry.unwrap().path());
        let path = paths.find(|path| path.to_str().unwrap().ends_with(&format!("-{number}.{extension}")));
        std::fs::read_to_string(path.unwrap()).unwrap()
    }

    /// The names of the first rehearsal's assumptions that have this finding.
    fn assumptions(&self, finding: &str) -> Vec<String> {
        let report: Value = serde_json::from_str(&self.report(1, "json")).unwrap();
        let found = report["assumptions"].as_array().unwrap().iter().filter(|it| it["finding"] == finding);
        found.map(|it| it["name"].as_str().unwrap().to_owned()).collect()
    }

    fn open_orders(&self) -> usize {
        self.nyse.books().open_orders().count()
    }
}

impl Rehearsal {
    fn names(&self) -> Vec<&str> {
        self.steps.iter().map(|step| step["step"].as_str().unwrap()).collect()
    }

    fn verdict(&self, name: &str) -> &str {
        let step = self.steps.iter().find(|step| step["step"] == name);
        step.unwrap_or_else(|| panic!("no {name} in {self:?}"))["verdict"].as_str().unwrap()
    }

    /// Checks that every step passed. Near an auction by the wall clock, its orders are rightly held back.
    fn assert_passed(&self) {
        let is_held_back = |step: &Value| step["detail"].as_str().unwrap().starts_with("an auction is near");
        let others: Vec<_> =
            self.steps.iter().filter(|it| it["verdict"] != "passed" && !is_held_back(it)).collect();
        assert!(self.status == 0 && others.is_empty(), "{others:#?}\n{}", self.stderr);
    }
}
