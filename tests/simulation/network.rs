//! Connections: two pipes that delay, split, lose and garble what goes through them.

use std::collections::VecDeque;
use std::time::Duration;

use fastrand::Rng;
use floorlink_simulator::Connection;
use pillar_binary::Message;
use pillar_fix::{Run, tag};

use crate::plan::{Dice, Plan, Protocol};

/// UTPDirect's header, which is all of a heartbeat.
const HEADER: usize = 8;

/// The whole messages at the start of bytes that are sound.
pub fn messages(protocol: Protocol, mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = match protocol {
            Protocol::Pillar | Protocol::Member(_) => {
                let digits = bytes.get(b"8=FIX.4.2|9=".len()..)?.split(|&byte| byte == 1).next()?;
                let body: usize = str::from_utf8(digits).ok()?.parse().ok()?;
                b"8=FIX.4.2|9=|".len() + digits.len() + body + b"10=000|".len()
            }
            Protocol::Binary(_) => u16::from_le_bytes([*bytes.get(2)?, *bytes.get(3)?]).into(),
            Protocol::UtpDirect => u16::from_be_bytes([*bytes.get(2)?, *bytes.get(3)?]).into(),
        };
        bytes.split_off(..length)
    })
}

/// A message as a trace shows it.
pub fn show(protocol: Protocol, message: &[u8]) -> String {
    match protocol {
        Protocol::Pillar | Protocol::Member(_) => {
            let is_dull = |field: &&str| {
                let tag = field.split('=').next();
                tag.is_some_and(|tag| {
                    tag.len() > 3 || ["8", "9", "10", "49", "52", "56", "60"].contains(&tag)
                })
            };
            let text = String::from_utf8_lossy(message);
            text.split('\x01').filter(|field| !is_dull(field)).collect::<Vec<_>>().join("|")
        }
        Protocol::Binary(_) => {
            const SHOWN: &str = "MsgHeader SeqMsgID StreamID NextSeq StartSeq Status ClOrdID OrigClOrdID RefClOrdID AckType OrderQty LeavesQty";
            let fields =
                pillar_binary::frame(message).ok().flatten().map(|frame| frame.fields()).unwrap_or_default();
            let shown = fields.into_iter().filter(|field| SHOWN.split(' ').any(|name| name == field.name));
            shown
                .map(|field| field.meaning.filter(|_| field.length <= 4).unwrap_or(field.value))
                .collect::<Vec<_>>()
                .join("|")
        }
        Protocol::UtpDirect => match utpdirect::frame(message) {
            Ok(Some(frame)) => {
                let words = message[HEADER..].split(|&byte| byte == 0).map(String::from_utf8_lossy);
                let ids: Vec<_> = words.filter(|word| word.contains('/')).collect();
                format!("{} {} {ids:?}", frame.msg_type(), frame.seq().get())
            }
            _ => format!("{message:02x?}"),
        },
    }
}

/// The number of a sound UTPDirect message, unless it is a session message and so uses none.
pub fn utp_number(message: &[u8]) -> Option<u64> {
    let frame = utpdirect::frame(message).ok()??;
    (!frame.msg_type().is_session()).then(|| frame.seq().get().get())
}

/// One number for a message of any stream: the stream's session number, and then the message's own.
pub fn stream_number(session: u32, number: u64) -> u64 {
    u64::from(session) << 32 | number
}

/// The session number in a sound offer of the binary gateway's TG.
pub fn offered_session(message: &[u8]) -> Option<u32> {
    match pillar_binary::frame(message).ok()??.message() {
        Message::StreamAvail(offer) if offer.access == pillar_binary::Access::WRITE => {
            Some(offer.stream.session())
        }
        _ => None,
    }
}

/// Whether a sound message of the binary gateway's offers a GT.
pub fn offers_gt(message: &[u8]) -> bool {
    let Ok(Some(frame)) = pillar_binary::frame(message) else { return false };
    matches!(frame.message(), Message::StreamAvail(offer) if offer.stream.kind() == pillar_binary::StreamKind::GT)
}

