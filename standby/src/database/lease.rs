//! The session's row: who leads, until when by the database's clock, and how far the journal goes.

use std::time::Duration;

use floorlink_session::journal::shared::{Checkpoint, Generation, Piece, RecordNo};

use super::Database;
use crate::Trouble;

/// Counts the times that the lease has been taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Epoch(pub(crate) i64);

/// One host's time as the leader.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Lease {
    pub(crate) epoch: Epoch,
    /// It names the run too, as a database that has lost records can give an epoch out twice.
    pub(crate) holder: String,
    pub(crate) length: Duration,
}

#[derive(Debug, Clone)]
pub(crate) struct SessionRow {
    pub(crate) generation: Generation,
    pub(crate) last: RecordNo,
    pub(crate) epoch: Epoch,
    /// Who last had the lease, unless it was given back.
    pub(crate) holder: Option<String>,
    pub(crate) is_leased: bool,
    /// Why no host may lead.
    pub(crate) stopped: Option<String>,
}

impl SessionRow {
    pub(crate) fn is_of(&self, lease: &Lease) -> bool {
        self.epoch == lease.epoch && self.holder.as_ref() == Some(&lease.holder)
    }
}

/// Renews a lease, if it is still the one in force and the journal ends at the checkpoint.
macro_rules! renew {
    ($also:literal) => {
        concat!(
            "UPDATE floorlink_sessions SET expires = clock_timestamp() + $6::bigint * interval '1 millisecond'",
            $also,
            " WHERE id = $1 AND generation = $2 AND last_record = $3 AND epoch = $4 AND holder = $5 AND stopped IS NULL"
        )
    };
}

impl Database {
    pub(crate) async fn session(&mut self) -> Result<SessionRow, Trouble> {
        let sql = "SELECT generation, last_record, epoch, holder, expires > clock_timestamp(), stopped
                   FROM floorlink_sessions WHERE id = $1";
        let gone = || Trouble::Database("the session's row has been deleted".to_owned());
        let row = self.query(sql, &[&{ self.session }]).await?.pop().ok_or_else(gone)?;
        Ok(SessionRow {
            generation: Generation(row.try_get::<_, i64>(0)?.cast_unsigned()),
            last: RecordNo(row.try_get::<_, i64>(1)?.cast_unsigned()),
            epoch: Epoch(row.try_get(2)?),
            holder: row.try_get(3)?,
            is_leased: row.try_get(4)?,
            stopped: row.try_get(5)?,
        })
    }

    /// Takes a lease that has run out, if no other has been taken since, and the journal ends at `known`.
    pub(crate) async fn take(&mut self, lease: &Lease, known: Checkpoint) -> Result<bool, Trouble> {
        let sql = "UPDATE floorlink_sessions
                   SET epoch = $4, holder = $5, expires = clock_timestamp() + $6::bigint * interval '1 millisecond'
                   WHERE id = $1 AND generation = $2 AND last_record = $3 AND epoch = $4::bigint - 1
                     AND expires <= clock_timestamp() AND stopped IS NULL";
        self.under(lease, known, sql, None).await
    }

    /// Renews the lease, and in the same transaction appends any piece as the record after `known`.
    pub(crate) async fn commit(
        &mut self,
        lease: &Lease,
        known: Checkpoint,
        piece: Option<&Piece>,
    ) -> Result<bool, Trouble> {
        const APPEND: &str = concat!(
            "WITH lease AS (",
            renew!(", last_record = last_record + 1"),
            " RETURNING id, generation, last_record)
             INSERT INTO floorlink_records (session, generation, number, place, bytes)
             SELECT id, generation, last_record, $7, $8 FROM lease"
        );
        self.under(lease, known, if piece.is_some() { APPEND } else { renew!("") }, piece).await
    }

    async fn under(
        &mut self,
        lease: &Lease,
        known: Checkpoint,
        sql: &'static str,
        piece: Option<&Piece>,
    ) -> Result<bool, Trouble> {
        let (session, milliseconds) = (self.session, lease.length.as_millis() as i64);
        let (generation, last) = (known.generation.0.cast_signed(), known.number.0.cast_signed());
        let (place, bytes) = piece.map_or((0, &[][..]), |piece| (piece.place.0.cast_signed(), &piece.bytes));
        let values: super::Values<'_> =
            &[&session, &generation, &last, &lease.epoch.0, &lease.holder, &milliseconds, &place, &bytes];
        Ok(self.execute(sql, &values[..if piece.is_some() { 8 } else { 6 }]).await? == 1)
    }

    /// Lets another host take the lease at once.
    pub(crate) async fn give_back(&mut self, lease: &Lease) -> Result<(), Trouble> {
        let sql = "UPDATE floorlink_sessions SET holder = NULL, expires = 'epoch' WHERE id = $1 AND epoch = $2 AND holder = $3";
        self.execute(sql, &[&{ self.session }, &lease.epoch.0, &lease.holder]).await.map(drop)
    }

    /// Halts every host, unless a generation after `generation` has begun.
    pub(crate) async fn stop(&mut self, generation: Generation, why: &str) -> Result<(), Trouble> {
        let sql = "UPDATE floorlink_sessions SET stopped = coalesce(stopped, $3) WHERE id = $1 AND generation <= $2";
        self.execute(sql, &[&{ self.session }, &generation.0.cast_signed(), &why]).await.map(drop)
    }

    /// Keeps other hosts from starting a journal, unless one has, or is about to.
    pub(crate) async fn reserve(&mut self, why: &str) -> Result<bool, Trouble> {
        let sql = "UPDATE floorlink_sessions SET stopped = $2
                   WHERE id = $1 AND last_record = 0 AND expires <= clock_timestamp() AND stopped IS NULL";
        Ok(self.execute(sql, &[&{ self.session }, &why]).await? == 1)
    }

    /// Makes the generation that ends at `known` the session's journal, once no host has a lease.
    pub(crate) async fn switch_to(&mut self, known: Checkpoint) -> Result<bool, Trouble> {
        let sql =
            "UPDATE floorlink_sessions SET generation = $2, last_record = $3, holder = NULL, stopped = NULL
                   WHERE id = $1 AND generation < $2 AND expires <= clock_timestamp()";
        let (generation, last) = (known.generation.0.cast_signed(), known.number.0.cast_signed());
        Ok(self.execute(sql, &[&{ self.session }, &generation, &last]).await? == 1)
    }
}

impl Epoch {
    pub(crate) fn next(self) -> Self {
        Self(self.0 + 1)
    }
}
