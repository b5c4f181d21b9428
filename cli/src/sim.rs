//! `floorlink sim`.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::ValueEnum;
use floorlink_simulator::{Books, Edition, EventKind, Fills, Settings, Simulator, Site};
use floorlink_types::Printable;
use tokio::signal::unix::{SignalKind, signal};

use crate::failure::{Failure, Outcome};
use crate::output;

/// Run a simulated gateway until interrupted, and print a config that connects to it
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:
  floorlink sim --protocol pillar-fix --fill half > desk.toml
  FLOORLINK_PASSWORD=any floorlink trade --config desk.toml    # in another terminal")]
pub struct Args {
    /// The gateway's protocol
    #[arg(long)]
    protocol: Protocol,

    /// Where to listen; port 0 is any free one
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:0", value_parser = address)]
    listen: SocketAddr,

    /// How much of each new order the simulator fills
    #[arg(long, default_value = "none")]
    fill: Fill,

    /// The edition of Pillar's floor broker specification [default: 2.6]
    #[arg(long)]
    edition: Option<PillarEdition>,

    /// On stopping, write NYSE's end-of-day file into this folder, for `floorlink reconcile`
    #[arg(long, value_name = "FOLDER")]
    reports: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum Protocol {
    PillarFix,
    Utpdirect,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum Fill {
    /// Orders rest until they meet another
    None,
    /// Half, which leaves something to replace or cancel
    Half,
    /// Every share
    All,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum PillarEdition {
    #[value(name = "1.0")]
    First,
    #[value(name = "2.6")]
    Current,
}

fn address(text: &str) -> Result<SocketAddr, String> {
    let first = text.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
    first.ok_or_else(|| "give a host and a port, such as 127.0.0.1:9878".into())
}

fn settings(args: &Args) -> anyhow::Result<Settings> {
    let settings = match (args.protocol, args.edition) {
        (Protocol::PillarFix, Some(PillarEdition::First)) => Settings::pillar().edition(Edition::V1_0),
        (Protocol::PillarFix, _) => Settings::pillar(),
        (Protocol::Utpdirect, None) => Settings::utpdirect(),
        (Protocol::Utpdirect, Some(_)) => anyhow::bail!("--edition is only for --protocol pillar-fix"),
    };
    Ok(settings.fills(match args.fill {
        Fill::None => Fills::Never,
        Fill::Half => Fills::Half,
        Fill::All => Fills::Whole,
    }))
}

pub fn run(args: Args) -> Outcome {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(serve(args))
}

async fn serve(args: Args) -> Outcome {
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    // A folder that cannot be used is better known now than when the day is over.
    if let Some(folder) = &args.reports {
        (std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder)))
            .with_context(|| format!("cannot write in {}", folder.display()))
            .map_err(Failure::usage)?;
    }
    let builder = Simulator::builder(settings(&args).map_err(Failure::usage)?).listen(args.listen);
    let simulator = builder
        .start()
        .with_context(|| format!("cannot listen on {}", args.listen))
        .map_err(Failure::usage)?;

    // Each run numbers its messages from 1, so a journal of an earlier run would halt the client.
    let started = simulator.with(|gateway| gateway.now());
    let journal = format!("sim-journal-{}", started.unix_nanos() / 1_000_000);
    let mut out = output::stdout();
    write!(out, "{}", simulator.config_toml(journal))?;
    out.flush()?;

    say(&format!("Listening on {}. Press Ctrl-C to stop.", simulator.address()));
    if args.protocol == Protocol::PillarFix {
        say("Any password will do: set FLOORLINK_PASSWORD for the client.");
    }
    if args.fill == Fill::None {
        say("Orders trade only with each other. To have them filled, add --fill half or --fill all.");
    }
    let mut told = Told::default();
    loop {
        let news = tokio::select! {
            news = simulator.wait_for(|books| told.news(books)) => news,
            _ = interrupt.recv() => break,
            _ = terminate.recv() => break,
        };
        // A wait that times out only means that nothing happened.
        news.unwrap_or_default().iter().for_each(|line| say(line));
        // Signals are seen only when the runtime gets a turn, which endless news would deny it.
        tokio::task::yield_now().await;
    }
    args.reports.map_or(Ok(()), |folder| save_days(&simulator, &folder))
}

/// Saves today's file, and that of each earlier day on which there was a request.
fn save_days(simulator: &Simulator, folder: &Path) -> Outcome {
    // Nothing may trade once it can no longer be in the file.
    simulator.take_down(Site::Primary);
    let dates: BTreeSet<_> = simulator.with(|gateway| {
        let dates = gateway.books().requests().iter().map(|request| request.date());
        dates.chain([gateway.now().trading_date()]).collect()
    });
    for date in dates {
        let path =
            simulator.save_day(date, folder).with_context(|| format!("cannot write the file of {date}"))?;
        say(&format!("Wrote {}", path.display()));
    }
    Ok(())
}

/// The gateway goes on even if nobody reads this.
fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{}", Printable(line.as_bytes()));
}

/// How much of each of the books' lists has been shown.
#[derive(Debug, Default)]
struct Told {
    logons: usize,
    violations: usize,
    requests: usize,
    events: usize,
}

impl Told {
    fn news(&mut self, books: &Books) -> Option<Vec<String>> {
        let logons = unseen(books.logons(), &mut self.logons).map(|logon| {
            let outcome = if logon.was_accepted() { "logged on" } else { "was refused a logon" };
            (logon.time(), format!("{} {outcome}", logon.session()))
        });
        let violations = unseen(books.violations(), &mut self.violations)
            .map(|violation| (violation.time(), format!("session error: {violation}")));
        let rejections = unseen(books.requests(), &mut self.requests).filter_map(|request| {
            Some((request.time(), format!("{} rejected: {}", request.id()?, request.rejection()?)))
        });
        let events = unseen(books.events(), &mut self.events).filter_map(|event| {
            let what = match event.kind() {
                EventKind::Accepted => format!("accepted for {}", books[event.order()].symbol()),
                EventKind::Replaced | EventKind::Modified | EventKind::Reduced => "changed".into(),
                EventKind::Filled(fill) => format!("filled {} at {}", books[fill].qty(), books[fill].price()),
                EventKind::Canceled(_) => "canceled".into(),
                _ => return None,
            };
            Some((event.time(), format!("{} {what}, {} left", event.id(), event.leaves())))
        });
        let mut news: Vec<_> = logons.chain(violations).chain(rejections).chain(events).collect();
        news.sort_by_key(|(time, _)| *time);
        (!news.is_empty()).then(|| news.into_iter().map(|(_, line)| line).collect())
    }
}

fn unseen<'a, T>(list: &'a [T], seen: &mut usize) -> std::slice::Iter<'a, T> {
    list[std::mem::replace(seen, list.len())..].iter()
}
