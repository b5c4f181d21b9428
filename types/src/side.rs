use std::fmt;
use std::str::FromStr;

use crate::{Problem, ValueError, serde_as_text};

/// The sides that every protocol has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    /// Buy.
    Buy,
    /// Sell shares that the seller owns.
    Sell,
    /// Sell short.
    Short,
    /// Sell short, exempt from the short sale price test.
    ShortExempt,
}

impl Side {
    const ALL: [Self; 4] = [Self::Buy, Self::Sell, Self::Short, Self::ShortExempt];

    /// Whether this buys. Every other side sells.
    pub const fn is_buy(self) -> bool {
        matches!(self, Self::Buy)
    }

    /// Whether this is a short sale, exempt or not.
    pub const fn is_short(self) -> bool {
        matches!(self, Self::Short | Self::ShortExempt)
    }

    const fn word(self) -> &'static str {
        match self {
            Self::Buy => "buy",
            Self::Sell => "sell",
            Self::Short => "short",
            Self::ShortExempt => "short-exempt",
        }
    }
}

impl FromStr for Side {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        Self::ALL.into_iter().find(|side| side.word().eq_ignore_ascii_case(text)).ok_or_else(|| {
            ValueError::new(
                "side",
                text.as_bytes(),
                Problem::Form { expected: "buy, sell, short or short-exempt" },
            )
        })
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

serde_as_text!(Side);
