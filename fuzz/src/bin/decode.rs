//! All that `floorlink decode` reads: logs, raw streams and captures.

#![no_main]

#[path = "../../../cli/src/decode/explain/mod.rs"]
#[allow(dead_code, unused_imports, reason = "some of it serves only the command")]
mod explain;

use std::io::Read;

use floorlink_fuzz::{Pieces, assert_printable};

use self::explain::{Emphasis, Format, Printer};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let plain = |_: Emphasis, text: &str| text.to_owned();
    let format = if input.len().is_multiple_of(2) { Format::Json } else { Format::Text(&plain) };
    let whole = explain(input, format);
    assert_printable(&whole);
    // How much a damaged gzip stream yields before its error depends on the reads.
    if !input.starts_with(b"\x1f\x8b") {
        assert_eq!(explain(Pieces { rest: input, size: 1 + input.len() % 37 }, format), whole);
    }
});

fn explain(input: impl Read, format: Format<'_>) -> String {
    let (mut out, mut warnings) = (Vec::new(), Vec::new());
    explain::read(input, &mut Printer::new(format, &mut out, &mut warnings)).unwrap();
    String::from_utf8([out, warnings].concat()).unwrap()
}
