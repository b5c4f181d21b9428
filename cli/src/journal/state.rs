//! Where a session stands.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::SystemTime;

use anyhow::anyhow;
use floorlink::group::SessionName;
use floorlink::journal::{Counts, Day, Journal, KeptDay};
use floorlink::{Printable, ProtocolKind, Timestamp};
use serde_json::{Value, json};

use super::{View, counted, decide, failure};
use crate::failure::Outcome;
use crate::output::{self, Colour, Style};
use crate::protocols::ProtocolInfo;
use crate::show::clock;

struct State {
    journal: Journal,
    day: Day,
    days: Vec<KeptDay>,
    client: ClientState,
    /// How many orders have each status.
    orders: BTreeMap<String, u64>,
}

/// What the session's client is doing now, or how it last ended on the day that is shown.
#[derive(Debug, Clone, Copy)]
enum ClientState {
    Ready,
    NotReady,
    Stopped,
    Died,
    DayEnded,
}

impl ClientState {
    /// Its name for programs, and its words for people.
    fn texts(self) -> (&'static str, &'static str) {
        match self {
            Self::Ready => ("ready", "running, and ready"),
            Self::NotReady => ("not_ready", "running, and not ready"),
            Self::Stopped => ("stopped", "not running; it was shut down"),
            Self::Died => ("died", "not running; it ended without a shutdown"),
            Self::DayEnded => ("day_ended", "a later day has begun"),
        }
    }
}

pub fn run(view: &View) -> Outcome {
    let (members, mut out, mut halted) = (view.place.members()?, output::stdout(), Vec::new());
    for (index, (member, journal)) in members.open(view.date)?.into_iter().enumerate() {
        let state = State::read(journal, view)?;
        if view.json {
            writeln!(
                out,
                "{}",
                member.sign(state.json(ProtocolInfo::of_session_or_group(state.journal.kind())?))
            )?;
        } else {
            write!(out, "{}", if index > 0 { "\n" } else { "" })?;
            state.print(member.via, &mut out)?;
        }
        out.flush()?;
        if state.day.halt().is_some() && !state.is_past() {
            halted.push(if members.is_group { member.name() } else { "the session".to_owned() });
        }
    }
    match halted.len() {
        0 => Ok(()),
        count => {
            Err(anyhow!("{} {} halted", halted.join(", "), if count == 1 { "is" } else { "are" }).into())
        }
    }
}

impl State {
    fn read(journal: Journal, view: &View) -> Result<Self, crate::failure::Failure> {
        // Asked on both sides of the reading, so that a client which starts or stops meanwhile is not called dead.
        let was_in_use = journal.is_in_use()?;
        let day = journal.day(view.date).map_err(failure)?;
        let (is_in_use, days) = (was_in_use || journal.is_in_use()?, journal.days()?);
        let client = match is_in_use {
            _ if days.last().is_some_and(|newest| newest.date > day.date()) => ClientState::DayEnded,
            true if day.is_ready() => ClientState::Ready,
            true => ClientState::NotReady,
            false if day.is_closed() => ClientState::Stopped,
            false => ClientState::Died,
        };
        let mut orders = BTreeMap::new();
        day.orders().for_each(|order| *orders.entry(order.status.to_string()).or_default() += 1);
        Ok(Self { journal, day, days, client, orders })
    }

    /// Numbers and halts end with their day.
    fn is_past(&self) -> bool {
        self.day.ends_at() <= Timestamp::from(SystemTime::now())
    }

