//! A QuickFIX initiator with its file store, which keeps a number of orders in flight.

use std::ffi::c_void;
use std::net::SocketAddr;
use std::path::Path;
use std::ptr;

use anyhow::Result;

use super::{Bytes, Order, Outcome};

unsafe extern "C" {
    fn trader_new(settings: Bytes<'_>, threaded: bool, trader: &mut *mut c_void) -> Outcome;
    fn trader_free(trader: *mut c_void);
    fn trader_trade(trader: *mut c_void, orders: *const Order<'_>, count: usize, window: usize) -> Outcome;
}

/// A session that is logged on. It has no log, no dictionary and no check of the gateway's clock.
#[derive(Debug)]
pub struct Trader(*mut c_void);

impl Trader {
    /// Logs on with `ThreadedSocketInitiator`, or else with `SocketInitiator`. No two may have one `sender`.
    pub fn log_on(address: SocketAddr, sender: &str, store: &Path, threaded: bool) -> Result<Self> {
        let (host, port, store) = (address.ip(), address.port(), store.display());
        let settings = format!(
            "[SESSION]\nConnectionType=initiator\nBeginString=FIX.4.2\nSenderCompID={sender}\nTargetCompID=XNYS\n\
             StartTime=00:00:00\nEndTime=00:00:00\nHeartBtInt=30\nSocketConnectHost={host}\nSocketConnectPort={port}\n\
             FileStorePath={store}\nUseDataDictionary=N\nCheckLatency=N\nValidateFieldsOutOfOrder=N\n\
             [DEFAULT]\nSocketNodelay=Y\n"
        );
        let mut trader = ptr::null_mut();
        // SAFETY: the shim only copies `settings`.
        unsafe { trader_new(Bytes::new(&settings), threaded, &mut trader) }.check()?;
        Ok(Self(trader))
    }

    /// Sends the orders, with `window` of them unanswered at a time, until each has been accepted.
    pub fn trade(&mut self, orders: &[Order<'_>], window: usize) -> Result<()> {
        // SAFETY: the trader is alive, and has either sent every order or stopped when this returns.
        unsafe { trader_trade(self.0, orders.as_ptr(), orders.len(), window) }.check()
    }
}

impl Drop for Trader {
    fn drop(&mut self) {
        // SAFETY: `trader_new` made it, and nothing else frees it.
        unsafe { trader_free(self.0) }
    }
}
