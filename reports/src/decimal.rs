use std::fmt;
use std::str::FromStr;

use floorlink_types::{Price, Problem, Qty, ValueError};

const UNIT: i128 = 10_i128.pow(Decimal::PLACES);
/// With the nine places, 37 digits: within an `i128`, and within a database's widest decimal.
const WHOLE_DIGITS: usize = 28;

/// An exact signed number with up to nine decimal places: a notional, a limit or an offset.
///
/// It is serialized as a string, so that no reader of JSON rounds it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Decimal(i128);

impl Decimal {
    /// Nothing.
    pub const ZERO: Self = Self(0);
    /// The most decimal places that it holds.
    pub const PLACES: u32 = Price::PLACES;

    /// So many billionths.
    pub const fn from_nanos(nanos: i128) -> Self {
        Self(nanos)
    }

    /// The number in billionths.
    pub const fn nanos(self) -> i128 {
        self.0
    }

    /// What `qty` shares cost at `price`.
    pub fn notional(qty: Qty, price: Price) -> Self {
        Self(i128::from(qty.get()) * i128::from(price.nanos()))
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    pub(crate) fn read(text: &str) -> Option<Self> {
        let (sign, digits) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let places = fraction.trim_end_matches('0');
        if whole.len() + fraction.len() == 0 || whole.len() > WHOLE_DIGITS {
            return None;
        }
        let missing = Self::PLACES.checked_sub(places.len().try_into().ok()?)?;
        let number = (whole.bytes().chain(places.bytes()))
            .try_fold(0, |sum, byte| byte.is_ascii_digit().then(|| sum * 10 + i128::from(byte - b'0')))?;
        Some(Self(sign * number * 10_i128.pow(missing)))
    }
}

impl From<i64> for Decimal {
    fn from(whole: i64) -> Self {
        Self(i128::from(whole) * UNIT)
    }
}

impl From<Price> for Decimal {
    fn from(price: Price) -> Self {
        Self(price.nanos().into())
    }
}

impl FromStr for Decimal {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let problem = Problem::Form { expected: "a number with at most nine decimal places" };
        Self::read(text).ok_or_else(|| ValueError::new("decimal", text.as_bytes(), problem))
    }
}

/// Writes as few places as are exact. A precision in the format is the least number of places.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (size, unit) = (self.0.unsigned_abs(), UNIT.unsigned_abs());
        let fraction = format!("{:09}", size % unit);
        let places = fraction.trim_end_matches('0').len().max(f.precision().unwrap_or(0)).min(fraction.len());
        let point = if places == 0 { "" } else { "." };
        f.pad_integral(self.0 >= 0, "", &format!("{}{point}{}", size / unit, &fraction[..places]))
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Decimal({self})")
    }
}

impl serde::Serialize for Decimal {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
