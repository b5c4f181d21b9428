//! `floorlink journal archive`.

use std::io::Write;
use std::path::PathBuf;

use floorlink::journal::{ArchiveOptions, ArchivedDay, Journal};
use floorlink::{Printable, TradingDate};
use indicatif::BinaryBytes;
use serde_json::{Value, json};

use super::failure;
use super::source::{Member, Members};
use crate::failure::{Failure, Outcome};
use crate::output;
use crate::place::Place;
use crate::show::counted;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    place: Place,
    /// The archive's folder; by default `archive` in the journal's, which is read together with the journal.
    /// A group gets a folder there for each journal
    #[arg(long, value_name = "DIR")]
    to: Option<PathBuf>,
    /// Only the days before this one, as YYYY-MM-DD
    #[arg(long, value_name = "DATE")]
    before: Option<TradingDate>,
    /// Print one JSON object for each day
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Outcome {
    let members = args.place.members()?;
    members.each(|member| archive(args, &members, member))
}

fn archive(args: &Args, members: &Members, member: &Member) -> Outcome {
    let (prefix, mut options, mut out) = (members.prefix(member), ArchiveOptions::new(), output::stdout());
    let journal = super::open(&member.folder)?;
    if let Some(folder) = &args.to {
        options = options.to(match member.via {
            Some(via) => folder.join("sessions").join(via.as_str()),
            None if members.is_group => folder.join("group"),
            None => folder.clone(),
        });
    }
    if let Some(date) = args.before {
        options = options.before(date);
    }
    let mut has_moved = false;
    for day in journal.archive(&options).map_err(failure)? {
        let day = day?;
        match args.json {
            true => writeln!(out, "{}", member.sign(to_json(&day)))?,
            false => writeln!(out, "{prefix}{}", to_text(&day))?,
        }
        out.flush()?;
        has_moved = true;
    }
    if !has_moved && !args.json {
        writeln!(out, "{prefix}{}", why_nothing(&journal, args.before)?)?;
    }
    Ok(out.flush()?)
}

fn to_json(day: &ArchivedDay) -> Value {
    json!({
        "event": "archived", "date": day.date, "folder": day.folder.to_string_lossy(), "files": day.files,
        "bytes": day.bytes, "compressed_bytes": day.compressed_bytes,
    })
}

fn to_text(day: &ArchivedDay) -> String {
    let (folder, files) = (day.folder.to_string_lossy(), counted(day.files, "file"));
    let (before, after) = (BinaryBytes(day.bytes), BinaryBytes(day.compressed_bytes));
    format!("archived {} in {}: {files}, {before} to {after}", day.date, Printable(folder.as_bytes()))
}

fn why_nothing(journal: &Journal, before: Option<TradingDate>) -> Result<String, Failure> {
    let days = journal.days()?;
    let oldest = days.iter().find(|day| !day.is_archived).map(|day| day.date);
    Ok(match (oldest, before) {
        (Some(oldest), Some(before)) if oldest >= before => format!("nothing to archive before {before}"),
        (Some(oldest), _) => format!("nothing to archive: a restart may still read from {oldest} on"),
        (None, _) => "nothing to archive".to_owned(),
    })
}
