//! A gateway, a database and the hosts between them.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use floorlink::journal::Journal;
use floorlink::{OrderState, Status};
use floorlink_simulator::{self as simulator, Books, Fills, Simulator};
use serde_json::Value;
use tempfile::TempDir;

use crate::PATIENCE;
use crate::host::{Host, Seen};
use crate::postgres::Postgres;
use crate::support::{self, Finished};

pub struct Floor {
    pub nyse: Simulator,
    pub postgres: Postgres,
    /// What each host's config ends with, in its `[standby]` table.
    pub table: String,
    root: TempDir,
    folders: usize,
    /// What each host that has run has told.
    seen: Vec<Arc<Seen>>,
    /// How many hosts have been set trading.
    traders: u32,
}

impl Floor {
    pub fn new(settings: simulator::Settings) -> Self {
        Self::on(Postgres::new(), settings)
    }

    pub fn on(postgres: Postgres, settings: simulator::Settings) -> Self {
        let nyse = Simulator::builder(settings.fills(Fills::Half).throttle(false)).start().unwrap();
        let table = "lease_ms = 3000".to_owned();
        Self {
            nyse,
            postgres,
            table,
            root: TempDir::new().unwrap(),
            folders: 0,
            seen: Vec::new(),
            traders: 0,
        }
    }

    pub fn is_pillar(&self) -> bool {
        self.nyse.config_toml("").contains("[pillar]")
    }

    /// A new folder with the config in it.
    pub fn folder(&mut self) -> PathBuf {
        self.folders += 1;
        let folder = self.root.path().join(format!("host-{}", self.folders));
        std::fs::create_dir(&folder).unwrap();
        let standby = format!("\n[standby]\ndatabase_url_env = \"DATABASE_URL\"\n{}\n", self.table);
        std::fs::write(folder.join("desk.toml"), self.nyse.config_toml("journal") + &standby).unwrap();
        folder
    }

    pub fn start(&mut self, folder: PathBuf, more: &[&str]) -> Host {
        let host = Host::start(folder, self.postgres.port, more);
        self.seen.push(host.seen());
        host
    }

    /// A host with an empty folder, once it has said `role`.
    pub fn host(&mut self, role: &str) -> Host {
        let folder = self.folder();
        self.restart(folder, role)
    }

    pub fn restart(&mut self, folder: PathBuf, role: &str) -> Host {
        let mut host = self.start(folder, &[]);
        host.next(role);
        host
    }

    /// Has a host send orders whenever it is ready. Their size tells them from those of every earlier host.
    pub fn trade(&mut self, host: &Host) {
        self.traders += 1;
        let parent = if self.is_pillar() { " parent=P1" } else { "" };
        host.flow(Some(format!("buy {} IBM 187.25{parent}", self.traders * 200)));
    }

    /// Waits until the last host that was set trading has had some more of its orders filled.
    pub fn wait_for_trades(&self) {
        let (size, start) = (self.traders * 200, self.nyse.with(|gateway| gateway.books().orders().count()));
        let count =
            move |books: &Books| books.orders().skip(start).filter(|order| order.qty().get() == size).count();
        self.nyse.wait_until(|books| count(books) >= 12).within(PATIENCE).blocking().unwrap();
    }

    /// A fill that whoever leads next must recover.
    pub fn fill_meanwhile(&self) {
        self.nyse.with(|gateway| {
            let order = gateway.books().open_orders().next().unwrap();
            gateway.fill(order.id(), order.leaves(), order.price().unwrap()).unwrap();
        });
    }

    pub fn logons(&self) -> usize {
        self.nyse.with(|gateway| gateway.books().logons().iter().filter(|logon| logon.was_accepted()).count())
    }

    /// Runs a command that can reach the database.
    pub fn run(&self, args: &[&str]) -> Finished {
        let mut command = support::floorlink(args);
        support::finish(
            command.env("DATABASE_URL", self.postgres.url()).env("FLOORLINK_PASSWORD", "any"),
            b"",
        )
    }

    /// Shuts the leader down, and holds its journal, and all that every host has told, to the gateway's books.
    pub fn audit(&self, mut leader: Host) {
        leader.quit();
        let (books, journal) = (self.nyse.books(), Journal::open(leader.journal()).unwrap());
        journal.verify().unwrap();
        assert!(books.violations().is_empty(), "{:?}", books.violations());
        let sizes: Vec<_> = books.orders().map(|order| order.qty()).collect();
        assert!(sizes.is_sorted(), "a host traded after a later one had begun to");
        compare_orders(&journal.day(None).unwrap().orders().collect::<Vec<_>>(), &books);
        self.compare_fills(&journal, &books);
    }

    /// Each fill has one position, whichever hosts told of it, and no host told of what the journal lacks.
    fn compare_fills(&self, journal: &Journal, books: &Books) {
        let events = journal.events(None).unwrap().map(Result::unwrap);
        let stored: HashMap<String, &str> =
            events.map(|event| (event.position().to_string(), event.name())).collect();
        let mut told: BTreeMap<String, Value> = BTreeMap::new();
        for event in
            self.seen.iter().flat_map(|seen| seen.events()).filter(|event| event["order"].is_string())
        {
            let Some(position) = event["position"].as_str() else { continue };
            assert_eq!(stored.get(position).copied(), event["event"].as_str(), "{event}");
            assert_eq!(told.entry(position.to_owned()).or_insert_with(|| event.clone()), &event);
        }
        let fills = journal.fills(None).unwrap().map(|event| match event.unwrap() {
            floorlink::Event::Filled(fill) => (fill.execution().id, fill.execution().qty),
            other => panic!("{other:?}"),
        });
        let theirs: Vec<_> = books.executions().iter().map(|fill| (fill.exec_id(), fill.qty())).collect();
        assert_eq!(fills.collect::<Vec<_>>(), theirs);
        assert!(told.values().any(|event| event["event"] == "filled"));
    }
}

fn compare_orders(ours: &[OrderState], books: &Books) {
    let mut taken = HashSet::new();
    for id in books.requests().iter().filter_map(|request| request.id()) {
        assert!(taken.insert(id), "the gateway took {id} twice");
    }
    let delivered = ours.iter().filter(|order| order.status != Status::NotDelivered);
    let ours: Vec<_> =
        delivered.map(|order| (order.id, order.status == Status::Open, order.filled, order.leaves)).collect();
    let theirs =
        books.orders().map(|order| (order.first_id(), order.is_open(), order.filled(), order.leaves()));
    assert_eq!(ours, theirs.collect::<Vec<_>>());
}
