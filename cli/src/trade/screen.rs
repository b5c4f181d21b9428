//! Standard output, with or without a prompt.

use std::io::{self, BufWriter, IsTerminal, Write};

use floorlink::{Event, Events, Halt};

use super::terminal::Terminal;
use crate::output::{self, Style};
use crate::show::{self, Format, Line};

/// Where lines are printed, and what has been seen among them.
pub struct Screen {
    pub format: Format,
    out: BufWriter<output::Stdout>,
    pub terminal: Option<Terminal>,
    /// Whether a person is typing, who can deal with a halt.
    pub is_attended: bool,
    /// Whether the session has been ready, or has been found to have another leader.
    pub has_settled: bool,
    pub halt: Option<Halt>,
}

impl Screen {
    pub fn new(format: Format) -> Self {
        let is_attended = io::stdin().is_terminal();
        Self { format, out: output::stdout(), terminal: None, is_attended, has_settled: false, halt: None }
    }

    /// Whether the session has halted with nobody there to decide.
    pub fn is_stranded(&self) -> bool {
        self.halt.is_some() && !self.is_attended
    }

    pub fn catch_up(&mut self, events: &mut Events, most: usize) -> io::Result<()> {
        std::iter::from_fn(|| events.try_next()).take(most).try_for_each(|event| self.event(&event))
    }

    pub fn event(&mut self, event: &Event) -> io::Result<()> {
        // The answer to the line has just said the same.
        if matches!((event, self.format), (Event::RiskRefused(_) | Event::LimitsKept(_), Format::Plain(_))) {
            return Ok(());
        }
        self.line(show::event(event))?;
        self.has_settled |= matches!(event, Event::Ready(_) | Event::Standby(_));
        let Event::Halted(halt) = event else { return Ok(()) };
        self.halt = Some(Halt::clone(halt));
        if self.is_attended {
            self.text("You can also decide here, with retry, set-numbers or start-over. See `help`.")?;
        }
        Ok(())
    }

    pub fn line(&mut self, line: Line) -> io::Result<()> {
        self.print(line.render(self.format))
    }

    /// Our own words, on any number of lines.
    pub fn text(&mut self, text: &str) -> io::Result<()> {
        match self.format {
            Format::Json => self.line(Line::new("help", Style::Faint, "").with("text", text)),
            Format::Plain(_) => self.print(text.to_owned()),
        }
    }

    fn print(&mut self, text: String) -> io::Result<()> {
        match &self.terminal {
            Some(terminal) => terminal.print(text),
            None => writeln!(self.out, "{text}"),
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
