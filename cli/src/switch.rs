//! `floorlink kill` and `floorlink release`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use anyhow::{Context, anyhow};
use floorlink::group::SessionName;
use floorlink::journal::Journal;
use floorlink::operate::Attribution;
use floorlink::risk::{Confirmation, SwitchRequest};
use floorlink::{Error, OrderState, ProtocolKind};

use crate::failure::{Failure, Outcome};
use crate::journal::source::Member;
use crate::output::{self, Style};
use crate::place::{Named, Place};
use crate::show::{self, Format, Line, counted};

/// Pull the kill switch of a session or a group: block new orders, and cancel the rest
#[derive(Debug, clap::Args)]
#[command(after_help = "\
It works through the journal's folder, on any host of a shared session, and opens no network port. The kill
outlives restarts and days, until `floorlink release`. It exits 0 only if each client is logged on and no
order can still trade.

Examples:
  floorlink kill --journal journal
  floorlink kill --config firm.toml --reason 'runaway strategy'
  floorlink kill --config firm.toml --via arca")]
pub struct Kill {
    #[command(flatten)]
    target: Target,
}

/// Let a session or a group take orders again, after a kill or a credit limit's block
#[derive(Debug, clap::Args)]
#[command(after_help = "\
A client that is not running is released as it next starts. The cancels of a kill still go out.

Example:
  floorlink release --journal journal")]
pub struct Release {
    #[command(flatten)]
    target: Target,
}

#[derive(Debug, clap::Args)]
struct Target {
    #[command(flatten)]
    place: Place,

    /// Why, for the journal, which also records your account's name
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,

    /// How long to wait for the client, and for the gateway's answers
    #[arg(long, value_name = "SECONDS", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..=3600))]
    wait: u16,

    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
}

/// Which journal a request went to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Whose {
    LoneSession,
    Group,
    /// A group's own journal, named without its sessions.
    GroupAlone,
    Member(SessionName),
}

impl Whose {
    fn is_group(self) -> bool {
        matches!(self, Self::Group | Self::GroupAlone)
    }
}

fn is_of_group(journal: &Path) -> bool {
    Journal::open(journal).is_ok_and(|journal| journal.kind() == ProtocolKind::Group)
}

/// Whether a journal's kill switch is pulled, or will be once its client has seen the requests that wait.
fn is_killed(folder: PathBuf) -> Result<bool, Failure> {
    let member = Member { via: None, folder };
    let Some(journal) = member.open()? else { return Ok(false) };
    match SwitchRequest::waiting(&member.folder)?.last() {
        Some(request) => Ok(request.is_kill()),
        None => Ok(journal.day(None)?.is_killed()),
    }
}

