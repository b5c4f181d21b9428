//! The few facts of a message that steps look at, in one form for every protocol.

use std::str::FromStr;

use floorlink::journal::Direction;
use floorlink::{ClOrdId, Timestamp};
use floorlink_simulator::Protocol;
use pillar_binary::{Access, AckType, StreamId};
use pillar_fix::{CancelOnDisconnect, LogonOptions, Run, Tag, tag};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Logon,
    Logout,
    Heartbeat,
    TestRequest,
    ResendRequest,
    GapFill,
    SessionReject,
    BusinessReject,
    /// The binary gateway offers the stream that takes requests.
    OfferToWrite,
    OfferToRead,
    OpenToWrite,
    OpenToRead,
    StreamClosed,
    /// The binary session's settings, or a request for others.
    Configuration,
    SymbolData,
    /// An order, a replace or a cancel.
    Request,
    Accepted,
    PendingCancel,
    PendingReplace,
    PendingModify,
    BulkAccepted,
    Replaced,
    Canceled,
    Rejected,
    Filled,
    /// On binary, a correction too.
    Busted,
    Corrected,
    Other,
}

#[derive(Debug, Clone)]
pub struct Message {
    pub direction: Direction,
    pub time: Timestamp,
    /// Which connection it was on, from 1. A message from the journal has 0.
    pub connection: usize,
    pub kind: Kind,
    /// Its sequence number. That of an offer is the stream's next.
    pub number: u64,
    pub stream: Option<StreamId>,
    pub id: Option<ClOrdId>,
    pub orig_id: Option<ClOrdId>,
    /// The ExecID, or on binary the DealID.
    pub exec_id: Option<String>,
    pub leaves: Option<u32>,
    /// The cancel on disconnect that it asks for or states: 0 is off, 1 day orders, and 2 all.
    pub cancel_on_disconnect: Option<u8>,
    pub bytes: Vec<u8>,
}

/// The length of the message at the start of `bytes`, if it is whole.
pub fn length(protocol: Protocol, bytes: &[u8]) -> Option<usize> {
    match protocol {
        Protocol::PillarBinary => Some(pillar_binary::frame(bytes).ok()??.as_bytes().len()),
        Protocol::UtpDirect => Some(utpdirect::frame(bytes).ok()??.as_bytes().len()),
        _ => match pillar_fix::read(bytes) {
            pillar_fix::Frame::Message(message) => Some(message.len()),
            pillar_fix::Frame::Garbled { skip, .. } => Some(skip).filter(|&skip| skip > 0),
            pillar_fix::Frame::Incomplete => None,
        },
    }
}

fn parse<T: FromStr>(text: &[u8]) -> Option<T> {
    str::from_utf8(text).ok()?.parse().ok()
}

impl Message {
    pub fn read(protocol: Protocol, direction: Direction, time: Timestamp, bytes: &[u8]) -> Self {
        let mut message = Self {
            direction,
            time,
            connection: 0,
            kind: Kind::Other,
            number: 0,
            stream: None,
            id: None,
            orig_id: None,
            exec_id: None,
            leaves: None,
            cancel_on_disconnect: None,
            bytes: bytes.to_vec(),
        };
        let kind = match protocol {
            Protocol::PillarBinary => message.read_binary(bytes),
            Protocol::UtpDirect => message.read_utpdirect(bytes),
            _ => message.read_fix(bytes),
        };
        Self { kind: kind.unwrap_or(Kind::Other), ..message }
    }

    pub fn from_journal(protocol: Protocol, message: &floorlink::journal::Message) -> Self {
        Self::read(protocol, message.direction(), message.time(), message.bytes())
    }

    /// Whether it is of this kind, and from the gateway.
    pub fn is_inbound(&self, kind: Kind) -> bool {
        self.direction == Direction::In && self.kind == kind
    }

    /// Whether it is of this kind, and ours.
    pub fn is_outbound(&self, kind: Kind) -> bool {
        self.direction == Direction::Out && self.kind == kind
    }

    /// Whether it is the gateway's word on an order or a request.
    pub fn is_report(&self) -> bool {
        use Kind::*;
        let is_pending = matches!(self.kind, PendingCancel | PendingReplace | PendingModify | BulkAccepted);
        is_pending
            || matches!(self.kind, Accepted | Replaced | Canceled | Rejected | Filled | Busted | Corrected)
    }

