//! UTPDirect through the public API.

mod days;
mod fields;
mod reports;
mod requests;
mod script;
mod settings;
mod simulated;
mod wire;

use std::fmt::Debug;
use std::str::FromStr;
use std::time::Duration;

use floorlink::{Event, Events, OrderState, Status};

#[track_caller]
fn parse<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

/// Fails a test that would otherwise hang.
async fn soon<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(30), future).await.expect("it should have come by now")
}

/// The next event that is news of an order from the gateway, or an alarm.
async fn news(events: &mut Events) -> Event {
    loop {
        match soon(events.next()).await.unwrap() {
            Event::Ready(_) | Event::Sent(_) => {}
            event => return event,
        }
    }
}

/// An order's status, and its filled and open shares.
fn stands(order: &OrderState) -> (Status, u32, u32) {
    (order.status, order.filled.get(), order.leaves.get())
}
