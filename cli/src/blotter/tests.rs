//! What the screen shows of a real session.

use std::time::{Duration, Instant};

use floorlink::group::{Group, GroupConfig};
use floorlink::risk::{Limits, Notional, Window};
use floorlink::{Client, Config, Order, Pillar, Side, Ticket};
use floorlink_simulator::Simulator;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::crossterm::event::KeyCode;
use tempfile::TempDir;

use super::board::Board;
use super::draw;
use super::filter::Filter;
use super::keys::View;
use crate::journal::source::{Member, Members};
use crate::output::Colour;

struct Rig {
    client: Client<Pillar>,
    nyse: Simulator,
    screen: Screen,
    _folder: TempDir,
}

struct Screen {
    board: Board,
    view: View,
}

impl Rig {
    async fn new() -> Self {
        let (nyse, folder) = (Simulator::pillar().unwrap(), TempDir::new().unwrap());
        let toml = nyse.config_toml(folder.path()) + "\n[risk]\ngross_total = 10000";
        let config = Config::from_toml(&toml).unwrap().map_pillar(|pillar| pillar.password("secret"));
        let client = Client::connect(config).await.unwrap().0;
        let screen = Screen::new(Members::lone(folder.path().to_owned()));
        Self { client, nyse, screen, _folder: folder }
    }

    async fn buy(&self, id: &str, symbol: &str, account: &str) -> Ticket<Pillar> {
        let order = Order::limit(Side::Buy, 100, symbol.parse().unwrap(), "10".parse().unwrap());
        let order = order.id(id.parse().unwrap()).parent("P1".parse().unwrap()).tag("vwap".parse().unwrap());
        let ticket = self.client.submit(order.account(account.parse().unwrap())).await.unwrap();
        ticket.accepted().await.unwrap();
        ticket
    }
}

impl Screen {
    fn new(members: Members) -> Self {
        Self { board: Board::new(members, Filter::default()).unwrap(), view: View::default() }
    }

    fn press(&mut self, keys: impl IntoIterator<Item = KeyCode>) {
        keys.into_iter().for_each(|key| _ = self.view.press(key.into(), &mut self.board));
    }

    fn filter(&mut self, text: &str) {
        let typed = format!("/{text}").chars().map(KeyCode::Char).collect::<Vec<_>>();
        self.press([KeyCode::Esc].into_iter().chain(typed).chain([KeyCode::Enter]));
    }

    /// The screen, with each run of spaces as one.
    fn text(&mut self, width: u16, height: u16) -> String {
        self.board.advance(Instant::now() + Duration::from_secs(60)).unwrap();
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal.draw(|frame| draw::screen(frame, &self.board, &mut self.view, Colour::of_stdout())).unwrap();
        terminal.backend().to_string().split(' ').filter(|it| !it.is_empty()).collect::<Vec<_>>().join(" ")
    }

    /// Waits until a large screen has all of `texts`.
    async fn see(&mut self, texts: &[&str]) -> String {
        let start = Instant::now();
        loop {
            let screen = self.text(180, 40);
            if texts.iter().all(|text| screen.contains(text)) {
                return screen;
            }
            assert!(start.elapsed() < Duration::from_secs(60), "not all of {texts:?} are in\n{screen}");
            tokio::task::yield_now().await;
        }
    }
}

#[tokio::test]
async fn every_pane_follows_the_session() {
    let mut rig = Rig::new().await;
    let order = rig.buy("A1", "IBM", "ACME").await.id();
    let fill = rig.nyse.fill(order, 40, "9.5".parse().unwrap()).unwrap();
    rig.screen
        .see(&[
            " ready ",
            "A1 open buy 100 IBM 10.00 40 60 ACME",
            "filled buy 40 IBM 9.50 A1 ACME",
            "ACME IBM 40 40 9.5000 0 60 0",
            "session gross_total ····· 9% $10000 $980",
            "limits_changed gross_total",
        ])
        .await;
    rig.screen.press([KeyCode::Enter]);
    let entered = crate::show::clock(rig.client.orders()[0].entry_time.unwrap());
    rig.screen.see(&[&format!("40 60 ACME 9.5000 limit day vwap {entered} P1")]).await;
    rig.screen.press([KeyCode::Enter]);
    rig.nyse.bust(fill).unwrap();
    rig.screen.see(&["busted buy 40 IBM 9.50 A1", "ACME IBM 0 0 0 60 0", "6% $10000 $600"]).await;
    rig.client.kill().await.unwrap();
    rig.screen.see(&["KILLED", "A1 canceled", "Orders 1 "]).await;
    rig.client.shutdown().await.unwrap();
    rig.screen.see(&[" stopped "]).await;
}

