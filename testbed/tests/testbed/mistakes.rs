use std::cell::Cell;
use std::time::Duration;

use floorlink::{AnyClient, Client, Pillar};
use floorlink_simulator::Settings;
use floorlink_testbed::{Fault, Outcome, Process, TestBed};

use crate::support::{at, buy, order};

fn bed() -> TestBed {
    crate::support::bed(Settings::pillar()).faults(&[])
}

fn cause(bed: TestBed, program: impl AsyncFn(Process) -> Outcome) -> String {
    bed.run(7, program).unwrap_err().to_string()
}

#[test]
fn a_program_that_hangs_fails_with_its_seed_and_its_faults() {
    let hangs = async |_| std::future::pending().await;
    assert_eq!(
        cause(bed().fault_at(at("10:01"), Fault::Crash), hangs),
        "seed 7 failed: the program had not returned by 2026-12-22 10:15:00.000\n  2026-12-22 10:01:00.000: crash\n  \
         gateway nyse was in phase Trading, with 0 open orders"
    );
}

#[test]
fn a_program_that_waits_for_ever_fails_with_the_live_orders_of_both_ends() {
    let waits = async |process: Process| {
        let (client, _events) = AnyClient::connect(process.config("nyse")).await?;
        client.submit(order().id("A1".parse()?)).await?.finished().await?;
        Ok(())
    };
    let bed = TestBed::new(at("10:00"), at("10:15")).gateway("nyse", Settings::pillar()).faults(&[]);
    assert_eq!(
        cause(bed, waits).lines().skip(1).collect::<Vec<_>>(),
        [
            "  session SIM01 was ready, with 1 live order",
            "    A1 buy 100 IBM at 10.00: open, 0 filled, 100 left",
            "  gateway nyse was in phase Trading, with 1 open order",
            "    A1 buy 100 IBM at 10.00, of SIM01: 0 filled, 100 left",
        ]
    );
}

#[test]
fn a_panic_fails_its_seed_and_leaves_the_thread_fit_for_the_next() {
    let panics = async |process: Process| {
        let _client = AnyClient::connect(process.config("nyse")).await?;
        panic!("the model diverged")
    };
    assert_eq!(cause(bed(), panics), "seed 7 failed: a panic: the model diverged");
    bed().run(7, buy).unwrap();
}

#[test]
fn a_step_that_fails_fails_its_seed_also_after_the_program_has_returned() {
    let bed = bed().at(at("10:10"), "nyse", |gateway| Ok(gateway.cancel("A1")?));
    assert!(cause(bed, async |_| Ok(())).contains("the step at 2026-12-22 10:10:00.000 failed: "));
}

#[test]
fn a_check_stops_at_the_first_seed_that_its_judge_fails() {
    let judge =
        |run: &floorlink_testbed::Run<_>| if run.seed() < 2 { Ok(()) } else { Err("too many".into()) };
    let failure = bed().check(0..5, buy, judge).unwrap_err();
    assert_eq!((failure.seed(), failure.cause()), (2, "too many"));
}

#[test]
fn a_program_that_does_not_replay_fails_a_check() {
    let runs = Cell::new(0);
    let program = async |process| {
        tokio::time::sleep(Duration::from_secs(runs.replace(runs.get() + 1))).await;
        buy(process).await
    };
    let failure = bed().check(0..5, program, |_| Ok(())).unwrap_err();
    assert!(failure.cause().starts_with("a second run of this seed sent other bytes"), "{failure}");
}

#[test]
fn a_poller_and_a_name_that_no_gateway_has_are_errors_that_say_so() {
    let polls =
        async |process: Process| Ok(Client::<Pillar>::start_polled(process.config("nyse")).map(drop)?);
    assert!(cause(bed(), polls).contains("a test bed runs on tokio, and has no poller"));
    let misspells = async |process: Process| Ok(AnyClient::start(process.config("nsye")).await.map(drop)?);
    assert!(cause(bed(), misspells).ends_with("no gateway named \"nsye\"; it has [\"nyse\"]"));
}

#[tokio::test]
#[should_panic = "call it from #[test]"]
async fn a_test_bed_within_a_runtime_says_how_to_call_it() {
    let _ = bed().run(1, buy);
}
