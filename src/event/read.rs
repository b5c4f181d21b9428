//! The events of one journal entry.

use bytes::Bytes;
use floorlink_orders::ChangeKind;
use floorlink_session::journal::{Entry, JournalId, News, Record, take};

use super::payload::Stamp;
use super::{Alarm, Event, Expiry, Fill, Halted, LimitAlert, Notice, Position, Refused, Update};
use crate::core::stored::{ChangeNote, Kept, Memo, Note};
use crate::{AlarmKind, Halt, Refusal, RefusalCode, pillar};

/// Hands `found` each event of an entry that lies within `chunk`, unless its notes cannot be read.
#[inline]
pub(crate) fn events(
    entry: &Entry<'_>,
    journal: JournalId,
    chunk: &Bytes,
    mut found: impl FnMut(Event),
) -> Option<()> {
    let stamp = |index: usize| Stamp {
        position: Position { journal, place: entry.place.plus(index) },
        time: entry.time,
    };
    let raw = || match entry.record {
        Record::Received { message, .. } => Some(chunk.slice_ref(message)),
        _ => None,
    };
    match entry.record {
        Record::Notice { news, text } => found(notice(news, text.to_owned(), stamp(0))),
        Record::Memo { mut detail } => {
            take(&mut detail).and_then(|memo| control(memo, stamp(0))).into_iter().for_each(&mut found);
        }
        _ => {}
    }
    let (mut notes, mut index) = (entry.notes, 0);
    while !notes.is_empty() {
        index += 1;
        found(match Note::take(&mut notes, entry.time)? {
            Note::Change(note) => change(note, stamp(index), raw(), entry)?,
            Note::Unreadable(why) => {
                let text = format!("a message of the gateway's could not be understood: {why}");
                Event::Alarm(Alarm { stamp: stamp(index), kind: AlarmKind::Unreadable, text, raw: raw() })
            }
        });
    }
    Some(())
}

pub(super) fn notice(news: News, text: String, stamp: Stamp) -> Event {
    match news {
        News::Ready => Event::Ready(Notice { stamp, text }),
        News::Recovering => Event::Recovering(Notice { stamp, text }),
        News::Disconnected => Event::Disconnected(Notice { stamp, text }),
        News::ConnectFailed => Event::ConnectFailed(Notice { stamp, text }),
        News::Leader => Event::Leader(Notice { stamp, text }),
        News::Standby => Event::Standby(Notice { stamp, text }),
        News::Halted { kind } => Event::Halted(Halted { stamp, halt: Halt::new(kind, text) }),
        News::Alarm { kind } => Event::Alarm(Alarm { stamp, kind, text, raw: None }),
    }
}

/// The event of a record about the desk's controls.
fn control(memo: Memo<'_>, stamp: Stamp) -> Option<Event> {
    let notice = |text: String| Notice { stamp, text };
    Some(match memo {
        Memo::Kill { by, .. } => Event::Killed(notice(format!("{by} pulled the kill switch"))),
        Memo::StillKilled { asked } => {
            Event::Killed(notice(format!("the kill switch has been pulled since {asked}")))
        }
        Memo::Release { by } => Event::Released(notice(format!("{by} released the kill switch"))),
        Memo::Limits { change, .. } => Event::LimitsChanged(notice(change?.to_owned())),
        Memo::LimitsKept { why } => Event::LimitsKept(notice(why.to_owned())),
        Memo::Refused { proposal: Kept(proposal), code, breach, rule } => {
            let refusal = Refusal::new(RefusalCode::from_word(code)?, rule.to_owned());
            Event::RiskRefused(Refused {
                stamp,
                proposal,
                refusal: refusal.with_breach(breach.map(|kept| kept.0)),
            })
        }
        Memo::Credit { is_past: true, breach: Kept(breach) } => {
            Event::LimitBreached(LimitAlert { stamp, breach })
        }
        Memo::Credit { is_past: false, breach: Kept(breach) } => {
            Event::LimitNeared(LimitAlert { stamp, breach })
        }
        _ => return None,
    })
}

#[inline]
fn change(note: ChangeNote, stamp: Stamp, raw: Option<Bytes>, entry: &Entry<'_>) -> Option<Event> {
    let ChangeNote { kind, request, order, reason, execution } = note;
    let update = Update { stamp, request, order, reason, raw };
    let fill = |update: Update| execution.map(|(execution, refers_to)| Fill { update, execution, refers_to });
    Some(match kind {
        ChangeKind::Sent => Event::Sent(update),
        ChangeKind::Accepted => Event::Accepted(update),
        ChangeKind::Pending => Event::Pending(update),
        ChangeKind::Replaced => Event::Replaced(update),
        ChangeKind::Canceled => Event::Canceled(update),
        ChangeKind::DoneForDay => Event::DoneForDay(update),
        ChangeKind::Rejected => Event::Rejected(update),
        ChangeKind::CancelRejected => Event::CancelRejected(update),
        ChangeKind::Filled => Event::Filled(fill(update)?),
        ChangeKind::Busted => Event::Busted(fill(update)?),
        ChangeKind::Corrected => Event::Corrected(fill(update)?),
        ChangeKind::BillableCancel => Event::BillableCancel(fill(update)?),
        ChangeKind::PriorityUpdated => Event::PriorityUpdated(update),
        ChangeKind::CrossEligible => Event::CrossEligible(update),
        ChangeKind::Allocated => Event::Allocated(with_own_side(fill(update)?)),
        ChangeKind::CrossStepRejected => Event::CrossStepRejected(update),
        ChangeKind::NotDelivered => Event::NotDelivered(update),
        ChangeKind::Unknown => Event::Unknown(update),
        ChangeKind::Resolved => Event::Resolved(update),
        ChangeKind::Restated => Event::Restated(update),
        ChangeKind::Expired => {
            let Record::Memo { mut detail } = entry.record else { return None };
            let Memo::Expire { date, heard_until, .. } = take(&mut detail)? else { return None };
            Event::Expired(Expiry { update, date, heard_until })
        }
    })
}

/// A cross has no side, but each of its allocations does.
#[cold]
fn with_own_side(mut allocation: Fill) -> Fill {
    let side = allocation.raw().and_then(|raw| pillar::Report::parse(raw).ok()?.side());
    allocation.execution.side = side.or(allocation.execution.side);
    allocation
}
