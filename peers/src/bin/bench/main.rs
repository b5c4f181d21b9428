//! Measures Floorlink beside its peers. Each group of measures is a module, and a row of [`GROUPS`].

mod decode;
mod encode;
mod orders;
mod report;
mod timing;
mod utp;

use std::process::ExitCode;

use anyhow::Result;
use report::Report;

type Group = (&'static str, fn(&mut Report) -> Result<()>);

const GROUPS: &[Group] =
    &[("decode", decode::measure), ("encode", encode::measure), ("utpdirect", utp::measure)];

fn main() -> ExitCode {
    let (mut json, mut chosen) = (false, Vec::new());
    for argument in std::env::args().skip(1) {
        match (argument.as_str(), GROUPS.iter().find(|(name, _)| *name == argument)) {
            (_, Some(group)) => chosen.push(*group),
            ("--json", _) => json = true,
            ("--help" | "-h", _) => {
                println!("{}", usage());
                return ExitCode::SUCCESS;
            }
            _ => {
                eprintln!("{argument:?} is neither a group nor an option\n{}", usage());
                return ExitCode::from(2);
            }
        }
    }
    let mut report = Report::default();
    for (name, measure) in if chosen.is_empty() { GROUPS } else { &chosen } {
        if let Err(error) = measure(&mut report) {
            eprintln!("{name}: {error:#}");
            return ExitCode::FAILURE;
        }
    }
    println!("{}", if json { report.json() } else { report.table() });
    ExitCode::SUCCESS
}

fn usage() -> String {
    let names: Vec<_> = GROUPS.iter().map(|(name, _)| *name).collect();
    format!("Usage: peers/bench [--json] [GROUP...]\nGroups, all by default: {}", names.join(" "))
}
