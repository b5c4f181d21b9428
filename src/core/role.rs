//! A core begins as a standby, and leads when it is told to. Without a standby that is at once.

use std::sync::Arc;

use floorlink_journal::{JournalError, NewRun, Payload, Storage};
use floorlink_risk::Limits;
use floorlink_session::{Engine, Record, Replication, Stamp};
use floorlink_types::Now;

use super::Core;
use super::fold::Fold;
use super::ids::Ids;
use super::replay::Recovered;
use crate::config::{Config, CoreParts};
use crate::error::Error;
use crate::risk::load::LoadedLimits;

/// The config's limits, which wait for this host to lead.
pub(super) struct ConfiguredLimits {
    limits: Limits,
    /// Those that were in force at its start.
    found: Limits,
}

impl Core {
    /// Opens the journal in `storage`, and rebuilds the state from it.
    pub fn open(config: &Config, storage: Arc<dyn Storage>, now: Now) -> Result<Self, Error> {
        let parts = config.core_parts()?;
        storage.lock().map_err(|problem| Error::Journal { folder: storage.name(), problem })?;
        let mut core = Self::following(parts, storage, now)?;
        let led = core.prepare_run(now).and_then(|run| core.lead(run, Replication::Off, now));
        led.map_err(|problem| core.journal_error(problem))?;
        Ok(core)
    }

    /// Rebuilds the state from a journal that the caller has locked, and writes nothing.
    pub(crate) fn following(parts: CoreParts, storage: Arc<dyn Storage>, now: Now) -> Result<Self, Error> {
        let LoadedLimits { limits, volumes } = parts.limits;
        let today = parts.session.schedule.day_start.trading_date(now.wall);
        let limits = limits.dated(parts.session.schedule.day_start.of(today.next()));
        let recovered = Recovered::read(storage.clone(), parts.journal, today);
        let Recovered { journal, sequences, orders } = recovered.map_err(|problem| {
            storage.unlock();
            Error::Journal { folder: storage.name(), problem }
        })?;
        let mut core = Self {
            journal,
            engine: Engine::new(parts.session, parts.protocol, sequences, now),
            sends_requests: orders.plugin.sends_requests(),
            encoder: parts.encoder,
            market: Default::default(),
            ids: Ids::new(0, orders.ids_reserved),
            id_prefix: parts.id_prefix,
            group: parts.group,
            pending_kill: Default::default(),
            configured_limits: Some(ConfiguredLimits { limits, found: orders.risk.limits().clone() }),
            has_unstated_limits: false,
            lost_requests: Default::default(),
            queue_limit: parts.queue_limit,
            input: Default::default(),
            open_orders: Default::default(),
            lookup_cache: Default::default(),
            short_way: Default::default(),
            newest_event: Default::default(),
            scratch: Default::default(),
            orders,
        };
        volumes.iter().for_each(|(symbol, shares)| core.set_daily_volume(symbol, shares));
        core.join_group();
        Ok(core)
    }

    /// Makes the first segment of a run, on this thread.
    pub(crate) fn prepare_run(&mut self, now: Now) -> Result<NewRun, JournalError> {
        self.journal
            .take_follower()
            .ok_or_else(JournalError::stale)?
            .prepare_run(now.wall, self.engine.today(now))
    }

    pub(super) fn begin_run(
        &mut self,
        run: NewRun,
        replication: Replication,
        now: Now,
    ) -> Result<(), JournalError> {
        let (record, stamp) =
            (Record::Begin { start: run.start }, Stamp::of_earlier_run(run.place(), now.wall));
        Fold::new(self.engine.sequences_mut(), &mut self.orders)
            .record(&record, stamp, &mut { Payload::DISCARD })?;
        self.engine.lead(&mut self.journal, run, replication, now)
    }

    /// Begins a run. The config's limits come into force, unless a leader has set others since this host started.
    pub(crate) fn lead(
        &mut self,
        run: NewRun,
        replication: Replication,
        now: Now,
    ) -> Result<(), JournalError> {
        self.begin_run(run, replication, now)?;
        self.ids = Ids::new(self.id_capacity(), self.orders.ids_reserved);
        self.pending_kill = Default::default();
        let configured = self.configured_limits.take().filter(|it| it.found == *self.orders.risk.limits());
        if let Some(ConfiguredLimits { limits, .. }) = configured {
            self.start_limits(limits, now);
        }
        // Without room, each is done when it is next needed.
        let _ = self.restate_kill(now);
        if self.orders.day_start != self.day_start() {
            let _ = self.state_day_start(now);
        }
        let _ = self.roll_day(now);
        let _ = self.reserve_ids(now);
        self.orders.risk.catch_up(now.wall);
        self.lead_in_group(replication, now);
        self.prepare();
        Ok(())
    }

    /// Fails on a standby, which changes nothing.
    pub(super) fn require_lead(&self) -> Result<(), Error> {
        if self.journal.is_following() { Err(self.journal_failure()) } else { Ok(()) }
    }
}
