//! Instants, and New York's calendar. Nothing here reads a clock.

use std::fmt;
use std::str::FromStr;
use std::time::{Duration, SystemTime};

use jiff::civil;
use jiff::tz::TimeZone;

use crate::{Problem, ValueError, serde_as_text};

/// Compiled in, so that a host's missing or stale zone files cannot move a trading day.
static NEW_YORK: TimeZone = jiff::tz::get!("America/New_York");

const NANOS_PER_SECOND: u64 = 1_000_000_000;

/// An instant from 1970 on, to the nanosecond. It is written as RFC 3339, in UTC.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp(u64);

/// An instant as a UTC calendar shows it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Civil {
    pub year: u16,
    pub month: u8,
    pub day: u8,
    pub hour: u8,
    pub minute: u8,
    /// Up to 60: a leap second reads as the last ordinary one of its minute.
    pub second: u8,
    pub nanos: u32,
}

/// The time, as the layers without a clock are handed it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Now {
    /// For messages and the calendar. It can jump.
    pub wall: Timestamp,
    /// For timers: the time since some fixed instant. It never goes back.
    pub monotonic: Duration,
}

impl Timestamp {
    /// So many nanoseconds after the start of 1970, UTC.
    pub const fn from_unix_nanos(nanos: u64) -> Self {
        Self(nanos)
    }

    /// Nanoseconds since the start of 1970, UTC.
    pub const fn unix_nanos(self) -> u64 {
        self.0
    }

    /// The instant `span` later, or the last that can be held.
    #[inline]
    pub fn saturating_add(self, span: Duration) -> Self {
        Self(self.0.saturating_add(u64::try_from(span.as_nanos()).unwrap_or(u64::MAX)))
    }

    /// The time since `earlier`, or zero if that is later.
    pub const fn since(self, earlier: Self) -> Duration {
        Duration::from_nanos(self.0.saturating_sub(earlier.0))
    }

    /// The date in New York at this instant.
    pub fn trading_date(self) -> TradingDate {
        TradingDate(NEW_YORK.to_datetime(self.to_jiff()).date())
    }

    /// The time on a New York clock at this instant.
    pub fn time_of_day(self) -> TimeOfDay {
        TimeOfDay(NEW_YORK.to_datetime(self.to_jiff()).time())
    }

    #[doc(hidden)]
    pub fn from_civil(at: Civil) -> Option<Self> {
        let small = |value: u8| i8::try_from(value).ok();
        let date = TradingDate::new(at.year, at.month, at.day)?.0;
        let second = if at.second == 60 { 59 } else { at.second };
        let time =
            civil::Time::new(small(at.hour)?, small(at.minute)?, small(second)?, at.nanos.try_into().ok()?);
        Self::from_jiff(TimeZone::UTC.to_timestamp(date.to_datetime(time.ok()?)).ok()?)
    }

    #[doc(hidden)]
    pub fn civil(self) -> Civil {
        let at = TimeZone::UTC.to_datetime(self.to_jiff());
        Civil {
            year: at.year().unsigned_abs(),
            month: at.month().unsigned_abs(),
            day: at.day().unsigned_abs(),
            hour: at.hour().unsigned_abs(),
            minute: at.minute().unsigned_abs(),
            second: at.second().unsigned_abs(),
            nanos: at.subsec_nanosecond().unsigned_abs(),
        }
    }

    fn to_jiff(self) -> jiff::Timestamp {
        jiff::Timestamp::from_nanosecond(self.0.into()).expect("64 bits of nanoseconds end in the year 2554")
    }

    fn from_jiff(at: jiff::Timestamp) -> Option<Self> {
        at.as_nanosecond().try_into().ok().map(Self)
    }
}

/// A time before 1970 becomes the start of 1970.
impl From<SystemTime> for Timestamp {
    #[inline]
    fn from(time: SystemTime) -> Self {
        Self(0).saturating_add(time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default())
    }
}

impl From<Timestamp> for SystemTime {
    fn from(time: Timestamp) -> Self {
        Self::UNIX_EPOCH + Duration::from_nanos(time.0)
    }
}

/// A date in New York. It is written `2026-12-24`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TradingDate(civil::Date);

