//! The tables that the group's host led.

use super::{Host, SESSIONS, compare_group, stored};
use crate::postgres::Postgres;

fn restored() -> Postgres {
    let postgres = Postgres::new();
    postgres.sql(&std::fs::read_to_string(stored("standby.sql")).unwrap());
    postgres
}

#[test]
#[ignore = "it needs PostgreSQL's server programs"]
fn the_folders_are_rebuilt_from_the_stored_tables_and_are_the_stored_journals() {
    let (postgres, host) = (restored(), Host::new());
    for name in SESSIONS.into_iter().chain(["firm"]) {
        for file in ["00000002.journal", "00000003.journal"] {
            std::fs::remove_file(host.folder.path().join(name).join(file)).unwrap();
        }
    }
    // Passing a release on brings a folder up to date, and writes nothing of its own.
    host.run(&["release", "--wait", "1"], &postgres.url(), "");
    compare_group(host.folder.path());
}

#[test]
#[ignore = "it needs PostgreSQL's server programs"]
fn a_new_host_takes_the_group_over_from_the_stored_tables_with_its_kill() {
    let (postgres, host) = (restored(), Host::new());
    for name in SESSIONS.into_iter().chain(["firm"]) {
        std::fs::remove_dir_all(host.folder.path().join(name)).unwrap();
    }
    let ended = host.run(&["trade", "--json"], &postgres.url(), "limits\n");
    assert!(ended.status == 0 && ended.stdout.contains(r#""killed":true"#), "{ended:?}");
}
