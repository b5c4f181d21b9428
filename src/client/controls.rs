//! A client's desk controls.

use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use floorlink_types::Now;

use super::Client;
use super::shared::Actor;
use crate::core::{Core, group_of};
use crate::risk::requests::{Inbox, Wish};
use crate::{Error, OrderEntry, OrderState, SessionState};

/// How often a standby looks whether the leader has acted.
const PERIOD: Duration = Duration::from_millis(20);

impl<P: OrderEntry> Client<P> {
    /// Pulls the kill switch: blocks new orders, drops those that wait, and cancels the rest.
    ///
    /// It returns once the kill would outlive a loss of power, with the orders that were open then.
    /// Their cancels are on their way, or go first at the next logon; [`still_open`](Self::still_open)
    /// waits for the answers. The kill lasts through restarts and days, until [`release`](Self::release).
    ///
    /// On a [standby](crate::standby) it goes to the leader, and waits until that has it.
    ///
    /// It is cancel safe: after its first poll this client sends no order, even if the future is dropped,
    /// or the journal cannot be written.
    pub async fn kill(&self) -> Result<Vec<OrderState>, Error> {
        self.work_switch(Wish::Kill, Core::kill).await?;
        Ok(self.shared().lock().core.open_orders().collect())
    }

    /// Takes orders again after a kill, and lifts every [block](Self::blocked). Cancels that have yet to go out still do.
    ///
    /// It is cancel safe: if it is dropped after its first poll, the release still stands.
    pub async fn release(&self) -> Result<(), Error> {
        self.work_switch(Wish::Release, Core::release).await
    }

    /// Whether the kill switch is pulled.
    pub fn is_killed(&self) -> bool {
        self.shared().lock().core.is_killed()
    }

    /// Waits for up to `patience` until no order can trade, and gives those that still can.
    ///
    /// The gateway spares some orders from a kill, such as on-close orders late in the day. It is cancel safe.
    pub async fn still_open(&self, patience: Duration) -> Vec<OrderState> {
        // Orders mostly end oldest first, so waiting for the newest looks at the book only a few times.
        let mut newest = None;
        let all_ended = self.shared().wait(|core| {
            let book = core.desk().book();
            let awaited = newest.and_then(|id| book.find(None, id)).filter(|&key| book.can_trade(key));
            match awaited.or_else(|| book.open_orders().last()) {
                Some(key) if !core.engine().journal().is_closed() => {
                    newest = Some(book.state(key).id);
                    ControlFlow::Continue(group_of(key))
                }
                _ => ControlFlow::Break(()),
            }
        });
        self.shared().within(patience, all_ended).await;
        self.shared().lock().core.open_orders().collect()
    }

    /// Works the switch here, or has the leader do so if that is another host.
    async fn work_switch(
        &self,
        wish: Wish,
        change: impl FnOnce(&mut Core, Now) -> Result<(), Error>,
    ) -> Result<(), Error> {
        match self.record(change).await {
            Err(Error::Standby) => self.ask_the_leader(wish).await,
            outcome => outcome,
        }
    }

    async fn ask_the_leader(&self, wish: Wish) -> Result<(), Error> {
        let folder = PathBuf::from(self.shared().lock().core.engine().journal().storage().name());
        let failed = |error: io::Error| Error::in_journal(&folder, error.into());
        let request = Inbox::of(&folder).add(wish, self.shared().clock().now().wall).map_err(failed)?;
        while !request.is_confirmed().map_err(failed)? {
            match (self.state(), self.halt()) {
                (SessionState::Stopped, _) => return Err(Error::Stopped),
                (_, Some(halt)) => return Err(Error::Halted(halt)),
                _ => self.shared().within(PERIOD, std::future::pending::<()>()).await,
            };
        }
        Ok(())
    }

    /// Makes a change, and waits until it would outlive a loss of power.
    async fn record(&self, change: impl FnOnce(&mut Core, Now) -> Result<(), Error>) -> Result<(), Error> {
        let end = self.shared().act(Actor::Other, |state, now| {
            change(&mut state.core, now).map(|()| state.core.engine_mut().journal_mut().request_sync())
        })?;
        if self.shared().synced(end).await {
            Ok(())
        } else {
            Err(self.shared().lock().core.journal_failure())
        }
    }
}
