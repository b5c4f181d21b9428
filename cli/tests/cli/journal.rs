//! `floorlink journal`, and `decode` of a journal, on journals that a real client wrote.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::process::Command;

use floorlink::{
    Change, Client, Config, Error, Event, Order, OrderEntry, Pillar, ProtocolKind, Side, UtpDirect,
};
use floorlink_simulator::Simulator;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Finished, finish, floorlink, run};

struct Desk {
    nyse: Simulator,
    folder: TempDir,
    /// The id of an order that is open, after a replace, two fills and a bust of the first.
    order: String,
}

fn block_on<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(work)
}

impl Desk {
    async fn after_trading<P: OrderEntry>() -> Self {
        let nyse = if P::KIND == ProtocolKind::Pillar { Simulator::pillar() } else { Simulator::utpdirect() };
        let mut desk = Self { nyse: nyse.unwrap(), folder: TempDir::new().unwrap(), order: String::new() };
        let (client, mut events) = Client::<P>::connect(desk.config()).await.unwrap();
        let price = "187.25".parse().unwrap();
        let order = Order::limit(Side::Buy, 500, "IBM".parse().unwrap(), price).parent("P1".parse().unwrap());
        let ticket = client.submit(order).await.unwrap();
        ticket.accepted().await.unwrap();
        ticket.replace(Change::new().qty(900)).await.unwrap().confirmed().await.unwrap();
        let first = desk.nyse.fill(ticket.id(), 100, price).unwrap();
        desk.nyse.fill(ticket.id(), 200, price).unwrap();
        desk.nyse.bust(first).unwrap();
        while !matches!(events.next().await.unwrap(), Event::Busted(_)) {}
        client.shutdown().await.unwrap();
        desk.order = ticket.id().to_string();
        desk
    }

    fn path(&self) -> PathBuf {
        self.folder.path().join("journal")
    }

    fn config(&self) -> Config {
        let config = Config::from_toml(&self.nyse.config_toml(self.path())).unwrap();
        config.map_pillar(|pillar| pillar.password("s3cret-marker"))
    }

    fn journal(&self, args: &[&str]) -> Finished {
        run(&[&["journal"], args, &["--journal", self.path().to_str().unwrap()]].concat())
    }

    fn first_file(&self) -> PathBuf {
        self.path().join("00000001.journal")
    }
}

