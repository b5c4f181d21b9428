//! The `floorlink` command on end-of-day files: a summary beside `gzip -dc`, and a reconciliation beside
//! only reading the same journal and file.

use std::fs::{self, File};
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use floorlink::journal::Journal;
use floorlink::{Event, Execution, OrderEntry, Pillar, ProtocolKind, UtpDirect};
use floorlink_reports::{FileKind, Reader, Record, Writer, badge, order_log};
use serde_json::Value;

use crate::Options;
use crate::orders::Desk;
use crate::report::Report;
use crate::responder::Manner;
use crate::rig::{Rig, Setting, Waiting, is_filled, protocol_name, runtime};
use crate::timing::{Turn, take_turns, time};

const ROWS: usize = 5_000_000;
const FILLS: usize = 1_000_000;
/// Work that takes seconds has one round.
const ROUNDS: usize = 3;
/// How many orders are open at a time while a day is made.
const WINDOW: usize = 256;

pub fn measure(report: &mut Report, options: Options) -> Result<()> {
    let (binary, fills) = (binary()?, options.size(FILLS));
    let tenth = Day::trade::<Pillar>(fills / 10)?;
    summary(report, &binary, &tenth, options.size(ROWS))?;

    report.section("Reconciling: the whole command, beside only reading its journal and its plain file");
    let ratios = [
        tenth.compare(report, &binary, ROUNDS)?,
        Day::trade::<Pillar>(fills)?.compare(report, &binary, 1)?,
        Day::trade::<UtpDirect>(fills / 10)?.compare(report, &binary, ROUNDS)?,
        Day::trade::<UtpDirect>(fills)?.compare(report, &binary, 1)?,
    ];
    report.figure("reconcile_over_reading", ratios.into_iter().fold(0.0, f64::max), "times as long");
    Ok(())
}

/// The command in `FLOORLINK_BINARY`, or else as the sources now build it.
fn binary() -> Result<PathBuf> {
    if let Some(path) = std::env::var_os("FLOORLINK_BINARY") {
        return Ok(path.into());
    }
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/..")).stderr(Stdio::inherit());
    // Beside this program it finds many of its dependencies built, and Parquet would take minutes more.
    let target =
        std::env::current_exe()?.ancestors().nth(2).context("it is not in a target folder")?.to_owned();
    cargo
        .args(["build", "--release", "--locked", "--quiet", "--message-format=json", "--target-dir"])
        .arg(target);
    let built = cargo.args(["--package", "floorlink-cli", "--no-default-features"]).output()?;
    ensure!(built.status.success(), "the floorlink command does not build");
    let messages = serde_json::Deserializer::from_slice(&built.stdout).into_iter::<Value>().flatten();
    let path = messages.filter_map(|message| message["executable"].as_str().map(PathBuf::from)).last();
    path.context("Cargo built no command")
}

/// The file is one day's, gzipped once and repeated. Deflate looks back only 32 KiB, so that changes no work.
fn summary(report: &mut Report, binary: &Path, day: &Day, rows: usize) -> Result<()> {
    let (copies, path) = (rows / (2 * day.fills), day.setting.folder.path().join("day.gz"));
    let packed = Command::new("gzip").arg("-c").arg(&day.file).output().context("cannot run gzip")?;
    ensure!(packed.status.success(), "gzip failed");
    let mut file = File::create(&path)?;
    (0..copies).try_for_each(|_| file.write_all(&packed.stdout))?;

    let mut peak = 0;
    let ours = || {
        let (totals, memory) = run(Command::new(binary).args(["report", "--json"]).arg(&path))?;
        peak = memory.max(peak);
        let is_right = totals["records"] == rows && totals["fills"]["shares"] == day.shares * copies as u64;
        ensure!(is_right, "the summary is wrong: {totals}");
        Ok(())
    };
    let gzip = || {
        ensure!(Command::new("gzip").arg("-dc").arg(&path).stdout(Stdio::null()).status()?.success());
        Ok(())
    };
    let medians = take_turns(1, 1, vec![turn("floorlink", ours), turn("gzip", gzip)])?;
    let megabytes = fs::metadata(&day.file)?.len() * copies as u64 / 1_000_000;
    report.section(format!("Summary: a gzipped Badge file of {rows} rows, {megabytes} MB unpacked"));
    for median in &medians {
        report.figure(format!("summary_{}_ms", median.name), median.nanos / 1e6, "ms");
    }
    report.figure("summary_over_gzip", medians[0].nanos / medians[1].nanos, "times as long");
    report.figure("summary_peak_memory", peak as f64 / 1e6, "MB");
    Ok(fs::remove_file(path)?)
}

