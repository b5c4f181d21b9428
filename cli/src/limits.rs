//! `floorlink limits`.

use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use anyhow::anyhow;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use floorlink::group::SessionName;
use floorlink::operate::{Command, Delivery};
use floorlink::risk::{Control, Raise, Scope};
use floorlink::{Account, Firm, Mpid, Printable, SubId, TimeOfDay, Timestamp};

use crate::failure::{Failure, Outcome};
use crate::journal::source::Member;
use crate::operate::Sending;
use crate::output;
use crate::place::{Named, Place};

/// Change the limits of a session or a group, whether its client is running or stopped
#[derive(Debug, clap::Args)]
#[command(after_help = "\
With a group's config they are the group's own limits, and with --via those of one of its sessions.

Examples:
  floorlink limits reload --config desk.toml --reason 'new restricted list'
  floorlink limits raise gross_total 5000000 --account ACME --until 16:00 --config desk.toml")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Put in force the limits that a config has now, with its lists, positions and locates
    #[command(after_help = "Example:\n  floorlink limits reload --config desk.toml")]
    Reload {
        /// The config of a session or of a group
        #[arg(long, value_name = "FILE")]
        config: PathBuf,
        /// Reload the limits of this session of the group, from its own config
        #[arg(long, value_name = "NAME")]
        via: Option<SessionName>,
        #[command(flatten)]
        sending: Sending,
    },
    /// Raise one limit until a time, at which it goes back by itself
    #[command(after_help = "\
Examples:
  floorlink limits raise max_order_qty 50000 --until 30m --journal journal
  floorlink limits raise gross_total 5000000 --account ACME --until 16:00 --config firm.toml")]
    Raise {
        /// Which limit
        #[arg(value_parser = control())]
        key: Control,
        /// What it is raised to: shares, orders, dollars or percent
        limit: String,
        /// When it goes back: a time of today in New York like 16:00, a span like 90s, 30m or 2h, or 2026-03-02T21:00:00Z
        #[arg(long, value_name = "END", value_parser = |text: &str| end(text, SystemTime::now().into()))]
        until: Timestamp,
        #[command(flatten)]
        whose: Whose,
        #[command(flatten)]
        place: Place,
        #[command(flatten)]
        sending: Sending,
    },
    /// End every raise now
    #[command(after_help = "Example:\n  floorlink limits restore --journal journal")]
    Restore {
        #[command(flatten)]
        place: Place,
        #[command(flatten)]
        sending: Sending,
    },
}

#[derive(Debug, clap::Args)]
#[group(multiple = false)]
struct Whose {
    /// The limit is this account's, and not the one directly under [risk]
    #[arg(long, value_name = "NAME")]
    account: Option<Account>,
    /// The limit is this sub id's
    #[arg(long, value_name = "NAME")]
    sub_id: Option<SubId>,
    /// The limit is this MPID's
    #[arg(long, value_name = "NAME")]
    mpid: Option<Mpid>,
    /// The limit is this firm's, on UTPDirect
    #[arg(long, value_name = "NAME")]
    firm: Option<Firm>,
}

impl Whose {
    fn scope(&self) -> Scope {
        let Self { account, sub_id, mpid, firm } = *self;
        let named = [
            account.map(Scope::Account),
            sub_id.map(Scope::SubId),
            mpid.map(Scope::Mpid),
            firm.map(Scope::Firm),
        ];
        named.into_iter().flatten().next().unwrap_or(Scope::Session)
    }
}

fn control() -> impl TypedValueParser<Value = Control> {
    let all = || Control::RAISABLE.iter().copied();
    PossibleValuesParser::new(all().map(Control::as_str))
        .try_map(move |word| all().find(|control| control.as_str() == word).ok_or("it cannot be raised"))
}

