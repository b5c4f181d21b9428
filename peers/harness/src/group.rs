//! A polled group of Pillar sessions, each with a responder of its own.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, bail};
use floorlink::group::{Group, GroupConfig, GroupEvents, SessionName};
use floorlink::risk::Limits;
use floorlink::{Event, Pillar, Poller};
use tempfile::TempDir;

use crate::meter::{self, Meter};
use crate::orders::{Flow, SYMBOLS};
use crate::paths::wait;
use crate::responder::Manner;
use crate::rig::{REFERENCE_PRICE, Setting, is_accepted, limits};

/// A group's config, and its sessions' gateways and folders. The group has the five limits.
pub struct GroupSetting {
    pub config: GroupConfig,
    names: Vec<SessionName>,
    _sessions: Vec<Setting>,
    _folder: TempDir,
}

impl GroupSetting {
    /// Each session has `own_limits` besides.
    pub fn new(sessions: usize, own_limits: &Limits, manner: &Manner) -> Result<Self> {
        let folder = TempDir::new()?;
        let mut config = GroupConfig::new(folder.path().join("firm")).risk(limits());
        let (mut names, mut settings) = (Vec::new(), Vec::new());
        for number in 0..sessions {
            let (name, setting) =
                (format!("desk{number:02}").parse()?, Setting::new::<Pillar>(manner.clone())?);
            config = config.session(name, setting.config.clone().risk(own_limits.clone()));
            names.push(name);
            settings.push(setting);
        }
        Ok(Self { config, names, _sessions: settings, _folder: folder })
    }
}

/// A group whose sessions are all ready.
pub struct GroupProbe {
    group: Group,
    events: GroupEvents,
    poller: Poller,
    /// One flow serves every session, as the group would refuse the same order on several as a duplicate.
    flow: Flow,
    setting: GroupSetting,
}

impl GroupProbe {
    pub fn connect<M: Meter>(setting: GroupSetting) -> Result<Self> {
        let (group, events, poller) = Group::start_polled(setting.config.clone())?;
        for symbol in SYMBOLS {
            group.set_reference_price(symbol.parse()?, REFERENCE_PRICE.parse()?);
        }
        let mut probe = Self { group, events, poller, flow: Flow::new()?, setting };
        for _ in 0..probe.setting.names.len() {
            probe.until::<M>(|event| matches!(event, Event::Ready(_)))?;
        }
        probe.poller.block_on(probe.group.ready())?;
        Ok(probe)
    }

    /// Sends an order through one session, and waits until it is accepted. `M` measures from `Group::try_submit` to `send`.
    pub fn run<M: Meter>(&mut self, session: usize) -> Result<()> {
        let order = black_box(self.flow.next().for_floorlink(&self.flow.desk));
        let via = black_box(self.setting.names[session].as_str());
        let group = &self.group;
        meter::to_send::<M, _>(move || group.try_submit(via, order))??;
        self.until::<M>(is_accepted)
    }

    /// Sends `count` orders through the sessions in turn, `batch` at a time. Each is open until the event that `ends` it.
    pub fn trade<M: Meter>(
        &mut self,
        count: usize,
        batch: usize,
        ends: impl Fn(&Event) -> bool,
    ) -> Result<()> {
        for first in (0..count).step_by(batch) {
            let numbers = first..count.min(first + batch);
            for number in numbers.clone() {
                let via = self.setting.names[number % self.setting.names.len()];
                self.group.try_submit(via, self.flow.next().for_floorlink(&self.flow.desk))?;
            }
            numbers.into_iter().try_for_each(|_| self.until::<M>(&ends))?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<GroupSetting> {
        self.poller.block_on(self.group.shutdown())?;
        Ok(self.setting)
    }

    fn until<M: Meter>(&mut self, is_it: impl Fn(&Event) -> bool) -> Result<()> {
        let start = Instant::now();
        loop {
            match self.events.try_next() {
                Some(next) if is_it(&next.event) => return Ok(()),
                // A new group announces its limits.
                Some(next)
                    if matches!(
                        next.event,
                        Event::Sent(_) | Event::Accepted(_) | Event::LimitsChanged(_)
                    ) => {}
                Some(other) => bail!("it did not expect {other}"),
                None => {
                    self.poller.poll();
                    wait::<M>(start)?;
                }
            }
        }
    }
}