fn turn<'a>(name: &'static str, mut work: impl FnMut() -> Result<()> + 'a) -> Turn<'a> {
    (name, Box::new(move || time(&mut work)))
}

/// What a command prints, and the most bytes that it had resident. The figure that `wait4` gives would
/// start from this process's own, so the kernel's high-water mark is read until the command ends.
fn run(command: &mut Command) -> Result<(Value, u64)> {
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let (status, mut stdout) = (format!("/proc/{}/status", child.id()), child.stdout.take().expect("piped"));
    let mark = move || -> Option<u64> {
        let status = fs::read_to_string(&status).ok()?;
        status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
    };
    let watcher = std::thread::spawn(move || {
        std::iter::from_fn(mark).inspect(|_| std::thread::sleep(Duration::from_millis(2))).last()
    });
    let mut printed = String::new();
    stdout.read_to_string(&mut printed)?;
    ensure!(child.wait()?.success(), "it failed: {printed:.2000}");
    let kibibytes = watcher.join().ok().flatten().context("/proc does not give its memory")?;
    Ok((serde_json::from_str(&printed)?, kibibytes * 1024))
}

/// A session's journal, and NYSE's file of its day: a record of each order, and one of its fill.
struct Day {
    setting: Setting,
    protocol: &'static str,
    file: PathBuf,
    fills: usize,
    shares: u64,
}

impl Day {
    fn trade<P: OrderEntry>(fills: usize) -> Result<Self> {
        let mut executions = Vec::with_capacity(fills);
        let keep = |event: &Event| {
            if let Event::Filled(fill) = event {
                executions.push(*fill.execution());
            }
            is_filled(event)
        };
        let setting = runtime()?.block_on(async {
            let setting = Setting::new::<P>(Manner { fills: true, ..Manner::default() })?;
            let mut rig = Rig::<P>::connect(setting, Waiting::Tokio).await?;
            rig.trade(fills, WINDOW, keep).await?;
            rig.finish().await
        })?;
        // NYSE does not sort its files, so each look-up is as far from the last as it can be.
        fastrand::Rng::with_seed(7).shuffle(&mut executions);
        let file = setting.folder.path().join("day.dat");
        let out = BufWriter::new(File::create(&file)?);
        if P::KIND == ProtocolKind::Pillar {
            write_badge(&executions, out)
        } else {
            write_log(&executions, out)
        }?;
        let shares = executions.iter().map(|fill| u64::from(fill.qty.get())).sum();
        Ok(Self { setting, protocol: protocol_name::<P>(), file, fills, shares })
    }

    /// Its inputs are the journal's orders, the journal's fills and the file's records. The orders take a
    /// reading of their own, so the ratio is also given without them.
    fn compare(self, report: &mut Report, binary: &Path, rounds: usize) -> Result<f64> {
        let turns = vec![
            turn("floorlink", || self.reconcile(binary)),
            turn("read_orders", || self.read_orders()),
            turn("read_fills_and_file", || self.read()),
        ];
        let (medians, key) =
            (take_turns(rounds, 1, turns)?, format!("reconcile_{}_{}", self.protocol, self.fills));
        for median in &medians {
            report.figure(format!("{key}_{}_ms", median.name), median.nanos / 1e6, "ms");
        }
        let [ours, orders, rest] = [0, 1, 2].map(|at| medians[at].nanos);
        report.figure(format!("{key}_over_fills_and_file"), ours / rest, "times as long");
        report.figure(format!("{key}_over_reading"), ours / (orders + rest), "times as long");
        Ok(ours / (orders + rest))
    }

    fn read_orders(&self) -> Result<()> {
        let orders = Journal::open(self.journal())?.day(None)?.orders().count();
        ensure!(orders == self.fills, "it read {orders} orders");
        Ok(())
    }

    fn journal(&self) -> PathBuf {
        self.setting.folder.path().join("journal")
    }

    fn reconcile(&self, binary: &Path) -> Result<()> {
        let mut command = Command::new(binary);
        let (result, _) = run(command
            .args(["reconcile", "--json", "--journal"])
            .args([self.journal(), self.file.clone()]))?;
        let ours = &result["journals"][0];
        ensure!(ours["matched"] == self.fills && ours["matched_shares"] == self.shares, "it matched {ours}");
        Ok(())
    }

