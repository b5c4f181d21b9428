use std::fmt;

use floorlink_types::{CompId, SeqNum, Timestamp};

use super::digits::{Second, Word};
use crate::code::MsgType;
use crate::{SOH, WriteError, Writer, checksum};

/// Most messages have a BodyLength of three digits; the body of any other is moved to fit.
const OPENING: &[u8; 16] = b"8=FIX.4.2\x019=000\x01";
const LENGTH_AT: usize = 12;
/// Room for `49=`, `|56=` and `|52=` with two of the longest ids and a time to the second.
const NAMES: usize = 96;

/// Writes the messages of one direction of a session.
///
/// Each starts with tags 8, 9, 35, 34, 49, 56 and 52, and ends with tag 10. The two ids and the time
/// to the second are kept rendered.
#[derive(Clone)]
pub struct Encoder {
    sender: CompId,
    target: CompId,
    second: Second,
    /// From SenderCompID's tag to the last digit of SendingTime's second.
    names: [u8; NAMES],
    names_length: usize,
}

impl Encoder {
    /// An encoder whose messages go from SenderCompID(49) `sender` to TargetCompID(56) `target`.
    pub fn new(sender: CompId, target: CompId) -> Self {
        let second = Second::EPOCH;
        let (mut names, mut names_length) = ([0; NAMES], 0);
        for part in [b"49=", sender.as_bytes(), b"\x0156=", target.as_bytes(), b"\x0152=", &second.text] {
            names[names_length..][..part.len()].copy_from_slice(part);
            names_length += part.len();
        }
        Self { sender, target, second, names, names_length }
    }

    /// The SenderCompID(49) that it writes.
    pub fn sender(&self) -> CompId {
        self.sender
    }

    /// The TargetCompID(56) that it writes.
    pub fn target(&self) -> CompId {
        self.target
    }

    /// Appends a whole message to `out`, and returns its bytes. After an error `out` is as it was.
    ///
    /// It allocates nothing if `out` has room for the message and 128 bytes more.
    #[inline(always)]
    pub fn write<'out>(
        &mut self,
        out: &'out mut Vec<u8>,
        msg_type: MsgType,
        number: SeqNum,
        time: Timestamp,
        fields: impl FnOnce(&mut Writer<'_>),
    ) -> Result<&'out [u8], WriteError> {
        let nanos = self.second.nanos_into(time).unwrap_or_else(|| self.move_to(time));
        let start = out.len();
        let mut writer = Writer::new(out, &self.second);
        writer.tail.block(OPENING, OPENING.len());
        writer.word(crate::tag::MSG_TYPE, msg_type.word());
        writer.number(crate::tag::MSG_SEQ_NUM, number.get());
        writer.tail.block(&self.names, self.names_length);
        writer.millis(nanos);
        fields(&mut writer);
        close(&mut writer);
        writer.finish()?;
        Ok(&out[start..])
    }

    #[cold]
    fn move_to(&mut self, time: Timestamp) -> u32 {
        let (second, nanos) = Second::of(time);
        self.names[self.names_length - second.text.len()..self.names_length].copy_from_slice(&second.text);
        self.second = second;
        nanos
    }
}

/// Fills in BodyLength and adds CheckSum.
#[inline(always)]
fn close(writer: &mut Writer<'_>) {
    let tail = &mut writer.tail;
    let length = tail.len() - OPENING.len();
    if (100..1000).contains(&length) {
        let digits = Word::three(length as u32).then(SOH).bytes as u32;
        tail.written()[LENGTH_AT..OPENING.len()].copy_from_slice(&digits.to_le_bytes());
    } else {
        tail.word(Word::of(&[0; 8]));
        let end = refit(tail.written(), length);
        tail.truncate(end);
    }
    let sum = Word::three(checksum(tail.written()).into()).then(SOH);
    tail.word(Word { bytes: Word::of(b"10=").bytes | sum.bytes << 24, length: 7 });
}

/// Moves a body to fit a BodyLength of other than three digits, and returns where it now ends.
#[inline(never)]
fn refit(message: &mut [u8], length: usize) -> usize {
    // A longer message is refused in the end, so its BodyLength does not matter.
    let digits = Word::number(length.min(crate::MAX_FRAME) as u64).then(SOH);
    let body = LENGTH_AT + digits.length;
    message.copy_within(OPENING.len()..OPENING.len() + length, body);
    message[LENGTH_AT..body].copy_from_slice(&digits.bytes.to_le_bytes()[..digits.length]);
    body + length
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("sender", &self.sender).field("target", &self.target).finish()
    }
}
