//! Breaks things, and mends them.

use std::time::Duration;

use fastrand::Rng;
use floorlink_simulator::Site;

use super::World;
use super::flood::Trickle;
use crate::network::{Link, Pipe};
use crate::plan::{Dice, Plan};
use crate::tally::Fault;

/// The most that the client's wall clock is off, in milliseconds.
const MOST_SKEW: i64 = 90_000;

/// The faults that are in force, or lie in wait.
#[derive(Debug, Default)]
pub struct Troubles {
    /// What is broken, and until when.
    broken: Vec<(Duration, Part)>,
    /// Faults of the line that strike the next connections, so that they meet logons and recoveries.
    ambushes: Vec<Fault>,
    /// After how many of the gateway's bytes the next connection breaks.
    pub cut_in_replay: Option<usize>,
    pub trickle: Option<Trickle>,
    pub is_date_ahead: bool,
    pub slow_socket: Option<Duration>,
    pub dies_before_socket: bool,
    pub disk_stalls_until: Duration,
    pub reader_idles_until: Duration,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Part {
    Address(Site),
    Logons,
    Space,
    Sync,
}

impl Troubles {
    pub fn next_repair(&self) -> Option<Duration> {
        self.broken.iter().map(|&(until, _)| until).min()
    }

    fn has(&self, is_it: impl Fn(Part) -> bool) -> bool {
        self.broken.iter().any(|&(_, part)| is_it(part))
    }

    pub fn has_bad_disk(&self) -> bool {
        self.has(|part| matches!(part, Part::Space | Part::Sync))
    }

    /// While an address is down, a dial may hang.
    pub fn dial_time(&self, plan: &Plan, rng: &mut Rng) -> Duration {
        let hangs = self.has(|part| matches!(part, Part::Address(_))) && rng.one_in(4);
        rng.up_to(if hangs { Duration::from_secs(10) } else { plan.latency })
    }

    pub fn ambush(&mut self, link: &mut Link, rng: &mut Rng) {
        link.down.cut_after = self.cut_in_replay.take();
        match self.ambushes.pop() {
            Some(Fault::Blight) => link.down.garbles = !1,
            Some(fault) => harm(fault, if rng.bool() { &mut link.up } else { &mut link.down }, rng),
            None => {}
        }
    }
}

/// Sets a fault up to strike some of the next bytes or messages.
fn harm(fault: Fault, pipe: &mut Pipe, rng: &mut Rng) {
    let messages = match rng.u32(..8) {
        0 => rng.u32(..),
        1 => rng.u32(..) & rng.u32(..) & 0xfff,
        _ => 1 << rng.u32(..5),
    };
    match fault {
        Fault::Loss => pipe.losses |= messages,
        Fault::Garbling => pipe.garbles |= messages,
        _ => pipe.cut_after = Some(rng.u32(..1_500) as usize >> rng.u32(..4)),
    }
}

impl World<'_> {
    pub(super) fn inject(&mut self, fault: Fault) {
        trace!(self, "FAULT {fault:?}");
        let (now, span) = (self.now, self.rng.millis(1..=20_000));
        match fault {
            Fault::Delay | Fault::Freeze | Fault::SlowDisk => {
                self.audit.disturbed(now + span);
                self.audit.input_held(now + span);
            }
            Fault::Rejection | Fault::IdleReader | Fault::Kill | Fault::NewLimits | Fault::Flood => {}
            _ => self.audit.disturbed(now),
        }
        match fault {
            Fault::Cut | Fault::Loss | Fault::Garbling | Fault::Delay | Fault::HalfOpen => {
                self.strike_line(fault, span)
            }
            Fault::Blight => {
                self.troubles.ambushes.extend(std::iter::repeat_n(fault, self.rng.pick(&[2, 4, 6])));
                self.link().into_iter().for_each(|link| link.down.garbles = !0);
            }
            Fault::SlowSocket => self.troubles.slow_socket = Some(span / 4),
            Fault::Failover => {
                let site = self.gateway.books().logons().last().map_or(Site::Primary, |logon| logon.site());
                self.put_out(Part::Address(site), span);
            }
            Fault::GatewayRestart => self.gateway.restart(),
            Fault::Disaster => {
                self.gateway.disaster();
                self.trades_lost = self.gateway.books().executions().len();
                self.audit.disaster(self.gateway.books());
            }
            Fault::RefusedLogons => self.put_out(Part::Logons, span),
            Fault::Rejection => self.gateway.reject_next(crate::audit::WHIM, "On a whim"),
            Fault::Shutdown => _ = self.act(|core, now| core.stop(now)),
            Fault::Death => self.kill_process(false),
            Fault::Freeze => self.process.iter_mut().for_each(|process| process.frozen_until = now + span),
            Fault::PowerLoss => self.cut_power(),
            Fault::FullDisk => {
                self.put_out(Part::Space, span * 3);
                self.audit.input_held(now + span * 3);
            }
            Fault::FailingSync => self.put_out(Part::Sync, span / 4),
            Fault::SlowDisk => self.troubles.disk_stalls_until = now + span,
            Fault::ClockJump => {
                let skew = self.rng.i64(-MOST_SKEW..=MOST_SKEW) >> self.rng.u32(..8);
                self.set_clock(skew);
            }
            Fault::IdleReader => self.troubles.reader_idles_until = now + span * 3,
            // These are counted when they strike.
            Fault::DeathInWrite => return self.disk.watch().fuse = Some(self.rng.u32(..2_000) as usize),
            Fault::DeathBeforeSocket => return self.troubles.dies_before_socket = true,
            Fault::Kill => return self.pull_switch(),
            Fault::NewLimits => return self.change_limits(),
            Fault::Flood => return self.flood(),
            Fault::DateAhead => return self.run_a_day_ahead(span),
            Fault::NewDay => return,
        }
        self.audit.tally.fault(fault);
        self.drain_gateway();
    }

