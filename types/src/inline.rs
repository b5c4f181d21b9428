use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};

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

    /// The top bit of each of a word's bytes that it does not allow, and perhaps of some after the first such.
    #[inline(always)]
    fn strays(self, word: u64) -> u64 {
        let each = |byte: u8| u64::from_le_bytes([byte; 8]);
        // Only a byte that is not ASCII can carry into the next.
        let within =
            |low: u8, high: u8| word.wrapping_add(each(0x80 - low)) & !word.wrapping_add(each(0x7f - high));
        let allowed = match self {
            Self::Printable => within(b' ', b'~'),
            Self::Digits => within(b'0', b'9'),
            Self::Capitals => within(b'A', b'Z'),
            Self::CapitalsAndDigits => within(b'A', b'Z') | within(b'0', b'9'),
            Self::SymbolRoot => within(b'!', b'~') & !within(b'a', b'z') & !within(b'.', b'.'),
            Self::SymbolSuffix => within(b'!', b'~') & !within(b'a', b'z'),
        };
        (!allowed | word) & each(0x80)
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

/// The bytes from `at` on, with zeros for those past the end.
#[inline(always)]
fn padded_word<const N: usize>(bytes: &[u8; N], at: usize) -> u64 {
    let (mut word, size) = ([0; 8], (N - at).min(8));
    word[..size].copy_from_slice(&bytes[at..at + size]);
    u64::from_le_bytes(word)
}

/// A text's bytes with the zeros after them, and its length.
pub(crate) type Padded<'a, const N: usize> = (&'a [u8; N], u8);

/// Up to `N` ASCII characters, padded with zeros so that equality and order are those of the array.
#[derive(Clone, Copy, Eq, PartialOrd, Ord)]
pub(crate) struct Inline<const N: usize> {
    bytes: [u8; N],
    length: u8,
}

impl<const N: usize> PartialEq for Inline<N> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.bytes == other.bytes
    }
}

/// In whole words, which a hasher takes with no loop or call. The padding gives the length away.
impl<const N: usize> Hash for Inline<N> {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        for index in 0..N.div_ceil(8) {
            state.write_u64(padded_word(&self.bytes, 8 * index));
        }
    }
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
                allowed &= alphabet.strays(full) == 0;
                let length = (N - at).min(8);
                bytes[at..at + length].copy_from_slice(&word.to_le_bytes()[..length]);
            }
            if allowed {
                return Ok(Self { bytes, length: text.len() as u8 });
            }
        }
        Err(Self::diagnose(text, alphabet))
    }

    /// Takes a length in one byte, and so many characters, from the front of `input`. It may be empty.
    #[inline(always)]
    pub(crate) fn take_counted(input: &mut &[u8], alphabet: Alphabet) -> Option<Self> {
        const EDGE: &[[u8; 128]; 2] = &[[0xff; 128], [0; 128]];
        let (&length, rest) = input.split_first().filter(|&(&length, _)| usize::from(length) <= N)?;
        let text;
        (text, *input) = rest.split_at_checked(length.into())?;
        // Reading on past the text, and masking that off, is quicker than any test of its length.
        let Some(source) = rest.first_chunk::<N>() else { return Self::take_last(text, alphabet) };
        let keep: &[u8; N] = EDGE.as_flattened()[128 - text.len()..].first_chunk()?;
        let (mut bytes, mut strays) = ([0; N], 0);
        for at in (0..N).step_by(8) {
            let (keep, size) = (padded_word(keep, at), (N - at).min(8));
            let word = padded_word(source, at) & keep;
            strays |= alphabet.strays(word) & keep;
            bytes[at..at + size].copy_from_slice(&word.to_le_bytes()[..size]);
        }
        (strays == 0).then_some(Self { bytes, length })
    }

    #[inline(always)]
    fn take_last(text: &[u8], alphabet: Alphabet) -> Option<Self> {
        if text.is_empty() { Some(Self::EMPTY) } else { Self::new(text, alphabet).ok() }
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.length == 0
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

    /// Its padded bytes as words, less the low four bits of the two bytes before `end`, and the number that
    /// those bits make as decimal digits.
    #[inline(always)]
    pub(crate) fn without_digits<const WORDS: usize>(&self, end: usize) -> ([u64; WORDS], u8) {
        const KEEP: [u8; 64] = {
            let mut keep = [0xff; 64];
            (keep[30], keep[31]) = (0xf0, 0xf0);
            keep
        };
        let keep: &[u8; N] = KEEP[32 - end.min(N)..].first_chunk().expect("no id is longer than 32");
        let words =
            std::array::from_fn(|index| padded_word(&self.bytes, 8 * index) & padded_word(keep, 8 * index));
        let digit = |back: usize| self.bytes.get(end.wrapping_sub(back)).map_or(0, |byte| byte & 0xf);
        (words, 10 * digit(2) + digit(1))
    }

    /// With one more at `at`, if a digit below nine stands there.
    #[inline(always)]
    pub(crate) fn with_next_digit(mut self, at: usize) -> Option<Self> {
        *self.bytes.get_mut(at).filter(|digit| matches!(digit, b'0'..=b'8'))? += 1;
        Some(self)
    }

    #[inline(always)]
    pub(crate) fn padded(&self) -> Padded<'_, N> {
        (&self.bytes, self.length)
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
                    for after in [&[][..], &[0xff; N]] {
                        let stored = [&[length as u8], &text[..], after].concat();
                        let mut input = &stored[..];
                        let taken = Inline::<N>::take_counted(&mut input, alphabet);
                        assert!(taken == Inline::new(&text, alphabet).ok() && input == after);
                    }
                }
                text[at] = before;
            }
        }
    }

    #[test]
    fn every_byte_is_judged_and_kept_at_every_place_of_every_length() {
        check::<4>(Alphabet::Digits, b"0189");
        check::<4>(Alphabet::CapitalsAndDigits, b"A9Z0");
        check::<5>(Alphabet::Capitals, b"AZM");
        check::<16>(Alphabet::SymbolRoot, b"-/`{!~");
        check::<10>(Alphabet::SymbolSuffix, b"PRA.~!1");
        check::<20>(Alphabet::Printable, b" ~Aa0/z");
        check::<32>(Alphabet::Printable, b"~ !}5");
    }
}