#[tokio::test]
async fn a_filter_follows_the_orders_as_they_change() {
    let mut rig = Rig::new().await;
    let first = rig.buy("A1", "IBM", "ACME").await;
    rig.buy("A2", "KO", "ACME").await;
    rig.buy("A3", "IBM", "ZETA").await;
    rig.screen.filter("ibm live");
    assert!(!rig.screen.see(&["Orders 2 ", "Holdings 2 ", "A1 open", "A3 open"]).await.contains("KO"));
    first.cancel().await.unwrap();
    assert!(!rig.screen.see(&["Orders 1 "]).await.contains("A1"));
    rig.screen.filter("account=acme");
    rig.screen.see(&["Orders 2 ", "A1 canceled", "A2 open"]).await;
    rig.screen.filter("colour=red");
    rig.screen.see(&["there is no key"]).await;
}

#[tokio::test]
async fn a_small_screen_has_one_pane_and_none_is_too_small() {
    let mut rig = Rig::new().await;
    for id in ["A1", "A2", "A3"] {
        rig.buy(id, "IBM", "ACME").await;
    }
    let screen = rig.screen.text(80, 7);
    assert!(screen.contains("A3 open") && screen.contains("A2 open") && !screen.contains("A1"), "{screen}");
    rig.screen.press([KeyCode::End]);
    let screen = rig.screen.text(80, 7);
    assert!(screen.contains("A1 open") && !screen.contains("A3"), "{screen}");
    rig.screen.press([KeyCode::Char('4')]);
    assert!(rig.screen.text(80, 7).contains("gross_total"));
    for (width, height) in [(1, 0), (1, 1), (3, 40), (200, 2)] {
        assert!(!rig.screen.text(width, height).contains("gross_total"));
    }
}

#[tokio::test]
async fn a_group_shows_each_sessions_rows_their_sum_and_the_use_of_its_own_limits() {
    let (nyse, folder) = (Simulator::pillar().unwrap(), TempDir::new().unwrap());
    let path = |name: &str| folder.path().join(name);
    let limits = Limits::new().gross_total("10000".parse::<Notional>().unwrap());
    let mut config = GroupConfig::new(path("firm")).risk(limits.order_rate(Window::new(8, 600_000)));
    let mut all = vec![Member { via: None, folder: path("firm") }];
    for name in ["east", "west"] {
        let session = Config::from_toml(&nyse.config_toml_for(name.to_uppercase(), path(name))).unwrap();
        config =
            config.session(name.parse().unwrap(), session.map_pillar(|pillar| pillar.password("secret")));
        all.push(Member { via: name.parse().ok(), folder: path(name) });
    }
    let mut screen = Screen::new(Members { all, is_group: true });
    screen.see(&["east no journal west no journal"]).await;

    let (group, _events) = Group::start(config).await.unwrap();
    screen.see(&["east ready west ready"]).await;
    for (via, id, shares) in [("west", "W1", 100), ("east", "E1", 300)] {
        let order = Order::limit(Side::Buy, shares, "IBM".parse().unwrap(), "10".parse().unwrap());
        let ticket =
            group.submit(via, order.id(id.parse().unwrap()).parent("P1".parse().unwrap())).await.unwrap();
        ticket.accepted().await.unwrap();
        nyse.fill(id, 50, "10".parse().unwrap()).unwrap();
    }
    let rows = [
        "east E1 open buy 300",
        "west W1 open buy 100",
        "(all) IBM 100 100",
        "west IBM 50 50",
        "40% $10000 $4000",
        "25% 8 orders in 600000 ms 2 orders",
    ];
    let shown = screen.see(&rows).await;
    assert!(shown.find("east E1 open") < shown.find("west W1 open"), "the newest comes first: {shown}");
    screen.filter("via=west");
    screen.see(&["Orders 1 ", "Fills 1 ", "west W1"]).await;
    group.kill().await.unwrap();
    screen.see(&["the group, east, west: KILLED", "W1 canceled"]).await;
}