fn objects(finished: &Finished) -> Vec<Value> {
    finished.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn column(objects: &[Value], key: &str) -> Value {
    objects.iter().map(|object| object[key].clone()).collect()
}

#[test]
fn state_orders_and_fills_show_the_day() {
    for desk in [block_on(Desk::after_trading::<Pillar>()), block_on(Desk::after_trading::<UtpDirect>())] {
        let state = &objects(&desk.journal(&["state", "--json"]))[0];
        let (next_out, _) = desk.nyse.with(|gateway| gateway.next_numbers("SIM01")).unwrap();
        assert_eq!((&state["client"], &state["next_out"]), (&json!("stopped"), &json!(next_out)));
        assert_eq!((&state["orders"], &state["addresses"][0]["logons"]), (&json!({ "open": 1 }), &json!(1)));
        assert!(desk.journal(&["state"]).stdout.contains("\nclient    not running; it was shut down\n"));

        let gateways = desk.nyse.books().order(&desk.order).unwrap().clone();
        let order = &objects(&desk.journal(&["orders", "--json"]))[0];
        assert_eq!((&order["ids"], &order["filled"]), (&json!(gateways.ids()), &json!(200)));
        let table = desk.journal(&["orders", "--live"]).stdout;
        assert!(table.contains("  open    buy   900  IBM     187.25     200     600  "), "{table}");

        let fills = objects(&desk.journal(&["fills", "--json", "--date", state["date"].as_str().unwrap()]));
        assert_eq!(column(&fills, "event"), json!(["filled", "filled", "busted"]));
        assert_eq!(column(&fills, "qty"), json!([100, 200, 100]));
        let table = desk.journal(&["fills"]).stdout;
        assert!(table.lines().nth(3).unwrap().ends_with(fills[0]["exec_id"].as_str().unwrap()), "{table}");
    }
}

#[test]
fn an_export_decodes_to_the_same_messages_as_the_journal_and_has_no_password() {
    for desk in [block_on(Desk::after_trading::<Pillar>()), block_on(Desk::after_trading::<UtpDirect>())] {
        let export = floorlink(&["journal", "export", "--journal"]).arg(desk.path()).output().unwrap().stdout;
        assert!(!String::from_utf8_lossy(&export).contains("s3cret"));
        let exported = finish(&mut floorlink(&["decode", "--json"]), &export);
        let renamed = desk.folder.path().join("copy.bin");
        fs::copy(desk.first_file(), &renamed).unwrap();
        for path in [desk.path(), renamed] {
            let direct = run(&["decode", "--json", path.to_str().unwrap()]);
            assert_eq!((direct.status, exported.status), (0, 0), "{direct:?}");
            let direct = objects(&direct);
            assert_eq!(column(&direct, "fields"), column(&objects(&exported), "fields"));
            assert_eq!(column(&direct[..2], "direction"), json!(["out", "in"]));
        }
        let events = objects(&desk.journal(&["export", "--format", "jsonl"]));
        assert_eq!(column(&events[..3], "event"), json!(["ready", "sent", "accepted"]));
    }
}

#[test]
fn the_command_that_a_halt_names_resolves_it_and_changes_no_earlier_byte() {
    block_on(async {
        let desk = Desk::after_trading::<Pillar>().await;
        desk.nyse.disaster();
        let Err(Error::Halted(halt)) = Client::<Pillar>::connect(desk.config()).await else {
            panic!("no halt")
        };
        let state = desk.journal(&["state"]);
        assert!(state.status == 1 && state.stdout.contains("halted    started_over: "), "{state:?}");

        let before = fs::read(desk.first_file()).unwrap();
        let command: Vec<&str> = halt.reason().split('`').nth(1).unwrap().split(' ').skip(1).collect();
        let decided = run(&command);
        assert!(decided.stdout.ends_with("\n1 open order taken as cancelled\n"), "{decided:?}");
        assert_eq!(fs::read(desk.first_file()).unwrap(), before);
        assert_eq!(desk.journal(&["state"]).status, 0);
        assert!(desk.journal(&["orders", "--live"]).stdout.starts_with("no live orders on "));
        Client::<Pillar>::connect(desk.config()).await.unwrap().0.shutdown().await.unwrap();
    });
}

#[test]
fn each_decision_is_recorded_and_shown() {
    let desk = block_on(Desk::after_trading::<UtpDirect>());
    let set = desk.journal(&["set-numbers", "--next-out", "40"]);
    assert_eq!(set.stdout, "recorded: set-numbers next-out=40\nnext out is 40, and was 3\n");
    assert_eq!(desk.journal(&["retry"]).stdout, "recorded: retry\n");
    assert_eq!(desk.journal(&["resolve", &desk.order, "Cancelled"]).status, 0);
    assert_eq!(desk.journal(&["set-numbers", "--next-out", "1", "--next-in", "1"]).status, 0);
    assert_eq!(desk.journal(&["start-over"]).status, 0);

    let state = &objects(&desk.journal(&["state", "--json"]))[0];
    let decisions = column(state["decisions"].as_array().unwrap(), "decision");
    assert_eq!(
        (decisions, &state["orders"]),
        (
            json!(["set-numbers next-out=40", "retry", "set-numbers next-out=1 next-in=1", "start-over"]),
            &json!({ "canceled": 1 })
        )
    );
    assert!(desk.journal(&["verify"]).stdout.starts_with("sound: 6 files, "));
}

#[test]
fn while_a_client_runs_it_can_be_looked_at_and_a_decision_says_what_to_do() {
    block_on(async {
        let desk = Desk::after_trading::<Pillar>().await;
        let (client, _) = Client::<Pillar>::connect(desk.config()).await.unwrap();
        assert_eq!(objects(&desk.journal(&["state", "--json"]))[0]["client"], "ready");
        assert_eq!(desk.journal(&["verify"]).status, 0);
        let refused = desk.journal(&["start-over"]);
        assert!(
            refused.status == 1 && refused.stderr.contains("decided only while it is halted or stopped"),
            "{refused:?}"
        );
        client.shutdown().await.unwrap();
    });
}

#[test]
fn asking_for_what_is_not_there_is_wrong_usage() {
    let desk = block_on(Desk::after_trading::<UtpDirect>());
    for (args, why) in [
        (&["fills", "--date", "2001-02-03"][..], "it has nothing of 2001-02-03"),
        (&["export", "--format", "fix"], "a UTPDirect session"),
        (&["set-numbers"], "--next-out"),
        (&["set-numbers", "--next-in", "0"], "0 is not in"),
    ] {
        let finished = desk.journal(args);
        assert!(finished.status == 2 && finished.stderr.contains(why), "{finished:?}");
    }
    let typo = desk.folder.path().join("jornal");
    assert_eq!(run(&["journal", "retry", "--journal", typo.to_str().unwrap()]).status, 2);
    assert!(!typo.exists(), "a decision never starts a journal");
}

#[test]
fn a_decision_that_does_not_fit_a_stopped_session_says_why_and_exits_2() {
    let (desk, past) = (block_on(Desk::after_trading::<UtpDirect>()), three_days());
    let late = ["journal", "set-numbers", "--next-out", "9", "--journal", past.path().to_str().unwrap()];
    for (finished, why) in [
        (desk.journal(&["resolve", "NOPE", "canceled"]), "no order has the id NOPE"),
        (desk.journal(&["resolve", &desk.order, "open"]), "nothing to resolve"),
        (run(&late), "at number 1"),
    ] {
        assert!(finished.status == 2 && finished.stderr.contains(why), "{finished:?}");
    }
}

#[test]
fn a_fill_that_cannot_be_booked_says_that_it_was_not_carried_out_and_exits_1() {
    let finished = block_on(Desk::after_trading::<UtpDirect>()).journal(&["book", "NOPE", "100", "10"]);
    let why = "not carried out: no order has the id NOPE";
    assert!(finished.status == 1 && finished.stderr.contains(why), "{finished:?}");
}

#[test]
fn damage_is_named_by_every_command_and_is_bad_data() {
    let desk = block_on(Desk::after_trading::<Pillar>());
    let mut bytes = fs::read(desk.first_file()).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::write(desk.first_file(), &bytes).unwrap();
    let mut all = ["verify", "state", "orders", "fills", "export", "retry"]
        .map(|command| desk.journal(&[command]))
        .into_iter();
    let is_named = |finished: Finished| {
        finished.status == 1 && finished.stderr.contains("00000001.journal is damaged at byte")
    };
    assert!(all.all(is_named));
    assert!(is_named(run(&["decode", desk.path().to_str().unwrap()])));
    assert!(finish(&mut floorlink(&["decode"]), &bytes).stderr.contains("this is a file of a journal"));
}

/// A copy of a journal with three days, which the first release wrote.
fn three_days() -> TempDir {
    let copy = TempDir::new().unwrap();
    for file in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/frozen/v1/utpdirect")).unwrap() {
        let file = file.unwrap();
        if file.path().is_file() {
            fs::copy(file.path(), copy.path().join(file.file_name())).unwrap();
        }
    }
    copy
}

