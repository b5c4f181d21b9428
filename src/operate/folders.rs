//! Finds the journals that a config names, and reads nothing else of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::config::ConfigError;
use crate::config::file::{from_toml, read_file};
use crate::group::SessionName;

/// The folders of the journals that the config of a session or of a group names.
///
/// Only the keys `journal` and `sessions` are read. So a wrong limit, or a list on a slow disk, never holds up a kill.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Folders {
    /// The session's, or the group's own.
    pub journal: PathBuf,
    /// For a group, that of each session whose config can be read.
    pub sessions: BTreeMap<SessionName, Result<PathBuf, ConfigError>>,
    /// For a group, the path of each session's config.
    pub session_configs: BTreeMap<SessionName, PathBuf>,
}

#[derive(Deserialize)]
struct Keys {
    journal: PathBuf,
    #[serde(default)]
    sessions: BTreeMap<SessionName, PathBuf>,
}

impl Folders {
    /// Reads a config file, and for a group each session's.
    ///
    /// # Errors
    ///
    /// The file cannot be read, is not TOML, or names no journal.
    pub fn of_config(path: impl AsRef<Path>) -> Result<Self, ConfigError> {
        let Keys { journal, sessions: session_configs } = keys(path.as_ref())?;
        let sessions =
            session_configs.iter().map(|(&name, config)| (name, keys(config).map(|keys| keys.journal)));
        Ok(Self { journal, sessions: sessions.collect(), session_configs })
    }
}

fn keys(path: &Path) -> Result<Keys, ConfigError> {
    read_file(path, |text, folder| {
        let (mut keys, folder): (Keys, _) = (from_toml(text)?, folder.unwrap_or(Path::new("")));
        keys.sessions.values_mut().chain([&mut keys.journal]).for_each(|path| *path = folder.join(&path));
        Ok(keys)
    })
}
