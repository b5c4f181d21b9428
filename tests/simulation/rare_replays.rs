//! Seeds in which a FIX replay comes after its numbers were skipped.

use crate::plan::Protocol;
use crate::run;
use crate::tally::Tally;

#[test]
fn the_end_of_another_replay_does_not_end_a_recheck() {
    run(Protocol::Pillar, 200_162_102, &mut Tally::default()).unwrap();
}