#[test]
fn an_archive_is_read_by_the_commands_and_by_gzip_and_sha256sum() {
    let folder = three_days();
    let journal =
        |args: &[&str]| run(&[&["journal"], args, &["--journal", folder.path().to_str().unwrap()]].concat());
    let views = || {
        let views = [&["export", "--format", "jsonl"][..], &["orders", "--date", "2026-10-29"], &["verify"]];
        views.map(|args| journal(args).stdout)
    };
    let (before, original) = (views(), fs::read(folder.path().join("00000001.journal")).unwrap());

    let archived = objects(&journal(&["archive", "--json"]));
    assert_eq!(column(&archived, "date"), json!(["2026-10-29", "2026-10-30"]));
    assert!(!folder.path().join("00000001.journal").exists());
    assert!(views() == before && before.iter().all(|view| !view.is_empty()));
    assert!(journal(&["state"]).stdout.contains("2 days archived"));
    assert_eq!(
        journal(&["archive"]).stdout,
        "nothing to archive: a restart may still read from 2026-11-02 on\n"
    );

    let day = PathBuf::from(archived[0]["folder"].as_str().unwrap());
    let tool = |name, args: [&str; 2]| Command::new(name).args(args).current_dir(&day).output().unwrap();
    assert!(tool("sha256sum", ["-c", "SHA256SUMS"]).status.success());
    assert_eq!(tool("gzip", ["-dc", "00000001.journal.gz"]).stdout, original);
    assert_eq!(run(&["decode", day.join("00000001.journal.gz").to_str().unwrap()]).status, 0);

    fs::write(day.join("00000001.journal.gz"), tool("gzip", ["-c", "SHA256SUMS"]).stdout).unwrap();
    let refused = journal(&["verify"]);
    assert!(refused.status == 1 && refused.stderr.contains("does not have the SHA-256"), "{refused:?}");
    assert!(!tool("sha256sum", ["-c", "SHA256SUMS"]).status.success());
}

