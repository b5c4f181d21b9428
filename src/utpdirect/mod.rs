//! UTPDirect.