/// Whether a sound message of the binary gateway's has a number.
pub fn is_sequenced(message: &[u8]) -> bool {
    matches!(pillar_binary::frame(message), Ok(Some(frame)) if frame.payload().is_some())
}

fn binary_report_number(message: &[u8]) -> Option<u64> {
    use Message::*;
    let frame = pillar_binary::frame(message).ok()??;
    match (frame.message(), frame.payload()?.message()) {
        (SeqMsg(it), OrderAck(_) | CancelAck(_) | Fill(_) | BustOrCorrect(_) | Reject(_)) => {
            Some(stream_number(it.id.stream.session(), it.id.seq.get()))
        }
        _ => None,
    }
}

/// The number of a sound message of the gateway's, if that is an application message.
pub fn report_number(protocol: Protocol, message: &[u8]) -> Option<u64> {
    match protocol {
        Protocol::UtpDirect => return utp_number(message),
        Protocol::Binary(_) => return binary_report_number(message),
        Protocol::Pillar | Protocol::Member(_) => {}
    }
    let field = |tag| Run::new(message).raw(tag);
    let number =
        field(tag::MSG_SEQ_NUM).filter(|_| matches!(field(tag::MSG_TYPE), Some(b"8" | b"9" | b"j")))?;
    str::from_utf8(number).ok()?.parse().ok()
}

/// The number of a FIX message that is part of a replay.
pub fn resent_number(message: &[u8]) -> Option<u64> {
    let text = str::from_utf8(message).ok().filter(|text| text.contains("\x0143=Y\x01"))?;
    text.split_once("\x0134=")?.1.split('\x01').next()?.parse().ok()
}

#[derive(Debug)]
pub enum Packet {
    Bytes(Vec<u8>),
    Close,
}

/// A message that was lost, or else garbled.
#[derive(Debug)]
pub struct Victim {
    /// As it was sent.
    pub message: Vec<u8>,
    pub is_lost: bool,
    /// Whether it was the first in its direction.
    pub is_first: bool,
}

/// One direction of a connection.
#[derive(Debug, Default)]
pub struct Pipe {
    packets: VecDeque<(Duration, Packet)>,
    /// The start of a message whose rest has yet to be written.
    partial: Vec<u8>,
    /// Nothing arrives before this.
    pub held_until: Duration,
    /// Nothing arrives at all.
    pub is_silent: bool,
    /// How many more bytes arrive before the line breaks.
    pub cut_after: Option<usize>,
    /// For each of the next messages, lowest bit first, whether it is lost, and whether it is garbled.
    pub losses: u32,
    pub garbles: u32,
    /// The messages that have been.
    pub victims: Vec<Victim>,
    has_carried: bool,
    /// How many more messages with a body are safe from loss.
    spared: u32,
    /// The numbers of the resent FIX messages that have been lost.
    lost_resends: Vec<u64>,
}

impl Pipe {
    pub fn send(&mut self, bytes: &[u8], now: Duration, plan: &Plan, rng: &mut Rng) {
        let mut partial = std::mem::take(&mut self.partial);
        partial.extend_from_slice(bytes);
        let (mut passed, mut used) = (Vec::new(), 0);
        for message in messages(plan.protocol, &partial) {
            used += message.len();
            self.pass(message, plan.protocol, rng, &mut passed);
        }
        self.partial = partial.split_off(used);
        while !passed.is_empty() {
            let rest = passed.split_off(if rng.one_in(4) {
                rng.u32(1..=passed.len() as u32) as usize
            } else {
                passed.len()
            });
            self.push(Packet::Bytes(std::mem::replace(&mut passed, rest)), now + rng.up_to(plan.latency));
        }
    }