    fn json(&self, protocol: &ProtocolInfo) -> Value {
        let Self { journal, day, .. } = self;
        let counts = day.counts().map(|Counts { address, logons, rejects, .. }| {
            json!({ "address": address, "logons": logons, "rejects": rejects })
        });
        let decisions = day
            .decisions()
            .map(|(time, decision)| json!({ "time": time, "decision": decide::words(decision) }));
        let days = self
            .days
            .iter()
            .map(|kept| json!({ "date": kept.date, "files": kept.files, "needed": kept.is_needed, "archived": kept.is_archived }));
        json!({
            "protocol": protocol.config_name,
            "drop_copy": protocol.is_drop_copy,
            "sender_comp_id": journal.sender_comp_id(),
            "party": journal.party(),
            "version": journal.version(),
            "date": day.date(),
            "client": self.client.texts().0,
            "last_written": day.last_written(),
            "heard_until": day.heard_until(),
            "next_out": day.next_out(),
            "next_in": day.next_in(),
            "halt": day.halt().map(|halt| json!({ "kind": halt.kind().as_str(), "reason": halt.reason() })),
            "killed": day.is_killed(),
            "blocked": day.blocked().map(|scope| scope.to_string()).collect::<Value>(),
            "orders": self.orders,
            "addresses": counts.collect::<Value>(),
            "decisions": decisions.collect::<Value>(),
            "days": days.collect::<Value>(),
        })
    }

    fn print(&self, via: Option<SessionName>, out: &mut impl Write) -> io::Result<()> {
        let is_group = self.journal.kind() == ProtocolKind::Group;
        let Self { journal, day, .. } = self;
        let mut line = |label: &str, text: String| {
            let style =
                if ["halted", "killed", "blocked"].contains(&label) { Style::Bad } else { Style::Faint };
            writeln!(out, "{:10}{}", Colour::of_stdout().paint(style, label), Printable(text.as_bytes()))
        };
        via.into_iter().try_for_each(|via| line("via", via.to_string()))?;
        match is_group {
            true => line("group", journal.sender_comp_id().to_string())?,
            false => line(
                "session",
                format!("{} {} ({})", journal.kind(), journal.sender_comp_id(), journal.party()),
            )?,
        }
        line("day", format!("{}, last written at {} in New York", day.date(), clock(day.last_written())))?;
        // A group's own journal has no gateway to be ready with.
        let is_running = is_group && matches!(self.client, ClientState::NotReady);
        line("client", if is_running { "running" } else { self.client.texts().1 }.to_owned())?;
        if let Some(halt) = day.halt() {
            let ended = if self.is_past() { " (This halt ended with its day.)" } else { "" };
            line("halted", format!("{}: {halt}{ended}", halt.kind()))?;
        }
        if day.is_killed() {
            line("killed", "the kill switch is pulled, until `floorlink release`".to_owned())?;
        }
        for scope in day.blocked() {
            line("blocked", format!("{scope}, by a credit limit"))?;
        }
        let orders: Vec<String> =
            self.orders.iter().map(|(status, count)| format!("{count} {status}")).collect();
        if !is_group {
            line("numbers", format!("next out {}, next in {}", day.next_out(), day.next_in()))?;
            line("orders", if orders.is_empty() { "none".to_owned() } else { orders.join(", ") })?;
        }
        for Counts { address, logons, rejects, .. } in day.counts() {
            let (logons, rejects) =
                (counted(logons.into(), "logon"), counted(rejects.into(), "session reject"));
            line("address", format!("{address}: {logons}, {rejects}"))?;
        }
        for (time, decision) in day.decisions() {
            line("decided", format!("{} {}", clock(time), decide::words(decision)))?;
        }
        line("journal", format!("format {}, {}", journal.version(), self.extent()))?;
        let archived = self.days.iter().filter(|kept| kept.is_archived).count();
        if archived > 0 {
            line("", format!("{} archived", counted(archived as u64, "day")))?;
        }
        match self.days.iter().position(|kept| kept.is_needed).filter(|&first| first > archived) {
            None => Ok(()),
            Some(first) => line("", format!("files before {} may be archived", self.days[first].files[0])),
        }
    }

    fn extent(&self) -> String {
        let files = counted(self.days.iter().map(|kept| kept.files.len() as u64).sum(), "file");
        match &self.days[..] {
            [first, .., last] => {
                format!("{} days from {} to {}, in {files}", self.days.len(), first.date, last.date)
            }
            _ => format!("1 day, in {files}"),
        }
    }
}
