//! The `floorlink` command. Each subcommand is a module with its `Args` and a `run`.

mod blotter;
mod check;
mod completions;
mod decode;
mod demo;
mod dictionary;
mod failure;
mod journal;
mod limits;
mod operate;
mod output;
mod place;
mod protocols;
mod reconcile;
mod rehearse;
mod report;
mod show;
mod signals;
mod sim;
mod standby;
mod stderr;
mod switch;
mod trade;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Send orders to NYSE over Pillar FIX, Pillar binary or UTPDirect, and explain what was sent
#[derive(Debug, Parser)]
#[command(name = "floorlink", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Example:
  floorlink demo

Exit status:
  0  success
  1  a halt, bad data or a difference found
  2  wrong usage or config";

#[derive(Debug, Subcommand)]
enum Command {
    Demo(demo::Args),
    Sim(sim::Args),
    Check(check::Args),
    Rehearse(rehearse::Args),
    Trade(trade::Args),
    Blotter(blotter::Args),
    Kill(switch::Kill),
    Release(switch::Release),
    Cancel(operate::Cancel),
    Limits(limits::Args),
    Journal(journal::Args),
    Standby(standby::Args),
    Decode(decode::Args),
    Report(report::Args),
    Reconcile(reconcile::Args),
    Dictionary(dictionary::Args),
    Completions(completions::Args),
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Demo(args) => demo::run(args),
        Command::Sim(args) => sim::run(args),
        Command::Check(args) => check::run(args),
        Command::Rehearse(args) => rehearse::run(args),
        Command::Trade(args) => trade::run(args),
        Command::Blotter(args) => blotter::run(args),
        Command::Kill(args) => switch::kill(args),
        Command::Release(args) => switch::release(args),
        Command::Cancel(args) => operate::cancel(args),
        Command::Limits(args) => limits::run(args),
        Command::Journal(args) => journal::run(args),
        Command::Standby(args) => standby::run(args),
        Command::Decode(args) => decode::run(args),
        Command::Report(args) => report::run(args),
        Command::Reconcile(args) => reconcile::run(args),
        Command::Dictionary(args) => dictionary::run(args),
        Command::Completions(args) => completions::run(args),
    };
    match outcome {
        Ok(()) => {
            stderr::finish("");
            ExitCode::SUCCESS
        }
        Err(failure) => failure.report(),
    }
}
