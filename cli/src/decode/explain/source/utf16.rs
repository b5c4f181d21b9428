//! Text as PowerShell and Notepad save it.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};

type ByteOrder = fn([u8; 2]) -> u16;

/// The order of bytes, if the text starts with UTF-16's mark, or with ASCII in UTF-16.
pub fn byte_order(head: &[u8]) -> Option<ByteOrder> {
    let (pairs, _) = head.as_chunks();
    let fits = |order: &ByteOrder| {
        pairs.first().is_some_and(|&pair| order(pair) == 0xfeff)
            || (pairs.len() >= 4 && pairs.iter().all(|&pair| (0x09..0x7f).contains(&order(pair))))
    };
    [u16::from_le_bytes as ByteOrder, u16::from_be_bytes].into_iter().find(fits)
}

/// Reads UTF-16 as UTF-8.
pub struct Utf16<R> {
    reader: R,
    order: ByteOrder,
    /// Bytes read that are not yet a whole character.
    partial: Vec<u8>,
    ready: VecDeque<u8>,
}

impl<R> Utf16<R> {
    pub fn new(reader: R, order: ByteOrder) -> Self {
        Self { reader, order, partial: Vec::new(), ready: VecDeque::new() }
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
