//! `floorlink reconcile`.

mod copy;
mod ours;
mod print;
mod progress;
mod risk;
mod sides;

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use floorlink::journal::Journal;
use floorlink::{ProtocolKind, TradingDate};
use floorlink_reports::reconcile::{self, Reconciliation};
use floorlink_reports::{FileKind, Reader};

pub use self::print::print;
use self::sides::{Side, Sides};
use crate::failure::{Failure, Outcome};
use crate::output;

/// Compare a journal's fills with NYSE's Badge file, its Merged Order Log, or a drop copy
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  floorlink reconcile --journal journal XNYS_BADGE_BF_1234_ACME01_20261224_V10.dat.gz
  floorlink reconcile --journal desk1 --journal desk2 badge.dat risk.dat --date 2026-12-24 --json
  floorlink reconcile --journal arca --drop-copy copy
  floorlink reconcile --config firm.toml

The exit status is 0 if all agrees, and 1 if not.")]
#[command(group(clap::ArgGroup::new("place").required(true).multiple(true).args(["journals", "config"])))]
pub struct Args {
    /// A session's journal; give one for each session
    #[arg(long = "journal", value_name = "DIR")]
    journals: Vec<PathBuf>,
    /// The config of a session, or of a group for all of its sessions and drop copies
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// NYSE's files, gzipped or plain; a pre-trade risk file adds its limits; `-` is standard input
    #[arg(value_name = "FILE", required_unless_present_any = ["drop_copies", "config"])]
    files: Vec<PathBuf>,
    /// The journal of a FIX drop copy or a binary echo session; give one for each
    #[arg(long = "drop-copy", value_name = "DIR")]
    drop_copies: Vec<PathBuf>,
    /// The trading date, for a drop copy or a Badge file that has lost NYSE's name [default: the newest]
    #[arg(long, value_name = "YYYY-MM-DD")]
    date: Option<TradingDate>,
    /// How long a report may take to reach the other side, while that side's client runs
    #[arg(long, value_name = "SECONDS", default_value_t = 10, value_parser = clap::value_parser!(u64).range(..=3600))]
    grace: u64,
    /// Exit 1 if NYSE's record has a session that was given no journal
    #[arg(long)]
    all_sessions: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

type NyseFile = Reader<Box<dyn Read>>;

pub fn run(args: Args) -> Outcome {
    if args.files.iter().filter(|&path| path == "-").count() > 1 {
        return Err(Failure::usage(anyhow!("standard input can be only one of the files")));
    }
    let files: Vec<_> = args.files.iter().map(|path| open_file(path, args.date)).collect::<Result<_, _>>()?;
    let sides = Sides::open(&args)?;
    let (result, notes) = compare(&sides, files, args.date, Duration::from_secs(args.grace))?;
    let unjournalled = result.without_journal.len() as u64;
    let verdict = verdict(&result).and_then(|()| {
        ensure!(
            !args.all_sessions || unjournalled == 0,
            "{} had no journal",
            print::count(unjournalled, "session")
        );
        Ok(())
    });
    let mut out = output::stdout();
    let printed = match args.json {
        true => print::json(&mut out, &result, &notes, verdict.is_ok(), &sides),
        false => print(&mut out, &result, &notes),
    };
    let printed = printed.and_then(|()| out.flush());
    // A reader that has had enough must not turn a difference into success.
    verdict?;
    Ok(printed?)
}

/// The result, and what a person should know in order to judge it.
type Compared = (Reconciliation, Vec<String>);

/// Compares one journal with one file.
pub fn one(journal: &Path, file: &Path) -> anyhow::Result<Compared> {
    let file = NyseFile::named(Box::new(File::open(file)?), &file.display().to_string())?;
    let session = Side { name: journal.display().to_string(), via: None, journal: Journal::open(journal)? };
    compare(&Sides { sessions: vec![session], ..Sides::default() }, vec![file], None, Duration::ZERO)
}

fn compare(
    sides: &Sides,
    files: Vec<NyseFile>,
    date: Option<TradingDate>,
    grace: Duration,
) -> anyhow::Result<Compared> {
    let (mut days, mut copies, mut notes) = (Vec::new(), Vec::new(), sides.notes.clone());
    let wanted = sides.dates(date, &files)?;
    for side @ Side { name, journal, .. } in &sides.sessions {
        if journal.is_in_use()? {
            notes.push(format!("a client has {name} open, so it may yet gain fills"));
        }
        let kept = side.dates()?;
        let dates = if sides.share_dates() { wanted.clone() } else { dates(&kept, journal.kind(), &files) };
        for date in dates {
            if !kept.contains(&date) {
                notes.push(format!("{name} has nothing of {date}"));
                days.push(ours::empty_day(journal, date, name)?);
                continue;
            }
            let (day, note) = ours::day(journal, date, name)?;
            days.push(day);
            notes.extend(note.filter(|_| !sides.copies.is_empty()));
        }
    }
    for side @ Side { name, journal, .. } in &sides.copies {
        let kept = side.dates()?;
        for &date in &wanted {
            if !kept.contains(&date) {
                ensure!(side.via.is_some(), "the drop copy {name} has nothing of {date}");
                notes.push(format!("the drop copy {name} has nothing of {date}"));
                continue;
            }
            let (copy, note) = copy::day(journal, date, name)?;
            copies.push(copy);
            notes.extend(note);
        }
    }
    let by_files = (!files.is_empty()).then(|| reconcile::reconcile(&days, files)).transpose()?;
    let by_copies =
        (!copies.is_empty()).then(|| reconcile::reconcile_drop_copies(&days, &copies, grace)).transpose()?;
    let result = by_files.into_iter().chain(by_copies).reduce(Reconciliation::and);
    let result = result.with_context(|| format!("there is nothing to compare with: {}", notes.join("; ")))?;
    for file in result.files.iter().filter(|file| file.date.is_none()) {
        notes.push(format!(
            "{} has no date, so the journal's newest day was taken; --date gives another",
            file.name
        ));
    }
    Ok((result, notes))
}

fn open_file(path: &Path, date: Option<TradingDate>) -> Result<NyseFile, Failure> {
    let (name, bytes): (_, Box<dyn Read>) = if path == "-" {
        ("standard input".to_owned(), Box::new(io::stdin()))
    } else {
        let name = path.display().to_string();
        if path.is_dir() {
            return Err(Failure::usage(anyhow!(
                "{name} is a folder; name a file in it, or a journal with --journal"
            )));
        }
        let file = File::open(path).with_context(|| format!("cannot open {name}")).map_err(Failure::usage)?;
        (name, Box::new(file))
    };
    let file = Reader::named(bytes, &name)?;
    match (date, file.date()) {
        (Some(given), Some(own)) if given != own => {
            Err(Failure::usage(anyhow!("--date is {given}, but {name} is for {own}")))
        }
        _ => Ok(date.into_iter().fold(file, Reader::or_dated)),
    }
}

/// The journal's days that the files are for. Failing that it is the newest, which the reconciler then
/// refuses or leaves uncompared.
fn dates(kept: &BTreeSet<TradingDate>, kind: ProtocolKind, files: &[NyseFile]) -> BTreeSet<TradingDate> {
    let is_utpdirect = kind == ProtocolKind::UtpDirect;
    let has_fills = |file: &&NyseFile| {
        file.kind() != FileKind::Risk && (file.kind() == FileKind::MergedOrderLog) == is_utpdirect
    };
    let is_risk = |file: &&NyseFile| file.kind() == FileKind::Risk;
    let chosen: Vec<_> = match files.iter().any(|file| has_fills(&file)) {
        true => files.iter().filter(has_fills).collect(),
        false => files.iter().filter(is_risk).collect(),
    };
    let newest = kept.last().copied();
    let dates: BTreeSet<_> =
        chosen.iter().filter_map(|file| file.date().or(newest)).filter(|date| kept.contains(date)).collect();
    if dates.is_empty() { newest.into_iter().collect() } else { dates }
}

/// An error unless all agrees.
pub fn verdict(result: &Reconciliation) -> anyhow::Result<()> {
    let counts = [
        (result.journals.iter().map(|journal| journal.breaks.len() as u64).sum(), "break"),
        (result.files.iter().map(|file| file.bad_records).sum(), "bad record"),
        (result.journals.iter().filter(|journal| !journal.is_compared).count() as u64, "uncompared journal"),
    ];
    let faults: Vec<_> = counts
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(count, what)| print::count(count, what))
        .collect();
    ensure!(result.agrees(), "the day does not agree: {}", faults.join(", "));
    Ok(())
}
