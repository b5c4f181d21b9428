//! A journal in forms that other tools read.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use anyhow::anyhow;
use floorlink::group::{GroupPosition, SessionName};
use floorlink::journal::{Direction, Journal, Message};
use floorlink::{Error, Event, Position, Printable, TradingDate};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

use super::failure;
use super::merge::Merged;
use super::source::{Member, Members};
use crate::failure::{Failure, Outcome};
use crate::place::Place;
use crate::protocols::{Encoding, ProtocolInfo};
use crate::{output, show};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    place: Place,
    /// One trading day, as YYYY-MM-DD; by default every day. With --follow, it is the first
    #[arg(long)]
    date: Option<TradingDate>,
    /// By default, the journal's own protocol, and jsonl for a group
    #[arg(long)]
    format: Option<Format>,
    /// Only what comes after the event at this position. A group has positions of its own
    #[arg(long, value_name = "POSITION", conflicts_with = "date")]
    from: Option<String>,
    /// At the end, wait for more, through restarts and days, until interrupted
    #[arg(long, short)]
    follow: bool,
}

/// How long `--follow` waits before it looks again.
const PERIOD: Duration = Duration::from_millis(20);

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// A FIX message a line, after its time in UTC and its direction
    Fix,
    /// UTPDirect's bytes, of both directions, with nothing between messages
    Utpdirect,
    /// The binary gateway's bytes, in the same way
    Binary,
    /// An event a line, as `floorlink trade --json` prints them
    Jsonl,
}

/// What comes before any damage is written, and then the error.
pub fn run(args: &Args) -> Outcome {
    let members = args.place.members()?;
    if members.is_group {
        return group(&members, args);
    }
    let (via, journal) = (members.all[0].via, super::open_session(&members.all[0].folder)?);
    let own = match ProtocolInfo::of(journal.kind())?.encoding {
        Encoding::Fix => Format::Fix,
        Encoding::UtpDirect => Format::Utpdirect,
        Encoding::Binary => Format::Binary,
    };
    let is_terminal = io::stdout().is_terminal();
    let mut out = output::stdout();
    let outcome = match args.format.unwrap_or(own) {
        Format::Jsonl => events(&journal, via, args, &mut out),
        format if format != own => Err(Failure::usage(anyhow!(
            "this is the journal of a {} session, so it has no messages of that protocol; leave out --format",
            journal.kind()
        ))),
        Format::Fix => messages(&journal, args.position(via)?, args, &mut out, |message, out| {
            log_line(message, is_terminal, out)
        }),
        Format::Utpdirect | Format::Binary if is_terminal => Err(Failure::usage(anyhow!(
            "{} is binary; send it to a file, or read the journal with `floorlink decode`",
            if own == Format::Binary { "this protocol" } else { "UTPDirect" }
        ))),
        Format::Utpdirect | Format::Binary => {
            messages(&journal, args.position(via)?, args, &mut out, |message, out| {
                out.write_all(message.bytes())
            })
        }
    };
    out.flush()?;
    outcome
}

fn events(journal: &Journal, via: Option<SessionName>, args: &Args, out: &mut impl Write) -> Outcome {
    let events =
        args.position(via)?.map_or_else(|| journal.events(args.date), |from| journal.events_after(from));
    let mut events = events.map_err(failure)?;
    loop {
        for event in &mut events {
            write_event(out, via, &event?, None)?;
        }
        if !args.waits(out)? {
            return Ok(());
        }
        events.refresh()?;
    }
}

fn messages<W: Write>(
    journal: &Journal,
    from: Option<Position>,
    args: &Args,
    out: &mut W,
    write: impl Fn(&Message, &mut W) -> io::Result<()>,
) -> Outcome {
    let messages = from.map_or_else(|| journal.messages(args.date), |from| journal.messages_after(from));
    let mut messages = messages.map_err(failure)?;
    loop {
        for message in &mut messages {
            write(&message?, out)?;
        }
        if !args.waits(out)? {
            return Ok(());
        }
        messages.refresh()?;
    }
}

