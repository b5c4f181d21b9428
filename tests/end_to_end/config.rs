use floorlink::{Client, Config, ConfigError, Error, Pillar, ProtocolKind};
use tempfile::TempDir;

const CONFIG: &str = r#"protocol = "utpdirect"
addresses = ["127.0.0.1:9878"]
sender_comp_id = "FBOMS01"
journal = "journal"
heartbeat_seconds = 30

[utpdirect]
firm = "ABC"
"#;

fn changed(from: &str, to: &str) -> ConfigError {
    assert!(CONFIG.contains(from));
    Config::from_toml(&CONFIG.replace(from, to)).unwrap_err()
}

fn read(bytes: &[u8]) -> (TempDir, Result<Config, ConfigError>) {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("desk.toml"), bytes).unwrap();
    let config = Config::from_file(folder.path().join("desk.toml"));
    (folder, config)
}

#[test]
fn an_unknown_key_or_value_suggests_the_nearest() {
    let error = changed("heartbeat_seconds", "heartbeat_secs");
    assert_eq!(
        error.to_string(),
        "config, line 5: heartbeat_secs: there is no such key; did you mean `heartbeat_seconds`?"
    );
    assert_eq!(
        changed("firm =", "Frim =").to_string(),
        "config, line 8: utpdirect.Frim: there is no such key; did you mean `firm`?"
    );
    assert!(changed("\"utpdirect\"", "\"pillar\"").to_string().ends_with("did you mean `pillar-fix`?"));
    assert!(changed("firm =", "zzz =").to_string().contains("the choices are firm, "));
}

#[test]
fn each_bad_value_names_its_key() {
    for (from, to, key) in [
        ("= 30", "= 61", "heartbeat_seconds"),
        ("= 30", "= \"30\"", "heartbeat_seconds"),
        ("127.0.0.1:9878", "127.0.0.1", "addresses"),
        ("[\"127.0.0.1:9878\"]", "[]", "addresses"),
        ("FBOMS01", "FBOMS01FBOMS01", "sender_comp_id"),
        ("FBOMS01", "A\\u0001B", "sender_comp_id"),
        ("journal = \"journal\"", "", "journal"),
        ("firm = \"ABC\"", "", "utpdirect.firm"),
        ("\"ABC\"", "\"abc\"", "utpdirect.firm"),
        ("\"utpdirect\"", "\"pillar-fix\"", "utpdirect"),
        ("[utpdirect]", "[pacing]\nqueue = 0\n[utpdirect]", "pacing.queue"),
        ("[utpdirect]", "[hours]\nstart = \"16:00\"\nend = \"09:00\"\n[utpdirect]", "hours.end"),
        ("[utpdirect]", "[tls]\nca = \"a\"\nkey = \"b\"\n[utpdirect]", "tls.certificate"),
    ] {
        let error = changed(from, to);
        assert_eq!(error.key(), Some(key), "{error}");
    }
}

#[test]
fn an_error_never_repeats_a_line() {
    for line in ["password = \"hunter2\"", "password = hunter2", "password = \"hunter2"] {
        let error = changed("heartbeat_seconds = 30", line).to_string();
        assert!(error.contains("line 5") && !error.contains("hunter2"), "{error}");
    }
}

#[test]
fn a_file_reads_the_same_however_it_was_saved_and_its_journal_is_beside_it() {
    let utf16 =
        |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{CONFIG}");
    for bytes in [
        marked.clone().into_bytes(),
        CONFIG.replace('\n', "\r\n").into_bytes(),
        CONFIG.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CONFIG, u16::to_le_bytes),
    ] {
        let (folder, config) = read(&bytes);
        let config = config.unwrap();
        assert_eq!(
            (config.kind(), config.journal()),
            (ProtocolKind::UtpDirect, &*folder.path().join("journal"))
        );
    }
}

#[test]
fn a_file_that_is_too_large_or_no_text_is_refused_by_name() {
    let error = read(&vec![b'#'; (1 << 20) + 1]).1.unwrap_err().to_string();
    assert!(error.ends_with("desk.toml: it is larger than the limit of 1 MiB"), "{error}");
    let error = read(b"# one\n# caf\xe9\n").1.unwrap_err().to_string();
    assert!(error.ends_with("desk.toml, line 2: it is not UTF-8 text; save it as that"), "{error}");
}

#[tokio::test]
async fn a_client_refuses_the_config_of_another_protocol() {
    let Err(Error::Config(error)) = Client::<Pillar>::start(Config::from_toml(CONFIG).unwrap()).await else {
        panic!()
    };
    assert_eq!(error.key(), Some("protocol"));
}
