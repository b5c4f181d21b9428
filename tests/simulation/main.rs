//! The client's core against the simulator's, on a virtual clock, network and disk.
//!
//! One seed picks the configuration, the orders and the faults, and replays exactly.
//! `docs/guarantees.md` says what is checked, and how to run more seeds or trace one.

/// Prints a line of the trace, if one was asked for.
macro_rules! trace {
    ($world:expr, $($line:tt)+) => {
        if $world.plan.traces {
            println!("{:>12.6?} {}", $world.now, format_args!($($line)+).to_string().replace('\x01', "|"));
        }
    };
}

mod assumptions;
mod audit;
mod disk;
mod group;
mod network;
mod plan;
mod rare_busts;
mod rare_replays;
mod rules;
#[cfg(feature = "standby")]
mod standby;
mod tally;
mod world;

use std::panic::{AssertUnwindSafe, catch_unwind};

use self::plan::{Plan, Protocol};
use self::tally::{Fault, Tally};
use self::world::World;

/// A run of this many seeds must have met every fault and every fate.
const LONG_RUN: u64 = 10_000;
const MOST_FAILURES: usize = 20;

fn setting(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} is {text:?}, which is not a whole number")))
}

fn fault_named(name: &str) -> Fault {
    let fault = Fault::ALL.iter().find(|fault| format!("{fault:?}") == name);
    *fault.unwrap_or_else(|| panic!("SIM_FAULTS has {name:?}, which is not among {:?}", Fault::ALL))
}

/// Runs one seed, and gives a digest of all that the client wrote, or else what was breached.
fn run(protocol: Protocol, seed: u64, tally: &mut Tally) -> Result<u32, String> {
    let plan = Plan::new(protocol, seed, setting("SIM_TRACE").is_some_and(|value| value > 0));
    let forced = std::env::var("SIM_CONTRADICT").unwrap_or_default();
    let forced = forced.split_terminator(',').map(|name| name.parse().unwrap_or_else(|why| panic!("{why}")));
    let mut plan = forced.fold(plan, Plan::contradict);
    if let Ok(names) = std::env::var("SIM_FAULTS") {
        plan.faults = names.split_terminator(',').map(fault_named).collect();
    }
    catch_unwind(AssertUnwindSafe(|| World::new(plan, tally).run())).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        format!("seed {seed}: {}", text.unwrap_or("a panic"))
    })
}

fn run_seeds(protocol: fn(u64) -> Protocol, test: &str) {
    let (first, count) = (setting("SIM_FIRST").unwrap_or(0), setting("SIM_SEEDS").unwrap_or(150));
    let mut tally = Tally::default();
    let failures: Vec<String> = (first..first + count)
        .filter_map(|seed| run(protocol(seed), seed, &mut tally).err())
        .inspect(|failure| println!("{failure}"))
        .take(setting("SIM_FAILURES").map_or(MOST_FAILURES, |most| most as usize))
        .collect();
    assert!(
        failures.is_empty(),
        "{}\nTo see one: SIM_FIRST=<seed> SIM_SEEDS=1 SIM_TRACE=1 cargo test --test simulation {test}",
        failures.join("\n")
    );
    println!("{test}: {count} seeds from {first} passed\n{}", tally.table());
    let mut missing = tally.missing();
    // A binary fill has no id but that of its message, and so is never sent again.
    missing.retain(|kind| kind != "ResentFill" || !matches!(protocol(0), Protocol::Binary(_)));
    let has_all_faults = std::env::var_os("SIM_FAULTS").is_none();
    assert!(count < LONG_RUN || !has_all_faults || missing.is_empty(), "these never happened: {missing:?}");
}

#[test]
fn seeds_keep_every_guarantee_on_pillar() {
    run_seeds(|_| Protocol::Pillar, "on_pillar");
}

#[test]
fn seeds_keep_every_guarantee_on_member() {
    run_seeds(Protocol::member, "on_member");
}

#[test]
fn seeds_keep_every_guarantee_on_binary() {
    run_seeds(Protocol::binary, "on_binary");
}

#[test]
fn seeds_keep_every_guarantee_on_utpdirect() {
    run_seeds(|_| Protocol::UtpDirect, "on_utpdirect");
}

#[test]
fn a_seed_replays_exactly() {
    for protocol in [Protocol::Pillar, Protocol::member(3), Protocol::binary(3), Protocol::UtpDirect] {
        let digests = || [1, 2, 3, 4].map(|seed| run(protocol, seed, &mut Tally::default()).unwrap());
        let first = digests();
        assert_eq!(first, digests());
        assert_ne!(first[0], first[1]);
    }
}

/// Each needs several rare faults at once, which a short run would not meet.
#[test]
fn rare_seeds_keep_every_guarantee() {
    let pillar = [50_107_821, 50_155_672, 50_858_383].map(|seed| (Protocol::Pillar, seed));
    let utpdirect = [50_635_189, 50_668_105, 90_001_119, 90_027_924].map(|seed| (Protocol::UtpDirect, seed));
    let binary = [70_042_483, 70_056_036, 90_025_823, 90_039_618].map(|seed| (Protocol::binary(seed), seed));
    let recoveries = [
        (Protocol::Pillar, 100_279_538),
        (Protocol::Pillar, 200_427_666),
        (Protocol::member(100_121_298), 100_121_298),
        (Protocol::member(100_256_554), 100_256_554),
        (Protocol::member(100_300_650), 100_300_650),
        (Protocol::binary(100_164_582), 100_164_582),
        (Protocol::binary(100_233_769), 100_233_769),
        (Protocol::binary(110_029_428), 110_029_428),
        (Protocol::binary(200_030_860), 200_030_860),
        (Protocol::binary(200_061_037), 200_061_037),
        (Protocol::binary(200_266_913), 200_266_913),
        (Protocol::UtpDirect, 100_314_637),
        (Protocol::UtpDirect, 100_322_700),
        (Protocol::UtpDirect, 200_378_293),
    ];
    for (protocol, seed) in pillar.into_iter().chain(utpdirect).chain(binary).chain(recoveries) {
        run(protocol, seed, &mut Tally::default()).unwrap();
    }
}

#[test]
fn a_lost_offer_between_two_restarts_keeps_every_guarantee() {
    for seed in [3_002_603, 3_003_514] {
        let mut plan = Plan::new(Protocol::binary(seed), seed, false);
        plan.faults = vec![Fault::Loss, Fault::GatewayRestart];
        World::new(plan, &mut Tally::default()).run();
    }
}
