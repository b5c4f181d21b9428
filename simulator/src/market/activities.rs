//! UTPDirect's execution ids: five digits that a fill shares with its corrections and its bust, and five
//! that count the uses of those.

const FIRST_REFERENCE: u64 = 20_001;
const REFERENCES: u64 = 100_000 - FIRST_REFERENCE;
const USES: u64 = 100_000;

/// One day's ids. On a busy day the references come round again, and their counts go on.
#[derive(Debug, Default)]
pub(super) struct Activities {
    fills: u64,
    uses: Vec<u64>,
}

impl Activities {
    pub(super) fn for_fill(&mut self) -> u64 {
        let reference = self.fills % REFERENCES;
        self.fills += 1;
        self.take(reference)
    }

    /// The id of a correction or a bust of `fill`.
    pub(super) fn after(&mut self, fill: u64) -> u64 {
        self.take(fill / USES - FIRST_REFERENCE)
    }

    fn take(&mut self, reference: u64) -> u64 {
        let place = reference as usize;
        self.uses.resize(self.uses.len().max(place + 1), 0);
        self.uses[place] += 1;
        (FIRST_REFERENCE + reference) * USES + self.uses[place] % USES
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_stay_distinct_when_the_references_come_round_again() {
        let mut ids = Activities::default();
        let first = ids.for_fill();
        assert_eq!((first, ids.after(first)), (2_000_100_001, 2_000_100_002));
        assert_eq!((1..REFERENCES).map(|_| ids.for_fill()).last(), Some(9_999_900_001));
        assert_eq!(ids.for_fill(), 2_000_100_003);
    }
}
