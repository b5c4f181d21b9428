//! The journal, its disk, and what it says of the session.

use floorlink::journal::Day;
use floorlink::risk::{SwitchRequest, preflight};
use floorlink::{Config, Error, HaltKind, ProtocolKind, Status};

use super::{Finding, Subject, Verdict};
use crate::show::counted;

/// Below this there is a warning. A day of a million filled orders takes about 1.5 GiB on Pillar.
const AMPLE_ROOM: u64 = 2 << 30;
/// From this many logons or session rejects, Pillar's lock-out is near.
const NEAR_LOCKOUT: u32 = 80;

/// What a start would find in the journal.
pub(super) struct Kept {
    pub(super) day: Day,
    pub(super) is_in_use: bool,
    /// Whether the switch would be pulled, once the requests that wait have been acted on.
    is_killed: bool,
}

impl Kept {
    pub(super) fn read(config: &Config) -> Result<Option<Self>, Error> {
        let Some(journal) = preflight::journal(config)? else { return Ok(None) };
        let waiting = SwitchRequest::waiting(config.journal())?;
        let (is_in_use, day) = (journal.is_in_use()?, journal.day(None)?);
        let is_killed = waiting.last().map_or(day.is_killed(), SwitchRequest::is_kill);
        Ok(Some(Self { day, is_in_use, is_killed }))
    }
}

pub(super) fn session(subject: &Subject) -> Vec<Finding> {
    let folder = subject.config.journal().display();
    let Kept { day, is_in_use, .. } = match &subject.kept {
        Ok(Some(kept)) => kept,
        Ok(None) => {
            let text = format!("{folder} has none yet; if this session has run before, look for its folder");
            return vec![Verdict::Warning.that(text)];
        }
        Err(error) => return vec![Verdict::Failed.that(error)],
    };
    let text = format!("{folder} is this session's, and is sound as far as a start reads it");
    let mut found = vec![Verdict::Ok.that(format!("{text}; its newest day is {}", day.date()))];
    if *is_in_use {
        found.push(Verdict::Warning.that("a client has it open, so a second one would be refused"));
    }
    let today = subject.now.trading_date();
    if day.date() > today {
        found.push(Verdict::Failed.that(format!("today is {today} by this clock, which is before that day")));
    }
    if day.date() >= today {
        found.extend(halt(day, *is_in_use));
        let near = day.counts().filter(|counts| counts.logons.max(counts.rejects) >= NEAR_LOCKOUT);
        found.extend(near.filter(|_| subject.config.kind() != ProtocolKind::UtpDirect).map(|counts| {
            let (address, logons, rejects) = (counts.address, counts.logons, counts.rejects);
            Verdict::Warning.that(format!(
                "{address} has had {logons} logons and {rejects} session rejects today; 100 of either lock it out"
            ))
        }));
    }
    let unknown = day.orders().filter(|order| order.status == Status::Unknown).count();
    if unknown > 0 {
        let orders = counted(unknown as u64, "order");
        found.push(
            Verdict::Warning.that(format!("the fate of {orders} is unknown; see `journal orders --live`")),
        );
    }
    found
}

fn halt(day: &Day, is_in_use: bool) -> Option<Finding> {
    let halt = day.halt()?;
    Some(if is_in_use || matches!(halt.kind(), HaltKind::GatewayAhead | HaltKind::StartedOver) {
        Verdict::Failed.that(format!("the session is halted: {halt}"))
    } else {
        Verdict::Warning.that(format!("the last run halted, and a start will try again: {halt}"))
    })
}

pub(super) fn room(subject: &Subject) -> Vec<Finding> {
    let folder = subject.config.journal();
    let free = |bytes: u64| format!("{} MiB are free", bytes >> 20);
    vec![match preflight::room(folder) {
        Err(error) => Verdict::Failed.that(format!("{} cannot be written: {error}", folder.display())),
        Ok(bytes) if bytes < preflight::LEAST_ROOM => {
            Verdict::Failed.that(format!("{}, and orders need {}", free(bytes), preflight::LEAST_ROOM >> 20))
        }
        Ok(bytes) if bytes < AMPLE_ROOM => {
            Verdict::Warning.that(format!("only {}, which a busy day can fill", free(bytes)))
        }
        Ok(bytes) => Verdict::Ok.that(free(bytes)),
    }]
}

pub(super) fn switch(subject: &Subject) -> Vec<Finding> {
    let Ok(Some(Kept { day, is_killed, .. })) = &subject.kept else { return Vec::new() };
    if subject.config.kind() == ProtocolKind::DropCopy {
        return Vec::new();
    }
    let switch = if *is_killed {
        Verdict::Failed.that("the kill switch is pulled, so orders are refused until `floorlink release`")
    } else {
        Verdict::Ok.that("the kill switch is not pulled")
    };
    let blocks = day.blocked().filter(|_| day.date() >= subject.now.trading_date()).map(|scope| {
        Verdict::Failed.that(format!("a credit limit has blocked {scope} until `floorlink release`"))
    });
    std::iter::once(switch).chain(blocks).collect()
}