/// The events of all of a group's journals, each with the group's position after it.
fn group(members: &Members, args: &Args) -> Outcome {
    if args.format.is_some_and(|format| format != Format::Jsonl) {
        return Err(Failure::usage(anyhow!(
            "a group's sessions have no messages in common; name one with --via"
        )));
    }
    let from = args.from.as_deref().map(str::parse::<GroupPosition>).transpose().map_err(Failure::usage)?;
    let (mut position, mut events, mut out) = (from.unwrap_or_default(), Merged::default(), output::stdout());
    // This refuses a date that no journal has, and warns of a session that has never run.
    members.open(args.date)?;
    loop {
        for member in &members.all {
            if !events.has(member.via) {
                join(member, args, &mut position, &mut events)?;
            }
        }
        for event in &mut events {
            let (via, event) = event?;
            position.set(via, event.position());
            write_event(&mut out, via, &event, Some(&position))?;
        }
        if !args.waits(&mut out)? {
            return Ok(());
        }
        events.refresh()?;
    }
}

/// Adds one of a group's journals to `events`, if it has been made and has reached the day that is wanted.
fn join(member: &Member, args: &Args, position: &mut GroupPosition, events: &mut Merged) -> Outcome {
    let via = member.via;
    let Some(journal) = member.open()? else {
        return match position.get(via).filter(|_| args.from.is_some()) {
            Some(_) => Err(Failure::usage(anyhow!(
                "the position has events of {}, whose journal is gone",
                member.name()
            ))),
            None => Ok(()),
        };
    };
    let Some(date) = args.date else {
        let found = position.get(via).map_or_else(|| journal.events(None), |from| journal.events_after(from));
        events.add(via, found.map_err(failure)?);
        return Ok(());
    };
    // A position without this journal would resume at its very start.
    if position.get(via).is_none() {
        last_before(&journal, date)?.into_iter().for_each(|last| position.set(via, last));
    }
    let is_wanted = |day: TradingDate| day == date || (args.follow && day > date);
    if journal.newest_date()? >= date {
        let first = journal.days()?.iter().map(|day| day.date).find(|&day| is_wanted(day));
        first
            .map(|day| journal.events(day))
            .transpose()?
            .into_iter()
            .for_each(|found| events.add(via, found));
    }
    Ok(())
}

/// The position of a journal's last event before `date`.
fn last_before(journal: &Journal, date: TradingDate) -> Result<Option<Position>, Error> {
    for day in journal.days()?.iter().rev().filter(|day| day.date < date) {
        if let Some(event) = journal.events(day.date)?.last() {
            return Ok(Some(event?.position()));
        }
    }
    Ok(None)
}

/// Writes an event as a line of JSON, with its session's name, and with a group's position in place of its own.
pub fn write_event(
    out: &mut impl Write,
    via: Option<SessionName>,
    event: &Event,
    position: Option<&GroupPosition>,
) -> io::Result<()> {
    if via.is_none() && position.is_none() {
        return show::write_json(out, event);
    }
    let mut object = serde_json::to_value(event)?;
    via.into_iter().for_each(|via| object["via"] = via.as_str().into());
    position.into_iter().for_each(|position| object["position"] = position.to_string().into());
    writeln!(out, "{object}")
}

impl Args {
    /// Where `--from` stands in one journal. For a session of a group it may be the group's position.
    fn position(&self, via: Option<SessionName>) -> Result<Option<Position>, Failure> {
        let Some(text) = self.from.as_deref().filter(|&text| text != "start") else { return Ok(None) };
        match text.parse::<GroupPosition>() {
            Ok(group) if via.is_some() => Ok(group.get(via)),
            _ => text.parse().map(Some).map_err(Failure::usage),
        }
    }

    /// With `--follow`, waits a moment, and says whether anyone is still reading.
    fn waits(&self, out: &mut impl Write) -> io::Result<bool> {
        out.flush()?;
        if !self.follow {
            return Ok(false);
        }
        // With no events asked for, `poll` returns early only when the other end has closed.
        let stdout = io::stdout();
        let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
        match poll(&mut watched, Timespec::try_from(PERIOD).ok().as_ref()) {
            Err(Errno::INTR) => Ok(true),
            closed => Ok(closed? == 0),
        }
    }
}

/// A file gets the very bytes. A terminal gets `|` for SOH, and no other control character.
fn log_line(message: &Message, is_terminal: bool, out: &mut impl Write) -> io::Result<()> {
    write!(out, "{} {:3} ", message.time(), direction(message))?;
    if is_terminal {
        let shown: Vec<u8> =
            message.bytes().iter().map(|&byte| if byte == 1 { b'|' } else { byte }).collect();
        write!(out, "{}", Printable(&shown))?;
    } else {
        out.write_all(message.bytes())?;
    }
    writeln!(out)
}

/// The word for the way that a message went.
pub fn direction(message: &Message) -> &'static str {
    match message.direction() {
        Direction::Out => "out",
        Direction::In => "in",
    }
}
