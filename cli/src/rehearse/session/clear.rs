//! Ends whatever orders and block a step has left, however that step ended.

use std::time::{Duration, Instant};

use floorlink::{Decision, Error, Event, Printable, Status};

use super::{PATIENCE, Session};
use crate::stderr;

/// How long the kill switch stays pulled when the client knows of no order for it to cancel.
const SWEEP: Duration = Duration::from_millis(300);

impl Session {
    /// Pulls the kill switch. [`clear_orders`](Self::clear_orders) releases it, unless someone else had pulled it.
    pub fn kill(&mut self) -> Result<(), Error> {
        self.has_killed |= !self.client.is_killed();
        self.runtime.block_on(self.client.kill()).map(drop)
    }

    pub fn release(&mut self) -> Result<(), Error> {
        if std::mem::take(&mut self.has_killed) {
            self.runtime.block_on(self.client.release())
        } else {
            Ok(())
        }
    }

    /// Ends the line's faults, the rehearsal's block and every order. No signal stops it.
    pub fn clear_orders(&mut self) -> Result<(), String> {
        self.line.restore();
        let left = match (self.lift_block(), self.end_orders()) {
            (Err(block), Err(orders)) => Err(format!("{block}; {orders}")),
            (block, orders) => block.and(orders),
        };
        left.map_err(|left| match self.client.halt() {
            Some(halt) => format!("{left}. The session has halted: {halt}"),
            None => left,
        })
    }

    /// Ends every order, by a cancel or else by the kill switch.
    ///
    /// If an order is left, the switch stays pulled, so the next client on this journal cancels it too.
    fn end_orders(&mut self) -> Result<(), String> {
        // A halted session can cancel nothing.
        self.outlast(self.timeout, |it| it.client.halt().is_none() || it.live_orders().is_empty());
        self.settle_dropped();
        let live = self.live_orders();
        for ticket in live.iter().filter(|it| !it.canceling).filter_map(|it| self.client.ticket(it.id)) {
            // Whatever a refusal leaves open is for the kill switch.
            let _ = ticket.try_cancel();
        }
        let is_clear = |it: &Self| it.live_orders().is_empty();
        if !self.outlast(self.timeout, is_clear) || std::mem::take(&mut self.may_have_hidden_shares) {
            let killed = self.kill();
            self.outlast(SWEEP, |_| false);
            if !self.outlast(self.timeout, is_clear) {
                let ids: Vec<String> = self.live_orders().iter().map(|order| order.id.to_string()).collect();
                let switch =
                    killed.map_or_else(|error| format!("failed: {error}"), |()| "stays pulled".into());
                return Err(format!(
                    "these orders MAY STILL BE OPEN, so ask NYSE about them: {}. The kill switch {switch}",
                    ids.join(", ")
                ));
            }
        }
        self.release().map_err(|error| format!("the kill switch could not be released: {error}"))
    }

    /// Has recovery settle the orders that the line dropped. Where it cannot, we know that they never left.
    fn settle_dropped(&mut self) {
        for order in std::mem::take(&mut self.dropped) {
            let status = |it: &Self| it.client.ticket(order).and_then(|it| it.state()).map(|it| it.status);
            if status(self) == Some(Status::Pending) {
                self.line.cut();
                self.outlast(self.timeout, |it| status(it) != Some(Status::Pending));
            }
            if status(self) == Some(Status::Unknown) {
                // If this fails, the order is reported as open.
                let decision = Decision::Resolve { order, status: Status::NotDelivered };
                let _ = self.runtime.block_on(self.client.decide(decision));
            }
        }
    }

    /// Waits until a condition holds, and says whether it does. A halt that nobody ends stops the wait.
    pub(super) fn outlast(&mut self, patience: Duration, holds: impl Fn(&Self) -> bool) -> bool {
        let mut deadline = Instant::now() + patience;
        while !holds(self) && Instant::now() < deadline {
            if self.client.halt().is_some() {
                if !self.await_decision() {
                    break;
                }
                deadline = Instant::now() + patience;
            }
            self.pause();
        }
        holds(self)
    }

    /// Shows any halt to the person at hand, waits for their decision, and says whether the session can go on.
    ///
    /// The rehearsal ends no halt itself. A hole in the numbers, say, may hold the bust of a real order's fill.
    pub fn await_decision(&mut self) -> bool {
        let Some(halt) = self.client.halt() else { return true };
        if self.is_attended && !self.is_interrupted() {
            let folder = self.folder.display();
            let why = Printable(self.line.hide_password(&halt.to_string()).as_bytes()).to_string();
            let notice = format!(
                "The session has halted: {why}\n\
                 The rehearsal waits ten minutes for your decision, with --journal {folder}. Ctrl-C ends the wait.\n"
            );
            stderr::write(notice.as_bytes());
            let (deadline, mark) = (Instant::now() + PATIENCE, self.events.len());
            // The next halt may follow a decision before we look again.
            let is_decided = |it: &Self| {
                it.client.halt().is_none()
                    || it.events[mark..].iter().any(|it| matches!(it, Event::OperatorAction(_)))
            };
            while !is_decided(self) && !self.is_interrupted() && Instant::now() < deadline {
                self.pause();
            }
            self.is_attended = is_decided(self);
            return self.is_attended;
        }
        false
    }
}
