//! All that outlives a crash: the gateways, the network, the journals and what is yet to happen.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Waker;
use std::time::Duration;

use fastrand::Rng;
use floorlink::Timestamp;
use floorlink_journal::Memory;
use floorlink_simulator::{Connection, Gateway, Output, Site};
use tokio::time::Instant;

use crate::bed::{Step, TestBed};
use crate::faults::{Fault, Picker};
use crate::run::NewYork;
use crate::wire::{Wire, is_heartbeat};

/// A seed picks one of these as the longest that a message takes, in milliseconds.
const LATENCIES: [u64; 4] = [1, 2, 5, 20];

/// Names a connection.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Link {
    gateway: usize,
    connection: Connection,
}

/// What happens at a set time. No bytes are the end of a connection.
enum Action {
    ReachGateway(Link, Vec<u8>),
    ReachClient(Link, Vec<u8>),
    Strike(Fault),
    BringUp(usize),
    Resume(usize),
    Step(usize, Step),
}

/// Why the program must stop.
#[derive(Clone, Copy)]
pub(crate) enum Stop {
    Crash { restart: Timestamp, loses_power: bool },
    TimeIsUp,
}

pub(crate) struct World {
    pub(crate) now: Timestamp,
    end: Timestamp,
    /// While the program runs: a time, and the same on the clock of its runtime.
    origin: Option<(Timestamp, Instant)>,
    pub(crate) gateways: Vec<(String, Gateway)>,
    wires: BTreeMap<Link, Wire>,
    journals: BTreeMap<PathBuf, Memory>,
    /// By time, and then in the order of planning.
    agenda: BTreeMap<(Timestamp, u64), Action>,
    planned: u64,
    random: Rng,
    picker: Picker,
    latency: u64,
    pub(crate) stop: Option<Stop>,
    /// The timekeeper, and when it will wake by itself.
    pub(crate) alarm: Option<(Timestamp, Waker)>,
    pub(crate) faults: Vec<(Timestamp, Fault)>,
    digest: DefaultHasher,
    /// Why the first step of the script that failed did so.
    pub(crate) failed_step: Option<String>,
    /// If the program had not returned by the end: how each session and each gateway then stood.
    pub(crate) last_state: Vec<String>,
}

#[derive(Clone)]
pub(crate) struct SharedWorld(Arc<Mutex<World>>);

impl SharedWorld {
    pub(crate) fn new(world: World) -> Self {
        Self(Arc::new(Mutex::new(world)))
    }

    /// A panic fails the seed, and the world is then still read for the report.
    pub(crate) fn lock(&self) -> MutexGuard<'_, World> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the world at the present time, and passes on all that comes of it.
    pub(crate) fn act<T>(&self, act: impl FnOnce(&mut World) -> T) -> T {
        let mut world = self.lock();
        world.catch_up();
        let result = act(&mut world);
        world.pass_on();
        let due = if world.stop.is_some() { Timestamp::default() } else { world.next_due() };
        if let Some((_, timekeeper)) = world.alarm.take_if(|(alarm, _)| due < *alarm) {
            timekeeper.wake();
        }
        result
    }
}

impl World {
    pub(crate) fn new(bed: &TestBed, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let gateway = |(name, settings): &(String, _)| {
            (name.clone(), Gateway::new(floorlink_simulator::Settings::clone(settings), bed.start))
        };
        let mut world = Self {
            now: bed.start,
            end: bed.end,
            origin: None,
            gateways: bed.gateways.iter().map(gateway).collect(),
            wires: BTreeMap::new(),
            journals: BTreeMap::new(),
            agenda: BTreeMap::new(),
            planned: 0,
            picker: Picker::new(&bed.faults, &mut random),
            latency: LATENCIES[random.usize(..LATENCIES.len())],
            random,
            stop: None,
            alarm: None,
            faults: Vec::new(),
            digest: DefaultHasher::new(),
            failed_step: None,
            last_state: Vec::new(),
        };
        for (time, name, step) in &bed.script {
            world.plan(*time, Action::Step(world.index_of(name), step.clone()));
        }
        let picked = world.picker.at_any_time(bed.end.since(bed.start), &mut world.random);
        let picked = picked.into_iter().map(|(after, fault)| (bed.start.saturating_add(after), fault));
        for (time, fault) in picked.chain(bed.fixed_faults.iter().copied()) {
            world.plan(time, Action::Strike(fault));
        }
        world
    }

