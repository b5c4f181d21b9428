//! `floorlink blotter`.

mod board;
mod draw;
mod feed;
mod filter;
mod filtered_rows;
mod keys;
mod pane;
mod rows;
#[cfg(test)]
mod tests;
mod totals;

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::anyhow;
use nix::sys::signal::{SigSet, Signal};
use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{self, Event, KeyEventKind};

use self::board::Board;
use self::filter::Filter;
use self::keys::{Step, View};
use crate::failure::{Failure, Outcome};
use crate::output::Colour;
use crate::place::Place;

/// How long the journal is read and sifted before the keys and the screen get their turn.
const SLICE: Duration = Duration::from_millis(40);
/// How often a journal that has nothing new is looked at.
const PERIOD: Duration = Duration::from_millis(100);
/// How long the terminal has to be given back after a signal.
const PATIENCE: Duration = Duration::from_secs(5);

/// Watch the orders, fills, holdings and limits of a session or a group as they change
#[derive(Debug, clap::Args)]
#[command(after_help = "\
It only reads the journal, and holds up no client. Tab moves between the panes, / filters, and q quits.

Examples:
  floorlink blotter --journal journal
  floorlink blotter --journal journal --filter 'live symbol=IBM'
  floorlink blotter --config firm.toml")]
pub struct Args {
    #[command(flatten)]
    place: Place,

    /// Show only what has all of these words; symbol=, account=, order=, parent=, tag= and via= match exactly
    #[arg(long, value_name = "WORDS")]
    filter: Option<Filter>,
}

pub fn run(args: Args) -> Outcome {
    let members = args.place.members()?;
    members.open(None)?;
    if !io::stdout().is_terminal() {
        return Err(Failure::usage(anyhow!(
            "the blotter needs a terminal; for a pipe, use `floorlink journal`"
        )));
    }
    let mut board = Board::new(members, args.filter.unwrap_or_default())?;
    let is_stopped = catch_signals()?;
    let mut terminal = ratatui::try_init()?;
    let watched = watch(&mut terminal, &mut board, &is_stopped);
    drop(terminal);
    ratatui::try_restore()?;
    watched
}

fn watch(terminal: &mut DefaultTerminal, board: &mut Board, is_stopped: &AtomicBool) -> Outcome {
    let (mut view, colour) = (View::default(), Colour::of_stdout());
    while !is_stopped.load(Ordering::Relaxed) {
        board.advance(Instant::now() + SLICE)?;
        terminal.draw(|frame| draw::screen(frame, board, &mut view, colour))?;
        let mut patience = if board.is_busy() { Duration::ZERO } else { PERIOD };
        while event::poll(std::mem::take(&mut patience))? {
            if let Event::Key(key) = event::read()?
                && key.kind != KeyEventKind::Release
                && view.press(key, board) == Step::Quit
            {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// Turns the signals that would end the process into a flag, so that the terminal is given back as it was.
fn catch_signals() -> io::Result<Arc<AtomicBool>> {
    let signals: SigSet = [Signal::SIGINT, Signal::SIGTERM].into_iter().collect();
    signals.thread_block()?;
    let is_stopped = Arc::new(AtomicBool::new(false));
    let flag = is_stopped.clone();
    let wait = move || {
        if signals.wait().is_ok() {
            flag.store(true, Ordering::Relaxed);
            // A terminal that takes no output would hold the command for ever.
            std::thread::sleep(PATIENCE);
            std::process::exit(1);
        }
    };
    std::thread::Builder::new().name("signals".to_owned()).spawn(wait)?;
    Ok(is_stopped)
}
