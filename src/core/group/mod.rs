//! What ties the cores of a group together.
//!
//! A group has a core of its own, which has no gateway. Its journal has the group's limits, kills and alerts, and its
//! risk gate counts the orders of every session. A session takes the lock on that core while it holds its own, and
//! never the other way round.

mod check;
mod claim;
mod enforce;
mod feed;
mod roster;

use std::fmt;
use std::sync::Arc;

use floorlink_risk::Source;
use floorlink_types::{CompId, Now};

use self::check::GroupLookups;
use self::claim::Claims;
pub(super) use self::feed::Feed;
use self::roster::Roster;
use super::Core;
use super::short_way::Run;
use crate::group::SessionName;
use crate::protocols::request::CheckedRequest;

/// Whatever holds a group's own core, with its lock and its clock. Every core of a group has the same monotonic clock.
pub trait GroupCore: Send + Sync {
    /// Calls `work` once, under the lock.
    fn with(&self, work: &mut dyn FnMut(&mut Core));

    /// Whether the group takes a new order at a glance. This is here so that it is compiled together with [`with`](Self::with).
    fn plainly_takes(&self, order: &CheckedRequest, lookups: &GroupLookups, run: Run, now: &Now) -> bool {
        let mut is_taken = false;
        // Only an argument can have an attribute.
        self.with(&mut std::convert::identity(
            #[inline(always)]
            |core: &mut Core| is_taken = core.plainly_takes(order, lookups, run, now),
        ));
        is_taken
    }

    /// The core's clocks.
    fn now(&self) -> Now;

    /// Has the core [pumped](Core::pump) soon, and then each session [obey](Core::obey_group) it.
    fn wake(&self);
}

/// One session's place in a group.
#[derive(Clone)]
pub(crate) struct Membership {
    pub(crate) core: Arc<dyn GroupCore>,
    pub(crate) group: CompId,
    pub(crate) name: SessionName,
    /// Its place among the group's sessions.
    pub(crate) source: Source,
}

impl Membership {
    /// Works on the group's core, under its lock.
    #[inline]
    fn with<T>(&self, work: impl FnOnce(&mut Core) -> T) -> T {
        let (mut work, mut result) = (Some(work), None);
        self.core.with(&mut |core| result = work.take().map(|work| work(core)));
        result.expect("the work is called once")
    }
}

impl fmt::Debug for Membership {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Membership({} in {})", self.name, self.group)
    }
}

/// What a core has to do with a group.
#[derive(Debug, Clone, Default)]
pub(crate) struct GroupRole {
    /// Its place, if it is one of a group's sessions.
    pub(crate) membership: Option<Membership>,
    /// The sessions, if it is a group's own core.
    roster: Roster,
    /// The requests that a group's own core has passed, and that their sessions have yet to book.
    claims: Claims,
}

impl GroupRole {
    /// That of the own core of a group with these sessions.
    pub(crate) fn of_group(sessions: impl Iterator<Item = SessionName>) -> Self {
        Self { roster: Roster::new(sessions), ..Self::default() }
    }
}
