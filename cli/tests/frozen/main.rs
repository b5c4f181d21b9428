//! What each release stored, opened by this one.
//!
//! **The files of a released version are never changed or made again.** A new version gets a folder of its own.

mod compare;
#[allow(dead_code, reason = "these tests use a part")]
#[path = "../standby/postgres.rs"]
mod postgres;
mod serde_forms;
#[allow(dead_code, reason = "these tests use a part")]
#[path = "../cli/support.rs"]
mod support;
mod version_1;
mod version_2;

use std::path::{Path, PathBuf};

fn stored(version: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/frozen").join(version)
}

/// Copies `source` to `name` in a new folder.
fn copy(source: &Path, name: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let mut copy = std::process::Command::new("cp");
    assert!(copy.arg("-R").arg(source).arg(folder.path().join(name)).status().unwrap().success());
    folder
}
