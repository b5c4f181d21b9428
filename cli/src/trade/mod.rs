//! `floorlink trade`.

mod desk;
mod grammar;
pub mod input;
mod metrics;
mod screen;
mod terminal;
mod verbs;

use std::io::{self, IsTerminal};
use std::net::SocketAddr;
use std::path::PathBuf;

use floorlink::{Client, Config, Error, Position, Protocol, ProtocolKind, ValueError};
use tokio::runtime::Runtime;
use tokio::signal::unix::{Signal, SignalKind, signal};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::filter::LevelFilter;

use self::desk::Desk;
use self::grammar::Verb;
use crate::failure::{Failure, Outcome};
use crate::output;
use crate::show::Format;

/// Enter orders by hand or from a pipe, and see what becomes of them
#[derive(Debug, clap::Args)]
#[command(after_help = "Type `help` at the prompt for the verbs. RUST_LOG=debug logs to standard error.

Example:
  floorlink trade --config desk.toml
  echo 'buy 500 IBM 187.25 parent=P-1' | floorlink trade --config desk.toml --json")]
pub struct Args {
    /// The session's config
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

/// The position of the last event that was handled, if any was.
#[derive(Debug, Clone, Copy)]
struct Resume(Option<Position>);

fn resume(text: &str) -> Result<Resume, ValueError> {
    (text != "start").then(|| text.parse()).transpose().map(Resume)
}

pub fn run(args: Args) -> Outcome {
    let config = Config::from_file(&args.config).map_err(Failure::usage)?;
    let filter = EnvFilter::builder().with_default_directive(LevelFilter::OFF.into()).from_env_lossy();
    tracing_subscriber::fmt().with_env_filter(filter).with_writer(io::stderr).with_ansi(false).init();
    args.metrics.map(metrics::serve).transpose().map_err(Failure::usage)?;
    match config.kind() {
        ProtocolKind::Pillar => trade(&args, config, verbs::pillar()),
        ProtocolKind::UtpDirect => trade(&args, config, verbs::utpdirect()),
        ProtocolKind::DropCopy => trade(&args, config, verbs::drop_copy()),
        other => Err(Failure::usage(anyhow::anyhow!("trade cannot hold a {other} session"))),
    }
}

fn trade<P: Protocol>(args: &Args, config: Config, verbs: Vec<Verb<P>>) -> Outcome {
    // The session has a thread of its own, so a slow reader of our output costs it no heartbeat.
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
    let signals = Signals::catch(&runtime)?;
    let (client, events) = runtime.block_on(Client::<P>::start(config)).map_err(failure)?;
    let events = args.from.map_or(Ok(events), |Resume(position)| client.events_after(position));
    let outcome = events.map_err(failure).and_then(|events| {
        runtime.spawn(signals.shut_down(client.clone()));
        Desk::new(client.clone(), args.config.clone(), runtime.handle().clone(), verbs)
            .run(events, Format::of_stdout(args.json))
    });
    // Whatever has gone wrong, the gateway gets its logout.
    let closed = runtime.block_on(client.shutdown());
    runtime.shutdown_background();
    if output::reader_is_gone() {
        // Other commands end quietly here, but this one may leave orders unsent and fills untold.
        return Err(anyhow::anyhow!("standard output was closed, so the session was logged out").into());
    }
    outcome.and(closed.map_err(failure))
}

fn failure(error: Error) -> Failure {
    match error {
        Error::Config(_) | Error::Position { .. } => Failure::usage(error),
        _ => error.into(),
    }
}

/// Ctrl-C and `kill`.
struct Signals {
    interrupt: Signal,
    terminate: Signal,
}

impl Signals {
    fn catch(runtime: &Runtime) -> io::Result<Self> {
        let _context = runtime.enter();
        Ok(Self { interrupt: signal(SignalKind::interrupt())?, terminate: signal(SignalKind::terminate())? })
    }

    async fn next(&mut self) {
        tokio::select! {
            _ = self.interrupt.recv() => {}
            _ = self.terminate.recv() => {}
        }
    }

    /// Logs out at the first signal. The events then end, and with them the command.
    async fn shut_down<P: Protocol>(mut self, client: Client<P>) {
        self.next().await;
        // The command shuts down too, and reports any error.
        let _ = client.shutdown().await;
        // A pipe that nobody reads would hold the command for ever.
        if !io::stdout().is_terminal() {
            self.next().await;
            std::process::exit(1);
        }
    }
}
