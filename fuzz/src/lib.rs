//! What the fuzz targets share.

pub mod session;

use std::io::{self, Read};

/// A FIX 4.2 message around any body, with the right BodyLength and CheckSum.
pub fn framed(body: &[u8]) -> Vec<u8> {
    let mut message = [format!("8=FIX.4.2\x019={}\x01", body.len()).as_bytes(), body].concat();
    message.extend(format!("10={:03}\x01", sum(&message)).bytes());
    message
}

/// FIX's checksum, a byte at a time.
pub fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

/// Fails if a terminal could take any of the text for a command.
#[track_caller]
pub fn assert_printable(text: impl AsRef<[u8]>) {
    let text = text.as_ref();
    assert!(text.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\n')), "{}", text.escape_ascii());
}

/// Gives its bytes at most `size` at a time.
#[derive(Debug)]
pub struct Pieces<'a> {
    pub rest: &'a [u8],
    pub size: usize,
}

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.size.min(buffer.len());
        self.rest.read(&mut buffer[..length])
    }
}
