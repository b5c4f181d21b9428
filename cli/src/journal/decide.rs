//! Records a person's decision while no client runs.

use std::io::Write;

use anyhow::anyhow;
use floorlink::journal::Day;
use floorlink::{ClOrdId, Decision, Error, JournalError, Printable, SeqNum, Status};

use super::{Folder, counted, failure};
use crate::failure::Outcome;
use crate::output;

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// End a halt, and let the next start try again with nothing changed
    #[command(after_help = "Example:\n  floorlink journal retry --journal journal")]
    Retry(Folder),
    /// End a halt, and go on from other sequence numbers. Requests without an answer become unknown
    #[command(after_help = "Example:\n  floorlink journal set-numbers --next-out 4711 --journal journal")]
    SetNumbers {
        #[command(flatten)]
        numbers: Numbers,
        #[command(flatten)]
        folder: Folder,
    },
    /// End a halt after a disaster or a rollback at NYSE: number from 1, and take open orders as cancelled
    #[command(after_help = "Example:\n  floorlink journal start-over --journal journal")]
    StartOver(Folder),
    /// Say what became of an order that is unknown, or that is open here and gone at NYSE. It books no fill
    #[command(after_help = "Example:\n  floorlink journal resolve A1 canceled --journal journal")]
    Resolve {
        /// Any id of the order
        order: ClOrdId,
        /// Where NYSE says that it stands
        #[arg(ignore_case = true)]
        status: Fate,
        #[command(flatten)]
        folder: Folder,
    },
}

/// No day comes near the upper limit, and UTPDirect's field holds no more.
#[derive(Debug, clap::Args)]
#[group(required = true)]
pub struct Numbers {
    /// The number of our next message
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i32).range(1..))]
    next_out: Option<i32>,
    /// The number of the gateway's next message
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i32).range(1..))]
    next_in: Option<i32>,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
#[value(rename_all = "snake_case")]
pub enum Fate {
    Open,
    Filled,
    #[value(alias = "cancelled")]
    Canceled,
    Rejected,
    #[value(alias = "not-delivered")]
    NotDelivered,
    Expired,
}

impl Command {
    fn into_parts(self) -> (Decision, Folder) {
        let number = |number: Option<i32>| number.map(|number| SeqNum::new(number.unsigned_abs().into()));
        match self {
            Self::Retry(folder) => (Decision::Retry, folder),
            Self::StartOver(folder) => (Decision::StartOver, folder),
            Self::SetNumbers { numbers: Numbers { next_out, next_in }, folder } => {
                (Decision::SetNumbers { next_out: number(next_out), next_in: number(next_in) }, folder)
            }
            Self::Resolve { order, status, folder } => {
                let status = match status {
                    Fate::Open => Status::Open,
                    Fate::Filled => Status::Filled,
                    Fate::Canceled => Status::Canceled,
                    Fate::Rejected => Status::Rejected,
                    Fate::NotDelivered => Status::NotDelivered,
                    Fate::Expired => Status::Expired,
                };
                (Decision::Resolve { order, status }, folder)
            }
        }
    }
}

pub fn run(command: Command) -> Outcome {
    let (decision, folder) = command.into_parts();
    let journal = folder.open()?;
    let before = Summary::of(&journal.day(None)?);
    journal.decide(decision).map_err(|error| match error {
        Error::Journal { folder, problem: JournalError::Locked, .. } => anyhow!(
            "a client has the journal in {folder} open, so nothing was recorded. Stop the client, run this again, \
             then start the client.\nOr decide in the running client: type `{}` in floorlink trade, or call \
             Client::decide.",
            words(decision)
        )
        .into(),
        error => failure(error),
    })?;
    let after = Summary::of(&journal.day(None)?);

    let mut out = output::stdout();
    writeln!(out, "recorded: {}", Printable(words(decision).as_bytes()))?;
    for (name, was, is) in [("out", before.next_out, after.next_out), ("in", before.next_in, after.next_in)] {
        if was != is {
            writeln!(out, "next {name} is {is}, and was {was}")?;
        }
    }
    if decision == Decision::StartOver {
        writeln!(
            out,
            "{} taken as cancelled",
            counted(before.open.saturating_sub(after.open), "open order")
        )?;
    }
    Ok(out.flush()?)
}

struct Summary {
    next_out: SeqNum,
    next_in: SeqNum,
    open: u64,
}

impl Summary {
    fn of(day: &Day) -> Self {
        let open = day.orders().filter(|order| order.status == Status::Open).count() as u64;
        Self { next_out: day.next_out(), next_in: day.next_in(), open }
    }
}

/// A decision as it is typed in `floorlink trade`.
pub fn words(decision: Decision) -> String {
    match decision {
        Decision::Retry => "retry".to_owned(),
        Decision::StartOver => "start-over".to_owned(),
        Decision::SetNumbers { next_out, next_in } => {
            let word = |key, number: Option<SeqNum>| {
                number.map(|number| format!(" {key}={number}")).unwrap_or_default()
            };
            format!("set-numbers{}{}", word("next-out", next_out), word("next-in", next_in))
        }
        Decision::Resolve { order, status } => {
            format!("resolve {} {status}", shlex::try_quote(order.as_str()).unwrap_or(order.as_str().into()))
        }
        other => format!("{other:?}"),
    }
}
