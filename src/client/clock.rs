//! The client's two clocks.

use std::time::{Duration, Instant, SystemTime};

use floorlink_types::Now;

/// For this long after the wall clock was read, its time is worked out from the monotonic one.
const FRESH: Duration = Duration::from_micros(100);

#[derive(Debug, Clone, Copy)]
pub(super) struct Clock(Instant);

impl Clock {
    pub(super) fn start() -> Self {
        Self(Instant::now())
    }

    /// The wall clock is read first, so that a time which is worked out from this is never ahead of it.
    #[inline]
    pub(super) fn now(self) -> Now {
        Now { wall: SystemTime::now().into(), monotonic: self.0.elapsed() }
    }

    /// As [`now`](Self::now), but it mostly reads one clock. `last` is its last reading of both.
    #[inline]
    pub(super) fn quickly(self, last: &mut Now) -> Now {
        carried_on(*last, self.0.elapsed()).unwrap_or_else(|| {
            *last = self.now();
            *last
        })
    }

    #[inline]
    pub(super) fn instant(self, monotonic: Duration) -> Instant {
        self.0 + monotonic
    }

    #[cfg(feature = "standby")]
    pub(super) fn monotonic(self, instant: Instant) -> Duration {
        instant.saturating_duration_since(self.0)
    }
}

#[inline]
fn carried_on(last: Now, monotonic: Duration) -> Option<Now> {
    let since = monotonic.checked_sub(last.monotonic).filter(|&since| since < FRESH)?;
    Some(Now { wall: last.wall.saturating_add(since), monotonic })
}

#[cfg(test)]
mod tests {
    use floorlink_types::Timestamp;

    use super::*;

    #[test]
    fn the_wall_clock_is_carried_on_only_briefly() {
        let last = Now { wall: Timestamp::from_unix_nanos(7_000_000), monotonic: Duration::from_secs(1) };
        let wall = |since| carried_on(last, last.monotonic + since).map(|now| now.wall.unix_nanos());
        assert_eq!((wall(Duration::from_micros(99)), wall(FRESH)), (Some(7_099_000), None));
    }
}
