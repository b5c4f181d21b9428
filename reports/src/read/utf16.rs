//! Text as PowerShell and Notepad save it.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};

/// How two bytes make a code unit.
pub type ByteOrder = fn([u8; 2]) -> u16;

/// Reads UTF-16 as UTF-8.
#[derive(Debug)]
pub struct Utf16<R> {
    reader: R,
    order: ByteOrder,
    /// Bytes read that are not yet a whole character.
    partial: Vec<u8>,
    ready: VecDeque<u8>,
}

impl<R> Utf16<R> {
    /// Reads from `reader`, which must not be within a character.
    pub fn new(reader: R, order: ByteOrder) -> Self {
        Self { reader, order, partial: Vec::new(), ready: VecDeque::new() }
    }

    pub(super) fn inner(&self) -> &R {
        &self.reader
    }
}

impl<R: Read> Read for Utf16<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.is_empty() {
            match self.reader.read(buffer)? {
                0 if self.partial.is_empty() => return Ok(0),
                0 => return Err(io::Error::new(ErrorKind::UnexpectedEof, "the UTF-16 text is cut short")),
                length => self.partial.extend_from_slice(&buffer[..length]),
            }
            let mut units: Vec<u16> = self.partial.as_chunks().0.iter().copied().map(self.order).collect();
            units.pop_if(|unit| (0xd800..0xdc00).contains(unit));
            self.partial.drain(..units.len() * 2);
            self.ready.extend(String::from_utf16_lossy(&units).bytes());
        }
        self.ready.read(buffer)
    }
}