    #[track_caller]
    pub(crate) fn index_of(&self, gateway: &str) -> usize {
        crate::bed::index_of(&self.gateways, gateway)
    }

    /// Covers each byte that has arrived at either end, with its time.
    pub(crate) fn digest(&self) -> u64 {
        self.digest.finish()
    }

    pub(crate) fn journal(&mut self, folder: &Path) -> Memory {
        self.journals.entry(folder.to_owned()).or_default().clone()
    }

    /// The program starts, and time follows the clock of the current runtime.
    pub(crate) fn start_program(&mut self) {
        self.origin = Some((self.now, Instant::now()));
    }

    /// The program is gone, and its system closes its connections. Each may lose what was on its way.
    pub(crate) fn end_program(&mut self) {
        (self.origin, self.alarm) = (None, None);
        let stop = self.stop.take();
        for link in self.wires.keys().copied().collect::<Vec<_>>() {
            if stop.is_some() && self.random.bool() {
                self.lose_traffic(|other| other == link);
            }
            self.hang_up(link);
        }
        if let Some(Stop::Crash { loses_power: true, .. }) = stop {
            self.journals.values().for_each(|journal| journal.lose_power(|_| self.random.bool()));
        }
    }

    /// When something next happens.
    pub(crate) fn next_due(&self) -> Timestamp {
        let mut due = self.agenda.first_key_value().map_or(self.end, |(&(time, _), _)| time.min(self.end));
        for (_, gateway) in &self.gateways {
            due = due.min(gateway.next_deadline());
        }
        due
    }

    pub(crate) fn catch_up(&mut self) {
        if let Some((time, instant)) = self.origin {
            self.run_until(time.saturating_add(instant.elapsed()));
        }
    }

    /// Does all that is due by `time`, each thing at its own time, unless the program must stop first.
    pub(crate) fn run_until(&mut self, time: Timestamp) {
        while self.stop.is_none() {
            let due = self.next_due();
            self.move_to(due.min(time));
            if due > time {
                return;
            }
            match self.agenda.first_entry().filter(|first| first.key().0 <= due).map(|first| first.remove()) {
                Some(action) => self.carry_out(action),
                None if due == self.end => self.stop = Some(Stop::TimeIsUp),
                None => {}
            }
            self.pass_on();
        }
    }

    fn move_to(&mut self, time: Timestamp) {
        self.now = self.now.max(time);
        self.gateways.iter_mut().for_each(|(_, gateway)| gateway.tick(self.now));
    }

    fn plan(&mut self, time: Timestamp, action: Action) {
        self.planned += 1;
        self.agenda.insert((time, self.planned), action);
    }

    fn carry_out(&mut self, action: Action) {
        match action {
            Action::ReachGateway(link, bytes) => {
                (self.now, link, true, &bytes).hash(&mut self.digest);
                match (&mut self.gateways[link.gateway].1, bytes.is_empty()) {
                    (gateway, true) => gateway.disconnect(link.connection),
                    (gateway, false) => gateway.receive(link.connection, &bytes),
                }
            }
            Action::ReachClient(link, bytes) => {
                (self.now, link, false, &bytes).hash(&mut self.digest);
                self.wire(link).into_iter().for_each(|wire| wire.deliver(&bytes));
            }
            Action::Strike(fault) => self.strike(fault),
            Action::BringUp(gateway) => self.gateways[gateway].1.bring_up(Site::Primary),
            Action::Resume(gateway) => self.gateways[gateway].1.resume(),
            Action::Step(gateway, step) => {
                if let Err(why) = step(&mut self.gateways[gateway].1) {
                    let time = NewYork(self.now);
                    self.failed_step.get_or_insert(format!("the step at {time} failed: {why}"));
                }
            }
        }
    }

    fn strike(&mut self, fault: Fault) {
        let index = self.random.usize(..self.gateways.len());
        let over = self.now.saturating_add(fault.length(&mut self.random));
        let gateway = &mut self.gateways[index].1;
        match fault {
            Fault::Crash | Fault::PowerLoss if self.origin.is_none() => return,
            Fault::Crash | Fault::PowerLoss => {
                self.stop = Some(Stop::Crash { restart: over, loses_power: fault == Fault::PowerLoss });
            }
            Fault::CutLine => gateway.cut_line(),
            Fault::SilentLine => gateway.silence_line(),
            Fault::GatewayRestart => gateway.restart(),
            Fault::Outage => {
                gateway.take_down(Site::Primary);
                self.plan(over, Action::BringUp(index));
            }
            Fault::Stall => {
                gateway.stall();
                self.plan(over, Action::Resume(index));
            }
        }
        if !matches!(fault, Fault::Crash | Fault::PowerLoss | Fault::Stall) {
            self.lose_traffic(|link| link.gateway == index);
        }
        self.faults.push((self.now, fault));
    }
}

