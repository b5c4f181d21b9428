//! Seeds in which a trade's reports come out of turn, or are lost.

use crate::plan::Protocol;
use crate::run;
use crate::tally::Tally;

fn run_binary(seeds: &[u64]) {
    for &seed in seeds {
        run(Protocol::binary(seed), seed, &mut Tally::default()).unwrap();
    }
}

#[test]
fn a_correction_that_overtakes_its_fill_is_no_bust() {
    run_binary(&[100_104_005, 100_132_189, 100_169_731, 100_184_805, 100_325_428, 100_346_519]);
}

#[test]
fn a_trade_that_is_booked_again_and_overtakes_the_cancel_does_not_fill_its_order() {
    run_binary(&[100_204_335]);
}

#[test]
fn a_late_replace_keeps_the_shares_that_a_later_bust_has_reopened() {
    run(Protocol::Pillar, 200_340_496, &mut Tally::default()).unwrap();
}

#[test]
fn an_order_may_look_open_if_a_replace_leaves_only_the_shares_of_a_lost_fill() {
    run(Protocol::UtpDirect, 200_328_057, &mut Tally::default()).unwrap();
}
