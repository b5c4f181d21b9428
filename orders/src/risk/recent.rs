//! When the latest orders were admitted, for the limit on their rate.

use floorlink_types::Timestamp;

use super::Window;
use crate::store::Queue;

#[derive(Debug, Default)]
pub(super) struct Recent(Queue<Timestamp>);

impl Recent {
    #[inline]
    pub(super) fn expire(&mut self, window: Window, now: Timestamp) {
        while self.0.pop_if(|time| !window.holds(*time, now)).is_some() {}
    }

    #[inline]
    pub(super) fn add(&mut self, window: Window, now: Timestamp) {
        self.expire(window, now);
        self.0.push(now);
    }

    #[inline]
    pub(super) fn count(&self, window: Window, now: Timestamp) -> u64 {
        (self.0.numbers().len() - self.0.iter().take_while(|&&time| !window.holds(time, now)).count()) as u64
    }
}
