//! `floorlink sim`.

mod drills;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver};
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
    assert_eq!(fills.lines().count(), 1, "{fills}");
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
        (["--session", "fba"], "--session is only for --protocol pillar-fix"),
        (["--drop-copy", "copy.toml"], "--drop-copy is only for --protocol pillar-fix"),
        (["--clock", "teatime"], "give a time such as 15:49"),
        (["--tick", "IBM=0"], "must be above zero"),
        (["--round-lot", "40"], "give a symbol, `=` and a value"),
        (["--contradict", "nonsense"], "nonsense"),
        (["--reports", "/dev/null/day"], "cannot write in /dev/null/day"),
    ] {
        let finished = run(&["sim", "--protocol", "utpdirect", args[0], args[1]]);
        assert_eq!((finished.status, finished.stdout.as_str()), (2, ""));
        assert!(finished.stderr.contains(complaint), "{}", finished.stderr);
    }
}

/// A running command that is typed to, and the lines of one of its outputs.
struct Talk(Sim, Receiver<String>);

impl Talk {
    fn new(child: Child, output: impl Read + Send + 'static) -> Self {
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            BufReader::new(output).lines().try_for_each(|line| sender.send(line.unwrap()))
        });
        Self(Sim(child), lines)
    }

    /// A Pillar `sim --control`, whose config is saved as `config` once `last` has started a line of it.
    fn sim(args: &[&str], config: &Path, last: &str) -> Self {
        Self::sim_of("pillar-fix", args, config, last)
    }

    fn sim_of(protocol: &str, args: &[&str], config: &Path, last: &str) -> Self {
        let mut child =
            floorlink(&[&["sim", "--protocol", protocol, "--control"], args].concat()).spawn().unwrap();
        std::fs::write(config, lines_until(child.stdout.as_mut().unwrap(), last).join("\n")).unwrap();
        let told = child.stderr.take().unwrap();
        Self::new(child, told)
    }

    fn trade(config: &Path) -> Self {
        let mut command = floorlink(&["trade", "--json", "--config", config.to_str().unwrap()]);
        let mut child = command.env("FLOORLINK_PASSWORD", "any").spawn().unwrap();
        let events = child.stdout.take().unwrap();
        Self::new(child, events)
    }

    /// Has a `sim` carry out a command, and waits until it has.
    fn command(&mut self, line: &str) {
        self.enter(line).enter("phase").hear("and the phase is");
    }

    fn enter(&mut self, line: &str) -> &mut Self {
        writeln!(self.0.0.stdin.as_mut().unwrap(), "{line}").unwrap();
        self
    }

    /// The next line that has `text` in it.
    #[track_caller]
    fn hear(&self, text: &str) -> String {
        let mut passed = Vec::new();
        while let Ok(line) = self.1.recv_timeout(Duration::from_secs(60)) {
            if line.contains(text) {
                return line;
            }
            passed.push(line);
        }
        panic!("no {text} in {passed:#?}");
    }

    #[track_caller]
    fn event(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.hear(&format!(r#""event":"{name}""#))).unwrap()
    }
}

#[test]
fn it_runs_the_auctions_and_amends_trades_when_told_to_and_feeds_a_drop_copy() {
    let folder = tempfile::tempdir().unwrap();
    let (config, copy) = (folder.path().join("desk.toml"), folder.path().join("copy.toml"));
    let mut nyse = Talk::sim(&["--drop-copy", copy.to_str().unwrap()], &config, "badge");
    let (mut desk, copy) = (Talk::trade(&config), Talk::trade(&copy));
    desk.enter("buy 300 IBM market parent=P1 type=market-on-open id=OPEN").event("accepted");
    desk.enter("sell 200 KO 60 parent=P1 type=limit-on-close id=CLOSE").event("accepted");
    desk.enter("buy 100 GE 30 parent=P1 id=DAY").event("accepted");
    desk.enter("buy 100 GE 29 parent=P1 id=GONE").event("accepted");

    for (line, name, order, price) in [
        ("supply sell 300 IBM 187.25\nopen", "filled", "OPEN", Some("187.25")),
        ("fill DAY 40 29.9", "filled", "DAY", Some("29.90")),
        ("correct DAY 29.8", "filled", "DAY", Some("29.80")),
        ("BUST DAY", "busted", "DAY", Some("29.80")),
        ("cancel GONE", "canceled", "GONE", None),
        ("supply buy 200 KO 60\nclose", "filled", "CLOSE", Some("60.00")),
    ] {
        nyse.enter(line);
        for event in [desk.event(name), copy.event(name)] {
            assert_eq!((event["order"].as_str(), event["price"].as_str()), (Some(order), price), "{line}");
        }
    }
    assert_eq!(desk.event("done_for_day")["order"], "DAY");
    for line in ["cut", "restart"] {
        nyse.enter(line);
        desk.event("disconnected");
        desk.event("ready");
    }
}

#[test]
fn a_command_that_cannot_be_obeyed_is_named_and_an_fba_session_trades_on() {
    let folder = tempfile::tempdir().unwrap();
    let config = folder.path().join("desk.toml");
    let mut nyse = Talk::sim(&["--session", "fba"], &config, "cat_imid");
    let mut desk = Talk::trade(&config);
    desk.enter("buy 100 IBM 10 parent=P1 id=A1").event("accepted");
    for (line, complaint) in [
        ("fil A1 1 10", "there is no command"),
        ("fill A1 100", "the form is `fill ORDER QTY PRICE`"),
        ("fill 'A1 100 10", "a quote is not closed"),
        ("fill A1 ten 10", "ten"),
        ("fill A1 100 11", "beyond the order's limit"),
        ("bust A1", "has no fill of today"),
        ("cancel A1 session=SIM02", "has no open order"),
        ("failover", "start `sim` with --backup"),
        ("phase lunch", "the phases are pre-open, "),
        ("lose everything", "the form is `lose request|"),
        ("roll-back", "only for --protocol pillar-binary"),
        ("cut SIM02", "is not logged on"),
    ] {
        let told = nyse.enter(line).hear("was not acted on");
        assert!(told.contains(complaint), "{told}");
    }
    nyse.enter("help").hear("Run the closing auction");
    nyse.enter("fill A1 100 10");
    assert_eq!(desk.event("filled")["filled"], 100);
}

#[test]
fn on_binary_it_serves_a_desk_an_echo_session_and_a_risk_admin_session() {
    let folder = tempfile::tempdir().unwrap();
    let [config, echo, risk] =
        ["desk", "echo", "risk"].map(|name| folder.path().join(format!("{name}.toml")));
    let args = [
        "--drop-copy",
        echo.to_str().unwrap(),
        "--risk-admin",
        risk.to_str().unwrap(),
        "--symbols",
        "F,BRK.B",
    ];
    let mut nyse = Talk::sim_of("pillar-binary", &args, &config, "mpid");
    let [mut desk, echo, mut risk] = [config, echo, risk].map(|config| Talk::trade(&config));

    assert_eq!(desk.enter("reference").event("reference")["symbols"], 2);
    assert_eq!(desk.enter("reference symbol=BRK.B").event("security")["round_lot"], 100);
    assert_eq!(desk.enter("buy 100 IBM 10").event("refused")["code"], "unknown_symbol");
    assert!(
        risk.enter("set gross-open dollars=1000").event("refused")["reason"]
            .as_str()
            .unwrap()
            .contains("on_breach")
    );
    let control = risk.enter("set gross-open dollars=1000 on-breach=block").event("exchange_control");
    assert_eq!((&control["control"], &control["on_breach"]), (&"gross-open".into(), &"block".into()));

    desk.enter("buy 200 F 10 id=7 user-data=note").event("accepted");
    assert_eq!(risk.event("exchange_alert")["blocked_by_breach"], true);
    desk.enter("buy 100 F 10").event("rejected");
    nyse.enter("fill 7 200 10");
    assert_eq!(echo.event("filled")["exec_id"], desk.event("filled")["exec_id"]);
    assert_eq!(risk.enter("reinstate gross-open").event("exchange_alert")["action"], "reinstated");
    assert_eq!(risk.enter("controls").event("controls")["count"], 1);
}

/// Each protocol, and how the last line of its config starts.
const PROTOCOLS: [(&str, &str); 4] = [
    ("pillar-fix", "badge"),
    ("pillar-fix-member", "mpid"),
    ("pillar-binary", "mpid"),
    ("utpdirect", "firm"),
];

#[test]
fn with_its_clock_on_every_gateway_rejects_a_late_order_a_bad_tick_and_a_late_cancel() {
    for (protocol, last) in PROTOCOLS {
        let folder = tempfile::tempdir().unwrap();
        let config = folder.path().join("desk.toml");
        let mut nyse = Talk::sim_of(protocol, &["--clock", "15:51", "--tick", "GE=0.05"], &config, last);
        nyse.hear("and the phase is closing-freeze.");
        let mut desk = Talk::trade(&config);
        let on_close = "buy 100 IBM market parent=P1 type=market-on-close";
        desk.enter(on_close).event("rejected");
        nyse.hear("Too late for an on-close order");
        desk.enter("buy 100 GE 10.01 parent=P1").event("rejected");
        nyse.hear("not on a tick");

        nyse.command("imbalance sell IBM");
        let order = desk.enter(on_close).event("accepted")["order"].clone();
        nyse.command("phase final-moments");
        desk.enter(&format!("cancel {order}")).event("cancel_rejected");
        nyse.command("halt IBM");
        nyse.enter(&format!("fill {order} 100 10")).hear("trading in IBM is halted");
        nyse.enter("reopen IBM\nsupply sell 100 IBM 10\nclose");
        assert_eq!(desk.event("filled")["order"], order, "{protocol}");
    }
}

#[test]
fn a_client_of_every_gateway_goes_through_an_outage_a_failover_and_a_disaster() {
    for (protocol, last) in PROTOCOLS {
        let folder = tempfile::tempdir().unwrap();
        let config = folder.path().join("desk.toml");
        let mut nyse = Talk::sim_of(protocol, &["--backup"], &config, last);
        let mut desk = Talk::trade(&config);
        let primary = desk.event("ready")["address"].clone();
        nyse.enter("failover");
        assert_ne!(desk.event("ready")["address"], primary, "{protocol}");
        nyse.enter("outage");
        desk.event("disconnected");
        nyse.enter("restore primary");
        assert_eq!(desk.event("ready")["address"], primary, "{protocol}");

        nyse.command("reject 70 not this one");
        desk.enter("buy 100 IBM 10 parent=P1").event("rejected");
        desk.enter("buy 100 IBM 10 parent=P1").event("accepted");
        nyse.enter("disaster");
        assert_eq!(desk.event("halted")["kind"], "started_over", "{protocol}");
    }
}

#[test]
fn an_id_that_two_sessions_have_needs_the_sessions_name_and_a_new_day_ends_their_orders() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["first", "second"].map(|name| folder.path().join(format!("{name}.toml")));
    let mut nyse = Talk::sim(&["--clock", "10:00"], &first, "badge");
    let text = std::fs::read_to_string(&first).unwrap();
    std::fs::write(&second, text.replace("SIM01", "SIM02").replace("sim-journal", "second")).unwrap();
    let mut desks = [first, second].map(|config| Talk::trade(&config));
    for desk in &mut desks {
        desk.enter("buy 300 IBM 10 parent=P1 id=A1").event("accepted");
    }
    nyse.enter("fill A1 100 10").hear("sessions SIM01 and SIM02 both have the id");
    nyse.enter("fill A1 100 10 session=SIM01\nfill A1 200 10 session=SIM02");
    assert_eq!(desks.each_ref().map(|desk| desk.event("filled")["qty"].clone()), [100, 200]);
    nyse.enter("bust A1").hear("sessions SIM01 and SIM02 both have the id");
    nyse.enter("bust A1 session=SIM01\nnew-day");
    assert_eq!(desks[0].event("busted")["qty"], 100);
    assert_eq!(desks[1].event("done_for_day")["order"], "A1");
}
