//! Has an operator's decision carried out, by the running client or else in the journal.

use std::io::Write;

use floorlink::journal::Day;
use floorlink::{ClOrdId, Decision, ExecId, Price, Printable, Qty, SeqNum, Status, operate};

use super::counted;
use crate::failure::Outcome;
use crate::operate::Sending;
use crate::output;
use crate::place::Place;

#[derive(Debug, clap::Args)]
pub struct Target {
    #[command(flatten)]
    place: Place,
    #[command(flatten)]
    sending: Sending,
}

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// End a halt, and try again with nothing changed
    #[command(after_help = "\
Examples:
  floorlink journal retry --journal journal
  floorlink journal retry --config firm.toml --via arca")]
    Retry(Target),
    /// End a halt, and go on from other sequence numbers. Requests without an answer become unknown
    #[command(after_help = "Example:\n  floorlink journal set-numbers --next-out 4711 --journal journal")]
    SetNumbers {
        #[command(flatten)]
        numbers: Numbers,
        #[command(flatten)]
        target: Target,
    },
    /// End a halt after a disaster or a rollback at NYSE: number from 1, and take open orders as cancelled
    #[command(after_help = "Example:\n  floorlink journal start-over --journal journal")]
    StartOver(Target),
    /// Say what became of an order that is unknown, or that is open here and gone at NYSE. It books no fill
    #[command(after_help = "Example:\n  floorlink journal resolve A1 canceled --journal journal")]
    Resolve {
        /// Any id of the order
        order: ClOrdId,
        /// Where NYSE says that it stands
        #[arg(ignore_case = true)]
        status: Fate,
        #[command(flatten)]
        target: Target,
    },
    /// Book a fill that you have learned of by other means. It cannot be taken back
    #[command(after_help = "\
Example:
  floorlink journal book A1 100 187.25 --exec-id 7211 --reason 'from the drop copy' --journal journal")]
    Book {
        /// Any id of the order
        order: ClOrdId,
        /// The shares
        qty: Qty,
        /// The price of each
        price: Price,
        /// NYSE's ExecID. Without it, the gateway's own report of this fill would be booked as well
        #[arg(long, value_name = "ID")]
        exec_id: Option<ExecId>,
        #[command(flatten)]
        target: Target,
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
    fn into_parts(self) -> (Decision, Target) {
        let number = |number: Option<i32>| number.map(|number| SeqNum::new(number.unsigned_abs().into()));
        match self {
            Self::Retry(target) => (Decision::Retry, target),
            Self::StartOver(target) => (Decision::StartOver, target),
            Self::SetNumbers { numbers: Numbers { next_out, next_in }, target } => {
                (Decision::SetNumbers { next_out: number(next_out), next_in: number(next_in) }, target)
            }
            Self::Book { order, qty, price, exec_id, target } => {
                (Decision::Book { order, qty, price, exec_id }, target)
            }
            Self::Resolve { order, status, target } => {
                let status = match status {
                    Fate::Open => Status::Open,
                    Fate::Filled => Status::Filled,
                    Fate::Canceled => Status::Canceled,
                    Fate::Rejected => Status::Rejected,
                    Fate::NotDelivered => Status::NotDelivered,
                    Fate::Expired => Status::Expired,
                };
                (Decision::Resolve { order, status }, target)
            }
        }
    }
}

pub fn run(command: Command) -> Outcome {
    let (decision, target) = command.into_parts();
    let session = target.place.session(match decision {
        Decision::Resolve { order, .. } | Decision::Book { order, .. } => Some(order),
        _ => None,
    })?;
    let journal = super::open(&session.folder)?;
    let is_about_numbers = matches!(decision, Decision::SetNumbers { .. } | Decision::StartOver);
    let before = is_about_numbers.then(|| journal.day(None).map(|day| Summary::of(&day))).transpose()?;
    let delivery = target.sending.send(&operate::Command::Decide(decision), &session.folder)?;

    let mut out = output::stdout();
    writeln!(out, "{}recorded: {}", session.prefix(), Printable(words(decision).as_bytes()))?;
    out.flush()?;
    let Some(before) = before else { return Ok(()) };
    let after = Summary::of(&journal.day(None)?);
    for (name, was, is) in [("out", before.next_out, after.next_out), ("in", before.next_in, after.next_in)] {
        // A running client has gone on from them by now.
        if was != is && delivery == operate::Delivery::Journal {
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
        Decision::Resolve { order, status } => format!("resolve {} {status}", quoted(order.as_str())),
        Decision::Book { order, qty, price, exec_id } => {
            let exec_id = exec_id.map(|id| format!(" exec-id={}", quoted(id.as_str()))).unwrap_or_default();
            format!("book {} {qty} {price}{exec_id}", quoted(order.as_str()))
        }
        other => format!("{other:?}"),
    }
}

fn quoted(word: &str) -> String {
    shlex::try_quote(word).unwrap_or(word.into()).into_owned()
}
