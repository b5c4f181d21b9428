//! `floorlink trade`.

mod backlog;
mod console;
mod event_loop;
mod grammar;
mod group;
pub mod input;
mod metrics;
mod screen;
mod target;
mod terminal;
mod verbs;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::anyhow;
use floorlink::group::{ConfigFile, Group, GroupPosition};
use floorlink::{AnyClient, Config, Error, Position, Protocol, ProtocolKind, ValueError};

use self::backlog::Backlog;
use self::console::{Console, Desk, Interpreter};
use self::event_loop::EventLoop;
use self::grammar::Verb;
use self::group::GroupConsole;
use self::target::{Target, TargetEvents};
use crate::failure::{Failure, Outcome};
use crate::protocols::ProtocolInfo;
use crate::show::Format;
use crate::signals::Signals;
use crate::{output, stderr};

/// How long a write to standard output may wait, once a signal has logged the session out.
const OUTPUT_TIMEOUT: Duration = Duration::from_secs(5);

/// Enter orders by hand or from a pipe, and see what becomes of them
#[derive(Debug, clap::Args)]
#[command(after_help = "Type `help` at the prompt for the verbs. RUST_LOG=debug logs to standard error.

Example:
  floorlink trade --config desk.toml
  echo 'buy 500 IBM 187.25 parent=P-1' | floorlink trade --config desk.toml --json")]
pub struct Args {
    /// The config of a session, or of a group of sessions
    #[arg(long, value_name = "FILE")]
    config: PathBuf,

    /// Print one JSON object a line
    #[arg(long)]
    json: bool,

    /// First print the events after this position; `start` is all that the journal has
    #[arg(long, value_name = "POSITION", value_parser = resume)]
    from: Option<Resume>,

    /// Serve metrics to Prometheus at a port on loopback, or at HOST:PORT
    #[arg(long, value_name = "ADDRESS", value_parser = metrics::address)]
    metrics: Option<SocketAddr>,
}

/// The position of the last event that was handled.
#[derive(Debug, Clone)]
enum Resume {
    Start,
    Session(Position),
    Group(GroupPosition),
}

fn resume(text: &str) -> Result<Resume, ValueError> {
    match text {
        "start" => Ok(Resume::Start),
        _ if text.contains(',') => text.parse().map(Resume::Group),
        _ => text.parse().map(Resume::Session),
    }
}

pub fn run(args: Args) -> Outcome {
    let config = ConfigFile::from_file(&args.config).map_err(Failure::usage)?;
    let mismatch = match (&config, &args.from) {
        (ConfigFile::Session(_), Some(Resume::Group(_))) => {
            Some("a group's position, and the config is one session's")
        }
        (ConfigFile::Group(_), Some(Resume::Session(_))) => {
            Some("one session's position, and the config is a group's")
        }
        _ => None,
    };
    mismatch.map_or(Ok(()), |why| Err(Failure::usage(anyhow!("--from has {why}"))))?;
    stderr::start_logging();
    args.metrics.map(metrics::serve).transpose().map_err(Failure::usage)?;
    // The sessions have a thread of their own, so a slow reader of our output costs them no heartbeat.
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
    let signals = runtime.block_on(async { Signals::catch() })?;
    let (target, events) = runtime.block_on(start(config.clone(), args.from.clone())).map_err(failure)?;
    let outcome = events.map_err(failure).and_then(|events| {
        let sends_orders =
            |(_, client): &(_, AnyClient)| ProtocolInfo::of(client.kind()).is_ok_and(|it| it.sends_orders);
        let can_kill = target.sessions().iter().any(sends_orders) && !input::is_a_file();
        let (backlog, entries) =
            Backlog::new(can_kill.then(|| verbs::kill_switch(target.clone())), runtime.handle().clone());
        runtime.spawn(shut_down_at(signals, target.clone(), backlog.clone()));
        let desk = Desk {
            target: target.clone(),
            group: None,
            config: args.config.clone(),
            backlog,
            runtime: runtime.handle().clone(),
        };
        let interpreter = interpreter(&config, &desk)?;
        EventLoop { desk, interpreter }.run(events, entries, Format::of_stdout(args.json))
    });
    // Whatever has gone wrong, each gateway gets its logout.
    let closed = runtime.block_on(target.shutdown());
    runtime.shutdown_background();
    if output::reader_is_gone() {
        // Other commands end quietly here, but this one may leave orders unsent and fills untold.
        return Err(anyhow!("standard output was closed, so the session was logged out").into());
    }
    outcome.and(closed.map_err(failure))
}

