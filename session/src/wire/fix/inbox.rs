//! The gateway's numbers on one connection, and what is held back beyond a gap.

use std::collections::BTreeMap;
use std::ops::Range;

use floorlink_types::SeqNum;

/// The most bytes that are held. What does not fit is asked for again.
const CAPACITY: usize = 16 << 20;
/// What each held message costs besides its bytes.
const OVERHEAD: usize = 64;

/// A message that came before its turn.
#[derive(Debug)]
pub(super) enum Held {
    /// An application message, still to be delivered.
    Report(Vec<u8>),
    /// A session message that has been acted on. It accounts for the numbers up to this one.
    Session(SeqNum),
}

impl Held {
    fn cost(&self) -> usize {
        OVERHEAD + if let Self::Report(bytes) = self { bytes.len() } else { 0 }
    }
}

#[derive(Debug, Default)]
pub(super) struct Inbox {
    pub(super) expected: SeqNum,
    /// The highest number that has come.
    pub(super) top: SeqNum,
    held: BTreeMap<SeqNum, Held>,
    cost: usize,
    /// The lowest number that was let go for want of room.
    pub(super) evicted: Option<SeqNum>,
    /// Numbers that were passed over. If one does come, it is news.
    skipped: Vec<Range<SeqNum>>,
}

impl Inbox {
    pub(super) fn new(expected: SeqNum) -> Self {
        Self { expected, ..Self::default() }
    }

    #[inline]
    pub(super) fn has_gap(&self) -> bool {
        self.top >= self.expected
    }

    #[inline]
    pub(super) fn holds_any(&self) -> bool {
        !self.held.is_empty()
    }

    pub(super) fn holds_report(&self) -> bool {
        self.held.values().any(|held| matches!(held, Held::Report(_)))
    }

    pub(super) fn hold(&mut self, seq: SeqNum, message: Held) {
        self.top = self.top.max(seq);
        // A gap fill that covers a report does not make the report go away.
        if matches!(self.held.get(&seq), Some(Held::Report(_))) {
            return;
        }
        self.cost += message.cost();
        self.cost -= self.held.insert(seq, message).map_or(0, |old| old.cost());
        while self.cost > CAPACITY {
            let Some((seq, highest)) = self.held.pop_last() else { break };
            self.cost -= highest.cost();
            self.evicted = Some(self.evicted.map_or(seq, |lowest| lowest.min(seq)));
        }
    }

    /// A held message whose turn has come, or has been passed by a gap fill.
    pub(super) fn take_due(&mut self) -> Option<(SeqNum, Held)> {
        let (seq, held) =
            self.held.first_entry().filter(|first| *first.key() <= self.expected)?.remove_entry();
        self.cost -= held.cost();
        Some((seq, held))
    }

    /// Passes over the missing numbers up to the next held message, but not `limit` or beyond.
    pub(super) fn skip(&mut self, limit: SeqNum) -> Option<Range<SeqNum>> {
        let next_held = self.held.keys().next().copied().unwrap_or(limit);
        let missing = self.expected..next_held.min(limit);
        if missing.is_empty() {
            return None;
        }
        self.pass(missing.end);
        Some(missing)
    }

    /// Goes on from `seq`, though the numbers before it have not all come.
    pub(super) fn pass(&mut self, seq: SeqNum) {
        self.skipped.push(self.expected..seq);
        self.expected = seq;
    }

    pub(super) fn was_skipped(&self, seq: SeqNum) -> bool {
        let at = self.skipped.partition_point(|range| range.end <= seq);
        self.skipped.get(at).is_some_and(|range| range.contains(&seq))
    }
}
