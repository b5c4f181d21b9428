//! What a group needs of its clients, beyond their API.

use std::sync::{Arc, Weak};

use floorlink_journal::Place;
use floorlink_types::Now;

use super::driver::Launch;
use super::shared::{Actor, Mode, Shared};
use super::{Client, Events, Poller};
use crate::config::Config;
use crate::core::Core;
use crate::error::Error;
use crate::protocols::request::Protocol;

/// A session whose journal is open, and which has yet to dial. Dropping it closes the journal.
pub(crate) struct Undriven(Launch);

impl Undriven {
    /// Runs it on tokio.
    pub(crate) fn spawn(self) {
        super::runtime::spawn(self.0);
    }

    /// Runs it on a poller.
    pub(crate) fn add_to(self, poller: &mut Poller) -> Result<(), Error> {
        poller.add(self.0)
    }

    pub(crate) fn core(&self) -> CoreRef {
        CoreRef(self.0.shared.clone())
    }
}

/// A client's core. It does not keep the session running.
#[derive(Clone)]
pub(crate) struct CoreRef(Arc<Shared>);

/// A client's core, unless that has been dropped.
pub(crate) struct WeakCoreRef(Weak<Shared>);

impl CoreRef {
    /// Takes the lock. What `work` changes is neither sent nor announced before the next [`act`](Self::act).
    #[inline(always)]
    pub(crate) fn with<T>(&self, work: impl FnOnce(&mut Core) -> T) -> T {
        work(&mut self.0.lock().core)
    }

    /// Changes the core, sends what that allows, and wakes whoever it concerns.
    pub(crate) fn act<T>(&self, work: impl FnOnce(&mut Core, Now) -> T) -> T {
        self.0.act(Actor::Other, |state, now| work(&mut state.core, now))
    }

    pub(crate) fn now(&self) -> Now {
        self.0.clock().now()
    }

    /// Waits for `time`, on tokio or on a poller.
    pub(crate) async fn pause(&self, time: std::time::Duration) {
        self.0.within(time, std::future::pending::<()>()).await;
    }

    /// Waits until the journal is durable past `end`, and says whether it ever will be.
    pub(crate) async fn grows_past(&self, end: Place) -> bool {
        self.0.durable(Place(end.0 + 1)).await
    }

    pub(crate) fn downgrade(&self) -> WeakCoreRef {
        WeakCoreRef(Arc::downgrade(&self.0))
    }
}

impl WeakCoreRef {
    pub(crate) fn upgrade(&self) -> Option<CoreRef> {
        self.0.upgrade().map(CoreRef)
    }
}

impl<P: Protocol> Client<P> {
    /// Opens the journal, and dials nothing. It waits on the disk.
    pub(crate) fn open_undriven(config: &Config, is_polled: bool) -> Result<(Self, Events, Undriven), Error> {
        let (client, events, launch) =
            Self::open(config, if is_polled { Mode::Polled } else { Mode::Tokio })?;
        Ok((client, events, Undriven(launch)))
    }
}
