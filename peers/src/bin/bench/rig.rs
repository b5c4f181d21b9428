//! A Floorlink session with a responder of its own, in either way of waiting.

use anyhow::{Context, Result, bail};
use floorlink::risk::{Limits, Notional, Percent, PriceProtection, Window};
use floorlink::{Client, Config, Event, Events, OrderEntry, Pacing, Poller, ProtocolKind, pillar, utpdirect};
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};
use tempfile::TempDir;
use tokio::runtime::Runtime;

use crate::orders::{Flow, SYMBOLS};
use crate::responder::{Manner, Responder};

/// How a contender waits for its socket.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Waiting {
    Tokio,
    Polled,
}

impl Waiting {
    pub const BOTH: [Self; 2] = [Self::Tokio, Self::Polled];

    pub fn name(self) -> &'static str {
        if self == Self::Tokio { "tokio" } else { "polled" }
    }
}

pub fn protocol_name<P: OrderEntry>() -> &'static str {
    if P::KIND == ProtocolKind::Pillar { "pillar" } else { "utpdirect" }
}

pub fn runtime() -> Result<Runtime> {
    Ok(tokio::runtime::Builder::new_current_thread().enable_all().build()?)
}

/// Each order is held to all of these, and passes. The prices run from 1 to 1,000 dollars, so the band is wide.
fn limits() -> Limits {
    Limits::new()
        .max_order_qty(1_000_000)
        .max_order_notional(Notional::dollars(1_000_000_000))
        .gross_total(Notional::dollars(900_000_000_000_000))
        .price_protection(PriceProtection::new(Percent::whole(100)))
        .max_price_age_ms(3_600_000)
        .duplicates(Window::new(3, 1_000))
}

/// A responder, and the config of a session with it. Only pacing is off.
pub struct Setting {
    pub responder: Responder,
    pub config: Config,
    pub folder: TempDir,
    flow: Flow,
}

impl Setting {
    pub fn new<P: OrderEntry>(manner: Manner) -> Result<Self> {
        let (responder, folder, flow) = (Responder::start(P::KIND, manner)?, TempDir::new()?, Flow::new()?);
        let (desk, address, journal) = (&flow.desk, responder.address, folder.path().join("journal"));
        let config = if P::KIND == ProtocolKind::Pillar {
            let settings = pillar::Settings::new(desk.mpid, desk.badge).sub_id(desk.sub_id).password("bench");
            Config::pillar(address, desk.sender, journal, settings)
        } else {
            let settings = utpdirect::Settings::new("ABC".parse()?).sub_id(desk.sub_id);
            Config::utpdirect(address, desk.sender, journal, settings)
        };
        Ok(Self { responder, config: config.pacing(Pacing::off()).risk(limits()), folder, flow })
    }
}

/// A session that is ready. Its futures are run on one thread of tokio, but when polled they never yield to it.
pub struct Rig<P: OrderEntry> {
    pub client: Client<P>,
    events: Events,
    poller: Option<Poller>,
    /// Whether each order is awaited until it is durable, before the next is submitted.
    pub awaits: bool,
    submitted: usize,
    pub setting: Setting,
}

impl<P: OrderEntry> Rig<P> {
    pub async fn connect(setting: Setting, waiting: Waiting) -> Result<Self> {
        let config = setting.config.clone();
        let (client, mut events, poller) = match waiting {
            Waiting::Tokio => Client::connect(config).await.map(|(client, events)| (client, events, None))?,
            Waiting::Polled => {
                let (client, events, mut poller) = Client::start_polled(config)?;
                poller.block_on(client.ready())?;
                (client, events, Some(poller))
            }
        };
        for symbol in SYMBOLS {
            client.set_reference_price(symbol.parse()?, "500".parse()?);
        }
        while events.try_next().is_some() {}
        Ok(Self { client, events, awaits: poller.is_none(), poller, submitted: 0, setting })
    }

    /// Builds the next order, and submits it.
    #[inline]
    pub async fn submit(&mut self) -> Result<()> {
        let order = self.setting.flow.next_for_floorlink();
        self.submitted += 1;
        if self.awaits { self.client.submit(order).await } else { self.client.try_submit(order) }?;
        Ok(())
    }

    /// Reads events until `is_it` says that one is the awaited one.
    #[inline]
    pub async fn until(&mut self, mut is_it: impl FnMut(&Event) -> bool) -> Result<()> {
        loop {
            let event = match &mut self.poller {
                Some(poller) => {
                    self.events.try_next().or_else(|| poller.poll().then(|| self.events.try_next())?)
                }
                None => Some(self.events.next().await.context("the events ended")?),
            };
            match &event {
                Some(event) if is_it(event) => return Ok(()),
                // In sync mode the first `Ready` comes once it is on the disk.
                None | Some(Event::Sent(_) | Event::Accepted(_) | Event::Ready(_)) => {}
                Some(other) => bail!("it did not expect {other:?}"),
            }
        }
    }

    /// Sends `count` orders with `window` of them open at a time. One is open until the event that `ends` it.
    pub async fn trade(
        &mut self,
        count: usize,
        window: usize,
        mut ends: impl FnMut(&Event) -> bool,
    ) -> Result<()> {
        for step in 0..count + window.min(count) {
            if step >= window.min(count) {
                self.until(&mut ends).await?;
            }
            if step < count {
                self.submit().await?;
            }
        }
        Ok(())
    }

    /// Shuts down, and checks that the responder has had each order once.
    pub async fn finish(self) -> Result<Setting> {
        match self.poller {
            Some(mut poller) => poller.block_on(self.client.shutdown())?,
            None => self.client.shutdown().await?,
        }
        self.setting.responder.check(self.submitted).map(|()| self.setting)
    }
}

#[inline]
pub fn is_accepted(event: &Event) -> bool {
    matches!(event, Event::Accepted(_))
}

#[inline]
pub fn is_filled(event: &Event) -> bool {
    matches!(event, Event::Filled(_))
}

/// One of the processors that the benchmark may use.
pub enum Processor {
    First,
    Last,
}

/// Keeps this thread on one processor until it is dropped.
pub struct Pinned(CpuSet);

impl Pinned {
    pub fn to(processor: Processor) -> Result<Self> {
        let (allowed, mut only) = (sched_getaffinity(None)?, CpuSet::new());
        let mut numbers = (0..CpuSet::MAX_CPU).filter(|&number| allowed.is_set(number));
        let ends = numbers.next().zip(numbers.next_back()).context("it needs two processors")?;
        only.set(match processor {
            Processor::First => ends.0,
            Processor::Last => ends.1,
        });
        sched_setaffinity(None, &only)?;
        Ok(Self(allowed))
    }
}

impl Drop for Pinned {
    fn drop(&mut self) {
        let _ = sched_setaffinity(None, &self.0);
    }
}
