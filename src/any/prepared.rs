//! An order of any protocol that is checked once, and sent many times.

use std::fmt;

use floorlink_types::{Price, Qty, Side};

use super::dispatch::{TypedClient, TypedPrepared, dispatch};
use super::orders::no_orders;
use super::{AnyClient, AnyPrepared, AnyTicket};
use crate::order::Order;
use crate::refusal::Refusal;

impl AnyClient {
    /// Checks an order and renders it to be sent many times, as [`Client::prepare`](crate::Client::prepare) does.
    ///
    /// # Errors
    ///
    /// Those of `Client::prepare`, and [`NotForSession`](crate::RefusalCode::NotForSession) on a drop copy.
    pub fn prepare(&self, order: Order) -> Result<AnyPrepared, Refusal> {
        dispatch!(client self, client => client.prepare(order).map(Into::into), drop_copy => Err(no_orders()))
    }

    /// Makes a dry run with an order, as [`Client::warm_up`](crate::Client::warm_up) does. A drop copy ignores it.
    pub fn warm_up(&self, order: Order) {
        dispatch!(client self, client => client.warm_up(order), drop_copy => ())
    }
}

impl AnyPrepared {
    /// Sends it with these terms, as [`AnyClient::submit`] would. It is cancel safe in the same way.
    ///
    /// # Errors
    ///
    /// Those of [`AnyClient::submit`].
    pub async fn submit(
        &mut self,
        side: Side,
        qty: impl Into<Qty>,
        price: Price,
    ) -> Result<AnyTicket, Refusal> {
        dispatch!(prepared self, prepared => prepared.submit(side, qty, price).await.map(Into::into))
    }

    /// Sends it with these terms, as [`AnyClient::try_submit`] would.
    ///
    /// # Errors
    ///
    /// Those of [`AnyClient::try_submit`].
    #[inline]
    pub fn try_submit(
        &mut self,
        side: Side,
        qty: impl Into<Qty>,
        price: Price,
    ) -> Result<AnyTicket, Refusal> {
        dispatch!(prepared self, prepared => prepared.try_submit(side, qty, price).map(Into::into))
    }
}

impl fmt::Debug for AnyPrepared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyPrepared").finish_non_exhaustive()
    }
}
