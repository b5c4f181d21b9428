use floorlink_types::TradingDate;

use crate::{Exchange, FileKind, clock};

/// The parts of the name that NYSE gives an Agency, Badge or risk file.
///
/// ```
/// # use floorlink_reports::{FileKind, FileName};
/// let name = FileName::parse("in/XNYS_BADGE_BF_1234_ACME01_20261224_V10.dat.gz").unwrap();
/// assert_eq!((name.kind, name.date.to_string()), (FileKind::Badge, "2026-12-24".into()));
/// ```
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct FileName {
    /// The market.
    pub exchange: Exchange,
    /// What the name says that the file is.
    pub kind: FileKind,
    /// `BF` for a broker, `EF` for an entering firm or `CF` for a clearing firm.
    pub firm_type: String,
    /// The CRD number, agency, badge, MPID or clearing number that the file is for.
    pub subject: String,
    /// The firm's id for file transfer. Some risk files run it into the subject.
    pub transfer_id: Option<String>,
    /// The trading date.
    pub date: TradingDate,
    /// The version of the format, such as `V10`.
    pub version: String,
}

impl FileName {
    /// Reads the last part of a path, whatever its extension.
    pub fn parse(path: &str) -> Option<Self> {
        let name = path.rsplit(['/', '\\']).next()?.to_ascii_uppercase();
        let parts: Vec<&str> = name.split('_').collect();
        let [exchange, kind, firm_type, subject, transfer_id @ .., date, last] = &parts[..] else {
            return None;
        };
        let digits = last.strip_prefix('V')?.split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
        Some(Self {
            exchange: Exchange::from_code(exchange),
            kind: match *kind {
                "AGENCY" => FileKind::Agency,
                "BADGE" => FileKind::Badge,
                "PTR" => FileKind::Risk,
                _ => return None,
            },
            firm_type: (*firm_type).to_owned(),
            subject: (*subject).to_owned(),
            transfer_id: (!transfer_id.is_empty()).then(|| transfer_id.join("_")),
            date: clock::date(date.as_bytes())?,
            version: format!("V{}", digits.trim_end_matches('.')),
        })
    }
}
