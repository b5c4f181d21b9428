//! Each step's result as it is printed, and the report as text and as JSON.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use floorlink::journal::Direction;
use floorlink::{AlarmKind, Config, Event, Printable, Symbol, Timestamp};
use floorlink_simulator::{Assumption, Protocol};
use serde::Serialize;
use serde_json::{Value, json};

use super::checklist::{Step, StepOutcome, Stop};
use super::findings::Finding;
use super::guard;
use super::message::Kind;
use super::session::{HEARTBEAT_SECONDS, Session};
use crate::output::Style;
use crate::show::Format;

const VERSION: &str = env!("CARGO_PKG_VERSION");
const NOTICE: &str =
    "This is Floorlink's own checklist. It is not NYSE's certification, and does not replace it.";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Passed,
    Failed,
    NotObserved,
}

impl Verdict {
    fn words(self) -> (&'static str, Style) {
        match self {
            Self::Passed => ("passed", Style::Good),
            Self::Failed => ("failed", Style::Bad),
            Self::NotObserved => ("not observed", Style::Warning),
        }
    }
}

pub struct StepResult {
    name: String,
    about: &'static str,
    /// `None` if the session turned out not to have the step.
    pub verdict: Option<Verdict>,
    /// Printable ASCII.
    pub detail: String,
    findings: Vec<(Assumption, Finding)>,
    /// Its part of the session's messages and events.
    messages: Range<usize>,
    events: Range<usize>,
}

impl StepResult {
    /// Closes a step. All that the session has seen since the last one belongs to it.
    pub fn new(step: &Step, outcome: StepOutcome, session: &mut Session) -> Self {
        let caught_up = session.catch_up();
        let (messages, events) = session.take_unreported();
        let received = session.messages[messages.clone()].iter().filter(|it| it.direction == Direction::In);
        session.findings.read_fields(session.protocol, received);
        session.findings.read_line(&session.line.since(0));

        let (verdict, detail) = match outcome.and_then(|detail| caught_up.map(|()| detail)) {
            Ok(detail) => {
                match session.events[events.clone()].iter().find(|event| is_misunderstanding(event)) {
                    Some(alarm) => (Some(Verdict::Failed), alarm.to_string()),
                    None => (Some(Verdict::Passed), detail),
                }
            }
            Err(Stop::Failed(why)) => (Some(Verdict::Failed), why),
            Err(Stop::NotObserved(why)) => (Some(Verdict::NotObserved), why),
            Err(Stop::DoesNotApply(why)) => (None, why),
        };
        let (name, findings) = (step.name.to_string(), session.findings.take_changed());
        Self {
            name,
            about: step.about,
            verdict,
            detail: printable(session, &detail),
            findings,
            messages,
            events,
        }
    }

    fn json(&self) -> Value {
        let findings: Vec<Value> = self
            .findings
            .iter()
            .map(|(it, finding)| json!({ "name": it.name(), "finding": finding }))
            .collect();
        json!({ "step": self.name, "verdict": self.verdict, "detail": self.detail, "assumptions": findings })
    }

    pub fn print(&self, out: &mut impl Write, format: Format) -> io::Result<()> {
        let Some((verdict, style)) = self.verdict.map(Verdict::words) else { return Ok(()) };
        let Format::Plain(colour) = format else { return writeln!(out, "{}", self.json()) };
        writeln!(out, "{:12} {}: {}", colour.paint(style, verdict), self.name, self.detail)?;
        for (assumption, _) in self.findings.iter().filter(|(_, finding)| *finding == Finding::Contradicted) {
            let word = colour.paint(Style::Warning, Finding::Contradicted.words());
            writeln!(out, "{word:12} {assumption}: {}", assumption.other_reading())?;
        }
        Ok(())
    }
}

/// Whether the client could not read a message, or could not square it with its order.
fn is_misunderstanding(event: &Event) -> bool {
    use AlarmKind::*;
    matches!(event, Event::Alarm(alarm) if matches!(alarm.kind(), Garbled | Unreadable | Contradiction))
}

/// Text as printable ASCII, with no password. A backslash stays, as the library has escaped some of it already.
fn printable(session: &Session, text: &str) -> String {
    let text = session.line.hide_password(text);
    text.split('\\').map(|part| Printable(part.as_bytes()).to_string()).collect::<Vec<_>>().join("\\")
}

pub struct Report {
    /// The text's file. The JSON goes beside it.
    path: PathBuf,
    file: File,
    protocol: Protocol,
    started: Timestamp,
    /// The session and the symbol, in words.
    subject: String,
    steps: Vec<StepResult>,
    left_out: Vec<String>,
}

impl Report {
    /// Makes the file before the logon, so that a wrong folder costs none. It never overwrites a report.
    pub fn create(
        folder: &Path,
        config: &Config,
        protocol: Protocol,
        symbol: Symbol,
        left_out: &[Step],
    ) -> Result<Self> {
        let started = guard::now();
        let create = || {
            fs::create_dir_all(folder)?;
            let mut number = 1;
            loop {
                let path = folder.join(format!("rehearsal-{}-{number}.txt", started.trading_date()));
                match File::create_new(&path) {
                    Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
                    file => return file.map(|file| (path, file)),
                }
            }
        };
        let (path, file) =
            create().with_context(|| format!("cannot write a report in {}", folder.display()))?;
        let market = config.market().map(|market| format!(" on {market}")).unwrap_or_default();
        let subject = format!("{}{market}, in {symbol}", config.kind());
        let left_out = left_out.iter().map(|step| step.name.to_string()).collect();
        Ok(Self { path, file, protocol, started, subject, steps: Vec::new(), left_out })
    }

