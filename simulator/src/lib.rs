//! NYSE's Pillar FIX and UTPDirect gateways, simulated for tests.
