//! `floorlink rehearse`: runs a checklist against a gateway, and writes a report of it.

mod checklist;
mod findings;
mod guard;
mod line;
mod message;
mod order_types;
mod report;
mod session;
mod steps;

use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::anyhow;
use floorlink::{Config, MarketMakerId, Price, Symbol};

use self::checklist::{Step, Stop};
use self::order_types::Terms;
use self::report::{Report, StepResult, Verdict};
use self::session::Session;
use crate::failure::{Failure, Outcome};
use crate::output;
use crate::show::{Format, counted};

/// Run a checklist against a test gateway, in a test symbol, and write a report
#[derive(Debug, clap::Args)]
#[command(after_help = "This is Floorlink's own checklist. It is not NYSE's certification.

Examples:
  floorlink rehearse --config desk.toml --symbol NTEST --price 10 --out rehearsals
  floorlink rehearse --config desk.toml --list
  floorlink rehearse --config desk.toml --symbol NTEST --price 10 --out rehearsals --only replace,recovery")]
pub struct Args {
    /// The session's config
    #[arg(long, value_name = "FILE")]
    config: PathBuf,

    /// The test symbol to trade
    #[arg(long, required_unless_present = "list")]
    symbol: Option<Symbol>,

    /// The limit of the orders: $1.00 to $250.00, in whole cents, and within the symbol's price bands
    #[arg(long, required_unless_present = "list", value_parser = guard::price)]
    price: Option<Price>,

    /// The folder for the report. Earlier reports there are kept.
    #[arg(long, value_name = "DIR", required_unless_present = "list")]
    out: Option<PathBuf>,

    /// List the session's steps, and do not log on
    #[arg(long)]
    list: bool,

    /// Run only these steps, between the logon and the logout. `orders` stands for every order type.
    #[arg(long, value_name = "STEPS", value_delimiter = ',')]
    only: Vec<String>,

    /// Leave these steps out
    #[arg(long, value_name = "STEPS", value_delimiter = ',')]
    skip: Vec<String>,

    /// Add the steps in which someone at the gateway busts, corrects, restarts or ends the day when asked
    #[arg(long)]
    assisted: bool,

    /// Add the steps that break a session rule on purpose. Tell NYSE first.
    #[arg(long)]
    break_rules: bool,

    /// Add the steps that block the MPID and then lift the block. Its other sessions may be blocked too.
    #[arg(long, requires = "break_rules")]
    block_mpid: bool,

    /// Add a Q order for this market maker
    #[arg(long, value_name = "ID")]
    market_maker: Option<MarketMakerId>,

    /// How long to wait for each answer of the gateway's
    #[arg(long, value_name = "SECONDS", default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..=600))]
    timeout: u64,

    /// Print one JSON object for each step
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Outcome {
    let config = Config::from_file(&args.config).map_err(Failure::usage)?;
    let protocol = guard::protocol(&config).map_err(Failure::usage)?;
    let steps = checklist::of(protocol, config.market(), args.market_maker);
    let format = Format::of_stdout(args.json);
    let (false, Some(symbol), Some(price), Some(out)) = (args.list, args.symbol, args.price, &args.out)
    else {
        return Ok(checklist::list(&steps, format)?);
    };
    let (chosen, left_out) = checklist::choose(steps, &args).map_err(Failure::usage)?;
    guard::before_logon(&config, symbol).map_err(Failure::usage)?;

    let mut report = Report::create(out, &config, protocol, symbol, &left_out).map_err(Failure::usage)?;
    let session =
        Session::start(config, protocol, Terms::new(symbol, price), Duration::from_secs(args.timeout));
    let mut session = session.inspect_err(|_| report.discard())?;
    session.is_attended = args.assisted || std::io::stderr().is_terminal();
    let stopped = run_steps(&mut session, &chosen, &mut report, format);
    let logout = run_step(&mut session, &checklist::LOGOUT);
    tell(logout, &mut report, format);

    let path = report.write(&session, stopped.as_ref().err().map(|early| early.why.as_str()))?;
    if !args.json {
        let mut out = output::stdout();
        let _ = writeln!(out, "\n{}\nThe report is {}", report.summary(&session), path.display());
        let _ = out.flush();
    }
    match (stopped, report.count(Verdict::Failed)) {
        (Err(EarlyEnd { why, is_usage: true }), _) => Err(Failure::usage(anyhow!(why))),
        (Err(EarlyEnd { why, .. }), _) => Err(anyhow!(why).into()),
        (Ok(()), 0) => Ok(()),
        (Ok(()), failed) => Err(anyhow!("{} failed; see {}", counted(failed, "step"), path.display()).into()),
    }
}

/// Why a rehearsal ended before its last step.
struct EarlyEnd {
    why: String,
    is_usage: bool,
}

fn run_steps(
    session: &mut Session,
    steps: &[Step],
    report: &mut Report,
    format: Format,
) -> Result<(), EarlyEnd> {
    let failure = |why: String| EarlyEnd { why, is_usage: false };
    let logon = run_step(session, &checklist::LOGON);
    let no_logon = (logon.verdict != Some(Verdict::Passed)).then(|| format!("no logon: {}", logon.detail));
    tell(logon, report, format);
    no_logon.map_or(Ok(()), |why| Err(failure(why)))?;
    guard::after_logon(session).map_err(|error| EarlyEnd { why: error.to_string(), is_usage: true })?;

    for step in steps {
        guard::before_step(session).map_err(|error| failure(error.to_string()))?;
        let mut result = attempt(session, step);
        let cleared = session.clear_orders();
        if let Err(why) = &cleared {
            result = Err(Stop::Failed(match result {
                Err(Stop::Failed(first)) if !why.to_lowercase().contains(&first.to_lowercase()) => {
                    format!("{first}; {why}")
                }
                _ => why.clone(),
            }));
        }
        tell(StepResult::new(step, result, session), report, format);
        cleared.map_err(failure)?;
    }
    guard::after_step(session).map_err(|error| failure(error.to_string()))
}

fn attempt(session: &mut Session, step: &Step) -> checklist::StepOutcome {
    session.wait_until_ready()?;
    step.run(session)
}

/// Runs a step that sends no order.
fn run_step(session: &mut Session, step: &Step) -> StepResult {
    let result = step.run(session);
    StepResult::new(step, result, session)
}

/// Prints a step and adds it to the report. Output that is closed must not stop a rehearsal halfway.
fn tell(result: StepResult, report: &mut Report, format: Format) {
    let mut out = output::stdout();
    let _ = result.print(&mut out, format).and_then(|()| out.flush());
    report.add(result);
}
