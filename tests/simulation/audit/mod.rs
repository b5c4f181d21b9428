//! The checkers. They watch the disk, the socket, the events and the gateway's books, and share no
//! logic with the client. A breach is a panic that names its guarantee or its control.

mod amendments;
mod books;
mod cancels;
mod events;
mod excuses;
mod exposure;
mod hearing;
mod journal;
mod kills;
mod limits;
mod pace;
mod readings;
mod replays;
mod reports;
mod requests;
mod usage;
mod wire;

use std::collections::BTreeMap;
use std::time::Duration;

use floorlink::{ClOrdId, TradingDate};
use floorlink_journal::Place;

pub use self::books::status_of;
pub use self::requests::{Ask, Terms};
use crate::plan::Plan;
use crate::tally::Tally;

/// The code with which the gateway rejects a request when a fault tells it to.
pub const WHIM: u16 = 999;

pub struct Audit<'t> {
    plan: Plan,
    pub tally: &'t mut Tally,
    /// The true time.
    pub now: Duration,
    /// The latest date that the client's clock has shown.
    pub client_date: TradingDate,
    pub is_clock_behind: bool,
    /// The number of the latest connection. It also serves to say when something happened.
    pub link: usize,
    /// How far the disk has been synced.
    pub synced: Place,
    journal: journal::Journal,
    requests: BTreeMap<ClOrdId, requests::Request>,
    asks: requests::Asks,
    wire: wire::Wire,
    excuses: excuses::Excuses,
    application: events::Application,
    hearing: hearing::Hearing,
    replays: replays::Replays,
    exposure: exposure::Exposure,
    kills: kills::Kills,
    limits: limits::Limits,
}

impl<'t> Audit<'t> {
    pub fn new(plan: Plan, tally: &'t mut Tally) -> Self {
        Self {
            tally,
            now: Duration::ZERO,
            client_date: plan.start.trading_date(),
            is_clock_behind: false,
            link: 0,
            synced: Place::START,
            journal: Default::default(),
            requests: Default::default(),
            asks: Default::default(),
            wire: Default::default(),
            excuses: Default::default(),
            application: Default::default(),
            hearing: Default::default(),
            replays: Default::default(),
            exposure: Default::default(),
            kills: Default::default(),
            limits: Default::default(),
            plan,
        }
    }

    /// What comes before this may have an effect outside the process.
    fn durable(&self) -> Place {
        if self.plan.sync { self.synced } else { self.journal.end }
    }
}
