//! Order entry and its controls, with what a drop copy answers to each.

use std::path::Path;
use std::time::Duration;

use floorlink_orders::OrderState;
use floorlink_types::{ClOrdId, Price, Symbol};

use super::dispatch::{TypedClient, dispatch};
use super::{AnyClient, AnyTicket};
use crate::config::ConfigError;
use crate::error::Error;
use crate::order::Order;
use crate::refusal::{Refusal, RefusalCode};
use crate::risk::{Limits, Scope, Usage};

impl AnyClient {
    /// Checks an order, journals it and sends it, as [`Client::submit`](crate::Client::submit) does.
    ///
    /// It is cancel safe: if it is dropped, the order was either never admitted, or is tracked like any other.
    ///
    /// # Errors
    ///
    /// **A refusal means that the order was not sent, and never will be.** A drop copy's has the code
    /// [`NotForSession`](RefusalCode::NotForSession).
    #[doc(alias = "NewOrderSingle")]
    pub async fn submit(&self, order: Order) -> Result<AnyTicket, Refusal> {
        dispatch!(client self, client => client.submit(order).await.map(Into::into), drop_copy => Err(no_orders()))
    }

    /// As [`submit`](Self::submit), but it never waits, for room in the queue, for the disk or for the database.
    ///
    /// # Errors
    ///
    /// Those of `submit`, and [`Busy`](RefusalCode::Busy) if the queue is full.
    #[inline]
    pub fn try_submit(&self, order: Order) -> Result<AnyTicket, Refusal> {
        dispatch!(client self, client => client.try_submit(order).map(Into::into), drop_copy => Err(no_orders()))
    }

    /// The ticket of the order that has `id` anywhere in its chain, also after a restart. A drop copy has none.
    pub fn ticket(&self, id: ClOrdId) -> Option<AnyTicket> {
        dispatch!(client self, client => client.ticket(id).map(Into::into), drop_copy => None)
    }

    /// Pulls the kill switch, as [`Client::kill`](crate::Client::kill) does, and gives the orders that were open.
    ///
    /// It is cancel safe: after its first poll this client sends no order, even if the future is dropped.
    ///
    /// # Errors
    ///
    /// [`Error::Config`] on a drop copy, which cannot stop the sessions that it reports. Any other error means that
    /// orders are blocked, but the kill may not be recorded and its cancels may not have gone out.
    #[doc(alias = "kill switch")]
    pub async fn kill(&self) -> Result<Vec<OrderState>, Error> {
        dispatch!(client self, client => client.kill().await, drop_copy => Err(drop_copy_lacks("kill switch")))
    }

    /// Takes orders again after a kill, and lifts every [block](Self::blocked).
    ///
    /// It is cancel safe: if it is dropped after its first poll, the release still stands.
    ///
    /// # Errors
    ///
    /// [`Error::Config`] on a drop copy, and the journal's failure if the release cannot be recorded.
    pub async fn release(&self) -> Result<(), Error> {
        dispatch!(client self, client => client.release().await, drop_copy => Err(drop_copy_lacks("kill switch")))
    }

    /// Whether the kill switch is pulled. A drop copy has none to pull.
    pub fn is_killed(&self) -> bool {
        dispatch!(client self, client => client.is_killed(), drop_copy => false)
    }

    /// Waits for up to `timeout` until none of this session's own orders can trade, and gives those that still can.
    ///
    /// A drop copy has no orders of its own. It is cancel safe.
    pub async fn still_open(&self, timeout: Duration) -> Vec<OrderState> {
        dispatch!(client self, client => client.still_open(timeout).await, drop_copy => Vec::new())
    }

    /// The limits in force. A drop copy has none.
    pub fn limits(&self) -> Limits {
        dispatch!(client self, client => client.limits(), drop_copy => Limits::new())
    }

    /// Replaces all the limits in force until the next start, as [`Client::set_limits`](crate::Client::set_limits) does.
    ///
    /// # Errors
    ///
    /// [`Error::Limits`] if they are wrong, and [`Error::Config`] on a drop copy. After any error the old limits stay.
    pub fn set_limits(&self, limits: Limits) -> Result<(), Error> {
        dispatch!(client self, client => client.set_limits(limits), drop_copy => Err(drop_copy_lacks("limits")))
    }

    /// As [`set_limits`](Self::set_limits), with those of a config file.
    ///
    /// # Errors
    ///
    /// Those of `set_limits`. A fault anywhere in the file is an [`Error::Limits`].
    pub fn reload_limits(&self, config: impl AsRef<Path>) -> Result<(), Error> {
        dispatch!(client self, client => client.reload_limits(config), drop_copy => Err(drop_copy_lacks("limits")))
    }

    /// Each limit that is in force, and how much of it is in use.
    pub fn usage(&self) -> Vec<Usage> {
        dispatch!(client self, client => client.usage(), drop_copy => Vec::new())
    }

    /// The scopes that a credit limit has blocked, until a [`release`](Self::release) or the next day.
    pub fn blocked(&self) -> Vec<Scope> {
        dispatch!(client self, client => client.blocked(), drop_copy => Vec::new())
    }

    /// Sets the price that a symbol's orders are checked against, as
    /// [`Client::set_reference_price`](crate::Client::set_reference_price) does. A drop copy ignores it.
    pub fn set_reference_price(&self, symbol: Symbol, price: Price) {
        dispatch!(client self, client => client.set_reference_price(symbol, price), drop_copy => ())
    }

    /// Sets a symbol's average daily volume. A drop copy ignores it.
    pub fn set_daily_volume(&self, symbol: Symbol, shares: u64) {
        dispatch!(client self, client => client.set_daily_volume(symbol, shares), drop_copy => ())
    }
}

pub(super) fn no_orders() -> Refusal {
    Refusal::new(RefusalCode::NotForSession, "a drop copy sends no orders")
}

fn drop_copy_lacks(control: &str) -> Error {
    let problem =
        format!("it describes a drop copy, which has no {control}; use the session that sends the orders");
    ConfigError::of("protocol", problem).into()
}
