//! `floorlink journal`.

mod archive;
mod decide;
mod export;
mod list;
mod merge;
pub mod source;
mod state;
pub mod table;
mod verify;

use std::io;
use std::path::Path;

use floorlink::journal::Journal;
use floorlink::{Error, JournalError, TradingDate};

pub use self::export::direction;
use crate::failure::{Failure, Outcome};
use crate::place::Place;
use crate::protocols::ProtocolInfo;
use crate::show::counted;

/// Look into the journal of a session or a group, check it, export it, archive it, or record a decision in it
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Looking is safe while a client runs. A decision goes to the running client, or else into the journal.

Examples:
  floorlink journal state --journal journal
  floorlink journal fills --journal journal --date 2026-03-02 --json
  floorlink journal orders --config firm.toml --live
  floorlink journal export --journal journal > session.log
  floorlink journal set-numbers --next-out 4711 --config firm.toml --via arca")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Show the session, its numbers, any halt, and its days. It exits 1 while the session is halted
    #[command(after_help = "Example:\n  floorlink journal state --journal journal")]
    State(View),
    /// List a day's orders
    #[command(after_help = "Example:\n  floorlink journal orders --journal journal --live")]
    Orders(list::Orders),
    /// List a day's fills, busts and corrections
    #[command(after_help = "Example:\n  floorlink journal fills --journal journal --date 2026-03-02 --json")]
    Fills(View),
    /// Check every checksum, and that the records still give the events that are stored with them
    #[command(after_help = "Example:\n  floorlink journal verify --journal journal")]
    Verify(verify::Args),
    /// Write the messages as a log, or the events as JSON lines
    #[command(after_help = "Example:\n  floorlink journal export --journal journal > session.log")]
    Export(export::Args),
    /// Move finished days into compressed files with a SHA-256 manifest. It is safe while a client runs
    #[command(after_help = "Example:\n  floorlink journal archive --journal journal --before 2026-03-02")]
    Archive(archive::Args),
    #[command(flatten)]
    Decide(decide::Command),
}

#[derive(Debug, clap::Args)]
struct View {
    #[command(flatten)]
    place: Place,
    /// The trading day, as YYYY-MM-DD; by default the newest
    #[arg(long)]
    date: Option<TradingDate>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Outcome {
    match args.command {
        Command::State(view) => state::run(&view),
        Command::Orders(args) => list::orders(&args),
        Command::Fills(view) => list::fills(&view),
        Command::Verify(args) => verify::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Archive(args) => archive::run(&args),
        Command::Decide(command) => decide::run(command),
    }
}

/// Opens a journal's folder, or one of its files.
pub fn open(path: &Path) -> Result<Journal, Failure> {
    Journal::open(path).map_err(failure)
}

/// The same, but it refuses a group's own journal.
pub fn open_session(path: &Path) -> Result<Journal, Failure> {
    let journal = open(path)?;
    ProtocolInfo::of(journal.kind())?;
    Ok(journal)
}

/// Asking for what is not there is wrong usage. What is wrong with a journal is bad data.
pub fn failure(error: Error) -> Failure {
    let is_usage = match &error {
        Error::Journal { problem: JournalError::Io(error), .. } => {
            matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::InvalidInput)
        }
        Error::Journal { problem, .. } => {
            matches!(
                problem,
                JournalError::Empty
                    | JournalError::OtherArchive { .. }
                    | JournalError::NotAJournal
                    | JournalError::NoSuchDay { .. }
            )
        }
        other => matches!(other, Error::Decision(_) | Error::Position { .. } | Error::Config(_)),
    };
    if is_usage { Failure::usage(error) } else { error.into() }
}
