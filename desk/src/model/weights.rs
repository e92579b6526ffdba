//! Weights by rating, from flags such as `F2:D=10`. Later flags override earlier ones.

use std::ops::Range;

use super::{Settings, Weight};
use crate::error::{Context, Result};
use crate::input::Scale;

impl Settings {
    /// Sets the weights on rates from texts such as `F2:D=10`, and on default probabilities from such as `F2=10`.
    pub fn weigh(&mut self, scale: &Scale, rates: &[String], probabilities: &[String]) -> Result<()> {
        (self.rate_weights, self.pd_weights) = (on_rates(rates, scale)?, on_probabilities(probabilities, scale)?);
        Ok(())
    }
}

fn on_rates(flags: &[String], scale: &Scale) -> Result<Vec<Vec<Weight>>> {
    let states = scale.labels().len();
    let mut weights = vec![vec![Weight::new(1.0); states]; if flags.is_empty() { 0 } else { states }];
    for flag in flags {
        let mut apply = || {
            let (cell, weight) = split(flag, "*:*")?;
            let (rows, columns) = cells(cell, scale)?;
            weights[rows].iter_mut().for_each(|row| row[columns.clone()].fill(Weight::new(weight)));
            Ok::<_, crate::Error>(())
        };
        apply().with_context(|| format!("--rate-weight {flag}"))?;
    }
    Ok(weights)
}

fn on_probabilities(flags: &[String], scale: &Scale) -> Result<Vec<f64>> {
    let mut weights = vec![1.0; if flags.is_empty() { 0 } else { scale.ratings().len() }];
    for flag in flags {
        let mut apply = || {
            let (rating, weight) = split(flag, "*")?;
            weights[ratings(rating, scale)?].fill(weight);
            Ok::<_, crate::Error>(())
        };
        apply().with_context(|| format!("--pd-weight {flag}"))?;
    }
    Ok(weights)
}

fn split<'a>(flag: &'a str, everything: &'a str) -> Result<(&'a str, f64)> {
    let (place, weight) = flag.rsplit_once('=').unwrap_or((everything, flag));
    Ok((place, weight.trim().parse().ok().context("the weight is not a number")?))
}

/// A rating's own name may hold a colon, so every colon is tried.
fn cells(cell: &str, scale: &Scale) -> Result<(Range<usize>, Range<usize>)> {
    let at_colon = |(at, _)| Ok((ratings(&cell[..at], scale)?, states(&cell[at + 1..], scale)?));
    let first_that_reads = cell.match_indices(':').map(at_colon).min_by_key(Result::is_err);
    first_that_reads.context("expected FROM:TO=WEIGHT")?
}

fn states(label: &str, scale: &Scale) -> Result<Range<usize>> {
    if label.trim() == "*" {
        return Ok(0..scale.labels().len());
    }
    Ok(scale.position(label).map(|state| state..state + 1)?)
}

fn ratings(label: &str, scale: &Scale) -> Result<Range<usize>> {
    let (states, default) = (states(label, scale)?, scale.ratings().len());
    ensure!(states.start < default, "default is never left, so it takes no weight");
    Ok(states.start..states.end.min(default))
}
