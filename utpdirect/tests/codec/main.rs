//! The codec against the specification's tables, and against itself on generated input.

mod codes;
mod framing;
mod layouts;
mod values;
mod variants;

use proptest::test_runner::{Config, RngSeed};
use utpdirect::{Frame, frame};

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(116), failure_persistence: None, ..Config::default() }
}

fn whole(bytes: &[u8]) -> Frame<'_> {
    frame(bytes).unwrap().expect("a whole message")
}

/// A message of the given type whose length covers `rest`, which starts with the sequence number.
fn message(msg_type: u16, rest: &[u8]) -> Vec<u8> {
    [&msg_type.to_be_bytes()[..], &(4 + rest.len() as u16).to_be_bytes(), rest].concat()
}
