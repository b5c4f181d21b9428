//! What the commands that operate a session share, and `floorlink cancel`.

use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow};
use floorlink::operate::{Attribution, Command, Delivery};
use floorlink::{ClOrdId, Error, OrderState, Printable, Status};

use crate::failure::{Failure, Outcome};
use crate::place::Place;
use crate::{journal, output};

/// How often a cancel's order is looked at.
const PERIOD: Duration = Duration::from_millis(20);

/// The options of a command that a client is to carry out.
#[derive(Debug, clap::Args)]
pub struct Sending {
    /// Why, for the journal, which also records your account's name
    #[arg(long, value_name = "TEXT", value_parser = note)]
    reason: Option<String>,

    /// How long to wait for a running client
    #[arg(long, value_name = "SECONDS", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..=3600))]
    wait: u16,
}

fn note(text: &str) -> Result<String, String> {
    match text.len() {
        0..=Attribution::MAX_NOTE => Ok(text.to_owned()),
        length => Err(format!("it has {length} bytes, and the most is {}", Attribution::MAX_NOTE)),
    }
}

impl Sending {
    fn patience(&self) -> Duration {
        Duration::from_secs(self.wait.into())
    }

    pub fn send(&self, command: &Command, folder: &Path) -> Result<Delivery, Failure> {
        let by = Attribution::current().because(self.reason.as_deref().unwrap_or_default());
        command.send(folder, &by, self.patience()).map_err(|error| match error {
            Error::Command(_) => anyhow!(error).context("the command was not carried out").into(),
            error => journal::failure(error),
        })
    }
}

/// Cancel one order of a session or a group, whether its client is running or stopped
#[derive(Debug, clap::Args)]
#[command(after_help = "\
It exits 0 only once the order is off the book without having filled. If the client is stopped or disconnected,
the cancel is recorded, and goes first at the next logon.

Examples:
  floorlink cancel A1 --journal journal --reason 'the customer called'
  floorlink cancel A1 --config firm.toml")]
pub struct Cancel {
    /// Any id of the order
    order: ClOrdId,

    #[command(flatten)]
    place: Place,

    #[command(flatten)]
    sending: Sending,
}

pub fn cancel(Cancel { order: id, place, sending }: Cancel) -> Outcome {
    let session = place.session(Some(id))?;
    let delivery = sending.send(&Command::Cancel(id), &session.folder)?;
    let patience = if delivery == Delivery::Client { sending.patience() } else { Duration::ZERO };
    let order =
        watch(id, &session.folder, patience).context("the cancel is recorded, but is NOT confirmed")?;
    let why = match order.status {
        Status::Filled => "it filled before the cancel could take effect",
        status if status.is_finished() => {
            let mut out = output::stdout();
            writeln!(out, "{}{}", session.prefix(), Printable(order.to_string().as_bytes()))?;
            return Ok(out.flush()?);
        }
        _ if delivery == Delivery::Journal => {
            "no client is running. The cancel is recorded, and the next client sends it. If that is too late, call NYSE"
        }
        _ => {
            "the cancel is recorded, but the client is disconnected, or the gateway has refused it or has yet to \
             answer. If the order must come off now, call NYSE"
        }
    };
    Err(anyhow!("{}order {id} is NOT cancelled: {why}", session.prefix()).into())
}

/// The order once it has ended, or as it stands after `patience`.
fn watch(id: ClOrdId, folder: &Path, patience: Duration) -> anyhow::Result<OrderState> {
    let mut follower = floorlink::journal::Journal::open(folder)?.follow()?;
    let mut start = None;
    loop {
        while follower.try_next()?.is_some() {}
        let order = follower.day().order(id).context("its day has ended")?;
        // A busy day takes a while to read, which must not count against the gateway.
        if order.status.is_finished() || start.get_or_insert_with(Instant::now).elapsed() >= patience {
            return Ok(order);
        }
        std::thread::sleep(PERIOD);
    }
}
