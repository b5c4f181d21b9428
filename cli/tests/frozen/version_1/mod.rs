//! The first version of the journal, the standby's tables and the config.

mod config;
mod journals;
mod standby;

use std::path::{Path, PathBuf};

const DAYS: [&str; 3] = ["2026-10-29", "2026-10-30", "2026-11-02"];

pub fn stored(name: &str) -> PathBuf {
    crate::stored("v1").join(name)
}

/// Copies a stored journal to `journal` in a new folder.
fn copy_of(name: &str) -> tempfile::TempDir {
    crate::copy(&stored(name), "journal")
}

/// Holds a journal to what was stored beside the one called `name`.
fn compare(name: &str, journal: &Path) {
    crate::compare::json(&stored(&format!("{name}.jsonl")), "--journal", journal, &DAYS);
    crate::compare::messages(&stored(&format!("{name}.messages")), journal);
}
