//! NYSE's Pillar FIX, Pillar binary and UTPDirect gateways, simulated for tests.
//!
//! A [`Simulator`] listens on loopback. It checks each message against NYSE's documents, matches
//! orders by price and time, keeps [`Books`] of its own, and fails when it is told to.
//!
//! ```no_run
//! use floorlink_simulator::Simulator;
//!
//! # async fn test() -> Result<(), Box<dyn std::error::Error>> {
//! let nyse = Simulator::pillar()?;
//! let config = nyse.config_toml("journal");
//! // Connect a client with that config, and have it buy 500 shares under the id A1.
//!
//! nyse.wait_for_order("A1").await?;
//! nyse.cut_line();
//! nyse.fill("A1", 200, "187.25".parse()?)?;
//! nyse.wait_for_logon().await?;
//! # Ok(())
//! # }
//! ```
//!
//! A [`Gateway`] is the same without the socket and the clock, for tests on virtual time.
//!
//! Nothing here has been compared with a real gateway. Where NYSE's texts allow two readings, an
//! [`Assumption`] switches between them. `docs/simulator.md` lists what is not modelled.

#![forbid(unsafe_code)]

mod assumption;
mod books;
#[cfg(feature = "reports")]
mod day_file;
mod gateway;
mod hours;
mod market;
mod protocols;
mod server;
mod settings;

pub use assumption::{Assumption, UnknownAssumption};
pub use books::{
    Allocation, AllocationKey, Books, CancelCause, Event, EventKey, EventKind, Execution, ExecutionKey,
    Liquidity, Logon, Order, OrderKey, Rejection, Report, Request, RequestKey, RequestKind, Status,
    Violation,
};
pub use floorlink_types::Market;
pub use gateway::{Connection, ControlError, Gateway, Output, Site};
pub use hours::DayKind;
pub use market::Phase;
pub use protocols::Protocol;
pub use server::{Builder, Simulator, TimedOut, Wait};
pub use settings::{Edition, Fallback, Fills, SessionKind, Settings};
