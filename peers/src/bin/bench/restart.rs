//! Reopens a journal of filled Pillar orders, beside fixlite only decoding their reports from memory.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use floorlink::{Client, Event, Pillar, Status};

use crate::Options;
use crate::decode::{Decoder, Fixlite};
use crate::report::Report;
use crate::responder::Manner;
use crate::rig::{Rig, Setting, Waiting, is_filled, runtime};
use crate::throughput::WINDOW;
use crate::timing::{Turn, take_turns, time};

const ORDERS: usize = 1_000_000;
const ROUNDS: usize = 7;

pub fn measure(report: &mut Report, options: Options) -> Result<()> {
    let orders = options.size(ORDERS);
    let (day, tenth) = (Day::trade(orders)?, Day::trade(orders / 10)?);
    let turns: Vec<Turn<'_>> = vec![
        ("floorlink", Box::new(|| day.reopen())),
        ("fixlite_decode", Box::new(|| time(|| day.decode()))),
        ("floorlink_tenth", Box::new(|| tenth.reopen())),
    ];
    let medians = take_turns(ROUNDS, 1, turns)?;
    report.section(format!("Restart: a journal of {orders} filled Pillar orders"));
    for median in &medians {
        report.figure(format!("restart_{}_ms", median.name), median.nanos / 1e6, "ms");
    }
    report.figure("restart_vs_fixlite_decode", medians[1].nanos / medians[0].nanos, "times as fast");
    report.figure("restart_growth_at_10x", medians[0].nanos / medians[2].nanos, "times as long");
    Ok(())
}

/// A session that has been shut down, and what its gateway sent.
struct Day {
    setting: Setting,
    orders: usize,
    shares: u64,
    /// Each order's acceptance and fill, end to end, and the length of each.
    reports: Vec<u8>,
    lengths: Vec<usize>,
}

impl Day {
    fn trade(orders: usize) -> Result<Self> {
        let (mut shares, mut reports, mut lengths) = (0, Vec::new(), Vec::new());
        let keep = |event: &Event| {
            if let Some(raw) = event.update().and_then(|update| update.raw()) {
                reports.extend_from_slice(raw);
                lengths.push(raw.len());
            }
            if let Event::Filled(fill) = event {
                shares += u64::from(fill.execution().qty.get());
            }
            is_filled(event)
        };
        let setting = runtime()?.block_on(async {
            let setting = Setting::new::<Pillar>(Manner { fills: true, ..Manner::default() })?;
            let mut rig = Rig::<Pillar>::connect(setting, Waiting::Tokio).await?;
            rig.trade(orders, WINDOW, keep).await?;
            rig.finish().await
        })?;
        ensure!(lengths.len() == 2 * orders, "{orders} orders had {} reports", lengths.len());
        Ok(Self { setting, orders, shares, reports, lengths })
    }

    /// Until the client is ready to dial. It is never polled, so it does not.
    fn reopen(&self) -> Result<Duration> {
        let start = Instant::now();
        let (client, _events, _poller) = Client::<Pillar>::start_polled(self.setting.config.clone())?;
        let taken = start.elapsed();
        let filled = client.orders().into_iter().filter(|order| order.status == Status::Filled);
        let found =
            filled.fold((0, 0), |(count, shares), order| (count + 1, shares + u64::from(order.filled.get())));
        ensure!(
            found == (self.orders, self.shares),
            "the journal gives {found:?} as filled orders and shares"
        );
        Ok(taken)
    }

    fn decode(&self) -> Result<()> {
        let (mut rest, mut shares) = (&self.reports[..], 0);
        for &length in &self.lengths {
            shares +=
                Fixlite.decode(&rest[..length], |report| u64::from(std::hint::black_box(report).qty))?;
            rest = &rest[length..];
        }
        ensure!(shares == self.shares, "fixlite reads {shares} shares, not {}", self.shares);
        Ok(())
    }
}
