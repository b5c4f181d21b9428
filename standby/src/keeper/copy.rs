//! A host's folder, as a copy of what the database has.

use std::sync::Arc;
use std::time::{Duration, Instant};

use floorlink_session::journal::shared::{Checkpoint, Piece, RecordNo, Replica, SetAside, Share, ShareFiles};
use floorlink_session::journal::{Folder, Identity, Place};

use crate::Trouble;
use crate::database::{Database, SessionRow};

/// How often a copy is synced to its own disk.
const SYNC_PERIOD: Duration = Duration::from_secs(1);

pub(super) struct Copy {
    pub(super) folder: Arc<Folder>,
    pub(super) files: ShareFiles,
    pub(super) replica: Replica,
    /// The last record that this host has seen committed.
    pub(super) known: Checkpoint,
    identity: Identity,
    last_sync: Instant,
}

impl Copy {
    pub(super) fn new(folder: Arc<Folder>, identity: Identity) -> Self {
        let (files, replica) =
            (ShareFiles::of(folder.path()), Replica::new(folder.clone(), identity, Place::START));
        Self { folder, files, replica, known: Checkpoint::default(), identity, last_sync: Instant::now() }
    }

    /// Notes that `piece` is committed, as record `number`.
    pub(super) fn advance(&mut self, number: RecordNo, piece: &Piece) {
        self.known = self.known.at(number, piece);
    }

    /// Keeps the checkpoint, by which a later start notices a database that has lost records.
    pub(super) fn note(&mut self) -> Result<(), Trouble> {
        Ok(self.files.note(Share::Copy { known: self.known })?)
    }

    pub(super) fn sync(&mut self) -> Result<(), Trouble> {
        self.last_sync = Instant::now();
        Ok(self.replica.sync()?)
    }

    pub(super) fn sync_if_due(&mut self) -> Result<(), Trouble> {
        if self.last_sync.elapsed() >= SYNC_PERIOD { self.sync() } else { Ok(()) }
    }

    /// Halts unless the database still has all that this host has seen committed, and lets a host lead.
    pub(super) async fn verify(&mut self, database: &mut Database) -> Result<(), Trouble> {
        let row = database.session().await?;
        self.check(&row, database).await?;
        match database.at(self.known).await? {
            _ if self.known.number == RecordNo::default() => Ok(()),
            Some((number, piece)) if self.known.at(number, &piece) == self.known => Ok(()),
            Some((number, _)) if number > self.known.number => Err(self.left_behind("pruned")),
            _ => Err(self.lost(&row, database).await?),
        }
    }

    /// As much of [`verify`](Self::verify) as the session's row shows.
    pub(super) async fn check(&mut self, row: &SessionRow, database: &mut Database) -> Result<(), Trouble> {
        if row.generation > self.known.generation {
            return Err(self.left_behind("replaced with another host's"));
        }
        if row.generation < self.known.generation || row.last < self.known.number {
            return Err(self.lost(row, database).await?);
        }
        row.stopped.as_ref().map_or(Ok(()), |why| Err(Trouble::Halt(format!("no host may lead: {why}"))))
    }

    fn left_behind(&self, how: &str) -> Trouble {
        Trouble::Halt(format!("the journal that this host was following has been {how}. Start it again"))
    }

    /// Halts the other hosts too, which may know less, and would go on without the records.
    async fn lost(&self, row: &SessionRow, database: &mut Database) -> Result<Trouble, Trouble> {
        let why = format!(
            "the database has lost committed records, as after a failover to a replica that lagged: a host has seen \
             record {}, and the database has {}. On the host that led last, run `floorlink standby go-alone`",
            self.known.number.0,
            if row.last < self.known.number { format!("only {}", row.last.0) } else { "another".to_owned() },
        );
        database.stop(self.known.generation, &why).await?;
        Ok(Trouble::Halt(format!("{why}. This host's journal is in {}", self.folder.path().display())))
    }

    /// Finds how far the folder agrees with the database, and moves the rest of it aside.
    pub(super) async fn align(&mut self, database: &mut Database) -> Result<Option<SetAside>, Trouble> {
        // The checkpoint can lie ahead of the folder after a loss of power, and behind it after any crash.
        let whole = Replica::whole_to(&self.folder)?;
        let number = database.last_before(self.known, whole).await?;
        let mut agreed = Checkpoint::before(self.known.generation);
        if number > agreed.number {
            agreed.number = number;
            agreed = database.at(agreed).await?.map_or(agreed, |(number, piece)| agreed.at(number, &piece));
        }
        let mut replica = Replica::new(self.folder.clone(), self.identity, agreed.end);
        'agreeing: while let records @ [_, ..] = &database.after(agreed).await?[..] {
            for (number, piece) in records {
                if !replica.pass(piece)? {
                    break 'agreeing;
                }
                agreed = agreed.at(*number, piece);
            }
        }
        let aside = replica.cut()?;
        (self.replica, self.known) = (replica, agreed);
        Ok(aside)
    }

    /// Copies about a megabyte of records. The session's row has said that there are more.
    pub(super) async fn fetch(&mut self, database: &mut Database) -> Result<(), Trouble> {
        let records = database.after(self.known).await?;
        let is_next =
            |number: RecordNo| number == self.known.number.next() || self.known.number == RecordNo::default();
        if !records.first().is_some_and(|&(number, _)| is_next(number)) {
            return Err(self.left_behind("pruned"));
        }
        for (number, piece) in &records {
            self.replica.append(piece)?;
            self.advance(*number, piece);
        }
        self.note()?;
        self.sync_if_due()
    }
}
