//! A gateway, its clients' journals, and the command that compares them.

use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use floorlink::{ClOrdId, Client, Config, Event, Events, ExecId, Order, OrderEntry, ProtocolKind, Side};
use floorlink_simulator::{Settings, Simulator};
use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Finished, finish, floorlink};

/// Only a test that is failing waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub fn v<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

pub fn in_time(test: impl Future<Output = ()>) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(async { tokio::time::timeout(PATIENCE, test).await.expect("it ran out of time") });
}

pub fn is_pillar<P: OrderEntry>() -> bool {
    P::KIND == ProtocolKind::Pillar
}

pub fn settings<P: OrderEntry>() -> Settings {
    if is_pillar::<P>() { Settings::pillar() } else { Settings::utpdirect() }
}

pub fn order(side: Side, shares: u32) -> Order {
    Order::limit(side, shares, v("BRK.B"), v("412.5")).parent(v("P1"))
}

/// Runs `reconcile` in a folder.
pub fn reconcile(folder: &Path, args: &str) -> Finished {
    let args: Vec<_> = ["reconcile"].into_iter().chain(args.split_whitespace()).collect();
    finish(floorlink(&args).current_dir(folder), b"")
}

/// Its JSON, which must agree with its exit status.
#[track_caller]
pub fn result(folder: &Path, args: &str) -> Value {
    let finished = reconcile(folder, &format!("--json {args}"));
    let result: Value = serde_json::from_str(&finished.stdout).expect(&finished.stderr);
    assert_eq!(finished.status, i32::from(result["agrees"] != true), "{result:#}");
    result
}

pub struct Office {
    pub nyse: Simulator,
    pub folder: TempDir,
}

pub struct Desk<P: OrderEntry> {
    pub client: Client<P>,
    events: Events,
}

impl Office {
    pub fn new<P: OrderEntry>() -> Self {
        Self { nyse: Simulator::builder(settings::<P>()).start().unwrap(), folder: TempDir::new().unwrap() }
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// A session whose journal is named after it. On UTPDirect that name is its branch code too.
    pub async fn desk<P: OrderEntry>(&self, name: &str) -> Desk<P> {
        self.desk_of(name, "ABC").await
    }

    /// As `desk`, for a firm whose name starts so.
    pub async fn desk_of<P: OrderEntry>(&self, name: &str, firm: &str) -> Desk<P> {
        let mut toml =
            self.nyse.config_toml_for(name, self.path().join(name)).replace("\"ABC", &format!("\"{firm}"));
        if !is_pillar::<P>() {
            toml += &format!("first_branch = \"{name}\"\n");
        }
        let config = Config::from_toml(&toml).unwrap().map_pillar(|pillar| pillar.password("secret"));
        let (client, events) = Client::connect(config).await.unwrap();
        Desk { client, events }
    }

    /// Fills a new order for 500 shares in part, and waits until the desk has heard.
    pub async fn trade<P: OrderEntry>(&self, desk: &mut Desk<P>, shares: u32) -> (ClOrdId, ExecId) {
        let id = desk.enter(order(Side::Buy, 500)).await;
        let fill = self.nyse.fill(id, shares, v("412.25")).unwrap();
        desk.hears("filled").await;
        (id, fill)
    }

    /// The day so far, uncompressed.
    pub fn text(&self) -> String {
        let mut bytes = Vec::new();
        self.nyse.with(|gateway| gateway.write_day(gateway.now().trading_date(), &mut bytes)).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    /// Saves the day so far, and gives the file's name.
    pub fn save(&self) -> String {
        name_of(self.nyse.save_day(None, self.path()).unwrap())
    }
}

pub fn name_of(path: PathBuf) -> String {
    path.file_name().unwrap().to_str().unwrap().to_owned()
}

impl<P: OrderEntry> Desk<P> {
    pub async fn enter(&self, order: impl Into<P::Order>) -> ClOrdId {
        let ticket = self.client.submit(order).await.unwrap();
        ticket.accepted().await.unwrap();
        ticket.id()
    }

    /// The next event that has this name.
    pub async fn hears(&mut self, name: &str) -> Event {
        loop {
            match self.events.next().await.expect(name) {
                event if event.name() == name => return event,
                _ => {}
            }
        }
    }

    pub async fn close(self) {
        self.client.shutdown().await.unwrap();
    }
}
