use std::fmt;
use std::path::{Path, PathBuf};

use floorlink_types::Printable;

/// What is wrong with a config. It names the key, and never repeats a line, which could hold a password.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ConfigError {
    file: Option<PathBuf>,
    line: Option<usize>,
    key: Option<String>,
    problem: String,
}

impl ConfigError {
    pub(crate) fn new(problem: impl fmt::Display) -> Self {
        Self {
            file: None,
            line: None,
            key: None,
            problem: Printable(problem.to_string().as_bytes()).to_string(),
        }
    }

    pub(crate) fn of(key: impl fmt::Display, problem: impl fmt::Display) -> Self {
        Self { key: Some(Printable(key.to_string().as_bytes()).to_string()), ..Self::new(problem) }
    }

    /// Puts the key into a table.
    pub(crate) fn in_table(self, table: &str) -> Self {
        Self { key: self.key.map(|key| format!("{table}.{key}")), ..self }
    }

    pub(crate) fn at_line(self, line: Option<usize>) -> Self {
        Self { line, ..self }
    }

    /// Names the file, unless the fault is in another that this one names.
    pub(crate) fn in_file(self, file: &Path) -> Self {
        Self { file: self.file.or_else(|| Some(file.to_owned())), ..self }
    }

    /// The key at fault, with its table, such as `pillar.mpid`.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.file {
            Some(file) => write!(f, "{}", file.display())?,
            None => f.write_str("config")?,
        }
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        if let Some(key) = &self.key {
            write!(f, ": {key}")?;
        }
        write!(f, ": {}", self.problem)
    }
}

impl std::error::Error for ConfigError {}
