//! Prints messages as text or as JSON lines, and counts them.

use std::fmt;
use std::io::{self, Write};

use serde::Serialize;

use super::describe::{Description, Key, describe};
use super::found::{Found, Place, Protocol, Sink};

/// The part that a piece of text plays.
#[derive(Debug, Clone, Copy)]
pub enum Emphasis {
    Title,
    Place,
    Meaning,
    Remark,
    Problem,
}

/// Dresses text for a terminal, or returns it as it is.
type Paint<'a> = &'a dyn Fn(Emphasis, &str) -> String;

#[derive(Clone, Copy)]
pub enum Format<'a> {
    Text(Paint<'a>),
    Json,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    pub messages: u64,
    pub invalid: u64,
    pub warnings: u64,
}

impl Tally {
    /// Whether there were messages, and nothing was wrong.
    pub fn is_sound(self) -> bool {
        self.messages > 0 && self.invalid == 0 && self.warnings == 0
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count| if count == 1 { "" } else { "s" };
        write!(f, "{} message{}, {} not valid", self.messages, plural(self.messages), self.invalid)?;
        match self.warnings {
            0 => Ok(()),
            count => write!(f, ", {count} warning{}", plural(count)),
        }
    }
}

/// Writes messages to `out`, and damage between them to `warnings`.
pub struct Printer<'a, O, W> {
    format: Format<'a>,
    out: O,
    warnings: W,
    tally: Tally,
}

#[derive(Serialize)]
struct Object<'a> {
    protocol: Protocol,
    valid: bool,
    #[serde(flatten)]
    place: &'a Place,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    wrapped: bool,
    #[serde(flatten)]
    description: &'a Description,
}

impl<'a, O: Write, W: Write> Printer<'a, O, W> {
    pub fn new(format: Format<'a>, out: O, warnings: W) -> Self {
        Self { format, out, warnings, tally: Tally::default() }
    }

    pub fn tally(&self) -> Tally {
        self.tally
    }

    fn json(&mut self, found: &Found<'_>, description: &Description) -> io::Result<()> {
        let &Found { protocol, ref place, wrapped, .. } = found;
        let object = Object { protocol, valid: description.problems.is_empty(), place, wrapped, description };
        serde_json::to_writer(&mut self.out, &object)?;
        writeln!(self.out)
    }

    fn text(&mut self, found: &Found<'_>, description: &Description, paint: Paint<'_>) -> io::Result<()> {
        let out = &mut self.out;
        let name = description.name.unwrap_or("unknown message");
        let title = description.label.as_ref().map_or(name.into(), |label| format!("{name} ({label})"));
        let place = found.place.to_string();
        writeln!(out, "{}  {}", paint(Emphasis::Title, &title), paint(Emphasis::Place, &place))?;
        if found.wrapped {
            writeln!(out, "  {}", paint(Emphasis::Remark, "joined from several lines"))?;
        }
        for problem in &description.problems {
            writeln!(out, "  {}", paint(Emphasis::Problem, &format!("NOT VALID: {problem}")))?;
        }
        let width = description.fields.iter().filter_map(|row| row.name).map(str::len).max().unwrap_or(0);
        for row in &description.fields {
            match row.key {
                Key::Tag(0) => write!(out, "{:>7}", "?")?,
                Key::Tag(tag) => write!(out, "{tag:>7}")?,
                Key::Offset(offset) => write!(out, "{offset:>7}")?,
            }
            let name = row.name.unwrap_or("");
            match &row.meaning {
                Some(meaning) => {
                    writeln!(out, "  {name:width$}  {}  {}", row.value, paint(Emphasis::Meaning, meaning))?;
                }
                None if row.value.is_empty() => writeln!(out, "  {name}")?,
                None => writeln!(out, "  {name:width$}  {}", row.value)?,
            }
        }
        writeln!(out)
    }
}

impl<O: Write, W: Write> Sink for Printer<'_, O, W> {
    fn message(&mut self, found: Found<'_>) -> io::Result<()> {
        let description = describe(&found);
        self.tally.messages += 1;
        self.tally.invalid += u64::from(!description.problems.is_empty());
        match self.format {
            Format::Text(paint) => self.text(&found, &description, paint),
            Format::Json => self.json(&found, &description),
        }
    }

    fn damage(&mut self, place: Place, what: &str) -> io::Result<()> {
        self.tally.warnings += 1;
        // On a terminal, the warning then stands where the damage is.
        self.out.flush()?;
        let place = place.to_string();
        let line = format!("warning: {place}{}{what}\n", if place.is_empty() { "" } else { ": " });
        self.warnings.write_all(line.as_bytes())
    }

    fn idle(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
