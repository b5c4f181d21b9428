//! `standby.sql` is a dump of the tables that the host with the UTPDirect journal led.

use std::path::Path;

use floorlink::journal::Journal;
use floorlink_simulator::Simulator;

use super::{compare, copy_of, stored};
use crate::postgres::Postgres;
use crate::support::{Finished, finish, floorlink};

fn restored() -> Postgres {
    let postgres = Postgres::new();
    postgres.sql(&std::fs::read_to_string(stored("standby.sql")).unwrap());
    postgres
}

/// Runs a command in a host's folder, with a config there for `nyse`.
fn run_in(folder: &Path, nyse: &Simulator, postgres: &Postgres, args: &[&str]) -> Finished {
    let table = "[standby]\ndatabase_url_env = \"FLOORLINK_DATABASE_URL\"";
    std::fs::write(folder.join("desk.toml"), nyse.config_toml("journal") + table).unwrap();
    finish(floorlink(args).current_dir(folder).env("FLOORLINK_DATABASE_URL", postgres.url()), b"")
}

#[test]
#[ignore = "it needs PostgreSQL's server programs"]
fn a_folder_is_rebuilt_from_the_stored_tables_and_is_the_stored_journal() {
    let (postgres, folder) = (restored(), copy_of("utpdirect"));
    let journal = folder.path().join("journal");
    for day in &Journal::open(&journal).unwrap().days().unwrap() {
        day.files
            .iter()
            .filter(|&file| file != "00000001.journal")
            .for_each(|file| std::fs::remove_file(journal.join(file)).unwrap());
    }
    // Passing a release on brings a folder up to date, and writes nothing of its own.
    let args = ["release", "--journal", "journal", "--wait", "1"];
    run_in(folder.path(), &Simulator::utpdirect().unwrap(), &postgres, &args);
    compare("utpdirect", &journal);
}

#[test]
#[ignore = "it needs PostgreSQL's server programs"]
fn hosts_go_on_from_the_stored_tables_and_pruning_spares_the_days_that_a_start_reads() {
    let (postgres, nyse) = (restored(), Simulator::utpdirect().unwrap());
    let lead = |folder: &Path| {
        let ended = run_in(folder, &nyse, &postgres, &["trade", "--config", "desk.toml"]);
        assert!(ended.status == 0 && ended.stdout.contains("ready"), "{ended:?}");
        let journal = Journal::open(folder.join("journal")).unwrap();
        let days = journal.days().unwrap().into_iter().map(|day| day.date.to_string());
        (days.rev().skip(1).rev().collect::<Vec<_>>(), journal.day(None).unwrap().open_orders().count())
    };
    let old = copy_of("utpdirect");
    assert_eq!(lead(old.path()).0, ["2026-10-29", "2026-10-30", "2026-11-02"]);
    assert!(!old.path().join("journal/set-aside-1").exists());

    // An order that is good till cancelled was entered on the last of those days.
    for (before, kept) in [("2026-10-30", &["2026-10-30", "2026-11-02"][..]), ("2099-01-01", &["2026-11-02"])]
    {
        let pruned = run_in(
            old.path(),
            &nyse,
            &postgres,
            &["standby", "prune", "--config", "desk.toml", "--before", before],
        );
        assert!(pruned.status == 0 && !pruned.stdout.contains("deleted 0"), "{pruned:?}");
        let (days, open) = lead(tempfile::tempdir().unwrap().path());
        assert_eq!((days, open), (kept.iter().map(|day| day.to_string()).collect(), 1));
    }
    assert_eq!(lead(old.path()).0.len(), 3, "a host keeps its own old days");
}
