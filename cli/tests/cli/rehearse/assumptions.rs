//! Each assumption that the simulator contradicts is reported so.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use floorlink::journal::Journal;
use floorlink_simulator::Assumption::{self, *};
use floorlink_simulator::{Market, Protocol};

use super::{EVERY_STEP, PROTOCOLS, Rig, for_each, settings};

/// A rehearsal with the simulator's own config, on NYSE, and without its slow step, does not show these.
pub const NEEDS_CIRCUMSTANCES: [Assumption; 5] = [
    CancelOnDisconnectIsGranted,
    ReportsWaitForReplay,
    CrossIsOneFill,
    BustNamesFirstDeal,
    LapsedCrossIsCanceled,
];

/// Whether it shows only if something happens within a moment, which a busy host can miss.
pub fn needs_a_moment(assumption: Assumption, protocol: Protocol) -> bool {
    matches!(
        (assumption, protocol),
        (HeartbeatFollowsAnswers, Protocol::PillarBinary) | (ReportsWaitForReplay | OpenChoosesThrottle, _)
    )
}

/// The steps that show an assumption.
fn steps_for(assumption: Assumption) -> &'static str {
    match assumption {
        CancelOnDisconnectIsGranted | TgHasItsType | GatewaySendsNoHeartbeat | FirstConfigIsOnGt => "logon",
        OffersComeEachSecond => "heartbeat",
        PendingIsReported | CodesAreDigits | TransactTimeIsNewYork | OrderIdIsGiven => "cancel",
        ReplacedNamesNewId | ReplacedAnswersRequest => "replace",
        ModifyIsPendingModify => "modify",
        DisputedOrdersAreTaken => "disputed-order",
        RejectsAreReports => "reject",
        ReportsSkipNoNumber => "cancel,replace,modify",
        HeartbeatFollowsAnswers | BusyGatewayHeartbeats => "answer-order",
        AckPrecedesFill | ExecIdsDifferBetweenOrders => "fill",
        ExecIdsSurviveReplace | ReplaceQtyIsTotal => "replace-after-fill",
        FilledOrderStaysFilled => "replace-too-late",
        EmptyingReplaceCancels | EmptyingReplaceIsRejected | ReplacedLeavesShares => "replace-to-filled",
        MarketableReplaceIsImplied => "replace-to-trade",
        ReducedNamesCancelId | ReducedOrderKeepsId | PartialCancelSetsLeaves => "partial-cancel",
        CrossIsOneFill => "cross",
        LapsedCrossIsCanceled => "cross-lapse",
        BulkCancelHasNoAck | BulkAckNamesNoOrder => "bulk-cancel",
        ReplayIsImmediate | ReplayStartsAtOnce | ReportsWaitForReplay | ReplayFillsGaps => "recovery",
        ReplayKeepsTransactTime | HeartbeatFollowsReplay => "recovery",
        SecondLogonWins => "second-logon",
        InboundNumbersFallBack | OutboundNumbersFallBack | BackupKeepsStreams => "failover",
        SessionRejectUsesNumber | NoBusinessReject => "session-reject",
        SkippedNumberDisconnects | WrongNumberClosesStream => "skipped-number",
        FirstRequestMaySkip => "skipped-first-number",
        OpenChecksNumber => "wrong-open",
        SilenceMayLastFiveSeconds => "silence",
        BustNamesCurrentId | BustHasOwnExecId | BustReopensNothing => "bust",
        BustFollowsFill => "quick-bust",
        CorrectionIsBustAndFill | BustNamesFirstDeal => "correction",
        RestartReportsCancels | RestartKeepsOrders | RestartCancelsOnNewGt | OffersComeTogether => "restart",
        OpenChoosesThrottle => "throttle",
        BlockAllowsReplace => "block",
        BlockEndsWithDay => "block-overnight",
        ExpiryIsReported => "close",
        NumbersRestartDaily => "new-day",
        other => panic!("add a step for {other}"),
    }
}

