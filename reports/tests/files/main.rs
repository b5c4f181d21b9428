//! Reading, writing, totalling and selecting, through the public API.

mod arrival;
mod damage;
mod delimited;
mod order_log;
mod properties;
mod samples;
mod totals;
