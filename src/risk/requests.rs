//! How another process asks for a kill or a release: by an empty file in the journal's folder.
//!
//! Its name says all, such as `requests/01798165264000000000-4242.kill`: when it was asked for, and
//! by which process. So it is never seen half written, and it needs no space on a full disk. The
//! client removes it once its own journal has it safe.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use floorlink_types::{Now, Timestamp};

use crate::Error;
use crate::core::Core;
use crate::core::stored::Hand;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Wish {
    Release,
    /// Of two that were asked for at once, this is acted on last.
    Kill,
}

impl Wish {
    const fn extension(self) -> &'static str {
        match self {
            Self::Release => "release",
            Self::Kill => "kill",
        }
    }
}

/// One request's file.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Filed {
    asked: Timestamp,
    pub(super) wish: Wish,
    path: PathBuf,
}

/// The requests that wait for the client of one journal.
#[derive(Debug, Clone)]
pub(crate) struct Inbox {
    folder: PathBuf,
}

impl Inbox {
    pub(crate) fn of(journal: &Path) -> Self {
        Self { folder: journal.join("requests") }
    }

    /// Makes the folder, unless it is there.
    pub(crate) fn make(&self) -> io::Result<()> {
        match DirBuilder::new().mode(0o700).create(&self.folder) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(()),
            made => made.and_then(|()| File::open(self.folder.join(".."))?.sync_all()),
        }
    }

    /// The requests that wait, oldest first.
    pub(crate) fn waiting(&self) -> io::Result<Vec<Filed>> {
        let entries = match fs::read_dir(&self.folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries?,
        };
        let mut found = Vec::new();
        for entry in entries {
            found.extend(Filed::named(entry?.path()));
        }
        found.sort();
        Ok(found)
    }

    /// Adds a request, after all that wait whatever the clock says. It then outlives a loss of power.
    pub(crate) fn add(&self, wish: Wish, now: Timestamp) -> io::Result<Filed> {
        let earliest = self.waiting()?.last().map_or(0, |last| last.asked.unix_nanos().saturating_add(1));
        let nanos = now.unix_nanos().max(earliest);
        let path = self.folder.join(format!("{nanos:020}-{}.{}", std::process::id(), wish.extension()));
        let request = Filed { asked: Timestamp::from_unix_nanos(nanos), wish, path };
        self.file(&request).map(|()| request)
    }

    /// Makes a request's file.
    pub(crate) fn file(&self, request: &Filed) -> io::Result<()> {
        self.make()?;
        OpenOptions::new().append(true).create(true).mode(0o600).open(&request.path)?.sync_all()?;
        File::open(&self.folder)?.sync_all()
    }

    /// The request that has this name on every host, if it is a request's.
    #[cfg(feature = "standby")]
    pub(crate) fn named(&self, name: &str) -> Option<Filed> {
        Filed::named(self.folder.join(name)).filter(|request| request.name() == name)
    }

    /// Tells whoever waits that a request has been acted on.
    pub(crate) fn confirm(&self, request: &Filed) -> io::Result<()> {
        match fs::remove_file(&request.path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => File::open(&self.folder)?.sync_all(),
        }
    }
}

impl Filed {
    fn named(path: PathBuf) -> Option<Self> {
        let (stem, extension) = path.file_name()?.to_str()?.rsplit_once('.')?;
        let wish = [Wish::Kill, Wish::Release].into_iter().find(|wish| wish.extension() == extension)?;
        let asked = Timestamp::from_unix_nanos(stem.split_once('-')?.0.parse().ok()?);
        Some(Self { asked, wish, path })
    }

    #[cfg(feature = "standby")]
    pub(crate) fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(crate) fn is_confirmed(&self) -> io::Result<bool> {
        self.path.try_exists().map(|exists| !exists)
    }

    /// Acts on it. After a crash that may happen again, so a release never lifts a kill that came after it.
    pub(crate) fn act_on(&self, core: &mut Core, now: Now) -> Result<(), Error> {
        match self.wish {
            Wish::Kill => core.kill_by(Hand::Operator, self.asked, now),
            Wish::Release if core.desk().switch.pulled > Some(self.asked) => Ok(()),
            Wish::Release => core.release_by(Hand::Operator, now),
        }
    }
}
