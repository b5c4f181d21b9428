//! Seeds in which a FIX replay comes after its numbers were skipped.

use crate::plan::Protocol;
use crate::run;
use crate::tally::Tally;

#[test]
fn a_late_replay_of_an_earlier_day_is_not_booked() {
    let seed = 200_371_458;
    run(Protocol::member(seed), seed, &mut Tally::default()).unwrap();
}

#[test]
fn the_end_of_another_replay_does_not_prove_a_recheck_complete() {
    run(Protocol::Pillar, 200_162_102, &mut Tally::default()).unwrap();
}

#[test]
fn a_recheck_that_is_in_doubt_is_not_repeated_on_its_connection() {
    let seed = 200_000_058;
    for protocol in [Protocol::Pillar, Protocol::member(seed)] {
        run(protocol, seed, &mut Tally::default()).unwrap();
    }
}
