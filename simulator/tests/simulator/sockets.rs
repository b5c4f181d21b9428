//! The simulator on loopback.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

use floorlink_simulator::{Edition, SessionKind, Settings, Simulator, Site};
use tokio::io::AsyncWriteExt;

use crate::fix::{Fix, logon, order};
use crate::wire::{Protocol, has, price, start};

pub fn dial(address: SocketAddr) -> TcpStream {
    let socket = TcpStream::connect(address).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
    socket
}

pub fn log_on_and_order(changes: &str) -> Vec<u8> {
    [Fix::encode("SIM01", 1, &logon("")), Fix::encode("SIM01", 2, &order(changes))].concat()
}

/// Reads until the simulator closes the connection.
#[track_caller]
pub fn expect_to_end(mut socket: impl Read, expected: &[&str]) {
    let mut bytes = Vec::new();
    socket.read_to_end(&mut bytes).unwrap();
    let received = Fix::decode(&bytes);
    assert!(
        received.len() == expected.len() && received.iter().zip(expected).all(|(it, fields)| has(it, fields)),
        "{received:#?}"
    );
}

#[test]
fn a_session_outlives_a_cut_line_and_recovers_its_fill() {
    let nyse = Simulator::builder(Settings::pillar()).clock(start()).start().unwrap();
    assert!(nyse.address().ip().is_loopback());
    let mut first = dial(nyse.address());
    first.write_all(&log_on_and_order("")).unwrap();
    assert_eq!(nyse.wait_for_order("A1").blocking().unwrap().leaves().get(), 500);
    nyse.cut_line();
    expect_to_end(first, &["35=A", "150=0"]);

    nyse.fill("A1", 200, price("10")).unwrap();
    let mut second = dial(nyse.address());
    second.write_all(&Fix::encode("SIM01", 3, &logon(""))).unwrap();
    assert_eq!(nyse.wait_for_logon().blocking().unwrap().as_str(), "SIM01");
    second
        .write_all(&[Fix::encode("SIM01", 4, "35=2|7=3|16=3"), Fix::encode("SIM01", 5, "35=5")].concat())
        .unwrap();
    expect_to_end(second, &["35=A|34=4", "34=3|43=Y|32=200", "35=5"]);
}

#[tokio::test]
async fn a_wait_lets_a_client_on_the_same_thread_run() {
    let nyse = Simulator::pillar().unwrap();
    let address = nyse.address();
    let client = tokio::spawn(async move {
        let mut socket = tokio::net::TcpStream::connect(address).await.unwrap();
        socket.write_all(&log_on_and_order("")).await.unwrap();
        socket
    });
    nyse.wait_until(|books| books.open_orders().count() == 1).await.unwrap();
    drop(client.await.unwrap());
}

#[test]
fn a_wait_that_times_out_says_what_went_wrong() {
    let nyse = Simulator::pillar().unwrap();
    let wait =
        || nyse.wait_for_order("A1").within(Duration::from_millis(5)).blocking().unwrap_err().to_string();
    assert_eq!(wait(), "the simulator waited 5ms for order A1; nobody has tried to log on");
    let mut socket = dial(nyse.address());
    socket.write_all(&log_on_and_order("44=")).unwrap();
    assert!(nyse.wait_for_request("A1").blocking().unwrap().rejection().is_some());
    assert!(wait().ends_with("it rejected the last request: Missing Price (code 9002)"));
}

#[test]
fn the_clock_releases_what_the_throttle_held() {
    let nyse = Simulator::builder(Settings::pillar()).clock(start()).start().unwrap();
    let heartbeats = (2..1200).flat_map(|number| Fix::encode("SIM01", number, "35=0"));
    let burst = Fix::encode("SIM01", 1, &logon(""))
        .into_iter()
        .chain(heartbeats)
        .chain(Fix::encode("SIM01", 1200, "35=5"));
    let mut socket = dial(nyse.address());
    socket.write_all(&burst.collect::<Vec<_>>()).unwrap();
    expect_to_end(socket, &["35=A", "35=5|789=1201"]);
    assert!(nyse.with(|gateway| gateway.now()).since(start()) >= Duration::from_millis(200));
}

#[test]
fn the_backup_takes_over_from_a_primary_that_is_down() {
    let nyse = Simulator::builder(Settings::pillar()).with_backup().start().unwrap();
    nyse.take_down(Site::Primary);
    expect_to_end(dial(nyse.address()), &[]);
    let mut socket = dial(nyse.backup_address().unwrap());
    socket.write_all(&log_on_and_order("")).unwrap();
    assert_eq!(
        nyse.wait_for(|books| books.logons().first().map(|it| it.site())).blocking(),
        Ok(Site::Backup)
    );
}

#[test]
fn dropping_the_simulator_closes_its_connections() {
    let nyse = Simulator::utpdirect().unwrap();
    let mut socket = dial(nyse.address());
    socket.write_all(&crate::utp::Binary::encode("SIM01", 0, &crate::utp::logon(""))).unwrap();
    socket.read_exact(&mut [0; 60]).unwrap();
    drop(nyse);
    expect_to_end(socket, &[]);
}

#[test]
fn a_config_names_the_addresses_the_session_and_any_journal() {
    let settings =
        Settings::pillar().edition(Edition::V1_0).session("VENDOR".parse().unwrap(), SessionKind::Fba);
    let nyse = Simulator::builder(settings).with_backup().start().unwrap();
    let journal = "C:\\a \"folder\"\né";
    let config: toml::Table = nyse.config_toml(journal).parse().unwrap();
    let addresses = [nyse.address(), nyse.backup_address().unwrap()].map(|address| address.to_string());
    assert_eq!(config["addresses"], addresses.to_vec().into());
    assert_eq!([&config["sender_comp_id"], &config["journal"]], [&"VENDOR".into(), &journal.into()]);
    assert_eq!([&config["pillar"]["edition"], &config["pillar"]["session"]], [&"1.0".into(), &"fba".into()]);
}
