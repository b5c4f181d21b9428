//! Sums of money and percentages, both exact.

use std::fmt;
use std::iter::Sum;
use std::ops::Add;
use std::str::FromStr;

use floorlink_types::{Price, Problem, Qty, ValueError};
use serde::de::{self, Visitor};

const BILLION: u128 = 1_000_000_000;

/// An exact sum in dollars, with up to nine decimal places. No day's orders can overflow it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Notional(u128);

impl Notional {
    /// Nothing.
    pub const ZERO: Self = Self(0);

    /// So many whole dollars.
    pub const fn dollars(dollars: u64) -> Self {
        Self(dollars as u128 * BILLION)
    }

    /// The worth of `qty` shares at `price`.
    #[inline]
    pub const fn of(qty: Qty, price: Price) -> Self {
        Self(qty.get() as u128 * price.nanos() as u128)
    }

    /// So many billionths of a dollar.
    pub const fn from_nanos(nanos: u128) -> Self {
        Self(nanos)
    }

    /// The sum in billionths of a dollar.
    pub const fn nanos(self) -> u128 {
        self.0
    }

    /// The difference, or nothing if `other` is larger.
    #[inline]
    pub const fn saturating_sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Add for Notional {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sum for Notional {
    fn sum<I: Iterator<Item = Self>>(sums: I) -> Self {
        sums.fold(Self::ZERO, Add::add)
    }
}

/// An exact percentage, with up to nine decimal places. It is written without its sign: `2.5`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Percent(u128);

impl Percent {
    /// So many in a hundred.
    pub const fn whole(percent: u32) -> Self {
        Self(percent as u128 * BILLION)
    }

    #[doc(hidden)]
    pub const fn from_nanos(nanos: u128) -> Self {
        Self(nanos)
    }

    #[doc(hidden)]
    pub const fn nanos(self) -> u128 {
        self.0
    }

    /// Whether `part` is more than this share of `whole`. It spares an order the cost of a division.
    #[inline]
    pub(super) fn is_passed(self, part: u64, whole: u128) -> bool {
        u128::from(part) * 100 * BILLION > whole * self.0
    }

    /// The largest whole number within this share of `whole`.
    pub(super) fn of(self, whole: u128) -> u128 {
        whole * self.0 / (100 * BILLION)
    }
}

/// Reads up to 15 digits, and perhaps a point and up to nine more.
fn billionths(text: &str) -> Option<u128> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let digits = |digits: &str, most: usize| {
        let is_plain = digits.len() <= most && digits.bytes().all(|byte| byte.is_ascii_digit());
        digits.parse::<u128>().ok().filter(|_| is_plain)
    };
    Some(digits(whole, 15)? * BILLION + digits(fraction, 9)? * 10_u128.pow(9 - fraction.len() as u32))
}

/// Takes a string or a whole number. A fraction that is not in quotes has already been rounded.
pub(super) struct Exact<T>(pub(super) fn(&str) -> Result<T, ValueError>);

impl<T> Visitor<'_> for Exact<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number in quotes, such as \"2.5\", so that it stays exact")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        self.0(text).map_err(E::custom)
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }
}

macro_rules! decimals {
    ($($name:ident: $kind:literal, $places:literal, $expected:literal;)*) => {$(
        impl FromStr for $name {
            type Err = ValueError;

            fn from_str(text: &str) -> Result<Self, ValueError> {
                let refuse = || ValueError::new($kind, text.as_bytes(), Problem::Form { expected: $expected });
                billionths(text).map(Self).ok_or_else(refuse)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let (whole, fraction) = (self.0 / BILLION, format!("{:09}", self.0 % BILLION));
                let text = match fraction.trim_end_matches('0') {
                    "" => whole.to_string(),
                    fraction => format!("{whole}.{fraction:0<0$}", $places),
                };
                f.pad_integral(true, "", &text)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({self})", stringify!($name))
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_any(Exact(Self::from_str))
            }
        }
    )*};
}

decimals! {
    Notional: "sum", 2, "like 50000 or 50000.25, with no sign, unit or separator, and up to 15 digits before the point";
    Percent: "percentage", 1, "like 5 or 2.5, with no sign";
}
