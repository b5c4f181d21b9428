//! One host's part in a shared session, from its start to its end.

mod copy;
mod follow;
mod join;
mod lead;

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use floorlink_session::JournalError;
use floorlink_session::journal::Folder;
use floorlink_session::journal::shared::{Generation, SetAside, Share};

use self::copy::Copy;
use self::lead::Term;
use crate::database::Database;
use crate::{Host, Settings, Standing, Trouble};

/// How often a standby looks at the database, and any host tries it again.
const PERIOD: Duration = Duration::from_millis(50);

/// Keeps one host's folder and the database in step.
pub struct Keeper {
    settings: Settings,
    /// This run of this host, as the lease names it.
    name: String,
    copy: Copy,
    role: Role,
    /// The kills and releases that have been passed on: to the database by a standby, and from it by the leader.
    passed: HashSet<String>,
    /// What has been moved out of the folder, until the host has been told.
    aside: Option<SetAside>,
}

enum Role {
    Standby {
        /// Whom the application has been told of as the leader.
        told: Option<String>,
    },
    Leader(Box<Term>),
    /// It has stopped writing, and its folder may have entries that the database lacks.
    Deposed,
    Halted,
    /// It needs the database only to halt the other hosts.
    Alone {
        has_stopped_others: bool,
    },
}

/// A connection, and since when it has been up.
struct Link {
    database: Database,
    since: Instant,
}

impl Keeper {
    fn new(settings: Settings, folder: Arc<Folder>) -> Self {
        Self {
            copy: Copy::new(folder, settings.identity),
            settings,
            name: name_of_this_run(),
            role: Role::Standby { told: None },
            passed: HashSet::new(),
            aside: None,
        }
    }

    /// Whether the host goes on alone, and so leads at once.
    pub fn is_alone(&self) -> bool {
        matches!(self.role, Role::Alone { .. })
    }

    /// What the start moved out of the folder.
    pub fn take_set_aside(&mut self) -> Option<SetAside> {
        self.aside.take()
    }

    /// Works for `host` until that is done. It blocks.
    pub fn run(mut self, host: &impl Host) {
        match runtime() {
            Ok(runtime) => {
                runtime.block_on(self.work(host));
                // A name that is still being looked up must not hold up the end.
                runtime.shutdown_background();
            }
            Err(error) => host.halt(format!("the standby could not start: {error}")),
        }
    }

    async fn work(&mut self, host: &impl Host) {
        let (mut link, mut is_down) = (None, false);
        loop {
            let standing = host.standing();
            if standing == Standing::Done {
                return self.leave(link, host).await;
            }
            let outcome = self.step(&mut link, standing, host).await;
            if outcome.is_ok() && std::mem::take(&mut is_down) {
                host.outage(None);
            }
            match outcome {
                Ok(()) if !matches!(self.role, Role::Halted | Role::Alone { .. }) => continue,
                Ok(()) => {}
                Err(_) if self.is_alone() => link = None,
                Err(trouble @ (Trouble::Database(_) | Trouble::Journal(JournalError::Io(_)))) => {
                    (link, is_down) = (None, true);
                    host.outage(Some(self.explain(&trouble)));
                }
                Err(trouble) => self.halt(&trouble, host),
            }
            if !self.is_alone() && self.copy.files.is_asked_to_go_alone() {
                is_down = false;
                self.go_alone(host).unwrap_or_else(|trouble| self.halt(&trouble, host));
            }
            tokio::time::sleep(PERIOD).await;
        }
    }

    async fn step(
        &mut self,
        link: &mut Option<Link>,
        standing: Standing,
        host: &impl Host,
    ) -> Result<(), Trouble> {
        if matches!(self.role, Role::Halted | Role::Alone { has_stopped_others: true }) {
            *link = None;
            return Ok(());
        }
        let link = match link {
            Some(link) => link,
            none => none.insert(self.connect().await?),
        };
        match self.role {
            Role::Standby { .. } => self.follow(link, standing, host).await,
            Role::Leader(_) => self.lead(&mut link.database, standing, host).await,
            Role::Deposed => self.fall_in(&mut link.database, host).await,
            Role::Halted | Role::Alone { .. } => self.stop_the_others(&mut link.database).await,
        }
    }

    /// A new connection may be to another server, which may know less.
    async fn connect(&mut self) -> Result<Link, Trouble> {
        let mut database = Database::open(&self.settings).await?;
        if !self.is_alone() {
            self.copy.verify(&mut database).await?;
        }
        Ok(Link { database, since: Instant::now() })
    }

    fn explain(&self, trouble: &Trouble) -> String {
        match trouble {
            Trouble::Journal(error) => {
                format!("the journal in {}: {error}", self.copy.folder.path().display())
            }
            other => other.to_string(),
        }
    }

    fn halt(&mut self, trouble: &Trouble, host: &impl Host) {
        self.role = Role::Halted;
        host.halt(self.explain(trouble));
    }

    fn go_alone(&mut self, host: &impl Host) -> Result<(), Trouble> {
        let left = self.copy.known.generation;
        host.step_down();
        self.copy.replica.sync()?;
        host.refold(None)?;
        self.copy.files.record(Share::Alone { left })?;
        host.go_alone()?;
        self.role = Role::Alone { has_stopped_others: false };
        Ok(())
    }

    async fn stop_the_others(&mut self, database: &mut Database) -> Result<(), Trouble> {
        if let Role::Alone { has_stopped_others } = &mut self.role {
            let why = format!(
                "{} has gone on alone. Run `floorlink standby rejoin` there, start it, and then start this host again",
                self.name
            );
            database.stop(Generation(i64::MAX.cast_unsigned()), &why).await?;
            *has_stopped_others = true;
        }
        Ok(())
    }

    /// Commits a leader's last entries, and gives its lease back. What this cannot do, the lease's end does.
    async fn leave(&mut self, link: Option<Link>, host: &impl Host) {
        let outcome = match (link, &self.role) {
            (Some(mut link), Role::Leader(_)) => self.hand_over(&mut link.database, host).await,
            _ => Ok(()),
        };
        if let Err(trouble) = outcome.and(self.copy.sync()) {
            tracing::warn!("the standby did not end in good order: {trouble}");
        }
    }
}

impl fmt::Debug for Keeper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Keeper").field("name", &self.name).finish_non_exhaustive()
    }
}

fn name_of_this_run() -> String {
    let host = rustix::system::uname().nodename().to_string_lossy().into_owned();
    format!("{host} (process {}, run {:08x})", std::process::id(), fastrand::u32(..))
}

fn runtime() -> std::io::Result<tokio::runtime::Runtime> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()
}

/// Runs `work` on a thread of its own, as the caller's may be a runtime's.
pub(crate) fn block_on<T: Send>(work: impl Future<Output = Result<T, Trouble>> + Send) -> Result<T, Trouble> {
    let run = || {
        let runtime = runtime()?;
        let outcome = runtime.block_on(work);
        runtime.shutdown_background();
        outcome
    };
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().name("floorlink-standby".to_owned()).spawn_scoped(scope, run)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