    /// Goes once through the journal's fills and the file's records, and keeps nothing.
    fn read(&self) -> Result<()> {
        let (journal, mut file) = (Journal::open(self.journal())?, Reader::open(&self.file)?);
        let ours = journal.fills(None)?.try_fold(0, |count, fill| fill.map(|_| count + 1))?;
        let mut theirs = 0;
        while let Some(record) = file.next_record() {
            theirs += usize::from(matches!(record?, Record::Fill(_) | Record::Report(_)));
        }
        ensure!([ours, theirs] == [self.fills; 2], "it read {ours} and {theirs} fills");
        Ok(())
    }
}

fn write_badge(fills: &[Execution], out: impl Write) -> Result<()> {
    use badge::{Ack, Auction, Capacity, Fill, OrderType, ReportType, Sessions, TimeInForce};
    let (mut file, desk) = (Writer::new(out, FileKind::Badge), Desk::new()?);
    for (fill, number) in fills.iter().zip(0_u64..) {
        let (symbol, side) = fill.symbol.zip(fill.side).context("a fill has no symbol or side")?;
        let (symbol, time) = (symbol.to_string(), fill.time.time_of_day());
        let deal = fill.deal.context("a fill has no deal")?;
        let (order_id, sequence) =
            ((2_814_749_767_106_561 + 3 * number).to_string(), format!("{:020}", 7 * number));
        macro_rules! start {
            ($record:ident) => {
                ($record::builder().time(time).exchange(floorlink_reports::Exchange::Nyse).symbol(&symbol))
                    .badge(desk.badge.as_str())
                    .account(desk.account.as_str())
                    .sender_comp_id(desk.sender.as_str())
                    .firm(desk.mpid.as_str())
                    .sub_id(desk.sub_id.as_str())
                    .client_order_id(fill.order.as_str())
                    .order_id(&order_id)
                    .first_order_id(&order_id)
                    .side(side.into())
                    .order_type(OrderType::Limit)
                    .time_in_force(TimeInForce::Day)
                    .capacity(Capacity::Agency)
                    .qty(fill.qty)
                    .sequence(&sequence)
            };
        }
        let ack = start!(Ack).sessions(Sessions::Core).received_time(time).leaves_qty(fill.qty);
        file.write(&ack.limit_price(fill.price).build()?)?;
        let trade =
            start!(Fill).price(fill.price).deal(deal.as_str()).auction(Auction::Continuous).liquidity("A");
        let trade = trade.leaves_qty(0.into()).cum_qty(fill.qty).average_price(fill.price);
        file.write(&trade.report_type(ReportType::Continuous).build()?)?;
    }
    Ok(file.finish().map(drop)?)
}

fn write_log(fills: &[Execution], out: impl Write) -> Result<()> {
    use order_log::{LogOrderType, Order, OrderStatus, Product, Report, ReportKind, branch_sequence};
    let mut file = Writer::new(out, FileKind::MergedOrderLog);
    file.write(&Product::EnteringFirm.header(fills[0].date, "0123")?)?;
    for (fill, number) in fills.iter().zip(0_u64..) {
        let (symbol, side) = fill.symbol.zip(fill.side).context("a fill has no symbol or side")?;
        let (symbol, turnaround) = (symbol.to_string(), format!("{number:06}"));
        let id = branch_sequence(fill.order.as_str()).context("an id has no branch code")?;
        macro_rules! start {
            ($record:ident) => {
                ($record::builder()
                    .firm("ABC")
                    .clearing_number("0123")
                    .symbol(&symbol)
                    .turnaround(&turnaround))
                .client_order_id(&id)
                .time(fill.time.time_of_day())
                .qty(fill.qty)
            };
        }
        let order = start!(Order).date(fill.date).status(OrderStatus::Present).side(side.into());
        file.write(&order.order_type(LogOrderType::Limit).limit_price(fill.price).build()?)?;
        let report = start!(Report).correction(ReportKind::Fill).leaves_qty(0.into()).price(fill.price);
        file.write(&report.activity_id(fill.id.as_str()).deal(&turnaround).contra_firm("ANON").build()?)?;
    }
    Ok(file.finish().map(drop)?)
}
