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
fn the_end_of_another_replay_does_not_end_a_recheck() {
    run(Protocol::Pillar, 200_162_102, &mut Tally::default()).unwrap();
}
