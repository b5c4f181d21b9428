//! The client's two clocks.

use std::time::{Duration, Instant, SystemTime};

use floorlink_types::Now;

#[derive(Debug, Clone, Copy)]
pub(super) struct Clock(Instant);

impl Clock {
    pub(super) fn start() -> Self {
        Self(Instant::now())
    }

    #[inline]
    pub(super) fn now(self) -> Now {
        Now { wall: SystemTime::now().into(), monotonic: self.0.elapsed() }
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
