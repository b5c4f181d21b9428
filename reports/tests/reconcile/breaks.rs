//! What holds for both kinds of file.

use floorlink_reports::reconcile::BreakKind;
use floorlink_types::Side;

use crate::day::*;

/// Changes our copy of a trade or theirs. `None` is a side that lacks it.
type Plant = fn(Trade) -> (Option<Trade>, Option<Trade>);

const PLANTS: [(BreakKind, Plant); 8] = [
    (BreakKind::MissingHere, |it| (None, Some(it))),
    (BreakKind::MissingThere, |it| (Some(it), None)),
    (BreakKind::Qty, |it| (Some(it), Some(Trade { qty: it.qty + 1, ..it }))),
    (BreakKind::Price, |it| (Some(it), Some(Trade { price: "412.500001", ..it }))),
    (BreakKind::Side, |it| (Some(it), Some(Trade { side: Side::Short, ..it }))),
    (BreakKind::Symbol, |it| (Some(it), Some(Trade { symbol: "BRK.A", ..it }))),
    (BreakKind::BustedOnlyHere, |it| (Some(Trade { is_busted: true, ..it }), Some(it))),
    (BreakKind::BustedOnlyThere, |it| (Some(it), Some(Trade { is_busted: true, ..it }))),
];

#[test]
fn a_clean_day_has_no_break() {
    let trades = [
        trade(1, 1),
        trade(1, 2),
        Trade { is_busted: true, ..trade(1, 3) },
        Trade { side: Side::Sell, ..trade(2, 1) },
    ];
    for kind in BOTH {
        let day = assert_agrees(journal(kind, &trades), &file(kind, &trades), 300);
        assert_eq!(day.journals[0].matched, 4);
    }
}

#[test]
fn each_kind_of_break_is_found_and_named_with_both_sides_values() {
    for (kind, (expected, plant)) in BOTH.into_iter().flat_map(|kind| PLANTS.map(|plant| (kind, plant))) {
        let (ours, theirs) = plant(trade(2, 2));
        let with = |planted: Option<Trade>| Vec::from_iter([trade(1, 1)].into_iter().chain(planted));
        let day = compare(&[journal(kind, &with(ours))], &[&file(kind, &with(theirs))]);
        assert_eq!((day.agrees(), day.journals[0].matched), (false, 1));
        assert_eq!(kinds(&day.journals[0]), [[expected]], "{kind}");

        let found = &day.journals[0].breaks[0];
        assert!(found.order.starts_with("AB 0002"), "{found:?}");
        assert_eq!(found.line.is_some(), theirs.is_some());
        for (shown, planted) in [(&found.ours, ours), (&found.theirs, theirs)] {
            let shown = shown.as_ref().map(|it| (it.side, it.qty, it.price, it.busted > 0, it.time));
            let time = Some(parse("09:30"));
            assert_eq!(
                shown,
                planted.map(|it| (Some(it.side), it.qty.into(), parse(it.price), it.is_busted, time))
            );
        }
    }
}

#[test]
fn breaks_planted_at_random_in_a_shuffled_day_are_all_that_is_found() {
    let mut rng = fastrand::Rng::with_seed(3);
    for kind in BOTH {
        let (mut ours, mut theirs, mut planted) = (Vec::new(), Vec::new(), Vec::new());
        for order in 1..=600 {
            let clean = Trade { qty: rng.u32(1..1000), ..trade(order, rng.u32(1..4)) };
            let (here, there) =
                PLANTS.get(rng.usize(..40)).map_or((Some(clean), Some(clean)), |(kind, plant)| {
                    planted.push((format!("AB {order:04}"), vec![*kind]));
                    plant(clean)
                });
            ours.extend(here);
            theirs.extend(there);
        }
        rng.shuffle(&mut theirs);
        let day = compare(&[journal(kind, &ours)], &[&file(kind, &theirs)]);
        let mut found: Vec<_> =
            day.journals[0].breaks.iter().map(|it| (it.order[..7].to_owned(), it.kinds.clone())).collect();
        found.sort_by(|one, other| one.0.cmp(&other.0));
        assert_eq!(found, planted);
        assert_eq!(day.journals[0].matched as usize, 600 - planted.len());
    }
}

#[test]
fn a_fill_under_a_replaces_id_belongs_to_the_chain() {
    for kind in BOTH {
        let (mut journal, mut order) =
            (empty_journal(kind), floorlink_reports::reconcile::JournalOrder::new(id(1)));
        order.later_ids.push(id(2));
        journal.add_order(order);
        journal.add_fill(trade(1, 1).execution());
        assert_agrees(journal, &file(kind, &[trade(2, 1)]), 100);
    }
}

#[test]
fn a_file_given_twice_counts_once() {
    let trades = [trade(1, 1), Trade { is_busted: true, ..trade(1, 2) }];
    for kind in BOTH {
        let day = compare(&[journal(kind, &trades)], &[&file(kind, &trades), &file(kind, &trades)]);
        assert!(day.agrees(), "{day:#?}");
        assert_eq!((day.files[0].left_out.repeats, day.files[1].left_out.repeats), (0, 3));
    }
}

#[test]
fn a_fill_that_the_journal_is_told_twice_or_of_another_day_counts_once() {
    for kind in BOTH {
        let (mut journal, mut yesterdays) =
            (journal(kind, &[trade(1, 1), trade(1, 1)]), trade(1, 2).execution());
        yesterdays.date = parse("2026-12-23");
        journal.add_fill(yesterdays);
        assert!(!journal.bust(id(1), yesterdays.id));
        assert_agrees(journal, &file(kind, &[trade(1, 1)]), 100);
    }
}

#[test]
fn journals_of_both_protocols_are_each_compared_with_their_own_file() {
    let journals = BOTH.map(|kind| journal(kind, &[trade(1, 1)]));
    let day =
        compare(&journals, &[&file(BOTH[1], &[trade(1, 1), trade(1, 2)]), &file(BOTH[0], &[trade(1, 1)])]);
    assert_eq!(
        (kinds(&day.journals[0]).len(), kinds(&day.journals[1])),
        (0, vec![vec![BreakKind::MissingHere]])
    );

    let day = compare(&journals, &[&file(BOTH[0], &[trade(1, 1)])]);
    assert_eq!(
        (day.agrees(), day.journals[0].is_compared, day.journals[1].is_compared),
        (false, true, false)
    );
}

#[test]
fn a_record_that_cannot_be_read_keeps_the_day_from_agreeing() {
    for kind in BOTH {
        let bytes = file(kind, &[trade(1, 1), Trade { qty: 777, ..trade(1, 2) }]);
        let damaged = String::from_utf8(bytes).unwrap().replace("777", "7x7");
        let day = compare(&[journal(kind, &[trade(1, 1)])], &[damaged.as_bytes()]);
        assert_eq!((day.agrees(), day.journals[0].breaks.len()), (false, 0));
        assert_eq!((day.files[0].bad_records, day.files[0].errors[0].field()), (1, Some("qty")));
    }
}