/// The network.
impl World {
    /// With several gateways, the address or its host must be the name of one.
    pub(crate) fn connect(&mut self, address: &str) -> io::Result<Link> {
        let host = address.rsplit_once(':').map_or(address, |(host, _)| host);
        let named = |wanted: &str| self.gateways.iter().position(|(name, _)| name == wanted);
        let gateway = named(address).or(named(host)).or((self.gateways.len() == 1).then_some(0));
        let gateway =
            gateway.ok_or_else(|| io::Error::other(format!("the test bed has no gateway named {host}")))?;
        let connection =
            self.gateways[gateway].1.connect(Site::Primary).ok_or(io::ErrorKind::ConnectionRefused)?;
        let link = Link { gateway, connection };
        self.wires.insert(link, Wire::default());
        Ok(link)
    }

    pub(crate) fn wire(&mut self, link: Link) -> Option<&mut Wire> {
        self.wires.get_mut(&link)
    }

    pub(crate) fn send_to_gateway(&mut self, link: Link, bytes: &[u8]) {
        self.send(link, bytes, |wire| &mut wire.at_gateway, Action::ReachGateway);
    }

    pub(crate) fn hang_up(&mut self, link: Link) {
        self.send_to_gateway(link, &[]);
        self.wires.remove(&link);
    }

    /// Sends what the gateways have to say.
    fn pass_on(&mut self) {
        for gateway in 0..self.gateways.len() {
            while let Some(output) = self.gateways[gateway].1.poll_output() {
                let (connection, bytes) = match output {
                    Output::Send(connection, bytes) => (connection, bytes),
                    Output::Close(connection) => (connection, Vec::new()),
                };
                let link = Link { gateway, connection };
                self.send(link, &bytes, |wire| &mut wire.at_client, Action::ReachClient);
            }
        }
    }

    /// Puts bytes on their way, perhaps in two parts, and perhaps with a fault close behind.
    fn send(
        &mut self,
        link: Link,
        bytes: &[u8],
        last_arrival: fn(&mut Wire) -> &mut Timestamp,
        arrive: fn(Link, Vec<u8>) -> Action,
    ) {
        let Some(mut arrival) = self.wire(link).map(|wire| *last_arrival(wire)) else { return };
        let is_heartbeat = !bytes.is_empty() && is_heartbeat(bytes);
        // A heartbeat takes no time, which halves the timers of an idle day.
        if is_heartbeat && arrival < self.now {
            return self.carry_out(arrive(link, bytes.to_vec()));
        }
        let is_split = bytes.len() > 1 && self.random.u8(..4) == 0;
        let (first, rest) =
            bytes.split_at(if is_split { self.random.usize(1..bytes.len()) } else { bytes.len() });
        for part in [first].into_iter().chain(is_split.then_some(rest)) {
            arrival = arrival.max(self.soon(1));
            self.plan(arrival, arrive(link, part.to_vec()));
        }
        self.wire(link).into_iter().for_each(|wire| *last_arrival(wire) = arrival);
        if !is_heartbeat && let Some(fault) = self.picker.for_write(&mut self.random) {
            let time = self.soon(0);
            self.plan(time, Action::Strike(fault));
        }
    }

    /// A time from `least` milliseconds ahead, up to the latency.
    fn soon(&mut self, least: u64) -> Timestamp {
        self.now.saturating_add(Duration::from_millis(self.random.u64(least..=self.latency)))
    }

    /// Loses the bytes that are on their way over some connections. The end of a connection still arrives.
    fn lose_traffic(&mut self, is_hit: impl Fn(Link) -> bool) {
        self.agenda.retain(|_, action| match action {
            Action::ReachGateway(link, bytes) | Action::ReachClient(link, bytes) => {
                bytes.is_empty() || !is_hit(*link)
            }
            _ => true,
        });
    }
}
