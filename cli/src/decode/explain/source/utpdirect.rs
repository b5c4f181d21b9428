//! Cuts a UTPDirect stream into messages. Nothing marks a message's start, so a length that is not
//! its layout's is believed only if it leads to a sound header, and after damage it takes two sound
//! headers in a row to go on.
//!
//! A function here that returns `None` needs more bytes.

use std::io;

use utpdirect::{HEADER_LENGTH, MAX_FRAME, MsgType};

use super::super::found::{Found, Place, Protocol, Sink};

/// How many messages in a row may be of unknown types or odd lengths.
const ODD_RUN_LIMIT: usize = 16;

#[derive(Default)]
pub struct Scanner {
    bytes: Vec<u8>,
    /// That of `bytes[0]` in the stream.
    offset: u64,
    /// The offset from which no message has been found.
    lost_at: Option<u64>,
}

impl Scanner {
    pub fn size(&self) -> usize {
        self.bytes.capacity()
    }

    pub fn scan(&mut self, more: &[u8], ended: bool, sink: &mut dyn Sink) -> io::Result<()> {
        self.bytes.extend_from_slice(more);
        let mut at = 0;
        while at < self.bytes.len() {
            let (rest, offset) = (&self.bytes[at..], self.offset + at as u64);
            match step(rest, self.lost_at.is_some(), ended) {
                None => break,
                Some(Step::Skip) => {
                    self.lost_at.get_or_insert(offset);
                    at += 1;
                }
                Some(Step::Message(length)) => {
                    report_skipped(self.lost_at.take(), offset, sink)?;
                    sink.message(Found::new(Protocol::UtpDirect, &rest[..length], place(offset)))?;
                    at += length;
                }
            }
        }
        self.bytes.drain(..at);
        self.offset += at as u64;
        if ended {
            report_skipped(self.lost_at.replace(self.offset), self.offset, sink)?;
        }
        Ok(())
    }
}

fn place(offset: u64) -> Place {
    Place { offset: Some(offset), ..Place::default() }
}

fn report_skipped(from: Option<u64>, to: u64, sink: &mut dyn Sink) -> io::Result<()> {
    let Some(from) = from.filter(|&from| from < to) else { return Ok(()) };
    sink.damage(place(from), &format!("skipped {} bytes that are no whole UTPDirect message", to - from))
}

enum Step {
    Message(usize),
    Skip,
}

fn step(bytes: &[u8], lost: bool, ended: bool) -> Option<Step> {
    let Some((layout, stated)) = lengths(bytes) else { return ended.then_some(Step::Skip) };
    if lost && !is_foothold(bytes, ended)? {
        return Some(Step::Skip);
    }
    if layout == Some(stated) {
        return (ended || bytes.len() >= stated).then(|| Step::Message(stated.min(bytes.len())));
    }
    if let Some(layout) = layout
        && is_boundary(bytes, layout, ended)?
    {
        return Some(Step::Message(layout));
    }
    Some(if leads_to_boundary(bytes, ended)? { Step::Message(stated) } else { Step::Skip })
}

/// The length of its type's layout, and its MsgLength.
fn lengths(bytes: &[u8]) -> Option<(Option<usize>, usize)> {
    let &[type_high, type_low, length_high, length_low] = bytes.first_chunk()?;
    let msg_type = MsgType::from(u16::from_be_bytes([type_high, type_low]));
    Some((msg_type.length(), u16::from_be_bytes([length_high, length_low]).into()))
}

/// The length of the message that starts here, if its header is sound: a known type with its own length.
pub fn whole_length(bytes: &[u8]) -> Option<usize> {
    lengths(bytes).and_then(|(layout, stated)| layout.filter(|&layout| layout == stated))
}

/// Whether a sound header stands here, and another or the end after its message.
pub fn is_foothold(bytes: &[u8], ended: bool) -> Option<bool> {
    whole_length(bytes).map_or(Some(false), |length| is_boundary(bytes, length, ended))
}

/// Whether a sound header, or the end of the stream, stands at `at`.
fn is_boundary(bytes: &[u8], at: usize, ended: bool) -> Option<bool> {
    match bytes.get(at..) {
        Some(rest) if lengths(rest).is_some() => Some(whole_length(rest).is_some()),
        rest => ended.then_some(rest.is_some()),
    }
}

fn leads_to_boundary(bytes: &[u8], ended: bool) -> Option<bool> {
    let mut at = 0;
    for _ in 0..ODD_RUN_LIMIT {
        match bytes.get(at..).and_then(lengths) {
            Some((_, stated @ HEADER_LENGTH..=MAX_FRAME)) => at += stated,
            _ => break,
        }
        if is_boundary(bytes, at, ended)? {
            return Some(true);
        }
    }
    Some(false)
}
