//! Times contenders in turn, so that whatever else the machine does falls on all of them alike.

use std::time::Instant;

use anyhow::{Context, Result};

/// One way of doing a piece of work.
pub struct Contender<'a> {
    name: &'static str,
    pass: Box<dyn FnMut() -> Result<()> + 'a>,
}

impl<'a> Contender<'a> {
    /// `pass` goes through all of the work once.
    pub fn new(name: &'static str, pass: impl FnMut() -> Result<()> + 'a) -> Self {
        Self { name, pass: Box::new(pass) }
    }
}

/// A contender's median time for one item of the work.
pub struct Median {
    pub name: &'static str,
    pub nanos: f64,
}

/// Gives each contender one turn a round. A turn is a pass over `items` things to warm the caches,
/// and then a pass that is timed.
pub fn race(rounds: usize, items: usize, mut contenders: Vec<Contender<'_>>) -> Result<Vec<Median>> {
    let mut times = vec![Vec::with_capacity(rounds); contenders.len()];
    for _ in 0..rounds {
        for (Contender { name, pass }, times) in contenders.iter_mut().zip(&mut times) {
            pass().context(*name)?;
            let start = Instant::now();
            pass().context(*name)?;
            times.push(start.elapsed().as_nanos() as f64 / items as f64);
        }
    }
    let medians = contenders.iter().zip(&mut times);
    Ok(medians
        .map(|(contender, times)| Median { name: contender.name, nanos: quantile(times, 0.5) })
        .collect())
}

/// The sample that has this share of the others below it.
pub fn quantile(samples: &mut [f64], share: f64) -> f64 {
    let rank = ((samples.len() - 1) as f64 * share).round() as usize;
    *samples.select_nth_unstable_by(rank, f64::total_cmp).1
}
