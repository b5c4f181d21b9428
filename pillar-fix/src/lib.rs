//! Bytes to and from FIX 4.2 with the tags of NYSE Pillar.
