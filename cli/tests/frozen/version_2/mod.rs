//! The second version of the journal: a group of four sessions that shared a database for two days, and three lone sessions.
//!
//! `standby.sql` is a dump of that database. `archive` has the binary session's first day.

mod journals;
mod standby;

use std::path::{Path, PathBuf};

use floorlink_simulator::{Market, Settings, Simulator};

use crate::compare;
use crate::support::{Finished, finish, floorlink};

const DAYS: [&str; 2] = ["2026-11-03", "2026-11-04"];
const SESSIONS: [&str; 4] = ["binary", "floor", "member", "utpdirect"];

fn stored(name: &str) -> PathBuf {
    crate::stored("v2").join(name)
}

/// Holds the group in `folder` to what was stored.
fn compare_group(folder: &Path) {
    compare::json(&stored("firm.jsonl"), "--config", &folder.join("firm.toml"), &DAYS);
    for name in SESSIONS {
        compare::messages(&stored(&format!("{name}.messages")), &folder.join(name));
    }
}

/// A copy of all that is stored, whose configs name gateways of their own.
struct Host {
    folder: tempfile::TempDir,
    gateways: [Simulator; SESSIONS.len()],
}

impl Host {
    fn new() -> Self {
        let settings = [
            Settings::binary(Market::Arca),
            Settings::pillar(),
            Settings::member(Market::Nyse),
            Settings::utpdirect(),
        ];
        let gateways = settings.map(|it| Simulator::builder(it).start().unwrap());
        let host = Self { folder: crate::copy(&stored("."), "."), gateways };
        for (name, gateway) in SESSIONS.iter().zip(&host.gateways) {
            host.edit(&format!("{name}.toml"), |old| {
                let addresses = old.lines().find(|line| line.starts_with("addresses")).unwrap();
                old.replace(addresses, &format!("addresses = ['{}']", gateway.address()))
            });
        }
        host
    }

    /// Runs a command on the group.
    fn run(&self, args: &[&str], database_url: &str, input: &str) -> Finished {
        let mut command = floorlink(args);
        command.args(["--config", "firm.toml"]).current_dir(&self.folder);
        command.env("FLOORLINK_PASSWORD", "any").env("FLOORLINK_DATABASE_URL", database_url);
        finish(&mut command, input.as_bytes())
    }

    fn edit(&self, file: &str, edit: impl FnOnce(&str) -> String) {
        let path = self.folder.path().join(file);
        std::fs::write(&path, edit(&std::fs::read_to_string(&path).unwrap())).unwrap();
    }
}
