use std::fmt::{self, Write};

use crate::Problem;

/// Shows bytes from outside without letting them steer a terminal: all but printable ASCII becomes `\xNN`.
#[derive(Debug, Clone, Copy)]
pub struct Printable<'a>(pub &'a [u8]);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|&byte| match byte {
            b' '..=b'~' => f.write_char(char::from(byte)),
            _ => write!(f, "\\x{byte:02x}"),
        })
    }
}

/// The bytes that a kind of text may hold. Every alphabet is part of printable ASCII.
#[derive(Clone, Copy)]
pub(crate) enum Alphabet {
    Printable,
    Digits,
    Capitals,
    CapitalsAndDigits,
    /// Printable, less the space, the dot that sets off a suffix, and small letters.
    SymbolRoot,
    /// Printable, less the space and small letters.
    SymbolSuffix,
}

impl Alphabet {
    #[inline]
    fn allows(self, byte: u8) -> bool {
        match self {
            Self::Printable => matches!(byte, b' '..=b'~'),
            Self::Digits => byte.is_ascii_digit(),
            Self::Capitals => byte.is_ascii_uppercase(),
            Self::CapitalsAndDigits => byte.is_ascii_uppercase() | byte.is_ascii_digit(),
            Self::SymbolRoot => Self::SymbolSuffix.allows(byte) & (byte != b'.'),
            Self::SymbolSuffix => byte.is_ascii_graphic() & !byte.is_ascii_lowercase(),
        }
    }

    fn in_words(self) -> &'static str {
        match self {
            Self::Printable => "printable ASCII",
            Self::Digits => "digits",
            Self::Capitals => "capital letters",
            Self::CapitalsAndDigits => "capital letters and digits",
            Self::SymbolRoot | Self::SymbolSuffix => "capital letters, digits and punctuation",
        }
    }
}

/// Up to `N` ASCII characters, padded with zeros so that equality and order are those of the array.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Inline<const N: usize> {
    bytes: [u8; N],
    length: u8,
}

impl<const N: usize> Inline<N> {
    pub(crate) const EMPTY: Self = Self { bytes: [0; N], length: 0 };

    #[inline]
    pub(crate) fn new(text: &[u8], alphabet: Alphabet) -> Result<Self, Problem> {
        // No early exit, so that the check compiles to vector instructions.
        if (1..=N).contains(&text.len()) && text.iter().fold(true, |ok, &byte| ok & alphabet.allows(byte)) {
            let mut bytes = [0; N];
            bytes[..text.len()].copy_from_slice(text);
            return Ok(Self { bytes, length: text.len() as u8 });
        }
        Err(Self::diagnose(text, alphabet))
    }

    #[cold]
    fn diagnose(text: &[u8], alphabet: Alphabet) -> Problem {
        match text.iter().take(N).position(|&byte| !alphabet.allows(byte)) {
            Some(at) => Problem::Character { byte: text[at], position: at + 1, allowed: alphabet.in_words() },
            None if text.is_empty() => Problem::Empty,
            None => Problem::TooLong { length: text.len(), limit: N },
        }
    }

    #[inline]
    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.bytes[..usize::from(self.length).min(N)]
    }

    #[inline]
    pub(crate) fn as_str(&self) -> &str {
        std::str::from_utf8(self.as_bytes()).expect("every alphabet is ASCII")
    }
}
