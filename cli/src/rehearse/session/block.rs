//! Bulk cancels, and the block that a step may put on the session's MPID.

use floorlink::member::BulkCancel;
use floorlink::{ClOrdId, Pillar, PillarBinary, PillarMember, SessionState, Side, Status};

use super::Session;
use crate::rehearse::checklist::Stop;

/// How often an unblock is sent. The client never resends one that was lost with the line.
const UNBLOCKS: u32 = 3;

impl Session {
    /// Sends a bulk cancel, a block or an unblock that names the test symbol.
    pub fn bulk_cancel(&self, bulk: BulkCancel) -> Result<ClOrdId, Stop> {
        let (client, bulk) = (&self.client, bulk.symbol(self.terms.symbol));
        let sent = self.runtime.block_on(async {
            match (client.downcast_ref::<Pillar>(), client.downcast_ref::<PillarMember>()) {
                (Some(floor), _) => Some(floor.bulk_cancel(bulk).await),
                (_, Some(member)) => Some(member.bulk_cancel(bulk).await),
                _ => Some(client.downcast_ref::<PillarBinary>()?.bulk_cancel(bulk).await),
            }
        });
        Ok(sent.ok_or_else(|| Stop::DoesNotApply("this protocol has no bulk cancel".into()))??)
    }

    /// Blocks the MPID. [`clear_orders`](Self::clear_orders) lifts the block, if the step has not.
    pub fn block(&mut self) -> Result<(), Stop> {
        self.bulk_cancel(BulkCancel::block())?;
        self.may_be_blocked = true;
        Ok(())
    }

    /// Lifts the rehearsal's block, if there is one. No signal stops it.
    ///
    /// A FIX gateway does not answer an unblock, so the proof is that it accepts the next order.
    pub fn lift_block(&mut self) -> Result<(), String> {
        for attempt in 0..UNBLOCKS {
            if !self.may_be_blocked
                || !self.outlast(self.timeout, |it| it.client.state() == SessionState::Ready)
            {
                break;
            }
            // The sizes vary, so that a limit on duplicates lets them by.
            let order = self
                .bulk_cancel(BulkCancel::unblock())
                .and_then(|_| self.submit_limit(Side::Buy, 4 + attempt));
            let status = || Some(order.as_ref().ok()?.state()?.status);
            self.outlast(self.timeout, |_| status() != Some(Status::Pending));
            self.may_be_blocked = !matches!(status(), Some(Status::Open | Status::Filled | Status::Canceled));
        }
        match self.may_be_blocked {
            true => {
                Err("the MPID MAY STILL BE BLOCKED, so type `unblock` in `floorlink trade`, or ask NYSE"
                    .into())
            }
            false => Ok(()),
        }
    }
}
