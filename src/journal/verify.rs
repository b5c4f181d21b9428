//! Checks a whole journal.

use std::sync::Arc;

use floorlink_session::journal::{Entry, Notes, Record, Storage};

use super::read::{Entries, events_of};
use super::{Day, Message, blame};
use crate::{Error, JournalError, ProtocolKind, TradingDate};

/// What a sound journal was found to hold.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verified {
    /// Its files.
    pub files: u64,
    /// Its records, each of which has a checksum.
    pub records: u64,
    /// Its messages, in both directions.
    pub messages: u64,
    /// Its events.
    pub events: u64,
    /// The days whose events could not be made again, as they rest on files that have been moved
    /// away. Their checksums hold.
    pub not_refolded: Vec<TradingDate>,
}

pub(super) fn verify(storage: &Arc<dyn Storage>, kind: ProtocolKind) -> Result<Verified, Error> {
    let mut entries = Entries::of(storage, None)?;
    let survey = entries.survey().clone();
    if survey.has_hole {
        return Err(blame(&**storage, JournalError::missing(survey.before.segment())));
    }
    survey.require_replay().map_err(|problem| blame(&**storage, problem))?;

    let mut verified = Verified { files: survey.spans.len() as u64, ..Verified::default() };
    let (mut day, mut room, mut is_whole) = (Day::new(kind), [0; Notes::ROOM], true);
    let mut check = |entry: &Entry<'_>| {
        if let Record::Begin { date, replay_from, .. } = entry.record {
            is_whole = replay_from >= survey.spans[0].segment;
            verified.not_refolded.extend((!is_whole && date != day.date()).then_some(date));
        }
        verified.records += 1;
        verified.messages += u64::from(Message::within(&entry.record).is_some());
        events_of(entry, survey.id, |_| verified.events += 1)?;
        let mut notes = Notes::kept_in(&mut room);
        day.fold_noting(entry, &mut notes)?;
        if is_whole && notes.as_bytes() != entry.notes {
            Err(JournalError::diverged(entry.place))
        } else {
            Ok(())
        }
    };
    while entries.next(&mut check)?.is_some() {}
    Ok(verified)
}
