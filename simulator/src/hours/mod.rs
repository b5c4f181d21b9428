//! When each part of the trading day begins, in New York.

mod holidays;

use std::collections::BTreeMap;
use std::time::Duration;

use floorlink_types::{TimeOfDay, Timestamp, TradingDate};

use crate::{Market, Phase, Settings};

const MINUTE: Duration = Duration::from_secs(60);
const OPEN: Duration = at(9, 30);
const LATE_SESSION: Duration = Duration::from_secs(4 * 3600);

/// A time of day, as the span since midnight.
pub(crate) const fn at(hour: u64, minute: u64) -> Duration {
    Duration::from_secs((hour * 60 + minute) * 60)
}

/// How long the market is open on a date.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DayKind {
    /// It closes at 16:00.
    Full,
    /// It closes at 13:00, and each cut-off comes three hours early.
    Short,
    /// It does not open.
    Closed,
}

/// The parts of a day, in order. A market need not have them all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    BeforeEntry,
    PreOpen,
    Early,
    /// The early session's last minute, in which bulk cancels and lost lines spare on-open orders.
    OpeningFreeze,
    Core,
    /// On-close orders are taken only against a published imbalance.
    ClosingFreeze,
    /// On-close orders cannot be cancelled either.
    NoCancels,
    FinalMoments,
    Late,
    Over,
}

impl Stage {
    pub(crate) fn of(phase: Phase) -> Self {
        match phase {
            Phase::PreOpen => Self::PreOpen,
            Phase::Trading => Self::Core,
            Phase::ClosingFreeze => Self::ClosingFreeze,
            Phase::FinalMoments => Self::FinalMoments,
            Phase::Closed => Self::Over,
        }
    }

    pub(crate) fn phase(self) -> Phase {
        match self {
            Self::BeforeEntry | Self::Over => Phase::Closed,
            Self::PreOpen => Phase::PreOpen,
            Self::Early | Self::OpeningFreeze | Self::Core | Self::Late => Phase::Trading,
            Self::ClosingFreeze | Self::NoCancels => Phase::ClosingFreeze,
            Self::FinalMoments => Phase::FinalMoments,
        }
    }
}

/// The trading sessions that an order is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct TradingSessions {
    early: bool,
    core: bool,
    late: bool,
}

impl TradingSessions {
    pub(crate) const ALL: Self = Self { early: true, core: true, late: true };

    /// From TradingSessionID, which has the same numbers in FIX and in binary. The overnight session is left out.
    pub(crate) fn from_id(id: u8) -> Self {
        Self {
            early: matches!(id, 1 | 4 | 6 | 7),
            core: matches!(id, 2 | 4..=7),
            late: matches!(id, 3 | 5..=7),
        }
    }

    pub(crate) fn include(self, stage: Stage) -> bool {
        match stage {
            Stage::Early | Stage::OpeningFreeze => self.early,
            Stage::Core | Stage::ClosingFreeze | Stage::NoCancels | Stage::FinalMoments => self.core,
            Stage::Late => self.late,
            Stage::BeforeEntry | Stage::PreOpen | Stage::Over => false,
        }
    }
}

/// One gateway's times. Those of the close count back from it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hours {
    pub(crate) entry: Duration,
    pub(crate) early: Option<Duration>,
    pub(crate) has_opening_freeze: bool,
    pub(crate) closing_freeze: Duration,
    pub(crate) no_cancels: Duration,
    pub(crate) final_moments: Option<Duration>,
    pub(crate) has_late: bool,
}

impl Hours {
    /// For symbols that NYSE lists, which have no early session there.
    pub(crate) const NYSE: Self = Self {
        entry: at(6, 30),
        early: None,
        has_opening_freeze: false,
        closing_freeze: at(0, 10),
        no_cancels: at(0, 2),
        final_moments: Some(Duration::from_secs(10)),
        has_late: false,
    };

    /// From NYSE's page of trading hours, its fact sheet on auctions, and what Gateway 5.15 spares from a bulk cancel.
    pub(crate) fn pillar(market: Market) -> Self {
        let all_day = Self { early: Some(at(7, 0)), final_moments: None, has_late: true, ..Self::NYSE };
        let frozen_for = |span| Self { closing_freeze: span, no_cancels: span, ..all_day };
        match market {
            Market::American => Self { has_opening_freeze: true, ..frozen_for(at(0, 10)) },
            // It has no auctions, so the simulator stands in for NYSE's.
            Market::National => all_day,
            Market::Arca => Self {
                entry: at(2, 30),
                early: Some(at(4, 0)),
                has_opening_freeze: true,
                ..frozen_for(MINUTE)
            },
            Market::Texas => frozen_for(MINUTE),
            _ => Self::NYSE,
        }
    }
}

/// A gateway's hours on every date.
#[derive(Debug)]
pub(crate) struct Schedule {
    hours: Hours,
    days: BTreeMap<TradingDate, DayKind>,
}

impl Schedule {
    pub(crate) fn new(settings: &Settings) -> Self {
        let mut hours = settings.protocol.gateway().hours(settings.market);
        if !settings.cancels_for_errors {
            hours.no_cancels = hours.closing_freeze;
        }
        Self { hours, days: settings.days.clone() }
    }

    /// When each stage of a date begins, in order.
    pub(crate) fn steps(&self, date: TradingDate) -> Vec<(Timestamp, Stage)> {
        let close = match self.days.get(&date).copied().unwrap_or_else(|| holidays::kind_of(date)) {
            DayKind::Full => at(16, 0),
            DayKind::Short => at(13, 0),
            DayKind::Closed => return Vec::new(),
        };
        let hours = self.hours;
        let steps = [
            (Some(hours.entry), Stage::PreOpen),
            (hours.early, Stage::Early),
            (hours.has_opening_freeze.then_some(OPEN - MINUTE), Stage::OpeningFreeze),
            (Some(OPEN), Stage::Core),
            (Some(close - hours.closing_freeze), Stage::ClosingFreeze),
            (Some(close - hours.no_cancels), Stage::NoCancels),
            (hours.final_moments.map(|span| close - span), Stage::FinalMoments),
            (hours.has_late.then_some(close), Stage::Late),
            (Some(if hours.has_late { close + LATE_SESSION } else { close }), Stage::Over),
        ];
        let dated =
            |(time, stage): (Option<Duration>, _)| Some((date.at(TimeOfDay::from_midnight(time?)?), stage));
        steps.into_iter().filter_map(dated).collect()
    }

    /// The stage that follows the closing auction.
    pub(crate) fn after_close(&self) -> Stage {
        if self.hours.has_late { Stage::Late } else { Stage::Over }
    }

    /// Whether this market has one of these sessions during or after a stage.
    pub(crate) fn has_session_from(&self, stage: Stage, sessions: TradingSessions) -> bool {
        sessions.early && self.hours.early.is_some() && stage < Stage::Core
            || sessions.core && stage < Stage::Late
            || sessions.late && self.hours.has_late && stage < Stage::Over
    }
}
