//! One pass over the exposure paths, on every thread. Totals merge exactly, so the threads leave no trace.

use std::ops::Range;

use anyhow::{Context, Result};
use rayon::prelude::*;
use rxva_core::xva::{Accumulator, Pricer};

use super::{Deal, Exposure, Paths, Prices, Shifted};
use crate::flags::choices::Estimator;
use crate::output::{self, Progress};

/// The `f64` that all threads' totals may take together: 2 GiB. Fewer threads work where they would take more.
const MAX_TOTALS: usize = 1 << 28;
/// With fewer defaults than this, the simulated estimator's standard error is itself unreliable.
const FEW_DEFAULTS: f64 = 10.0;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub deal: &'a Deal,
    pub shifts: &'a [Shifted],
    pub profiles: bool,
}

struct Worker<'a> {
    /// One for each request.
    totals: Vec<Accumulator<'a>>,
    kept: Vec<Paths>,
}

/// Prices every request on the same paths. Also returns the paths whose indices are in `keep`, one by one.
pub fn price(requests: &[Request<'_>], exposure: &Exposure, keep: Range<u64>) -> Result<(Vec<Prices>, Vec<Paths>)> {
    let mut tables = vec![Vec::new(); requests.len()];
    let compiled = requests.par_iter().zip(&mut tables).map(|(request, memory)| {
        let shifts: Vec<_> = request.shifts.iter().map(Shifted::for_library).collect();
        request.deal.compile(exposure, &shifts, request.profiles, memory)
    });
    let pricers = compiled.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>>>()?;

    let sums = pricers.iter().map(|pricer| vec![0.0; pricer.accumulator_len()]).collect::<Vec<_>>();
    let affordable = MAX_TOTALS / pricers.iter().map(Pricer::accumulator_len).sum::<usize>();
    let mut memories = vec![sums; affordable.clamp(1, rayon::current_num_threads())];
    let mut workers = Vec::new();
    for memory in &mut memories {
        let totals = pricers.iter().zip(memory).map(|(pricer, memory)| Accumulator::new(pricer, memory));
        workers.push(Worker { totals: totals.collect::<rxva_core::Result<_>>()?, kept: Vec::new() });
    }

    let progress = Progress::start();
    let failures = workers.par_iter_mut().filter_map(|worker| {
        let mut paths = Paths::default();
        let failure = worker.drain(requests, exposure, &keep, &mut paths, &progress).err()?;
        exposure.stop();
        Some((paths.first, failure))
    });
    // Blocks are handed out in order and always finished, so the earliest failure is the same on any threads.
    if let Some((_, failure)) = failures.min_by_key(|&(first_path, _)| first_path) {
        return Err(failure);
    }
    drop(progress);
    exposure.tell_notes();

    let mut all = workers.pop().context("there is no thread")?;
    for worker in workers {
        all.totals.iter_mut().zip(&worker.totals).try_for_each(|(all, part)| all.merge(part))?;
        all.kept.extend(worker.kept);
    }
    note_thin_sample(requests[0].deal, exposure, all.totals[0].paths())?;
    all.kept.sort_by_key(|path| path.first);
    let prices = requests.iter().zip(&all.totals).map(|(request, totals)| Prices::of(totals, request));
    Ok((prices.collect::<rxva_core::Result<_>>()?, all.kept))
}

/// A standard error of zero must not pass for certainty.
fn note_thin_sample(deal: &Deal, exposure: &Exposure, paths: u64) -> Result<()> {
    if paths == 1 {
        output::note("a single path gives no standard error, so zero is shown");
    }
    if deal.estimator == Estimator::Simulated {
        let defaults = paths as f64 * deal.counterparty.default_probability(exposure.horizon())?;
        if defaults < FEW_DEFAULTS {
            output::note(format!(
                "only about {defaults:.1} of the paths default, too few to trust; use more, or --estimator integrated"
            ));
        }
    }
    Ok(())
}

impl Worker<'_> {
    fn drain(
        &mut self,
        requests: &[Request<'_>],
        exposure: &Exposure,
        keep: &Range<u64>,
        paths: &mut Paths,
        progress: &Progress,
    ) -> Result<()> {
        while exposure.next(paths, progress)? {
            for (totals, request) in self.totals.iter_mut().zip(requests) {
                totals.add(&paths.block()).map_err(|error| request.deal.explain(error, exposure))?;
            }
            let wanted = (0..paths.count).filter(|&offset| keep.contains(&(paths.first + offset as u64)));
            self.kept.extend(wanted.map(|offset| paths.one(offset)));
        }
        Ok(())
    }
}
