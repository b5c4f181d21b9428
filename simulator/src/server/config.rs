//! A client's config, as text.

use std::net::SocketAddr;
use std::path::Path;

use crate::{Edition, SessionKind, Settings};

pub(super) fn toml(settings: &Settings, addresses: &[SocketAddr], session: &str, journal: &Path) -> String {
    let addresses: Vec<String> = addresses.iter().map(|address| quoted(&address.to_string())).collect();
    let (protocol, table) = match settings.is_pillar() {
        true => ("pillar-fix", pillar_table(settings, session)),
        false => ("utpdirect", "[utpdirect]\nfirm = \"ABC\"\n".into()),
    };
    format!(
        "protocol = \"{protocol}\"\naddresses = [{}]\nsender_comp_id = {}\njournal = {}\nheartbeat_seconds = 30\n\n{table}",
        addresses.join(", "),
        quoted(session),
        quoted(&journal.to_string_lossy()),
    )
}

fn pillar_table(settings: &Settings, session: &str) -> String {
    let declared = settings.sessions.iter().find(|(name, _)| name.as_str() == session);
    let edition = if settings.edition == Edition::V1_0 { "edition = \"1.0\"\n" } else { "" };
    let kind = match declared.map_or(SessionKind::Oms, |&(_, kind)| kind) {
        SessionKind::Oms => "",
        SessionKind::Fba => "session = \"fba\"\ncat_imid = \"ABCD\"\n",
        SessionKind::DropCopy | SessionKind::DropCopyOfFills => "session = \"drop-copy\"\n",
    };
    let names = "mpid = \"ABCD\"\nsub_id = \"DSK1\"\nbadge = \"1234\"\n";
    format!("[pillar]\npassword_env = \"FLOORLINK_PASSWORD\"\n{names}{edition}{kind}")
}

fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|letter| match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if letter.is_control() => format!("\\u{:04X}", u32::from(letter)),
        _ => letter.into(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
