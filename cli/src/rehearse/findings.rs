//! What the gateway has shown of each assumption, and the ones that any step's messages can show.

use std::collections::BTreeMap;
use std::time::Duration;

use floorlink_simulator::Assumption::{self, *};
use floorlink_simulator::Protocol;
use pillar_binary::{AckStatus, StreamKind};
use serde::Serialize;

use super::message::{Kind, Message};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Finding {
    NotShown,
    Confirmed,
    Contradicted,
}

impl Finding {
    pub fn words(self) -> &'static str {
        match self {
            Self::NotShown => "not shown",
            Self::Confirmed => "confirmed",
            Self::Contradicted => "contradicted",
        }
    }
}

pub struct Findings {
    /// Each of the protocol's assumptions.
    all: BTreeMap<Assumption, Finding>,
    /// Those whose finding has changed in the present step.
    changed: BTreeMap<Assumption, Finding>,
}

impl Findings {
    pub fn new(protocol: Protocol) -> Self {
        let all =
            Assumption::ALL.iter().filter(|it| it.concerns(protocol)).map(|&it| (it, Finding::NotShown));
        Self { all: all.collect(), changed: BTreeMap::new() }
    }

    /// One contradiction outweighs any number of confirmations. Another protocol's assumption is ignored.
    pub fn note(&mut self, assumption: Assumption, holds: bool) {
        let finding = if holds { Finding::Confirmed } else { Finding::Contradicted };
        if let Some(known) = self.all.get_mut(&assumption).filter(|known| **known < finding) {
            *known = finding;
            self.changed.insert(assumption, finding);
        }
    }

    pub fn all(&self) -> impl Iterator<Item = (Assumption, Finding)> {
        self.all.iter().map(|(&assumption, &finding)| (assumption, finding))
    }

    pub fn take_changed(&mut self) -> Vec<(Assumption, Finding)> {
        std::mem::take(&mut self.changed).into_iter().collect()
    }

    /// Notes what the fields of the gateway's messages show.
    pub fn read_fields<'a>(&mut self, protocol: Protocol, received: impl Iterator<Item = &'a Message>) {
        for message in received {
            match protocol {
                Protocol::PillarBinary => self.read_binary(message),
                Protocol::UtpDirect => self.read_utpdirect(message),
                _ if message.kind == Kind::BusinessReject => self.note(NoBusinessReject, false),
                _ => {}
            }
        }
    }

    /// Notes what the order and the timing of the line's messages show.
    pub fn read_line(&mut self, messages: &[Message]) {
        let in_turn = |is_wanted: fn(&Message) -> bool| {
            let wanted = || messages.iter().filter(move |it| is_wanted(it));
            wanted().zip(wanted().skip(1)).filter(|(first, next)| first.connection == next.connection)
        };
        for (first, next) in in_turn(Message::is_report) {
            self.note(ReportsSkipNoNumber, next.number <= first.number + 1);
        }
        let mut intervals: Vec<_> = in_turn(|it| it.kind == Kind::OfferToWrite)
            .map(|(first, next)| next.time.since(first.time))
            .collect();
        intervals.sort_unstable();
        if let Some(&median) = intervals.get(intervals.len().saturating_sub(1) / 2) {
            self.note(OffersComeEachSecond, median < Duration::from_secs(2));
            self.note(GatewaySendsNoHeartbeat, true);
        }
        for message in messages {
            if message.is_inbound(Kind::Heartbeat) {
                self.note(GatewaySendsNoHeartbeat, false);
            }
            if let (Kind::OfferToWrite, Some(stream)) = (message.kind, message.stream) {
                self.note(TgHasItsType, stream.kind() == StreamKind::TG);
            }
        }
    }

    fn read_binary(&mut self, message: &Message) {
        match message.binary() {
            Some(pillar_binary::Message::OrderAck(ack)) => {
                if let Some(code) = ack.pre_liquidity.text().first() {
                    self.note(CodesAreDigits, !code.is_ascii_control());
                }
            }
            // The client opens REF only if GT lacks the configuration.
            Some(pillar_binary::Message::ConfigAck(ack)) if ack.ack_status == AckStatus::UNSOLICITED => {
                self.note(FirstConfigIsOnGt, message.stream.is_some_and(|it| it.kind() == StreamKind::GT));
            }
            _ => {}
        }
    }

    fn read_utpdirect(&mut self, message: &Message) {
        /// Far more than a clock is wrong by, and far less than New York is behind UTC.
        const MARGIN: u32 = 30 * 60 * 1000;
        const DAY: u32 = 24 * 60 * 60 * 1000;

        let Ok(Some(frame)) = utpdirect::frame(&message.bytes) else { return };
        match frame.message() {
            utpdirect::Message::OrderAck(ack) => {
                self.note(OrderIdIsGiven, ack.order_id.raw() != 0);
                let apart = ack.time.raw().abs_diff(utpdirect::Millis::at(message.time).raw()) % DAY;
                self.note(TransactTimeIsNewYork, apart.min(DAY - apart) < MARGIN);
            }
            utpdirect::Message::Canceled(it) => {
                self.note(CodesAreDigits, it.cancel_reason.raw().is_ascii_digit())
            }
            _ => {}
        }
    }
}