/// Starts the target, which must be shut down even if its events cannot be had.
async fn start(
    config: ConfigFile,
    from: Option<Resume>,
) -> Result<(Target, Result<TargetEvents, Error>), Error> {
    match config {
        ConfigFile::Session(config) => {
            let (client, events) = AnyClient::start(config).await?;
            let events = match from {
                None => Ok(events),
                Some(Resume::Session(position)) => client.events_after(position),
                Some(_) => client.events_after(None),
            };
            Ok((Target::Session(client), events.map(|events| TargetEvents::Session(events.into()))))
        }
        ConfigFile::Group(config) => {
            let (group, events) = Group::start(config).await?;
            let events = match from {
                None => Ok(events),
                Some(Resume::Group(position)) => group.events_after(position),
                Some(_) => group.events_after(None),
            };
            Ok((Target::Group(group), events.map(TargetEvents::Group)))
        }
    }
}

fn interpreter(config: &ConfigFile, desk: &Desk) -> anyhow::Result<Box<dyn Interpreter>> {
    match (config, &desk.target) {
        (ConfigFile::Session(config), Target::Session(client)) => console(config, client, desk.clone()),
        (ConfigFile::Group(config), Target::Group(group)) => {
            let sessions = config.sessions().zip(group.sessions()).map(|((name, session), (_, client))| {
                let file = config.session_file(name).unwrap_or(&desk.config).to_owned();
                let (target, group) = (Target::Session(client.clone()), Some(group.clone()));
                let desk = Desk { target, group, config: file, ..desk.clone() };
                Ok((name, console(session, client, desk)?))
            });
            let sessions = sessions.collect::<anyhow::Result<_>>()?;
            Ok(Box::new(GroupConsole::new(group.clone(), desk.clone(), sessions)))
        }
        _ => unreachable!("the target was started from this config"),
    }
}

/// The verbs of one session.
fn console(config: &Config, client: &AnyClient, desk: Desk) -> anyhow::Result<Box<dyn Interpreter>> {
    fn of<P: Protocol>(client: &AnyClient, desk: Desk, verbs: Vec<Verb<P>>) -> Option<Box<dyn Interpreter>> {
        Some(Box::new(Console { client: client.downcast_ref()?.clone(), desk, verbs }))
    }
    let market = config.market().unwrap_or_default();
    let console = match config.kind() {
        ProtocolKind::Pillar => of(client, desk, verbs::pillar()),
        ProtocolKind::PillarMember => of(client, desk, verbs::member(market)),
        ProtocolKind::PillarBinary => of(client, desk, verbs::binary(market)),
        ProtocolKind::BinaryEcho => of(client, desk, verbs::echo()),
        ProtocolKind::RiskAdmin => of(client, desk, verbs::risk_admin()),
        ProtocolKind::UtpDirect => of(client, desk, verbs::utpdirect()),
        ProtocolKind::DropCopy => of(client, desk, verbs::drop_copy()),
        _ => None,
    };
    console.ok_or_else(|| anyhow!("trade cannot hold a {} session", config.kind()))
}

fn failure(error: Error) -> Failure {
    match error {
        Error::Config(_) | Error::Position { .. } => Failure::usage(error),
        _ => error.into(),
    }
}

/// Logs out at the first signal. The events then end, and with them the command.
async fn shut_down_at(mut signals: Signals, target: Target, backlog: Arc<Backlog>) {
    signals.next().await;
    let _ = tokio::task::spawn_blocking(move || backlog.end()).await;
    // The command shuts down too, and reports any error.
    let _ = target.shutdown().await;
    // Output that nobody reads would hold the command for ever.
    loop {
        let write = output::write_under_way();
        let is_asked_again = tokio::time::timeout(OUTPUT_TIMEOUT, signals.next()).await.is_ok();
        let is_held = output::write_under_way().is_some_and(|now| is_asked_again || Some(now) == write);
        if is_held {
            stderr::write(
                b"error: the session was logged out, and standard output has not taken its last events\n",
            );
            stderr::finish("");
            std::process::exit(1);
        }
    }
}
