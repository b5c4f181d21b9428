//! NYSE's equity markets.

use std::fmt;
use std::str::FromStr;

use crate::{Problem, ValueError, serde_as_text};

/// One of NYSE's equity markets. A member's session serves one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Market {
    /// The New York Stock Exchange, written `nyse`.
    #[default]
    Nyse,
    /// NYSE American, written `american`.
    American,
    /// NYSE National, written `national`.
    National,
    /// NYSE Arca, written `arca`.
    Arca,
    /// NYSE Texas, written `texas`.
    Texas,
}

impl Market {
    /// Every value.
    pub const ALL: &[Self] = &[Self::Nyse, Self::American, Self::National, Self::Arca, Self::Texas];

    /// The word that it is written as.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Nyse => "nyse",
            Self::American => "american",
            Self::National => "national",
            Self::Arca => "arca",
            Self::Texas => "texas",
        }
    }

    /// Its market identifier code, which is a session's TargetCompID(56).
    #[doc(alias = "MIC")]
    pub const fn mic(self) -> &'static str {
        match self {
            Self::Nyse => "XNYS",
            Self::American => "XASE",
            Self::National => "XCIS",
            Self::Arca => "ARCX",
            Self::Texas => "XCHI",
        }
    }
}

impl FromStr for Market {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let problem = Problem::Form { expected: "one of nyse, american, national, arca, texas" };
        let found = Self::ALL.iter().find(|market| market.as_str().eq_ignore_ascii_case(text));
        found.copied().ok_or_else(|| ValueError::new("market", text.as_bytes(), problem))
    }
}

impl fmt::Display for Market {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

serde_as_text!(Market);