fn end(text: &str, now: Timestamp) -> Result<Timestamp, &'static str> {
    let span = [("s", 1), ("m", 60), ("h", 3600)].into_iter().find_map(|(unit, seconds)| {
        Some(Duration::from_secs(u64::from(text.strip_suffix(unit)?.parse::<u16>().ok()?) * seconds))
    });
    let today = || text.parse::<TimeOfDay>().ok().map(|time| now.trading_date().at(time));
    match span.map(|span| now.saturating_add(span)).or_else(today).or_else(|| text.parse().ok()) {
        Some(end) if end > now => Ok(end),
        Some(_) => Err("it has passed; a time of day is on a 24-hour clock in New York"),
        None => Err("write it like 16:00, 30m or 2026-03-02T21:00:00Z"),
    }
}

pub fn run(Args { action }: Args) -> Outcome {
    match action {
        Action::Reload { config, via, sending } => {
            let place = Place::of_config(config.clone(), via);
            let own = place.folders()?.and_then(|mut group| group.session_configs.remove(&via?));
            let reload = Command::ReloadLimits(own.unwrap_or(config));
            change(&reload, &place.named()?, &sending, "the limits are reloaded")
        }
        Action::Raise { key, limit, until, whose, place, sending } => {
            let unread = || {
                Failure::usage(anyhow!(
                    "\"{limit:.40}\" is not a limit for {key}; write a plain number, like 50000"
                ))
            };
            let raise = Raise::new(whose.scope(), key, key.parse_limit(&limit).ok_or_else(unread)?, until);
            let words = format!("{} is {} until {until}", raise.key(), raise.limit);
            change(&Command::RaiseLimit(raise), &place.named()?, &sending, &words)
        }
        Action::Restore { place, sending } => restore(&place.named()?, &sending),
    }
}

/// The journal that holds the limits, and what a line about them starts with.
fn holder(named: &Named) -> (Member, String) {
    match named {
        Named::One(member) => (member.clone(), member.prefix()),
        Named::Group(group) => {
            (Member { via: None, folder: group.journal.clone() }, "the group: ".to_owned())
        }
    }
}

fn restore(named: &Named, sending: &Sending) -> Outcome {
    let words = match raised(&holder(named).0).as_deref() {
        Some([]) => "no limit was raised, so nothing has changed".to_owned(),
        Some(keys) => format!("ended the raise of {}", keys.join(", ")),
        None => "any raise has ended".to_owned(),
    };
    change(&Command::RestoreLimits, named, sending, &words)?;
    let (Named::Group(group), mut out) = (named, output::stdout()) else { return Ok(()) };
    for (&via, folder) in &group.sessions {
        let keys = folder.clone().ok().and_then(|folder| raised(&Member { via: Some(via), folder }));
        for key in keys.unwrap_or_default() {
            writeln!(out, "{via}: {} is still raised; end that with --via {via}", Printable(key.as_bytes()))?;
        }
    }
    Ok(out.flush()?)
}

/// The keys of the limits that are raised now. A journal that cannot be read must not keep a raise from being ended.
fn raised(holder: &Member) -> Option<Vec<String>> {
    let (day, now) = (holder.open().ok()??.day(None).ok()?, Timestamp::from(SystemTime::now()));
    Some(day.limits().raises().iter().filter(|raise| raise.until > now).map(Raise::key).collect())
}

fn change(command: &Command, named: &Named, sending: &Sending, words: &str) -> Outcome {
    let (holder, prefix) = holder(named);
    let when = match sending.send(command, &holder.folder)? {
        Delivery::Client => "",
        _ => "; no client is running, so this is recorded for the next",
    };
    let mut out = output::stdout();
    writeln!(out, "{prefix}{}{when}", Printable(words.as_bytes()))?;
    Ok(out.flush()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_end_is_a_time_in_new_york_a_span_or_an_instant_and_lies_ahead() {
        let now = "2026-03-03T15:00:00Z".parse().unwrap();
        let read = |text| end(text, now).map(|end| end.to_string());
        for text in ["16:00", "6h", "360m", "21600s", "2026-03-03T16:00:00-05:00"] {
            assert_eq!(read(text).as_deref(), Ok("2026-03-03T21:00:00Z"), "{text}");
        }
        for text in ["4:00", "0m", "-5m", "16", "soon", "2026-03-03"] {
            assert!(read(text).is_err(), "{text}");
        }
    }
}
