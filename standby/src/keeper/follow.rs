//! A standby's turn: copy, pass kills on, and take the lease if it is free.

use std::sync::atomic::{AtomicBool, Ordering};

use super::lead::Term;
use super::{Keeper, Link, PERIOD, Role, block_on};
use crate::database::{Database, Lease, SessionRow};
use crate::{Host, Requests, Standing, Trouble};

impl Keeper {
    pub(super) async fn follow(
        &mut self,
        link: &mut Link,
        standing: Standing,
        host: &impl Host,
    ) -> Result<(), Trouble> {
        let database = &mut link.database;
        let row = self.keep_up(database, host.requests(), || Ok(host.follow()?)).await?;
        // After an outage, the last leader has the first try: it may hold cancels that nobody else knows of.
        let is_free =
            !row.is_leased && (row.holder.is_none() || link.since.elapsed() >= self.settings.beat());
        if is_free && standing == Standing::Fit && self.take_over(&row, database, host).await? {
            return Ok(());
        }
        if let Role::Standby { told } = &mut self.role
            && let Some(leader) = row.holder.filter(|holder| told.as_ref() != Some(holder))
        {
            host.stand_by(format!("{leader} has the lease"));
            *told = Some(leader);
        }
        self.copy.sync_if_due()?;
        tokio::time::sleep(PERIOD).await;
        Ok(())
    }

    /// Passes kills and releases on, and keeps the folder up to date, for a host that has no client. It blocks.
    pub fn relay(mut self, requests: &(impl Requests + Sync), is_done: &AtomicBool) -> Result<(), Trouble> {
        block_on(async {
            let mut link = self.connect().await?;
            while !is_done.load(Ordering::Relaxed) {
                self.keep_up(&mut link.database, requests, || Ok(())).await?;
                tokio::time::sleep(PERIOD).await;
            }
            self.copy.sync()
        })
    }

    /// Copies all that has been committed, and gives the session's row as it was before that.
    async fn keep_up(
        &mut self,
        database: &mut Database,
        requests: &impl Requests,
        grown: impl Fn() -> Result<(), Trouble>,
    ) -> Result<SessionRow, Trouble> {
        let served = self.pass_on_requests(database, requests).await?;
        let row = database.session().await?;
        self.copy.check(&row, database).await?;
        while self.copy.known.number < row.last {
            self.copy.fetch(database).await?;
            grown()?;
        }
        // Whoever waits for one of these now finds it in this folder's journal.
        for name in served {
            requests.confirm(&name)?;
            self.passed.remove(&name);
        }
        Ok(row)
    }

    /// Hands the leader this host's kills and releases, and gives those that it has acted on.
    async fn pass_on_requests(
        &mut self,
        database: &mut Database,
        requests: &impl Requests,
    ) -> Result<Vec<String>, Trouble> {
        for name in requests.waiting()? {
            if !self.passed.contains(&name) {
                database.add_request(&name).await?;
                self.passed.insert(name);
            }
        }
        if self.passed.is_empty() {
            return Ok(Vec::new());
        }
        let waiting = database.requests().await?;
        Ok(self.passed.iter().filter(|name| !waiting.contains(name)).cloned().collect())
    }

    async fn take_over(
        &mut self,
        row: &SessionRow,
        database: &mut Database,
        host: &impl Host,
    ) -> Result<bool, Trouble> {
        // A turn that failed part way may have left entries unread.
        host.follow()?;
        self.copy.sync()?;
        let lease = Lease { epoch: row.epoch.next(), holder: self.name.clone(), length: self.settings.lease };
        if !database.take(&lease, self.copy.known).await? {
            return Ok(false);
        }
        self.passed.clear();
        self.role = Role::Deposed;
        host.lead(format!("{} has the lease, in epoch {}", self.name, lease.epoch.0))?;
        self.role = Role::Leader(Box::new(Term::begin(lease, &self.copy)?));
        Ok(true)
    }

    /// Makes a standby of a host that has led.
    pub(super) async fn fall_in(&mut self, database: &mut Database, host: &impl Host) -> Result<(), Trouble> {
        host.step_down();
        self.copy.verify(database).await?;
        let aside = self.copy.align(database).await?;
        // If the fold fails, the next try finds nothing more to move.
        self.aside = self.aside.take().or(aside);
        host.refold(self.aside.clone())?;
        (self.aside, self.role) = (None, Role::Standby { told: None });
        self.passed.clear();
        Ok(())
    }
}
