//! The leader's turn: commit what has been written, which also renews the lease.

use std::time::{Duration, Instant};

use floorlink_session::journal::shared::{Piece, Pieces};

use super::copy::Copy;
use super::{Keeper, Role};
use crate::database::{Database, Lease};
use crate::{Host, Requests, Standing, Trouble};

/// How often the leader looks for other hosts' kills and releases.
const REQUESTS_PERIOD: Duration = Duration::from_millis(100);

/// One host's time as the leader.
pub(super) struct Term {
    lease: Lease,
    pieces: Pieces,
    /// A piece whose commit has not been confirmed. It is tried again as it is, so that it can be known if it landed.
    unconfirmed: Option<Piece>,
    renew_at: Instant,
    look_at: Instant,
    /// Whether the kills that waited at its start have been acted on. Until then, nothing is dialled.
    is_clear: bool,
}

impl Term {
    pub(super) fn begin(lease: Lease, copy: &Copy) -> Result<Self, Trouble> {
        let (pieces, now) = (Pieces::after(copy.folder.clone(), copy.known.end)?, Instant::now());
        Ok(Self { lease, pieces, unconfirmed: None, renew_at: now, look_at: now, is_clear: false })
    }
}

impl Keeper {
    pub(super) async fn lead(
        &mut self,
        database: &mut Database,
        standing: Standing,
        host: &impl Host,
    ) -> Result<(), Trouble> {
        if standing == Standing::Failed {
            host.step_down();
            self.hand_over(database, host).await?;
            return Err(Trouble::Halt(
                "this host's journal could not be synced, so it has given up the lease. Mend its disk, then start it again"
                    .to_owned(),
            ));
        }
        self.fetch_requests(database, host.requests()).await?;
        let is_busy = self.commit(database, host).await?;
        if let (false, Role::Leader(term)) = (is_busy, &self.role) {
            tokio::select! {
                () = host.woken() => {}
                () = tokio::time::sleep_until(term.renew_at.min(term.look_at).into()) => {}
            }
        }
        Ok(())
    }

    /// Commits one piece, or else renews the lease if that is due. It says whether there was a piece.
    async fn commit(&mut self, database: &mut Database, host: &impl Host) -> Result<bool, Trouble> {
        let Role::Leader(term) = &mut self.role else { return Ok(false) };
        if term.unconfirmed.is_none() {
            term.unconfirmed = term.pieces.next(host.end())?;
        }
        // The database's clock starts the lease later than this, so ours ends first.
        let (asked, known) = (Instant::now(), self.copy.known);
        if term.unconfirmed.is_none() && asked < term.renew_at {
            return Ok(false);
        }
        if !database.commit(&term.lease, known, term.unconfirmed.as_ref()).await? {
            let row = database.session().await?;
            let has_landed =
                row.is_of(&term.lease) && row.stopped.is_none() && row.last == known.number.next();
            match term.unconfirmed.take().filter(|_| has_landed) {
                Some(piece) => {
                    // The next commit tells the host, with a lease.
                    self.copy.advance(row.last, &piece);
                    term.renew_at = asked;
                }
                None => self.role = Role::Deposed,
            }
            return Ok(true);
        }
        let piece = term.unconfirmed.take();
        piece.iter().for_each(|piece| self.copy.advance(known.number.next(), piece));
        let beat = self.settings.beat();
        host.committed(self.copy.known.end, term.is_clear.then(|| asked + term.lease.length - beat));
        term.renew_at = asked + beat;
        self.copy.note()?;
        Ok(piece.is_some())
    }

    /// Hands the host other hosts' kills and releases, and tells them of those that it has acted on.
    async fn fetch_requests(
        &mut self,
        database: &mut Database,
        requests: &impl Requests,
    ) -> Result<(), Trouble> {
        let Role::Leader(term) = &mut self.role else { return Ok(()) };
        if Instant::now() < term.look_at {
            return Ok(());
        }
        for name in database.requests().await? {
            if !self.passed.contains(&name) {
                requests.add(&name)?;
                self.passed.insert(name);
            } else if !requests.waiting()?.contains(&name) {
                database.remove_request(&name).await?;
                self.passed.remove(&name);
            }
        }
        let now = Instant::now();
        if !term.is_clear && requests.waiting()?.is_empty() {
            (term.is_clear, term.renew_at) = (true, now);
        }
        term.look_at = now + REQUESTS_PERIOD;
        Ok(())
    }

    /// Commits the rest, and gives the lease back. The host has no connection.
    pub(super) async fn hand_over(
        &mut self,
        database: &mut Database,
        host: &impl Host,
    ) -> Result<(), Trouble> {
        while self.commit(database, host).await? {}
        match &self.role {
            Role::Leader(term) => database.give_back(&term.lease).await,
            _ => Ok(()),
        }
    }
}
