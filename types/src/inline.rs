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

    /// Whether it allows each of a word's eight bytes.
    #[inline(always)]
    fn allows_all(self, word: u64) -> bool {
        let each = |byte: u8| u64::from_le_bytes([byte; 8]);
        match self {
            // A byte below the space borrows, and one above `~` has or gains its top bit.
            Self::Printable => {
                (word.wrapping_sub(each(b' ')) | word.wrapping_add(each(1)) | word) & each(0x80) == 0
            }
            _ => word.to_le_bytes().iter().fold(true, |allowed, &byte| allowed & self.allows(byte)),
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

/// The bytes from `at` on of a text that is not empty: first padded with zeros, and then with others of its bytes.
#[inline(always)]
fn word_at(text: &[u8], at: usize) -> (u64, u64) {
    let length = text.len();
    if let Some(last) = length.checked_sub(8) {
        let from = at.min(last);
        let full = u64::from_le_bytes(*text[from..].first_chunk().expect("eight bytes are left"));
        return (full.unbounded_shr(8 * (at - from) as u32), full);
    }
    let (word, full) = match (text.first_chunk(), text.last_chunk()) {
        (Some(&first), Some(&last)) => {
            let [first, last] = [first, last].map(|half| u64::from(u32::from_le_bytes(half)));
            (first | last << (8 * (length - 4)), first | last << 32)
        }
        _ => {
            let [a, b, c] = [text[0], text[length / 2], text[length - 1]];
            let full = u64::from_le_bytes([a, b, c, c, c, c, c, c]);
            (full & ((1 << (8 * length)) - 1), full)
        }
    };
    (if at == 0 { word } else { 0 }, full)
}

/// Up to `N` ASCII characters, padded with zeros so that equality and order are those of the array.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Inline<const N: usize> {
    bytes: [u8; N],
    length: u8,
}

impl<const N: usize> Inline<N> {
    pub(crate) const EMPTY: Self = Self { bytes: [0; N], length: 0 };

    #[inline(always)]
    pub(crate) fn new(text: &[u8], alphabet: Alphabet) -> Result<Self, Problem> {
        if (1..=N).contains(&text.len()) {
            let (mut bytes, mut allowed) = ([0; N], true);
            // The number of steps depends on `N` alone, so the text goes through registers with no loop or call.
            for at in (0..N).step_by(8) {
                let (word, full) = word_at(text, at);
                allowed &= alphabet.allows_all(full);
                let length = (N - at).min(8);
                bytes[at..at + length].copy_from_slice(&word.to_le_bytes()[..length]);
            }
            if allowed {
                return Ok(Self { bytes, length: text.len() as u8 });
            }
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

#[cfg(test)]
mod tests {
    use super::*;

    fn check<const N: usize>(alphabet: Alphabet, good: &[u8]) {
        for length in 1..=N {
            let mut text: Vec<u8> = good.iter().copied().cycle().take(length).collect();
            for at in 0..length {
                let before = text[at];
                for byte in 0..=u8::MAX {
                    text[at] = byte;
                    let expected = alphabet.allows(byte).then(|| [&text[..], &[0; N][length..]].concat());
                    assert_eq!(
                        Inline::<N>::new(&text, alphabet).ok().map(|read| read.bytes.to_vec()),
                        expected
                    );
                }
                text[at] = before;
            }
        }
    }

    #[test]
    fn every_byte_is_judged_and_kept_at_every_place_of_every_length() {
        check::<4>(Alphabet::Digits, b"0189");
        check::<10>(Alphabet::SymbolSuffix, b"PRA.~!1");
        check::<20>(Alphabet::Printable, b" ~Aa0/z");
        check::<32>(Alphabet::Printable, b"~ !}5");
    }
}
