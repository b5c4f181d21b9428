use std::fmt::Debug;
use std::str::FromStr;
use std::time::Duration;

use floorlink::{Client, Config, Event, Events, Pillar, Protocol, Side, pillar};
use floorlink_simulator::{Settings, Simulator};
use tempfile::TempDir;

/// Only a test that is failing waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

pub fn v<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

/// Runs a test's body, which fails if it hangs.
pub fn run(test: impl Future<Output = ()>) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(async { tokio::time::timeout(PATIENCE, test).await.expect("it ran out of time") });
}

/// A gateway, and a folder for the journals of its clients.
pub struct Rig {
    pub nyse: Simulator,
    folder: TempDir,
}

impl Rig {
    pub fn new(settings: Settings) -> Self {
        Self { nyse: Simulator::builder(settings).start().unwrap(), folder: TempDir::new().unwrap() }
    }

    pub async fn desk(&self) -> (Client<Pillar>, Events) {
        self.connect("DESK1").await
    }

    pub async fn connect<P: Protocol>(&self, session: &str) -> (Client<P>, Events) {
        self.connect_with(session, "").await
    }

    /// `keys` are added to the `[pillar]` table.
    pub async fn connect_with<P: Protocol>(&self, session: &str, keys: &str) -> (Client<P>, Events) {
        let toml = self.nyse.config_toml_for(session, self.folder.path().join(session)) + keys;
        let config = Config::from_toml(&toml).unwrap().map_pillar(|pillar| pillar.password("secret"));
        Client::connect(config).await.unwrap()
    }

    /// Checks that the gateway has taken request `id` once, and that it has these fields.
    #[track_caller]
    pub fn assert_took(&self, id: impl ToString, fields: &str) {
        let books = self.nyse.books();
        let requests: Vec<_> = books.requests_with(id.to_string()).collect();
        let [request] = requests[..] else { panic!("it took {} requests with that id", requests.len()) };
        let wire = String::from_utf8_lossy(request.as_bytes()).replace('\x01', "|");
        assert!(request.rejection().is_none(), "{wire}: {:?}", request.rejection());
        for field in fields.split_whitespace() {
            assert!(wire.contains(&format!("|{field}|")), "{wire} lacks {field}");
        }
    }
}

pub fn limit(side: Side, qty: u32, id: &str) -> pillar::Order {
    pillar::Order::limit(side, qty, v("IBM"), v("187.25"), v("P1")).id(v(id))
}

/// The next event that has this name.
pub async fn next(events: &mut Events, name: &str) -> Event {
    loop {
        match events.next().await {
            Some(event) if event.name() == name => return event,
            Some(Event::Alarm(alarm)) => panic!("an alarm came before {name}: {alarm}"),
            Some(_) => {}
            None => panic!("the events ended before {name}"),
        }
    }
}

/// Shuts the client down, and gives the events about orders that were left to read.
pub async fn finish<P: Protocol>(client: Client<P>, mut events: Events) -> Vec<Event> {
    client.shutdown().await.unwrap();
    let mut rest = Vec::new();
    while let Some(event) = events.next().await {
        assert!(!matches!(event, Event::Alarm(_)), "{event:?}");
        rest.extend(event.update().is_some().then_some(event));
    }
    rest
}

pub fn names(events: &[Event]) -> String {
    events.iter().map(Event::name).collect::<Vec<_>>().join(" ")
}

pub fn report(event: &Event) -> pillar::Report<'_> {
    pillar::Report::parse(event.update().unwrap().raw().unwrap()).unwrap()
}
