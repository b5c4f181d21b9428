//! The journals' folders, their configs and an archive.

use floorlink::group::{Group, GroupConfig, GroupPosition};
use floorlink::journal::Journal;
use floorlink::risk::Control;
use floorlink::{Config, Order, ProtocolKind, RefusalCode, Side};

use super::{DAYS, Host, SESSIONS, compare_group, stored};
use crate::compare;
use crate::support::run;

#[test]
fn the_group_gives_the_events_states_orders_and_messages_that_it_did() {
    compare_group(&stored("."));
}

#[test]
fn each_lone_session_gives_the_events_states_orders_and_messages_that_it_did() {
    use ProtocolKind::{BinaryEcho, DropCopy, RiskAdmin};
    for (name, kind) in [("drop-copy", DropCopy), ("echo", BinaryEcho), ("risk-admin", RiskAdmin)] {
        assert_eq!(Config::from_file(stored(&format!("{name}.toml"))).unwrap().kind(), kind);
        compare::json(&stored(&format!("{name}.jsonl")), "--journal", &stored(name), &DAYS[..1]);
        compare::messages(&stored(&format!("{name}.messages")), &stored(name));
    }
}

#[test]
fn the_groups_limits_and_their_usage_are_as_they_were() {
    let day = |name| {
        let journal = Journal::open(stored(name)).unwrap();
        assert_eq!(journal.version(), 2);
        journal.day(DAYS[0].parse().ok()).unwrap()
    };
    let usage = day("firm").group_usage(&SESSIONS.map(day));
    let total = usage.iter().find(|usage| usage.control == Control::GrossTotal).unwrap();
    // The raise has ended. On each session 200 at 187.25 and 100 at 187.28 stand, and two fills were booked by hand.
    assert_eq!([total.limit, total.used].map(|it| it.unwrap().to_string()), ["$1000000", "$252802"]);
}

#[test]
fn the_archive_has_its_day_whole() {
    for format in ["jsonl", "binary"] {
        let export = |name| {
            let mut command =
                crate::support::floorlink(&["journal", "export", "--format", format, "--date", DAYS[0]]);
            command.arg("--journal").arg(stored(name)).output().unwrap().stdout
        };
        assert!(export("archive").len() > 1_000 && export("archive") == export("binary"), "{format}");
    }
    assert_eq!(run(&["journal", "verify", "--journal", stored("archive").to_str().unwrap()]).status, 0);
}

#[tokio::test]
async fn a_group_goes_on_from_its_journals_with_its_kill_and_from_a_stored_position() {
    let host = Host::new();
    assert_eq!(host.run(&["standby", "go-alone"], "", "").status, 0);
    host.edit("firm.toml", |old| old.replace("[standby]\ndatabase_url_env = \"FLOORLINK_DATABASE_URL\"", ""));
    let password = host.folder.path().join("password");
    std::fs::write(&password, "any").unwrap();
    std::fs::set_permissions(password, std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
    for name in SESSIONS {
        let by_file =
            |old: &str| old.replace("password_env = \"FLOORLINK_PASSWORD\"", "password_file = 'password'");
        host.edit(&format!("{name}.toml"), by_file);
    }
    let config = GroupConfig::from_file(host.folder.path().join("firm.toml")).unwrap();
    let (group, _events) = Group::connect(config).await.unwrap();

    let order = Order::limit(Side::Buy, 100, "IBM".parse().unwrap(), "1".parse().unwrap());
    let order = order.parent("P".parse().unwrap()).account("ACME".parse().unwrap());
    assert_eq!(group.submit("member", order).await.unwrap_err().code(), RefusalCode::Killed);
    group.release().await.unwrap();
    let ticket = group.submit("member", order).await.unwrap();
    assert!(ticket.accepted().await.unwrap().id.as_str().starts_with("AB12-"));

    let stored = std::fs::read_to_string(stored("firm.jsonl")).unwrap();
    let mut lines = stored.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let bust = lines.find(|line| line["event"] == "busted").unwrap();
    let position: GroupPosition = bust["position"].as_str().unwrap().parse().unwrap();
    let (next, expected) =
        (group.events_after(position).unwrap().next().await.unwrap(), lines.next().unwrap());
    assert_eq!(serde_json::to_value(next).unwrap()["exec_key"], expected["exec_key"].as_str().unwrap());
    group.shutdown().await.unwrap();
}