    pub fn names(&self, id: ClOrdId) -> bool {
        self.id == Some(id) || self.orig_id == Some(id)
    }

    pub fn fix_field<T: FromStr>(&self, tag: Tag) -> Option<T> {
        parse(Run::new(&self.bytes).raw(tag)?)
    }

    /// The password of a logon on the line.
    pub fn password(&self) -> Option<String> {
        match self.binary() {
            Some(pillar_binary::Message::Login(login)) => parse(login.password.0.text()),
            _ => self.fix_field(tag::PASSWORD),
        }
    }

    /// The binary message, without the SeqMsg around it.
    pub fn binary(&self) -> Option<pillar_binary::Message<'_>> {
        let frame = pillar_binary::frame(&self.bytes).ok()??;
        Some(frame.payload().unwrap_or(frame).message())
    }

    fn read_fix(&mut self, bytes: &[u8]) -> Option<Kind> {
        let fields = Run::new(bytes);
        self.number = self.fix_field(tag::MSG_SEQ_NUM).unwrap_or_default();
        (self.id, self.orig_id) = (self.fix_field(tag::CL_ORD_ID), self.fix_field(tag::ORIG_CL_ORD_ID));
        (self.exec_id, self.leaves) = (self.fix_field(tag::EXEC_ID), self.fix_field(tag::LEAVES_QTY));
        let options = fields.raw(tag::RAW_DATA).and_then(|text| LogonOptions::from_ascii(text).ok());
        self.cancel_on_disconnect = options.map(|options| match options.cancel_on_disconnect {
            CancelOnDisconnect::All => 2,
            CancelOnDisconnect::DayAndDirected => 1,
            _ => 0,
        });
        Some(match fields.raw(tag::MSG_TYPE)? {
            b"A" => Kind::Logon,
            b"5" => Kind::Logout,
            b"0" => Kind::Heartbeat,
            b"1" => Kind::TestRequest,
            b"2" => Kind::ResendRequest,
            b"3" => Kind::SessionReject,
            b"4" => Kind::GapFill,
            b"j" => Kind::BusinessReject,
            b"9" => Kind::Rejected,
            b"D" | b"F" | b"G" | b"8" if self.direction == Direction::Out => Kind::Request,
            b"8" => match (fields.raw(tag::EXEC_TRANS_TYPE).unwrap_or_default(), fields.raw(tag::EXEC_TYPE)?)
            {
                (b"1", _) => Kind::Busted,
                (b"2", _) => Kind::Corrected,
                (_, b"0") => Kind::Accepted,
                (_, b"1" | b"2") => Kind::Filled,
                (_, b"4") => Kind::Canceled,
                (_, b"5") => Kind::Replaced,
                (_, b"6") => Kind::PendingCancel,
                (_, b"8") => Kind::Rejected,
                (_, b"E") => Kind::PendingReplace,
                (_, b"M") => Kind::PendingModify,
                _ => return None,
            },
            _ => return None,
        })
    }

    fn read_binary(&mut self, bytes: &[u8]) -> Option<Kind> {
        use pillar_binary::Message::*;
        let frame = pillar_binary::frame(bytes).ok()??;
        if let SeqMsg(header) = frame.message() {
            (self.stream, self.number) = (Some(header.id.stream), header.id.seq.get());
        }
        let id =
            |number: pillar_binary::U64| Some(number.get()).filter(|&it| it > 0)?.to_string().parse().ok();
        let ack = |ack_type| match ack_type {
            AckType::ACCEPTED => Some(Kind::Accepted),
            AckType::BULK_CANCEL => Some(Kind::BulkAccepted),
            AckType::PENDING_CANCEL => Some(Kind::PendingCancel),
            AckType::PENDING_REPLACE => Some(Kind::PendingReplace),
            AckType::PENDING_MODIFY => Some(Kind::PendingModify),
            AckType::REPLACED | AckType::MODIFIED => Some(Kind::Replaced),
            AckType::CANCELED => Some(Kind::Canceled),
            _ => None,
        };
        Some(match frame.payload().unwrap_or(frame).message() {
            Login(_) | LoginResponse(_) => Kind::Logon,
            Heartbeat(_) => Kind::Heartbeat,
            CloseResponse(_) => Kind::StreamClosed,
            SymbolData(_) => Kind::SymbolData,
            Cancel(_) | Modify(_) | BulkCancel(_) => Kind::Request,
            NewOrder(it) => {
                self.id = id(it.id);
                Kind::Request
            }
            StreamAvail(it) => {
                (self.stream, self.number) = (Some(it.stream), it.next_seq.get());
                if it.access.has(Access::WRITE) { Kind::OfferToWrite } else { Kind::OfferToRead }
            }
            Open(it) => {
                (self.stream, self.number) = (Some(it.stream), it.start_seq.get());
                if it.access.has(Access::WRITE) { Kind::OpenToWrite } else { Kind::OpenToRead }
            }
            ConfigRequest(it) => {
                self.cancel_on_disconnect = Some(it.cancel_on_disconnect.0);
                Kind::Configuration
            }
            ConfigAck(it) => {
                self.cancel_on_disconnect = Some(it.cancel_on_disconnect.0);
                Kind::Configuration
            }
            OrderAck(it) => {
                (self.id, self.orig_id, self.leaves) = (id(it.id), id(it.orig_id), Some(it.leaves.get()));
                ack(it.ack_type)?
            }
            CancelAck(it) => {
                (self.id, self.orig_id, self.leaves) = (id(it.ref_id), id(it.orig_id), Some(it.leaves.get()));
                ack(it.ack_type)?
            }
            Fill(it) => {
                (self.id, self.leaves) = (id(it.id), Some(it.leaves.get()));
                self.exec_id = Some(it.deal_id.to_string());
                Kind::Filled
            }
            BustOrCorrect(it) => {
                (self.id, self.exec_id) = (id(it.id), Some(it.deal_id.to_string()));
                Kind::Busted
            }
            Reject(it) => {
                self.id = id(it.id);
                Kind::Rejected
            }
            _ => return None,
        })
    }

    fn read_utpdirect(&mut self, bytes: &[u8]) -> Option<Kind> {
        use utpdirect::Message::*;
        let frame = utpdirect::frame(bytes).ok()??;
        self.number = frame.seq().get().get();
        let (kind, id) = match frame.message() {
            Heartbeat(_) => return Some(Kind::Heartbeat),
            TestRequest(_) => return Some(Kind::TestRequest),
            LogonReject(_) => return Some(Kind::Logout),
            Logon(it) => {
                self.cancel_on_disconnect = Some((it.cancel_on_disconnect == true.into()).into());
                return Some(Kind::Logon);
            }
            _ if self.direction == Direction::Out => return Some(Kind::Request),
            OrderAck(it) => (Kind::Accepted, &it.id),
            CancelAck(it) => (Kind::PendingCancel, &it.id),
            ReplaceAck(it) => (Kind::PendingReplace, &it.id),
            Canceled(it) => (Kind::Canceled, &it.orig_id),
            Reject(it) => (Kind::Rejected, &it.id),
            Replaced(it) => {
                self.leaves = Some(it.leaves.raw());
                (Kind::Replaced, &it.id)
            }
            BustOrCorrect(it) => {
                self.exec_id = parse(it.exec_id.as_bytes());
                let is_bust = it.bust_type.get() == utpdirect::BustType::Bust;
                (if is_bust { Kind::Busted } else { Kind::Corrected }, &it.id)
            }
            other => {
                let fill = other.fill()?;
                (self.exec_id, self.leaves) = (parse(fill.exec_id().as_bytes()), Some(fill.leaves().raw()));
                (Kind::Filled, fill.id())
            }
        };
        self.id = parse(id.as_bytes());
        Some(kind)
    }

    /// All its fields, which may hold any character.
    pub fn text(&self, protocol: Protocol) -> String {
        let text = match protocol {
            Protocol::PillarBinary => pillar_binary::frame(&self.bytes).ok().flatten().map(|frame| {
                let name = pillar_binary::name_of(frame.payload().unwrap_or(frame).msg_type());
                let fields = frame.fields().into_iter().map(|it| format!("|{}={}", it.name, it.value));
                format!("{}{}", name.unwrap_or("unknown"), fields.collect::<String>())
            }),
            Protocol::UtpDirect => utpdirect::frame(&self.bytes).ok().flatten().map(|frame| {
                let fields = frame.fields().into_iter().map(|it| format!("|{}={}", it.name(), it.value()));
                format!("{}{}", frame.msg_type().meaning().unwrap_or("unknown"), fields.collect::<String>())
            }),
            _ => None,
        };
        text.unwrap_or_else(|| String::from_utf8_lossy(&self.bytes).replace(char::from(pillar_fix::SOH), "|"))
    }
}
