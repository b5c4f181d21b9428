//! `floorlink standby`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::anyhow;
use floorlink::group::ConfigFile;
use floorlink::{Config, Error, JournalError, Printable, TradingDate, standby};
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::journal::failure;
use crate::output;
use crate::show::counted;

/// Look after a session or a group that several hosts share through PostgreSQL
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  floorlink standby status --config desk.toml")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Ask the database which host leads. It exits 1 if none does
    #[command(after_help = "Example:\n  floorlink standby status --config desk.toml")]
    Status {
        /// The config of the session, or of its group
        #[arg(long, value_name = "FILE")]
        config: PathBuf,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Have this host go on without the database. STOP EVERY OTHER HOST FIRST
    #[command(after_help = "\
While the database is down, nothing else keeps two hosts from trading at once. Run it on the host that led
last. A running client goes on at once, if it has halted or lost the database.

Example:
  floorlink standby go-alone --journal journal")]
    GoAlone(Folders),
    /// Have the next start of a host that went alone put its journal in the place of the shared one
    #[command(
        after_help = "Stop its client first.\n\nExample:\n  floorlink standby rejoin --journal journal"
    )]
    Rejoin(Folders),
    /// Delete old days from the database, but none that a start still reads
    #[command(after_help = "Example:\n  floorlink standby prune --config desk.toml --before 2027-01-04")]
    Prune {
        /// The config of the session, or of its group
        #[arg(long, value_name = "FILE")]
        config: PathBuf,
        /// The oldest day to keep
        #[arg(long, value_name = "YYYY-MM-DD")]
        before: TradingDate,
    },
}

#[derive(Debug, clap::Args)]
#[group(required = true, multiple = false)]
struct Folders {
    /// The folder of this host's journal
    #[arg(long, value_name = "DIR")]
    journal: Option<PathBuf>,
    /// A config, for every journal that it names. Use this for a group
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

impl Folders {
    /// Does the same to each folder.
    fn each(self, change: impl Fn(PathBuf) -> Outcome) -> Outcome {
        let named = self
            .config
            .map(read)
            .transpose()?
            .into_iter()
            .flatten()
            .map(|config| config.journal().to_owned());
        self.journal.into_iter().chain(named).try_for_each(change)
    }
}

/// The config of each journal: a session's, or a group's own and then its sessions'.
fn read(path: PathBuf) -> Result<Vec<Config>, Failure> {
    Ok(match ConfigFile::from_file(path).map_err(Failure::usage)? {
        ConfigFile::Session(config) => vec![config],
        ConfigFile::Group(group) => [group.journal_config()]
            .into_iter()
            .chain(group.sessions().map(|(_, config)| config.clone()))
            .collect(),
    })
}

pub fn run(args: Args) -> Outcome {
    let text = match args.command {
        Command::Status { config, json } => return status(&read(config)?, json),
        Command::GoAlone(folders) => {
            folders.each(|folder| standby::go_alone(folder).map_err(failure))?;
            "recorded: this host goes on alone, until `floorlink standby rejoin`".to_owned()
        }
        Command::Rejoin(folders) => {
            folders.each(rejoin)?;
            "recorded: start this host, and once it leads, the others".to_owned()
        }
        Command::Prune { config, before } => {
            let deleted: Result<u64, _> =
                read(config)?.iter().map(|config| standby::prune(config, before)).sum();
            format!("deleted {}", counted(deleted.map_err(failure)?, "commit"))
        }
    };
    print(&text)
}

fn rejoin(folder: PathBuf) -> Outcome {
    standby::rejoin(folder).map_err(|error| match error {
        Error::Journal { problem: JournalError::Locked, folder, .. } => {
            anyhow!("a client is running on the journal in {folder}; stop it first, and then rejoin").into()
        }
        error => failure(error),
    })
}

/// A group has the leader and the epoch of its own journal, the commits of all, and the halt of any.
fn status(configs: &[Config], json: bool) -> Outcome {
    let standby::Status { leader, epoch, mut commits, mut halt, .. } =
        standby::status(&configs[0]).map_err(failure)?;
    for session in &configs[1..] {
        let status = standby::status(session).map_err(failure)?;
        (commits, halt) = (commits + status.commits, halt.or(status.halt));
    }
    let who = Printable(leader.as_deref().unwrap_or("no host").as_bytes());
    print(&if json {
        json!({ "leader": leader, "epoch": epoch, "commits": commits, "halt": halt }).to_string()
    } else {
        format!("{who} leads; epoch {epoch}, {}", counted(commits, "commit"))
    })?;
    match (halt, &leader) {
        (Some(why), _) => Err(anyhow!("no host may lead: {why}").into()),
        (None, None) => Err(anyhow!("no host has the lease").into()),
        (None, Some(_)) => Ok(()),
    }
}

fn print(text: &str) -> Outcome {
    let mut out = output::stdout();
    Ok(writeln!(out, "{text}").and_then(|()| out.flush())?)
}
