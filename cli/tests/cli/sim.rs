//! `floorlink sim`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command};
use std::time::Duration;

use utpdirect::{Alpha, Capacity, Logon, NewOrder1, OrderAck, OrderType, Scale, ShortFill, Side};

use crate::support::{floorlink, run};

/// A running `sim` whose standard input is closed.
struct Sim(Child);

impl Sim {
    fn start(args: &[&str]) -> Self {
        let mut child = floorlink(&[&["sim"], args].concat()).spawn().unwrap();
        drop(child.stdin.take());
        Self(child)
    }

    /// The config, up to the line that starts with `last`.
    fn config(&mut self, last: &str) -> Vec<String> {
        lines_until(self.0.stdout.as_mut().unwrap(), last)
    }
}

impl Drop for Sim {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

fn lines_until(stream: impl Read, last: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for line in BufReader::new(stream).lines() {
        lines.push(line.unwrap());
        if lines[lines.len() - 1].starts_with(last) {
            return lines;
        }
    }
    panic!("no line starts with {last}: {lines:?}");
}

#[test]
fn it_fills_orders_with_standard_input_closed_and_writes_its_day_as_it_stops() {
    let folder = tempfile::tempdir().unwrap();
    let reports = folder.path().to_str().unwrap();
    let mut sim = Sim::start(&["--protocol", "utpdirect", "--fill", "half", "--reports", reports]);
    let config = sim.config("firm");
    assert_eq!(config[0], r#"protocol = "utpdirect""#);
    let address = config[1].split('"').nth(1).unwrap();
    assert!(address.starts_with("127.0.0.1:"), "{address}");

    let mut line = TcpStream::connect(address).unwrap();
    line.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
    let logon =
        Logon { sender: Alpha::truncated(b"SIM01"), cancel_on_disconnect: false.into(), ..Logon::new() };
    let order = NewOrder1 {
        seq: 1.into(),
        qty: 500.into(),
        price: 18725.into(),
        scale: Scale::from_raw(b'2'),
        symbol: Alpha::truncated(b"IBM"),
        side: Side::Buy.into(),
        order_type: OrderType::Limit.into(),
        capacity: Capacity::Agency.into(),
        firm: Alpha::truncated(b"ABC"),
        id: Alpha::truncated(b"AA 0001/12242026"),
        ..NewOrder1::new()
    };
    line.write_all(&[logon.as_bytes(), order.as_bytes()].concat()).unwrap();
    let mut answers = [0; Logon::LENGTH + OrderAck::LENGTH + ShortFill::LENGTH];
    line.read_exact(&mut answers).unwrap();
    let fill = utpdirect::frame(&answers[answers.len() - ShortFill::LENGTH..]).unwrap().unwrap();
    assert_eq!(fill.message().fill().unwrap().last_qty().raw(), 250);

    let told = lines_until(sim.0.stderr.as_mut().unwrap(), "AA 0001/12242026 filled");
    assert_eq!(told.last().unwrap(), "AA 0001/12242026 filled 250 at 187.25, 250 left");

    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", sim.0.id())]).status().unwrap().success()
    );
    let wrote = lines_until(sim.0.stderr.as_mut().unwrap(), "Wrote ").pop().unwrap();
    assert!(sim.0.wait().unwrap().success());
    let fills = run(&["report", &wrote["Wrote ".len()..], "--type", "2A", "--format", "jsonl"]).stdout;
    let ours: serde_json::Value = serde_json::from_str(fills.lines().last().unwrap()).unwrap();
    assert_eq!((&ours["firm"], &ours["qty"]), (&"ABC".into(), &250.into()));
}

#[test]
fn pillar_s_config_names_the_edition() {
    let config = Sim::start(&["--protocol", "pillar-fix", "--edition", "1.0"]).config("edition");
    assert_eq!(config[0], r#"protocol = "pillar-fix""#);
    assert_eq!(config.last().unwrap(), r#"edition = "1.0""#);
}

#[test]
fn an_address_or_an_option_that_cannot_be_used_exits_2() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let taken = taken.local_addr().unwrap().to_string();
    for (args, complaint) in [
        (["--listen", taken.as_str()], "cannot listen on 127.0.0.1"),
        (["--listen", "9878"], "give a host and a port"),
        (["--edition", "1.0"], "only for --protocol pillar-fix"),
        (["--reports", "/dev/null/day"], "cannot write in /dev/null/day"),
    ] {
        let finished = run(&["sim", "--protocol", "utpdirect", args[0], args[1]]);
        assert_eq!((finished.status, finished.stdout.as_str()), (2, ""));
        assert!(finished.stderr.contains(complaint), "{}", finished.stderr);
    }
}
