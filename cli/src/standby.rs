//! `floorlink standby`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::anyhow;
use floorlink::{Config, Printable, TradingDate, standby};
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::journal::failure;
use crate::output;
use crate::show::counted;

/// Look after a session that several hosts share through PostgreSQL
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
        /// The session's config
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
    GoAlone(Folder),
    /// Have the next start of a host that went alone put its journal in the place of the shared one
    #[command(
        after_help = "Stop its client first.\n\nExample:\n  floorlink standby rejoin --journal journal"
    )]
    Rejoin(Folder),
    /// Delete old days from the database, but none that a start still reads
    #[command(after_help = "Example:\n  floorlink standby prune --config desk.toml --before 2027-01-04")]
    Prune {
        /// The session's config
        #[arg(long, value_name = "FILE")]
        config: PathBuf,
        /// The oldest day to keep
        #[arg(long, value_name = "YYYY-MM-DD")]
        before: TradingDate,
    },
}

#[derive(Debug, clap::Args)]
struct Folder {
    /// The folder of this host's journal
    #[arg(long, value_name = "DIR")]
    journal: PathBuf,
}

pub fn run(args: Args) -> Outcome {
    let read = |config: PathBuf| Config::from_file(config).map_err(Failure::usage);
    let text = match args.command {
        Command::Status { config, json } => return status(&read(config)?, json),
        Command::GoAlone(Folder { journal }) => {
            standby::go_alone(journal).map_err(failure)?;
            "recorded: this host goes on alone, until `floorlink standby rejoin`".to_owned()
        }
        Command::Rejoin(Folder { journal }) => {
            standby::rejoin(journal).map_err(failure)?;
            "recorded: start this host, and once it leads, the others".to_owned()
        }
        Command::Prune { config, before } => {
            format!("deleted {}", counted(standby::prune(&read(config)?, before).map_err(failure)?, "commit"))
        }
    };
    print(&text)
}

fn status(config: &Config, json: bool) -> Outcome {
    let standby::Status { leader, epoch, commits, halt, .. } = standby::status(config).map_err(failure)?;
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