    fn strike_line(&mut self, fault: Fault, span: Duration) {
        let (now, mut rng) = (self.now, self.rng.fork());
        if matches!(fault, Fault::Cut | Fault::Loss | Fault::Garbling) && rng.one_in(3) {
            self.troubles.ambushes.extend(std::iter::repeat_n(fault, rng.pick(&[1, 1, 2, 12])));
        }
        let Some(link) = self.link() else { return };
        let (pipe, other) =
            if rng.bool() { (&mut link.up, &mut link.down) } else { (&mut link.down, &mut link.up) };
        match fault {
            Fault::Delay => pipe.held_until = now + span,
            Fault::HalfOpen => {
                [Some(pipe), rng.bool().then_some(other)].into_iter().flatten().for_each(Pipe::silence);
                if link.up.is_silent && !link.down.is_silent {
                    let number = link.number;
                    self.audit.silenced(number);
                }
            }
            Fault::Cut if rng.one_in(3) => link.cut(now, &mut rng),
            _ => harm(fault, pipe, &mut rng),
        }
    }

    /// No dial succeeds meanwhile, so the gateway takes nothing on the false day.
    fn run_a_day_ahead(&mut self, span: Duration) {
        self.audit.tally.fault(Fault::DateAhead);
        self.kill_process(false);
        (self.troubles.is_date_ahead, self.restart_at) = (true, self.now);
        self.run_until(self.now + span, |_| false);
        if self.plan.faults.contains(&Fault::Kill) && self.rng.one_in(4) {
            self.kill();
            if self.rng.bool() {
                self.release();
            }
        }
        trace!(self, "the date is mended");
        self.kill_process(false);
        self.troubles.is_date_ahead = false;
    }

    /// Of the sectors that were not synced, it keeps none, some, or most.
    fn cut_power(&mut self) {
        self.kill_process(true);
        let kept = self.rng.pick(&[0, 0, 50, 90]);
        self.disk.memory.lose_power(|_| self.rng.u32(..100) < kept);
        self.audit.lost_power();
    }

    fn put_out(&mut self, part: Part, span: Duration) {
        self.troubles.broken.retain(|&(_, other)| other != part);
        self.troubles.broken.push((self.now + span, part));
        self.audit.disturbed(self.now + span);
        self.set_broken(part, true);
    }

    fn set_broken(&mut self, part: Part, is_broken: bool) {
        trace!(self, "{part:?} is {}", if is_broken { "broken" } else { "mended" });
        match part {
            Part::Address(site) if is_broken => self.gateway.take_down(site),
            Part::Address(site) => self.gateway.bring_up(site),
            Part::Logons => {
                self.gateway.refuse_logons(is_broken);
                self.audit.refuses_logons(is_broken);
            }
            Part::Space => self.disk.memory.set_full(is_broken),
            Part::Sync => {
                self.disk.memory.set_failing(is_broken);
                self.audit.sync_fails(is_broken);
            }
        }
    }

    /// Mends the parts whose time is up.
    pub(super) fn repair(&mut self) {
        while let Some(at) = self.troubles.broken.iter().position(|&(until, _)| until <= self.now) {
            let (_, part) = self.troubles.broken.remove(at);
            self.set_broken(part, false);
        }
    }

    /// Ends every fault. A line that is dead stays so, for the client to find out.
    pub(super) fn heal(&mut self) {
        for (_, part) in std::mem::take(&mut self.troubles).broken {
            self.set_broken(part, false);
        }
        self.links.iter_mut().flat_map(|link| [&mut link.up, &mut link.down]).for_each(Pipe::heal);
        self.disk.watch().fuse = None;
        self.set_clock(0);
    }

    fn set_clock(&mut self, skew: i64) {
        if std::mem::replace(&mut self.skew, skew) != skew {
            self.audit.is_clock_behind = skew < -1_000;
            self.audit.forget_windows();
            self.audit.disturbed(self.now);
        }
    }
}