impl TradingDate {
    /// The date, if the calendar has it and it is within 1969 to 2554.
    pub fn new(year: u16, month: u8, day: u8) -> Option<Self> {
        let year = i16::try_from(year).ok().filter(|year| (1969..=2554).contains(year))?;
        civil::Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok().map(Self)
    }

    /// The year.
    #[inline]
    pub fn year(self) -> u16 {
        self.0.year().unsigned_abs()
    }

    /// The month, from 1.
    #[inline]
    pub fn month(self) -> u8 {
        self.0.month().unsigned_abs()
    }

    /// The day of the month, from 1.
    #[inline]
    pub fn day(self) -> u8 {
        self.0.day().unsigned_abs()
    }

    /// The next day on the calendar, whether or not the exchange opens.
    pub fn next(self) -> Self {
        Self(self.0.tomorrow().unwrap_or(self.0))
    }

    /// Whether this is a Saturday or a Sunday.
    pub fn is_weekend(self) -> bool {
        matches!(self.0.weekday(), civil::Weekday::Saturday | civil::Weekday::Sunday)
    }

    /// The instant at which a New York clock shows `time` on this date. Of a time that the clock
    /// shows twice it is the first; a time that the clock skips moves on by the hour skipped.
    pub fn at(self, time: TimeOfDay) -> Timestamp {
        let beyond = Timestamp(if self.year() < 1970 { 0 } else { u64::MAX });
        NEW_YORK
            .to_timestamp(self.0.to_datetime(time.0))
            .ok()
            .and_then(Timestamp::from_jiff)
            .unwrap_or(beyond)
    }
}

/// A time on a New York clock. It is written `09:30:00`, and the seconds may be left out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TimeOfDay(civil::Time);

impl TimeOfDay {
    /// The start of the day.
    pub const MIDNIGHT: Self = Self(civil::Time::MIN);

    /// The time that a clock shows `span` after 00:00, if that is within the day.
    pub fn from_midnight(span: Duration) -> Option<Self> {
        Self::MIDNIGHT.0.checked_add(span).ok().map(Self)
    }

    /// How far the clock stands from 00:00.
    pub fn since_midnight(self) -> Duration {
        let [hour, minute, second] =
            [self.0.hour(), self.0.minute(), self.0.second()].map(|part| u64::from(part.unsigned_abs()));
        let nanos = u64::from(self.0.subsec_nanosecond().unsigned_abs());
        Duration::from_nanos(((hour * 60 + minute) * 60 + second) * NANOS_PER_SECOND + nanos)
    }
}

macro_rules! time_text {
    ($($name:ident: $kind:literal, $form:literal, $read:expr, $show:expr;)*) => {$(
        impl FromStr for $name {
            type Err = ValueError;

            fn from_str(text: &str) -> Result<Self, ValueError> {
                let read: fn(&str) -> Option<Self> = $read;
                read(text).ok_or_else(|| ValueError::new($kind, text.as_bytes(), Problem::Form { expected: $form }))
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let show: fn(Self) -> String = $show;
                f.pad(&show(*self))
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({self})", stringify!($name))
            }
        }

        serde_as_text!($name);
    )*};
}

time_text! {
    Timestamp: "time", "like 2026-12-24T14:30:00Z",
        |text| Timestamp::from_jiff(text.parse().ok()?),
        |time| time.to_jiff().to_string();
    TradingDate: "date", "like 2026-12-24",
        |text| {
            let date: civil::Date = text.parse().ok().filter(|_| text.len() <= "2026-12-24".len())?;
            TradingDate::new(date.year().try_into().ok()?, date.month().unsigned_abs(), date.day().unsigned_abs())
        },
        |date| date.0.to_string();
    TimeOfDay: "time of day", "like 09:30 or 16:00:30, on a 24-hour New York clock",
        |text| {
            // A zone or an offset would be ignored, so only digits and their separators pass.
            let plain = text.contains(':') && text.bytes().all(|byte| matches!(byte, b'0'..=b':' | b'.'));
            let padding = if text.find(':') == Some(1) { "0" } else { "" };
            format!("{padding}{text}").parse().ok().filter(|_| plain).map(TimeOfDay)
        },
        |time| time.0.to_string();
}
