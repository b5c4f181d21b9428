//! The loop that prints events and acts on lines of input.

use std::io;
use std::path::PathBuf;
use std::pin::pin;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow};
use floorlink::{Client, Event, Events, Protocol, Refusal, SessionState};
use tokio::runtime::Handle;
use tokio::sync::mpsc;
use tokio::task::JoinSet;

use super::grammar::{Form, Reply, Verb, Words};
use super::input::{self, Input};
use super::screen::Screen;
use super::terminal::Terminal;
use crate::failure::Outcome;
use crate::output::Style;
use crate::show::{Format, Line};

/// The most events that are printed before a flush, and a look at the input.
const BATCH: usize = 1024;

/// How often a call that waits looks at the session's state.
const GLANCE: Duration = Duration::from_millis(100);
/// How long a standby waits for the leader to confirm.
const PATIENCE: Duration = Duration::from_secs(5);

/// A line that is neither taken nor refused.
#[derive(Debug, thiserror::Error)]
#[error(
    "it waits for the standby's database or leader, and may yet take effect. If it does, its events will follow"
)]
struct Uncommitted;

/// A session, and the verbs that it takes.
pub struct Desk<P: Protocol> {
    pub client: Client<P>,
    /// The file that its config came from.
    pub config: PathBuf,
    runtime: Handle,
    verbs: Vec<Verb<P>>,
}

enum Turn {
    Event(Option<Box<Event>>),
    Input(Option<Input>),
    Answer(Line),
}

impl<P: Protocol> Desk<P> {
    pub fn new(client: Client<P>, config: PathBuf, runtime: Handle, verbs: Vec<Verb<P>>) -> Self {
        Self { client, config, runtime, verbs }
    }

    /// Waits for a call of the client's. A signal shuts the client down, which ends the call.
    fn wait<T>(&self, call: impl Future<Output = T>) -> T {
        self.runtime.block_on(call)
    }

    /// Waits for a call that writes to the journal, but not through an outage, in which events and input must go on.
    pub fn record<T, E: Into<anyhow::Error>>(
        &self,
        call: impl Future<Output = Result<T, E>>,
    ) -> anyhow::Result<T> {
        let (start, mut call) = (Instant::now(), pin!(call));
        loop {
            if let Ok(outcome) = self.wait(async { tokio::time::timeout(GLANCE, &mut call).await }) {
                return outcome.map_err(Into::into);
            }
            match self.client.state() {
                SessionState::DatabaseDown => return Err(Uncommitted.into()),
                SessionState::Standby if start.elapsed() > PATIENCE => return Err(Uncommitted.into()),
                _ => {}
            }
        }
    }

    pub fn forms(&self) -> Vec<Form> {
        self.verbs.iter().map(|verb| verb.form.clone()).collect()
    }

    /// Works until told to stop, then logs out and prints the last events.
    pub fn run(&self, mut events: Events, format: Format) -> Outcome {
        let (mut screen, mut answers) = (Screen::new(format), JoinSet::new());
        let served = self.serve(&mut events, &mut screen, &mut answers);
        let halt = self.client.halt();
        let closed = self.wait(self.client.shutdown());
        while let Some(event) = self.wait(events.next()) {
            screen.event(&event)?;
        }
        self.wait(answers.join_all()).into_iter().try_for_each(|line| screen.line(line))?;
        screen.flush()?;
        served?;
        closed?;
        match halt.or(self.client.halt()).or(screen.halt.clone().filter(|_| screen.is_stranded())) {
            Some(halt) => Err(floorlink::Error::Halted(halt).into()),
            None => Ok(()),
        }
    }

    fn serve(
        &self,
        events: &mut Events,
        screen: &mut Screen,
        answers: &mut JoinSet<Line>,
    ) -> anyhow::Result<()> {
        let (sender, mut lines) = mpsc::channel(64);
        let mut sender = Some(sender);
        while !screen.is_stranded() {
            if let Some(sender) = sender.take_if(|_| screen.has_settled || screen.halt.is_some()) {
                self.start_input(sender, screen)?;
            }
            screen.flush()?;
            let turn = self.wait(async {
                tokio::select! {
                    event = events.next() => Turn::Event(event.map(Box::new)),
                    line = lines.recv() => Turn::Input(line),
                    Some(Ok(answer)) = answers.join_next() => Turn::Answer(answer),
                }
            });
            if let Turn::Event(Some(event)) = &turn {
                screen.event(event)?;
            }
            // An answer comes after every event that came before its line.
            screen.catch_up(events, if matches!(turn, Turn::Event(_)) { BATCH } else { usize::MAX })?;
            match turn {
                Turn::Event(Some(_)) => {}
                Turn::Event(None) if self.client.state() == SessionState::Stopped => break,
                Turn::Event(None) => return Err(anyhow!("no more events can be read from the journal")),
                Turn::Answer(line) => screen.line(line)?,
                Turn::Input(None | Some(Input::End)) => break,
                Turn::Input(Some(Input::Failed(error))) => {
                    return Err(error).context("cannot read the input");
                }
                Turn::Input(Some(Input::Line { .. })) if screen.is_stranded() => break,
                Turn::Input(Some(Input::Line { number, text })) => {
                    match text.and_then(|text| self.act(&text)) {
                        Ok(Reply::Quit) => break,
                        Ok(Reply::Text(text)) => screen.text(&text)?,
                        Ok(Reply::Lines(lines)) => {
                            lines.into_iter().try_for_each(|line| screen.line(line))?
                        }
                        Ok(Reply::Later(answer)) => _ = answers.spawn_on(answer, &self.runtime),
                        Err(error) => {
                            screen.line(refused(&error, (!screen.is_attended).then_some(number)))?
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn start_input(&self, sender: mpsc::Sender<Input>, screen: &mut Screen) -> io::Result<()> {
        screen.flush()?;
        if matches!(screen.format, Format::Plain(_)) {
            let client = self.client.clone();
            screen.terminal = Terminal::open(self.forms(), move || client.orders(), &sender)?;
        }
        if screen.terminal.is_none() { input::read_stdin(sender) } else { Ok(()) }
    }

    fn act(&self, line: &str) -> anyhow::Result<Reply> {
        let words = shlex::split(line).context("a quote is not closed, or the line ends in a backslash")?;
        let Some((name, rest)) = words.split_first() else { return Ok(Reply::Lines(Vec::new())) };
        let verb = self.verb(name)?;
        (verb.act)(self, &Words::read(&verb.form, rest)?)
    }

    pub fn verb(&self, name: &str) -> anyhow::Result<&Verb<P>> {
        self.verbs.iter().find(|verb| verb.form.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let hint = super::grammar::hint(name, self.verbs.iter().map(|verb| verb.form.name), "help");
            anyhow!("a {} session has no verb \"{name}\"; {hint}", P::KIND)
        })
    }
}

fn refused(error: &anyhow::Error, number: Option<u64>) -> Line {
    let (reason, refusal) = (format!("{error:#}"), error.downcast_ref::<Refusal>());
    let place = number.map(|number| format!("line {number}: ")).unwrap_or_default();
    if error.is::<Uncommitted>() {
        return Line::new("uncommitted", Style::Warning, format!("{place}{reason}"))
            .with("reason", reason)
            .with("line", number);
    }
    Line::new("refused", Style::Bad, format!("{place}{reason}"))
        .with("reason", reason)
        .with("code", refusal.map_or("bad_input", |refusal| refusal.code().as_str()))
        .with("field", refusal.and_then(Refusal::field))
        .breach(refusal.and_then(Refusal::breach))
        .with("line", number)
}
