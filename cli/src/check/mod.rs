//! `floorlink check`.

mod journal;
mod limits;
mod secrets;
mod standby;

use std::io::Write;
use std::path::PathBuf;
use std::time::SystemTime;

use anyhow::anyhow;
use floorlink::group::{ConfigFile, SessionName};
use floorlink::{Calendar, Config, Printable, ProtocolKind, Timestamp, preflight};
use serde_json::json;

use self::journal::JournalState;
use crate::failure::{Failure, Outcome};
use crate::output::{self, Colour, Style};
use crate::protocols::ProtocolInfo;

/// Find what would keep a session or a group from trading, without logging on
#[derive(Debug, clap::Args)]
#[command(after_help = "\
It never reaches the gateway and changes nothing, so it is safe while a client runs. It exits 2 if the
config, the password or a certificate is wrong, and 1 if anything else would stop orders.

Example:
  floorlink check --config desk.toml")]
pub struct Args {
    /// The config of a session, or of a group
    #[arg(long, value_name = "FILE")]
    config: PathBuf,

    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
}

type Check = fn(&Subject) -> Vec<Finding>;

/// Each check under its name, in the order that they are shown.
const CHECKS: &[(&str, Check)] = &[
    ("config", config),
    ("password", secrets::password),
    ("tls", secrets::certificates),
    ("address", local_address),
    ("calendar", calendar),
    ("journal", journal::session),
    ("disk", journal::disk_space),
    ("standby", standby::database),
    ("kill", journal::switch),
    ("limits", limits::in_force),
];

/// Those of a group itself. Each of its sessions then has all of the above.
const GROUP_CHECKS: &[(&str, Check)] = &[
    ("journal", journal::session),
    ("disk", journal::disk_space),
    ("standby", standby::database),
    ("kill", journal::switch),
    ("limits", limits::in_force),
];

/// What the checks look at.
struct Subject {
    config: Config,
    protocol: &'static ProtocolInfo,
    /// The journal, unless it has yet to be made.
    journal: Result<Option<JournalState>, floorlink::Error>,
    /// Whether its orders are also held to limits that are shown elsewhere: a group's, or its sessions'.
    has_other_limits: bool,
    now: Timestamp,
}

impl Subject {
    /// Whether it has limits and a kill switch.
    fn has_controls(&self) -> bool {
        self.protocol.sends_orders || self.is_group()
    }

    fn is_group(&self) -> bool {
        self.config.kind() == ProtocolKind::Group
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Ok,
    /// The session would trade, but a person should know.
    Warning,
    /// It would not trade.
    Failed,
    /// It would not start, for a fault in the config or in what that names.
    Misconfigured,
}

struct Finding(Verdict, String);

impl Verdict {
    fn that(self, text: impl ToString) -> Finding {
        Finding(self, text.to_string())
    }

    fn shown(self) -> (&'static str, Style) {
        match self {
            Self::Ok => ("ok", Style::Good),
            Self::Warning => ("warning", Style::Warning),
            Self::Failed | Self::Misconfigured => ("failed", Style::Bad),
        }
    }
}

/// One line of the result.
struct Row {
    /// Its session's name in a group. The group's own rows have none.
    via: Option<SessionName>,
    check: &'static str,
    finding: Finding,
}

pub fn run(args: Args) -> Outcome {
    let (rows, what) = match ConfigFile::from_file(&args.config) {
        Ok(ConfigFile::Session(config)) => (examine(config, None, CHECKS, false)?, "the session"),
        Ok(ConfigFile::Group(group)) => {
            let mut rows = examine(group.journal_config(), None, GROUP_CHECKS, true)?;
            let has_limits = !group.limits().list().is_empty();
            for (name, config) in group.sessions() {
                rows.extend(examine(config.clone(), Some(name), CHECKS, has_limits)?);
            }
            (rows, "some or all of the group")
        }
        Err(error) => (
            vec![Row { via: None, check: "config", finding: Verdict::Misconfigured.that(error) }],
            "the session",
        ),
    };
    let printed = print(&rows, args.json);

    let name = |row: &Row| row.via.map_or(row.check.to_owned(), |via| format!("{} of {via}", row.check));
    let mut failed: Vec<_> = rows.iter().filter(|row| row.finding.0 >= Verdict::Failed).map(name).collect();
    failed.dedup();
    let error = || anyhow!("{what} would not trade; see {} above", failed.join(", "));
    match rows.iter().map(|row| row.finding.0).max() {
        Some(Verdict::Misconfigured) => Err(Failure::usage(error())),
        Some(Verdict::Failed) => Err(error().into()),
        _ => Ok(printed?),
    }
}

fn examine(
    config: Config,
    via: Option<SessionName>,
    checks: &[(&'static str, Check)],
    has_other_limits: bool,
) -> anyhow::Result<Vec<Row>> {
    let (protocol, journal) =
        (ProtocolInfo::of_session_or_group(config.kind())?, JournalState::read(&config));
    let subject = Subject { config, protocol, journal, has_other_limits, now: SystemTime::now().into() };
    let rows = |&(check, run): &(&'static str, Check)| {
        run(&subject).into_iter().map(move |finding| Row { via, check, finding })
    };
    Ok(checks.iter().flat_map(rows).collect())
}

fn print(rows: &[Row], json: bool) -> std::io::Result<()> {
    let (mut out, colour) = (output::stdout(), Colour::of_stdout());
    let width = rows.iter().filter_map(|row| Some(row.via?.as_str().len() + 1)).max().unwrap_or(0);
    for Row { via, check, finding: Finding(verdict, text) } in rows {
        let (word, style) = verdict.shown();
        if json {
            let mut object = json!({ "check": check, "verdict": word, "text": text });
            via.iter().for_each(|via| object["via"] = via.as_str().into());
            writeln!(out, "{object}")?;
        } else {
            let via = via.as_ref().map_or("", SessionName::as_str);
            writeln!(
                out,
                "{:8} {via:width$}{check:9} {}",
                colour.paint(style, word),
                Printable(text.as_bytes())
            )?;
        }
    }
    out.flush()
}

fn config(subject: &Subject) -> Vec<Finding> {
    vec![Verdict::Ok.that(format!("it describes a {} session", subject.config.kind()))]
}

fn local_address(subject: &Subject) -> Vec<Finding> {
    match preflight::check_local_address(&subject.config) {
        Ok(local) => {
            Vec::from_iter(local.map(|local| Verdict::Ok.that(format!("this host has {local} to dial from"))))
        }
        Err(error) => vec![Verdict::Failed.that(error)],
    }
}

fn calendar(Subject { config, now, .. }: &Subject) -> Vec<Finding> {
    let today = config.trading_date(*now);
    Vec::from_iter(preflight::calendar(config).map(|calendar| match calendar.close(today) {
        Some(Calendar::CLOSE) => Verdict::Ok.that(format!("{today} is a full trading day")),
        Some(close) => Verdict::Warning.that(format!("on {today} the market closes early, at {close}")),
        None => Verdict::Warning.that(format!("the market is closed on {today}")),
    }))
}
