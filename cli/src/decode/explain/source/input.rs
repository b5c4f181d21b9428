//! Reads up to the end or the first error, so that what came before an error is still shown.

use std::io::{self, Cursor, ErrorKind, Read};
use std::ops::Range;

use super::super::found::Sink;

/// Enough to tell every kind of input, and no more than the shortest message.
const HEAD: u64 = 8;

const CHUNK: usize = 64 * 1024;

/// The first bytes, and a reader that gives them again, with any error that followed them.
pub fn peek<'a>(mut reader: impl Read + 'a) -> (Vec<u8>, Box<dyn Read + 'a>) {
    let mut head = Vec::new();
    let outcome = reader.by_ref().take(HEAD).read_to_end(&mut head);
    let again = Cursor::new(head.clone());
    match outcome {
        Ok(length) if length < HEAD as usize => (head, Box::new(again)),
        Ok(_) => (head, Box::new(again.chain(reader))),
        Err(error) => (head, Box::new(again.chain(Failed(Some(error))))),
    }
}

struct Failed(Option<io::Error>);

impl Read for Failed {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}

pub struct Input<'a> {
    reader: Box<dyn Read + 'a>,
    chunk: Vec<u8>,
    unread: Range<usize>,
    ended: bool,
    error: Option<io::Error>,
}

impl<'a> Input<'a> {
    pub fn new(reader: Box<dyn Read + 'a>) -> Self {
        Self { reader, chunk: vec![0; CHUNK], unread: 0..0, ended: false, error: None }
    }

    /// Up to `most` bytes, or none at the end. The sink is told before each wait.
    pub fn next(&mut self, most: usize, sink: &mut dyn Sink) -> io::Result<&[u8]> {
        while self.unread.is_empty() && !self.ended {
            sink.idle()?;
            match self.reader.read(&mut self.chunk) {
                Ok(length) => (self.unread, self.ended) = (0..length, length == 0),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => (self.error, self.ended) = (Some(error), true),
            }
        }
        let start = self.unread.start;
        self.unread.start += most.min(self.unread.len());
        Ok(&self.chunk[start..self.unread.start])
    }

    /// Adds to `bytes` until it has `length`. False if the input ends first.
    pub fn fill(&mut self, bytes: &mut Vec<u8>, length: usize, sink: &mut dyn Sink) -> io::Result<bool> {
        while bytes.len() < length {
            match self.next(length - bytes.len(), sink)? {
                [] => return Ok(false),
                more => bytes.extend_from_slice(more),
            }
        }
        Ok(true)
    }

    /// The error that ended the input early.
    pub fn into_error(self) -> Option<io::Error> {
        self.error
    }
}
