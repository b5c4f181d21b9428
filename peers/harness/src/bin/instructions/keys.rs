//! What is counted, and each count's goal and budget.

use std::ffi::CStr;

use anyhow::Result;
use floorlink::risk::Limits;
use floorlink::{OrderEntry, Pillar, PillarBinary, PillarMember, UtpDirect};
use floorlink_harness::group::{GroupProbe, GroupSetting};
use floorlink_harness::meter::Meter;
use floorlink_harness::paths::{Path, Probe};
use floorlink_harness::responder::Manner;
use floorlink_harness::rig::{Setting, limits};

use crate::callgrind::{self, Callgrind};

/// The orders that come before those that are counted.
const WARM_UP: usize = 64;
/// The orders that are counted, each by itself.
pub const ORDERS: usize = 101;

pub struct Key {
    pub name: &'static str,
    pub goal: i64,
    /// The most that passes: the goal where that is met, and else a little above the count.
    pub budget: i64,
    /// Makes a dump with this label for each of [`ORDERS`] orders.
    pub count: fn(&CStr) -> Result<()>,
    /// The key whose count is taken off this one's.
    pub less: Option<&'static str>,
}

const fn key(name: &'static str, goal: i64, budget: i64, count: fn(&CStr) -> Result<()>) -> Key {
    Key { name, goal, budget, count, less: None }
}

/// What a group adds to a lone session's order.
const fn group_key(name: &'static str, count: fn(&CStr) -> Result<()>) -> Key {
    Key { name, goal: 300, budget: 300, count, less: Some("submit_instructions") }
}

pub const KEYS: &[Key] = &[
    key("submit_instructions", 2_200, 2_200, |label| count::<Pillar>(Path::Submit, label)),
    key("prepared_instructions", 1_100, 1_980, |label| count::<Pillar>(Path::Prepared, label)),
    key("binary_prepared_instructions", 700, 1_580, |label| count::<PillarBinary>(Path::Prepared, label)),
    key("cancel_instructions", 1_500, 1_500, |label| count::<Pillar>(Path::Cancel, label)),
    key("replace_instructions", 2_500, 2_500, |label| count::<Pillar>(Path::Replace, label)),
    key("event_instructions", 3_800, 5_500, |label| count::<Pillar>(Path::Event, label)),
    key("callback_instructions", 2_800, 5_500, |label| count::<Pillar>(Path::Callback, label)),
    key("member_submit_instructions", 2_200, 2_700, |label| count::<PillarMember>(Path::Submit, label)),
    key("binary_submit_instructions", 2_200, 2_600, |label| count::<PillarBinary>(Path::Submit, label)),
    key("utpdirect_submit_instructions", 2_200, 2_860, |label| count::<UtpDirect>(Path::Submit, label)),
    group_key("one_group_instructions", |label| count_group(2, &limits(), label)),
    group_key("one_group_50_instructions", |label| count_group(50, &limits(), label)),
    group_key("moved_limits_instructions", |label| count_group(2, &Limits::new(), label)),
    group_key("moved_limits_50_instructions", |label| count_group(50, &Limits::new(), label)),
];

fn count<P: OrderEntry>(path: Path, label: &CStr) -> Result<()> {
    let mut probe = Probe::<P>::connect([Setting::new::<P>(Manner::default())?])?;
    for _ in 0..WARM_UP {
        probe.run::<Uncounted>(path)?;
    }
    for _ in 0..ORDERS {
        probe.run::<Callgrind>(path)?;
        callgrind::dump(label);
    }
    probe.finish().map(drop)
}

/// Every session has an open order, and the last one sends those that are counted.
fn count_group(sessions: usize, own_limits: &Limits, label: &CStr) -> Result<()> {
    let mut probe =
        GroupProbe::connect::<Uncounted>(GroupSetting::new(sessions, own_limits, &Manner::default())?)?;
    let last = sessions - 1;
    for step in 0..WARM_UP {
        probe.run::<Uncounted>(step.min(last))?;
    }
    for _ in 0..ORDERS {
        probe.run::<Callgrind>(last)?;
        callgrind::dump(label);
    }
    probe.finish().map(drop)
}

struct Uncounted;

impl Meter for Uncounted {
    fn start() {}

    fn stop() {}

    fn relax() {
        Callgrind::relax();
    }
}
