//! `floorlink check`.

use floorlink_simulator::Settings;

use super::{PASSWORD, Rig, objects};
use crate::support::{finish, floorlink, run};

/// The exit status, and each finding as `verdict check: text`.
fn check_with(rig: &Rig, password: Option<&str>) -> (i32, String) {
    let mut command = floorlink(&["check", "--json", "--config", rig.config().to_str().unwrap()]);
    command.env_remove("FLOORLINK_PASSWORD").envs(password.map(|password| ("FLOORLINK_PASSWORD", password)));
    let finished = finish(&mut command, b"");
    assert!(!format!("{finished:?}").contains(PASSWORD));
    let line = |found: &serde_json::Value| {
        let [verdict, check, text] = ["verdict", "check", "text"].map(|key| found[key].as_str().unwrap());
        format!("{verdict} {check}: {text}\n")
    };
    (finished.status, objects(&finished.stdout).iter().map(line).collect())
}

#[track_caller]
fn expect(rig: &Rig, status: i32, findings: &[&str]) {
    let (found, text) = check_with(rig, Some(PASSWORD));
    assert!(found == status && findings.iter().all(|finding| text.contains(finding)), "{found}\n{text}");
}

#[test]
fn a_sound_config_passes_with_its_limits_and_nothing_is_dialled_or_made() {
    let rig = Rig::new(Settings::pillar());
    let gateway = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    std::fs::write(rig.folder.path().join("restricted.csv"), "Symbol\nGME\nAMC\n").unwrap();
    rig.configure(
        "[risk]\nrestricted = 'restricted.csv'\nduplicates = { max = 3, window_ms = 500 }\n\
         price_protection = { percent = 5, closing_multiplier = 2 }\nmax_percent_of_volume = 1\n\
         [risk.account.ACME]\ngross_total = { limit = '2000', action = 'block' }",
    );
    let config = std::fs::read_to_string(rig.config()).unwrap();
    let address = |line: &str| match line.starts_with("addresses") {
        true => format!("addresses = ['{}']\n", gateway.local_addr().unwrap()),
        false => format!("{line}\n"),
    };
    std::fs::write(rig.config(), config.lines().map(address).collect::<String>()).unwrap();
    let findings = [
        "ok password",
        "warning journal",
        " disk: ",
        "ok limits: restricted (session): 2 symbols\n",
        "ok limits: duplicates (session): 3 orders in 500 ms\n",
        "ok limits: price_protection (session): 5%, times 2 at the close\n",
        "ok limits: gross_total (account ACME): $2000, then block\n",
        "warning limits: there is no table of volumes",
    ];
    expect(&rig, 0, &findings);
    gateway.set_nonblocking(true).unwrap();
    assert_eq!(gateway.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
    assert!(!std::path::Path::new(&rig.journal()).exists());
}

#[test]
fn faults_in_the_config_and_in_what_it_names_exit_2() {
    let rig = Rig::new(Settings::pillar());
    let (status, text) = check_with(&rig, None);
    assert!(status == 2 && text.contains("failed password") && text.contains("FLOORLINK_PASSWORD"), "{text}");
    assert!(text.contains("warning limits: none is set"), "the other checks still run: {text}");

    rig.configure("[risk]\nmax_order_qyt = 5");
    expect(&rig, 2, &["failed config", "did you mean `max_order_qty`?"]);
    rig.configure("[tls]\nca = 'absent.pem'");
    expect(&rig, 2, &["failed tls", "absent.pem"]);
}

#[test]
fn it_is_safe_beside_a_client_and_finds_a_kill() {
    let rig = Rig::new(Settings::pillar());
    let mut desk = rig.desk();
    rig.configure("[risk]\nmax_order_qty = 5");
    expect(&rig, 0, &["a client has it open", "the running client has other limits", "ok kill"]);
    desk.order("buy 100 IBM 10 parent=P1");
    drop(desk);

    run(&["kill", "--journal", &rig.journal()]);
    expect(&rig, 1, &["ok journal", "failed kill: the kill switch is pulled"]);
    run(&["release", "--journal", &rig.journal()]);
    expect(&rig, 0, &["ok kill"]);
}

#[test]
fn a_journal_that_a_start_would_refuse_exits_1() {
    let (rig, other) = (Rig::new(Settings::pillar()), Rig::new(Settings::utpdirect()));
    drop(other.desk());
    std::fs::rename(other.journal(), rig.journal()).unwrap();
    expect(&rig, 1, &["failed journal", "give each session a folder of its own"]);

    std::fs::rename(rig.journal(), other.journal()).unwrap();
    let file = std::path::Path::new(&other.journal()).join("00000001.journal");
    let mut bytes = std::fs::read(&file).unwrap();
    bytes[140] ^= 1;
    std::fs::write(file, bytes).unwrap();
    expect(&other, 1, &["failed journal", "damaged"]);

    std::fs::write(rig.journal(), "").unwrap();
    expect(&rig, 1, &["failed journal", "failed disk"]);
}
