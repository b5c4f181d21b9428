//! Pillar FIX 4.2, for floor brokers.
