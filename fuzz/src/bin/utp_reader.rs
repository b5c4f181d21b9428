//! UTPDirect's framer and reader.

#![no_main]

use utpdirect::{FrameError, MAX_FRAME, frame};

libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    let whole = frames(stream, stream.len().max(1));
    for size in [1, 7] {
        assert_eq!(frames(stream, size), whole, "reads of {size} bytes");
    }
    whole.0.into_iter().for_each(read);
});

/// The messages of a stream that arrives `size` bytes at a time, and what ended it.
fn frames(stream: &[u8], size: usize) -> (Vec<&[u8]>, Option<FrameError>) {
    let (mut found, mut used) = (Vec::new(), 0);
    for end in (size..stream.len()).step_by(size).chain([stream.len()]) {
        loop {
            match frame(&stream[used..end]) {
                Ok(Some(frame)) => {
                    found.push(frame.as_bytes());
                    used += frame.as_bytes().len();
                }
                Ok(None) => break,
                Err(error) => return (found, Some(error)),
            }
        }
        assert!(end - used < MAX_FRAME);
    }
    (found, None)
}

fn read(bytes: &[u8]) {
    let whole = frame(bytes).unwrap().unwrap();
    let (message, fields) = (whole.message(), whole.fields());
    let joined: Vec<u8> = fields.iter().flat_map(|field| field.as_bytes()).copied().collect();
    assert_eq!(joined, bytes, "the fields cover every byte once");
    for field in fields {
        floorlink_fuzz::assert_printable(format!("{}", field.value()));
    }
    let report = floorlink::utpdirect::Report::parse(bytes);
    floorlink_fuzz::assert_printable(format!("{message:?} {report:?}"));

    // An order that is written again, in its smallest form, is the same order.
    if let Some(order) = message.new_order() {
        let again = order.smallest();
        assert_eq!(frame(&again).unwrap().unwrap().message().new_order().unwrap().smallest()[..], again[..]);
    }
    if let Some(replace) = message.replace() {
        let again = replace.smallest();
        assert_eq!(frame(&again).unwrap().unwrap().message().replace().unwrap().smallest()[..], again[..]);
    }
}
