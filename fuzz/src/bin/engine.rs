//! A session with its orders, on either protocol, against a gateway that says anything.

#![no_main]

use floorlink_fuzz::session::{Checks, Rig};
use floorlink_session::journal::Memory;

libfuzzer_sys::fuzz_target!(|script: &[u8]| {
    let mut rig = Rig::open(script, Memory::default(), Checks::All).unwrap();
    rig.play(script);
    rig.restart();
});
