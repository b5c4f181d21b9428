//! `floorlink dictionary`.

use std::io::Write;

use crate::failure::Outcome;
use crate::output;

/// Print Pillar's FIX tags as a QuickFIX XML dictionary, for log viewers and engines
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  floorlink dictionary > pillar.xml")]
pub struct Args {}

pub fn run(Args {}: Args) -> Outcome {
    let mut out = output::stdout();
    write!(out, "{}", pillar_fix::dictionary())?;
    Ok(out.flush()?)
}