    /// Removes the empty file of a rehearsal that could not start.
    pub fn discard(&self) {
        let _ = fs::remove_file(&self.path);
    }

    pub fn add(&mut self, step: StepResult) {
        self.steps.push(step);
    }

    pub fn count(&self, verdict: Verdict) -> u64 {
        self.steps.iter().filter(|step| step.verdict == Some(verdict)).count() as u64
    }

    pub fn summary(&self, session: &Session) -> String {
        let found = |wanted| session.findings.all().filter(|&(_, finding)| finding == wanted).count();
        format!(
            "Steps: {} passed, {} failed, {} not observed.\nAssumptions: {} confirmed, {} contradicted, {} not shown.\n{NOTICE}",
            self.count(Verdict::Passed),
            self.count(Verdict::Failed),
            self.count(Verdict::NotObserved),
            found(Finding::Confirmed),
            found(Finding::Contradicted),
            found(Finding::NotShown),
        )
    }

    /// Writes both files, and gives the text's path. `early_end` says why not every step was run.
    pub fn write(&self, session: &Session, early_end: Option<&str>) -> Result<&Path> {
        let write = || {
            let mut out = BufWriter::new(&self.file);
            self.write_overview(&mut out, session, early_end)?;
            self.steps.iter().try_for_each(|step| self.write_messages(&mut out, step, session))?;
            out.flush()?;
            fs::write(self.path.with_extension("json"), format!("{:#}\n", self.json(session, early_end)))
        };
        write().with_context(|| format!("cannot write the report {}", self.path.display()))?;
        Ok(&self.path)
    }

    /// The step that an assumption's finding comes from.
    fn step_of(&self, found: (Assumption, Finding)) -> Option<&str> {
        self.steps.iter().find(|step| step.findings.contains(&found)).map(|step| step.name.as_str())
    }

    fn json(&self, session: &Session, early_end: Option<&str>) -> Value {
        let assumption = |found: (Assumption, Finding)| json!({ "name": found.0.name(), "finding": found.1, "step": self.step_of(found) });
        json!({
            "version": VERSION,
            "notice": NOTICE,
            "started": self.started,
            "ended_early": early_end,
            "steps": self.steps.iter().filter(|step| step.verdict.is_some()).map(StepResult::json).collect::<Value>(),
            "left_out": self.left_out,
            "assumptions": session.findings.all().map(assumption).collect::<Value>(),
        })
    }

    fn write_overview(
        &self,
        out: &mut impl Write,
        session: &Session,
        early_end: Option<&str>,
    ) -> io::Result<()> {
        writeln!(out, "A rehearsal with Floorlink {VERSION}\n")?;
        writeln!(out, "Session:   {}, {}", session.name, self.subject)?;
        writeln!(out, "Gateway:   {}", printable(session, &session.line.addresses().join(", ")))?;
        writeln!(out, "Time:      {} to {}", self.started, guard::now())?;
        writeln!(
            out,
            "Heartbeat: set to {HEARTBEAT_SECONDS} seconds for the rehearsal\n\n{}",
            self.summary(session)
        )?;
        if let Some(why) = early_end {
            writeln!(out, "\nIt ended early, and later steps were not run: {}", printable(session, why))?;
        }

        writeln!(out, "\nSTEPS\n")?;
        for step in &self.steps {
            let verdict = step.verdict.map_or("n/a", |verdict| verdict.words().0);
            writeln!(out, "{verdict:12} {}: {}", step.name, step.detail)?;
        }
        self.left_out.iter().try_for_each(|name| writeln!(out, "{:12} {name}", "left out"))?;

        writeln!(out, "\nASSUMPTIONS\n")?;
        for (assumption, finding) in session.findings.all() {
            let step =
                self.step_of((assumption, finding)).map(|name| format!(", in {name}")).unwrap_or_default();
            writeln!(out, "{:12} {assumption}{step}: {}", finding.words(), assumption.description())?;
            if finding == Finding::Contradicted {
                writeln!(out, "{:12} The other reading: {}", "", assumption.other_reading())?;
            }
        }
        writeln!(
            out,
            "\nMESSAGES\n\nThey are the journal's, which holds no password. Times are UTC, by our clock."
        )?;
        writeln!(out, "A line marked `event` is what the client made of them.")
    }

    fn write_messages(&self, out: &mut impl Write, step: &StepResult, session: &Session) -> io::Result<()> {
        writeln!(out, "\n{}: {}", step.name, step.about)?;
        let (symbols, messages): (Vec<_>, Vec<_>) =
            session.messages[step.messages.clone()].iter().partition(|it| it.kind == Kind::SymbolData);
        if !symbols.is_empty() {
            writeln!(out, "  ({} messages of symbol reference data are left out)", symbols.len())?;
        }
        let messages = messages.into_iter().map(|message| {
            let direction = if message.direction == Direction::In { "in" } else { "out" };
            (message.time, direction, printable(session, &message.text(self.protocol)))
        });
        let events = session.events[step.events.clone()].iter();
        let mut lines: Vec<_> = messages
            .chain(events.map(|it| (it.time(), "event", printable(session, &it.to_string()))))
            .collect();
        lines.sort_by_key(|line| line.0);
        lines.iter().try_for_each(|(time, source, text)| writeln!(out, "  {time} {source:5} {text}"))
    }
}