#[test]
fn an_export_goes_on_from_a_position_and_follows_the_next_run_until_its_reader_leaves() {
    let desk = block_on(Desk::after_trading::<Pillar>());
    let events = objects(&desk.journal(&["export", "--format", "jsonl"]));
    let from = ["export", "--format", "jsonl", "--from", events[2]["position"].as_str().unwrap()];
    assert_eq!(objects(&desk.journal(&from)), events[3..]);
    let stranger = desk.journal(&["export", "--from", "00000000-0000000100000080"]);
    assert!(stranger.status == 2 && stranger.stderr.contains("of another journal"), "{stranger:?}");

    let mut export =
        floorlink(&["journal"]).args(from).args(["--follow", "--journal"]).arg(desk.path()).spawn().unwrap();
    let lines = BufReader::new(export.stdout.take().unwrap()).lines();
    let mut followed = lines.map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
    assert_eq!(Vec::from_iter(followed.by_ref().take(events.len() - 3)), events[3..]);
    desk.nyse.fill(&*desk.order, 300, "187".parse().unwrap()).unwrap();
    block_on(async { Client::<Pillar>::connect(desk.config()).await.unwrap().0.shutdown().await.unwrap() });
    assert_eq!(followed.find(|event| event["event"] == "filled").unwrap()["qty"], 300);
    drop(followed);
    assert!(export.wait().unwrap().success());
}

#[test]
fn the_config_names_the_group_that_may_read() {
    let desk = block_on(Desk::after_trading::<UtpDirect>());
    let own = nix::unistd::getegid();
    let name = nix::unistd::Group::from_gid(own).unwrap().map_or(own.to_string(), |group| group.name);
    let config = |group: &str| {
        Config::from_toml(&format!("journal_readers = {group:?}\n{}", desk.nyse.config_toml(desk.path())))
    };
    block_on(async {
        Client::<UtpDirect>::connect(config(&name).unwrap()).await.unwrap().0.shutdown().await.unwrap()
    });
    let file = fs::metadata(desk.first_file()).unwrap();
    assert_eq!((file.mode() & 0o777, file.gid()), (0o640, own.as_raw()));
    assert_eq!(config("no such group").unwrap_err().key(), Some("journal_readers"));
}
