//! The two threads that do the journal's slow work, so that neither a caller nor the runtime waits on a disk.

use std::io;
use std::sync::{Arc, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use floorlink_session::journal::Lane;

use super::shared::{Actor, Shared};

/// How long a thread sleeps when nobody wakes it.
const NAP: Duration = Duration::from_millis(250);

/// The threads. They close the journal and end when this is dropped, or told to.
pub(super) struct Chores {
    shared: Arc<Shared>,
    threads: Vec<JoinHandle<()>>,
}

impl Chores {
    pub(super) fn spawn(shared: &Arc<Shared>) -> io::Result<Self> {
        let mut chores = Self { shared: shared.clone(), threads: Vec::new() };
        for (lane, name) in Lane::ALL.into_iter().zip(["floorlink-sync", "floorlink-space"]) {
            let shared = shared.clone();
            chores.add(name, move || work(&shared, lane))?;
        }
        Ok(chores)
    }

    /// Starts a thread that counts itself out of `closing` as it ends. The last to do so closes the journal.
    pub(super) fn add(&mut self, name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
        self.threads.push(thread::Builder::new().name(name.to_owned()).spawn(work)?);
        Ok(())
    }

    /// Has the journal closed, without waiting for that.
    pub(super) fn dismiss(mut self) {
        self.begin_closing();
        self.threads.clear();
    }

    fn begin_closing(&self) {
        let mut state = self.shared.lock();
        state.line = None;
        state.closing.get_or_insert(self.threads.len());
        drop(state);
        self.shared.chores.iter().for_each(|lane| lane.notify_one());
    }
}

/// This is how a client ends with its runtime. Waiting lets whatever comes next open the journal.
impl Drop for Chores {
    fn drop(&mut self) {
        self.begin_closing();
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

fn work(shared: &Shared, lane: Lane) {
    loop {
        let mut state = shared.lock();
        if state.closing.is_some() {
            break;
        }
        let chore = state.core.engine_mut().take_chore(lane, shared.clock().now());
        state.idle[lane as usize] = chore.is_none();
        match chore {
            Some(chore) => {
                // The journal needs space more often than the book does, so the book's is made with it.
                let wanted = (lane == Lane::Space).then(|| state.core.room_wanted());
                drop(state);
                let (done, room) = (chore.run(), wanted.map(|wanted| wanted.make()));
                shared.act(Actor::Other, |state, now| {
                    room.into_iter().for_each(|room| state.core.add_room(room));
                    state.core.engine_mut().finish_chore(done, now);
                });
            }
            None => drop(
                shared.chores[lane as usize].wait_timeout(state, NAP).unwrap_or_else(PoisonError::into_inner),
            ),
        }
    }
    shared.act(Actor::Other, |state, now| {
        state.closing = state.closing.map(|left| left - 1);
        if state.closing == Some(0) {
            state.core.close(now);
        }
    });
}