/// Rehearses against a simulator that contradicts one assumption, and says what went wrong.
fn check(assumption: Assumption, protocol: Protocol) -> Result<(), String> {
    // Only Texas has crosses, and corrections that are one report.
    let market =
        if matches!(assumption, CrossIsOneFill | BustNamesFirstDeal) { Market::Texas } else { Market::Nyse };
    let interval = Duration::from_millis(if assumption == ReportsWaitForReplay { 300 } else { 100 });
    let settings = settings(protocol, market).replay_interval(interval);
    let rig = Rig::new(settings.replay_delay(Duration::from_millis(1500)).contradict(assumption));
    match assumption {
        CancelOnDisconnectIsGranted => rig.ask_for_cancel_on_disconnect(),
        RejectsAreReports => rig.nyse.reject_next(76, "System Not Available"),
        _ => {}
    }
    // These end in a wait for an answer that never comes.
    let timeout = if matches!(assumption, ReplacedNamesNewId | RestartReportsCancels | ExpiryIsReported) {
        "2"
    } else {
        "20"
    };
    let chosen = ["--only", steps_for(assumption), "--timeout", timeout];
    let child = rig.start("NTEST", &[&chosen[..], &EVERY_STEP].concat());
    if assumption == ReportsWaitForReplay {
        cancel_during_replay(&rig);
    }
    let done = rig.finish(child);
    let found = rig.assumptions("contradicted");
    match (found.contains(&assumption.to_string()), rig.open_orders()) {
        (true, 0) => Ok(()),
        (_, open) => Err(format!(
            "{assumption} on {protocol:?}: {found:?}, {open} open, {:?} {}",
            done.steps, done.stderr
        )),
    }
}

/// Has the exchange cancel an order unasked while a slow replay is under way.
fn cancel_during_replay(rig: &Rig) {
    rig.nyse.wait_until(|books| books.logons().len() > 1).blocking().unwrap();
    let mut messages = Journal::open(rig.path("journal")).unwrap().messages(None).unwrap();
    let is_replayed = |bytes: &[u8]| {
        ["\x0135=8\x01", "\x0143=Y\x01"].iter().all(|it| String::from_utf8_lossy(bytes).contains(it))
    };
    let deadline = Instant::now() + Duration::from_secs(30);
    while !messages.any(|message| is_replayed(message.unwrap().bytes())) {
        assert!(Instant::now() < deadline, "no replay began");
        // A journal wakes no reader.
        std::thread::sleep(Duration::from_millis(5));
        messages.refresh().unwrap();
    }
    let order = rig.nyse.books().open_orders().next().unwrap().id();
    rig.nyse.cancel(order).unwrap();
}

#[test]
fn each_assumption_that_the_simulator_contradicts_is_reported_as_contradicted() {
    let tried = Assumption::ALL.iter().filter(|it| **it != LapsedCrossIsCanceled);
    let cases = tried.flat_map(|&it| PROTOCOLS.map(|protocol| (it, protocol)));
    let failures = Mutex::new(Vec::new());
    for_each(cases.filter(|(it, protocol)| it.concerns(*protocol)), |(assumption, protocol)| {
        let mut failure = check(assumption, protocol).err();
        for _ in 0..if needs_a_moment(assumption, protocol) { 10 } else { 0 } {
            failure = failure.and_then(|_| check(assumption, protocol).err());
        }
        failures.lock().unwrap().extend(failure);
    });
    let failures = failures.into_inner().unwrap();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn the_throttle_step_shows_its_assumption_whichever_choice_the_session_is_configured_with() {
    let cases = [(false, "confirmed"), (true, "confirmed"), (false, "contradicted"), (true, "contradicted")];
    for_each(cases, |(rejects, finding)| {
        let is_found = || {
            let usual = settings(Protocol::PillarBinary, Market::Nyse).rate(20);
            let rig =
                Rig::new(if finding == "confirmed" { usual } else { usual.contradict(OpenChoosesThrottle) });
            rig.configure(&format!("reject_when_throttled = {rejects}"));
            rig.rehearse(&["--only", "throttle"]).assert_passed();
            assert_eq!((rig.nyse.books().requests().len(), rig.open_orders()), (30, 0));
            rig.assumptions(finding).contains(&OpenChoosesThrottle.to_string())
        };
        assert!((0..3).any(|_| is_found()), "{rejects} {finding}");
    });
}

#[test]
#[ignore = "it waits for a cross's 20 seconds"]
fn a_cross_that_lapses_confirms_and_one_that_stays_open_contradicts() {
    std::thread::scope(|scope| {
        scope.spawn(|| check(LapsedCrossIsCanceled, Protocol::PillarFix).unwrap());
        let rig = Rig::of(Protocol::PillarFix);
        rig.rehearse(&["--only", "cross-lapse"]).assert_passed();
        assert_eq!(rig.assumptions("confirmed"), [LapsedCrossIsCanceled.name()]);
    });
}
