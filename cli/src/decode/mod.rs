//! `floorlink decode`.

mod explain;
mod journal;

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use floorlink::journal::Journal;

use self::explain::{Emphasis, Format, Printer, Tally};
use crate::failure::{Failure, Outcome};
use crate::output::{self, Colour, Style};

/// Explain a FIX log, a binary or UTPDirect stream, a packet capture or a journal, field by field
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  floorlink decode session.log.gz
  tail -f session.log | floorlink decode
  floorlink decode gateway.pcapng --json | jq 'select(.valid | not)'")]
pub struct Args {
    /// A file, or a journal's folder; `-` is standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    /// Print one JSON object for each message
    #[arg(long)]
    json: bool,
}

enum Source {
    Bytes(Box<dyn Read>),
    Journal(Journal),
}

pub fn run(args: Args) -> Outcome {
    let (name, source) = open(&args.file)?;
    let colour = Colour::of_stdout();
    let paint = move |emphasis, text: &str| colour.paint(style(emphasis), text).to_string();
    let format = if args.json { Format::Json } else { Format::Text(&paint) };

    let mut out = output::stdout();
    let mut printer = Printer::new(format, &mut out, io::stderr());
    match source {
        Source::Bytes(input) => explain::read(input, &mut printer)?,
        Source::Journal(source) => journal::read(&source, &mut printer)?,
    }
    let tally = printer.tally();
    if tally.is_sound() && !args.json {
        writeln!(out, "{tally}")?;
    }
    out.flush()?;
    verdict(tally).with_context(|| name).map_err(Failure::from)
}

fn open(path: &Path) -> Result<(String, Source), Failure> {
    if path == "-" {
        if io::stdin().is_terminal() {
            writeln!(io::stderr(), "Paste FIX messages, then press Ctrl-D.")?;
        }
        return Ok(("standard input".into(), Source::Bytes(Box::new(io::stdin()))));
    }
    let name = path.display().to_string();
    if journal::is_journal(path) {
        return Ok((name, Source::Journal(crate::journal::open_session(path)?)));
    }
    let file = File::open(path).with_context(|| format!("cannot open {name}")).map_err(Failure::usage)?;
    Ok((name, Source::Bytes(Box::new(file))))
}

fn verdict(tally: Tally) -> anyhow::Result<()> {
    match tally {
        _ if tally.is_sound() => Ok(()),
        Tally { messages: 0, .. } => Err(anyhow!("no FIX or UTPDirect message was found, and no binary one")),
        _ => Err(anyhow!("{tally}")),
    }
}

fn style(emphasis: Emphasis) -> Style {
    match emphasis {
        Emphasis::Title => Style::Strong,
        Emphasis::Place => Style::Faint,
        Emphasis::Meaning => Style::Good,
        Emphasis::Remark => Style::Warning,
        Emphasis::Problem => Style::Bad,
    }
}