    fn pass(&mut self, message: &[u8], protocol: Protocol, rng: &mut Rng, out: &mut Vec<u8>) {
        let is_spared = message.len() > HEADER && self.spared > 0;
        let (mut is_lost, mut is_garbled) = (self.losses & 1 == 1 && !is_spared, self.garbles & 1 == 1);
        // A report that vanished from every replay could not be told from a session message, which
        // Pillar never resends. So from its second replay on, it leaves a trace.
        if let Some(number) = is_lost.then(|| resent_number(message)).flatten() {
            if self.lost_resends.contains(&number) {
                (is_lost, is_garbled) = (false, true);
            }
            self.lost_resends.push(number);
        }
        (self.losses, self.garbles) = (self.losses >> 1, self.garbles >> 1);
        self.spared -= u32::from(is_spared);
        let is_first = !std::mem::replace(&mut self.has_carried, true);
        if is_lost || is_garbled {
            self.victims.push(Victim { message: message.to_vec(), is_lost, is_first });
        }
        if is_lost {
            return;
        }
        let start = out.len();
        out.extend_from_slice(message);
        match protocol {
            _ if !is_garbled => {}
            Protocol::Pillar | Protocol::Member(_) => {
                out[start + rng.u32(..message.len() as u32) as usize] ^= rng.u8(1..)
            }
            // They have no checksum, so only a length that no message has can be told from the truth.
            Protocol::UtpDirect | Protocol::Binary(_) => out[start + 2..start + 4].fill(0),
        }
    }

    pub fn close(&mut self, now: Duration) {
        let partial = std::mem::take(&mut self.partial);
        if !partial.is_empty() {
            self.push(Packet::Bytes(partial), now);
        }
        self.push(Packet::Close, now);
    }

    fn push(&mut self, packet: Packet, at: Duration) {
        if !self.is_silent {
            self.packets.push_back((at, packet));
        }
    }

    /// Drops what is on its way, and all that follows.
    pub fn silence(&mut self) {
        self.packets.clear();
        self.is_silent = true;
    }

    /// When the next packet arrives.
    pub fn due(&self) -> Option<Duration> {
        self.packets.front().map(|&(at, _)| at.max(self.held_until))
    }

    /// The next packet, and whether the line breaks after it.
    pub fn take(&mut self) -> (Packet, bool) {
        let (_, mut packet) = self.packets.pop_front().expect("one is due");
        if let (Packet::Bytes(bytes), Some(left)) = (&mut packet, &mut self.cut_after) {
            bytes.truncate(*left);
            *left -= bytes.len();
        }
        (packet, self.cut_after.take_if(|left| *left == 0).is_some())
    }

    /// Ends the faults that have yet to strike.
    pub fn heal(&mut self) {
        (self.losses, self.garbles, self.cut_after) = (0, 0, None);
    }
}

/// One connection.
#[derive(Debug)]
pub struct Link {
    /// They count from 1, through the whole run.
    pub number: usize,
    pub connection: Connection,
    /// To the gateway, and from it.
    pub up: Pipe,
    pub down: Pipe,
    /// Whether the client has let go of it.
    pub is_abandoned: bool,
    /// Whether the gateway has.
    pub is_closed: bool,
}

impl Link {
    pub fn new(number: usize, connection: Connection, protocol: Protocol) -> Self {
        // UTPDirect lets the first request after a logon skip numbers, so nothing would ever show its loss.
        let up = Pipe { spared: if protocol == Protocol::UtpDirect { 2 } else { 0 }, ..Pipe::default() };
        Self { number, connection, up, down: Pipe::default(), is_abandoned: false, is_closed: false }
    }

    /// Breaks the line. Each end hears of that sooner, later or never.
    pub fn cut(&mut self, now: Duration, rng: &mut Rng) {
        for pipe in [&mut self.up, &mut self.down] {
            pipe.packets.clear();
            if !rng.one_in(6) {
                pipe.push(Packet::Close, now + rng.millis(0..=2_000));
            }
            pipe.is_silent = true;
        }
    }

    /// Whether the client has been handed all that the gateway has sent.
    pub fn is_drained(&self) -> bool {
        !self.is_closed && !self.down.is_silent && self.down.victims.is_empty() && self.down.due().is_none()
    }

    /// Whether nothing more can happen on it.
    pub fn is_over(&self) -> bool {
        self.is_abandoned && (self.is_closed || self.up.due().is_none())
    }
}