/// What one journal has to tell: the lines to print, and why the command has failed there, if it has.
type Verdict = (Vec<Line>, Option<&'static str>);

impl Target {
    /// Files the request in every journal before it waits for any, and goes on past one that fails.
    fn ask(
        &self,
        make: fn(&Path, &Attribution) -> Result<SwitchRequest, Error>,
        word: &str,
    ) -> Result<Vec<(Whose, anyhow::Result<Confirmation>)>, Failure> {
        let by = Attribution::current().because(self.reason.as_deref().unwrap_or_default());
        let requests = match self.place.named()? {
            Named::One(Member { via, folder }) => {
                let request = make(&folder, &by).map_err(crate::journal::failure)?;
                let lone = || if is_of_group(&folder) { Whose::GroupAlone } else { Whose::LoneSession };
                vec![(via.map_or_else(lone, Whose::Member), Ok(request))]
            }
            Named::Group(group) => {
                let first = make(&group.journal, &by);
                let file = |folder: &Path| match &first {
                    Ok(first) => first.repeat_in(folder),
                    Err(_) => make(folder, &by).map(Some),
                };
                let sessions = group.sessions.into_iter().filter_map(|(name, folder)| {
                    let request = folder.map_err(Error::Config).and_then(|folder| file(&folder));
                    Some((Whose::Member(name), request.transpose()?))
                });
                let mut requests: Vec<_> = sessions.collect();
                requests.push((Whose::Group, first));
                requests
            }
        };
        // A long reason must not keep a kill from being made.
        if by.user().len() + self.reason.as_ref().map_or(0, String::len) > SwitchRequest::MAX_ATTRIBUTION {
            let room = SwitchRequest::MAX_ATTRIBUTION - by.user().len();
            crate::stderr::write(
                format!("warning: only the first {room} bytes of the reason are kept\n").as_bytes(),
            );
        }
        let confirm = |request: Result<SwitchRequest, Error>| {
            let request = request.with_context(|| format!("the {word} is NOT recorded"))?;
            let found = request.wait(Duration::from_secs(self.wait.into()));
            found.with_context(|| format!("the {word} is recorded, but is NOT confirmed"))
        };
        Ok(thread::scope(|scope| {
            let waits: Vec<_> =
                requests.into_iter().map(|(whose, it)| (whose, scope.spawn(|| confirm(it)))).collect();
            let end = |wait: thread::ScopedJoinHandle<'_, _>| {
                wait.join().unwrap_or_else(|_| Err(anyhow!("the wait failed")))
            };
            waits.into_iter().map(|(whose, wait)| (whose, end(wait))).collect()
        }))
    }

    fn report(
        &self,
        found: Vec<(Whose, anyhow::Result<Confirmation>)>,
        judge: fn(&Confirmation, Whose, Format) -> Verdict,
    ) -> Outcome {
        let (format, mut lines, mut failures) = (Format::of_stdout(self.json), Vec::new(), Vec::new());
        for (whose, found) in found {
            let (label, via) = match whose {
                Whose::LoneSession => (String::new(), None),
                Whose::Group | Whose::GroupAlone => ("the group: ".to_owned(), None),
                Whose::Member(name) => (format!("{name}: "), Some(name)),
            };
            let (told, why) = match found.map(|found| judge(&found, whose, format)) {
                Ok((told, why)) => (told, why.map(str::to_owned)),
                Err(error) => (Vec::new(), Some(format!("{error:#}"))),
            };
            let label_of_line = if self.json { "" } else { &label };
            lines.extend(
                told.into_iter()
                    .map(|line| format!("{label_of_line}{}", line.with("via", via).render_untimed(format))),
            );
            failures.extend(why.map(|why| label + &why));
        }
        let printed = print(&lines);
        if failures.is_empty() { Ok(printed?) } else { Err(anyhow!(failures.join("\n")).into()) }
    }
}

fn print(lines: &[String]) -> io::Result<()> {
    let mut out = output::stdout();
    lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
    out.flush()
}

/// An order that can still trade. One that is known only from the gateway's reports may have no terms to show.
fn open_order(order: &OrderState, format: Format) -> Line {
    if order.symbol.is_some() || matches!(format, Format::Json) {
        return show::order(order);
    }
    let exchange_id = order.exchange_id.map(|id| format!(" (exchange id {id})")).unwrap_or_default();
    let words = "the gateway has accepted it, but the journal lacks its symbol, side and size";
    Line::new("order", Style::Strong, format!("{}{exchange_id}  {words}", order.id))
}

/// The word for what the client was found to be doing.
fn client(found: &Confirmation) -> &'static str {
    match found {
        Confirmation { is_connected: true, .. } => "ready",
        Confirmation { is_running: false, .. } => "stopped",
        Confirmation { is_confirmed: false, .. } => "stuck",
        _ => "disconnected",
    }
}

fn summary(name: &'static str, style: Style, words: &str, found: &Confirmation, whose: Whose) -> Line {
    // A group's own journal has no connection to speak of.
    let client = Some(client(found)).filter(|_| !whose.is_group());
    Line::new(name, style, words).with("confirmed", found.is_confirmed).with("client", client)
}

pub fn kill(Kill { target }: Kill) -> Outcome {
    target.report(target.ask(|journal, by| SwitchRequest::kill_as(journal, by), "kill")?, judge_kill)
}

