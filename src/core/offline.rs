//! Records a decision in a journal that no client has open.

use std::sync::Arc;
use std::time::Duration;

use floorlink_session::journal::{Identity, JournalSettings, Storage};
use floorlink_session::{Engine, Settings, WireSettings};
use floorlink_types::Now;

use super::ids::Ids;
use super::{Core, Desk, Scratch};
use crate::utpdirect::{self, UtpVenue};
use crate::venue::AnyVenue;
use crate::{Decision, Error};

/// Few decisions need more, and those that do get further segments.
const SEGMENT_SIZE: usize = 256 * 1024;

impl Core {
    /// Opens the journal, decides, syncs and closes. The day is left for the next client to roll.
    pub(crate) fn decide_offline(
        storage: Arc<dyn Storage>,
        identity: Identity,
        decision: Decision,
        now: Now,
    ) -> Result<(), Error> {
        let mut core = Self::offline(storage, identity, now)?;
        let outcome = match (decision, core.engine.day_due(now)) {
            (Decision::SetNumbers { .. }, Some(today)) => Err(Error::Decision(format!(
                "the journal's numbers are those of {}, and the next start begins {today} at number 1; \
                 start the client, and set numbers only if it then halts",
                core.desk().date
            ))),
            _ => core.decide(decision, now),
        };
        core.close(now);
        outcome?;
        core.engine.journal().failure().map_or(Ok(()), |_| Err(core.journal_error(core.no_room().into())))
    }

    /// It is never ticked, so it dials nothing and encodes nothing, and any wire and venue will do.
    fn offline(storage: Arc<dyn Storage>, identity: Identity, now: Now) -> Result<Self, Error> {
        let settings = Settings {
            journal: JournalSettings { identity, sync: false, segment_size: SEGMENT_SIZE },
            addresses: vec![String::new()],
            heartbeat: Duration::ZERO,
            pace: None,
            max_wait: Duration::ZERO,
            hours: None,
            lockout_guard: false,
        };
        let wire = WireSettings::Utp { verbose_fills: false, cancel_on_disconnect: false };
        let firm = "NONE".parse().expect("four letters are a firm");
        let venue = AnyVenue::UtpDirect(UtpVenue::new(&utpdirect::Settings::new(firm)));
        let folder = storage.name();
        let engine = Engine::open(settings, wire, storage, Desk::new(identity.kind), now)
            .map_err(|problem| Error::Journal { folder, problem })?;
        let ids = Ids::new(0, engine.app().ids_reserved);
        Ok(Self {
            engine,
            venue,
            ids,
            lever: Default::default(),
            risk: Default::default(),
            deferred: None,
            queue_limit: 0,
            scratch: Scratch::default(),
        })
    }
}