fn judge_kill(found: &Confirmation, whose: Whose, format: Format) -> Verdict {
    if whose.is_group() && found.is_confirmed && found.is_killed {
        let unseen = "orders are blocked, but their cancels are NOT confirmed. To follow each session, name the group \
                      with --config";
        let line = summary("killed", Style::Good, "every session's orders are blocked", found, whose);
        return (vec![line], Some(unseen).filter(|_| whose == Whose::GroupAlone));
    }
    let open = counted(found.open.len() as u64, "order");
    let open = match whose {
        _ if whose.is_group() => "see each session".to_owned(),
        _ => format!("{open} can still trade, as far as the journal knows"),
    };
    let (style, words) = match found {
        Confirmation { is_confirmed: false, .. } => (Style::Bad, format!("NOT confirmed; {open}")),
        Confirmation { is_killed: false, .. } => (Style::Bad, format!("released since; {open}")),
        Confirmation { is_connected: true, .. } if found.open.is_empty() => {
            (Style::Good, "orders are blocked, and none is open".to_owned())
        }
        _ => (Style::Bad, open),
    };
    let ids: Vec<_> = found.open.iter().map(|order| order.id).collect();
    let last = summary("killed", style, &words, found, whose).with("orders", ids);
    (found.open.iter().map(|order| open_order(order, format)).chain([last]).collect(), why_kill_failed(found))
}

fn why_kill_failed(found: &Confirmation) -> Option<&'static str> {
    Some(match found {
        Confirmation { is_confirmed: true, is_killed: false, .. } => {
            "the kill was acted on, but has been released since"
        }
        Confirmation { is_shared: true, is_confirmed: false, .. } => {
            "the leader has not confirmed, so orders may NOT be blocked or cancelled. The kill is recorded here, \
             and goes to it when this host next reaches the database. If that is too late, call NYSE"
        }
        Confirmation { is_connected: true, .. } if found.open.is_empty() => return None,
        Confirmation { is_connected: true, .. } => {
            "orders are blocked but NOT cancelled: the gateway has spared these, has yet to answer, or has told too \
             little of them for a cancel. If they must come off now, call NYSE"
        }
        Confirmation { is_running: false, .. } => {
            "orders are NOT cancelled: no client is running. The kill is recorded, and the next client blocks and \
             cancels as it starts. If that is too late, call NYSE"
        }
        Confirmation { is_confirmed: false, .. } => {
            "the client has not confirmed, so orders may NOT be blocked or cancelled. It may be stuck, or its disk \
             full. The kill is recorded, and takes effect when the client runs again or is restarted. If that is \
             too late, call NYSE"
        }
        _ => {
            "orders are blocked but NOT cancelled: the client is disconnected. The cancels go out when it is back. \
             If that is too late, call NYSE"
        }
    })
}

pub fn release(Release { target }: Release) -> Outcome {
    if let Named::One(Member { via, folder }) = target.place.named()? {
        if is_of_group(&folder) {
            let why = "that is a group's own journal, and its sessions would stay killed; name the group with --config";
            return Err(Failure::usage(anyhow!(why)));
        }
        if let (Some(via), Some(group)) = (via, target.place.folders()?)
            && is_killed(group.journal)?
        {
            return Err(
                anyhow!("the whole group is killed, so {via} would stay killed; leave out --via").into()
            );
        }
    }
    target.report(target.ask(|journal, by| SwitchRequest::release_as(journal, by), "release")?, judge_release)
}

fn judge_release(found: &Confirmation, whose: Whose, _: Format) -> Verdict {
    let words = match found {
        Confirmation { is_confirmed: true, is_killed: true, .. } => {
            return (
                Vec::new(),
                Some("the kill switch is still pulled, by a kill that is dated after this release"),
            );
        }
        Confirmation { is_confirmed: true, .. } => "the client takes orders again",
        Confirmation { is_running: false, .. } => "no client is running; the next one will take orders",
        _ => {
            let why = "the client has not answered, and may be stuck. The release is recorded, and takes effect \
                       when it runs again or is restarted";
            return (Vec::new(), Some(why));
        }
    };
    (vec![summary("released", Style::Good, words, found, whose)], None)
}
