//! One pass over the exposure paths, on every thread. Totals merge exactly, so the threads leave no trace.

use std::ops::Range;

use rayon::prelude::*;
use rxva_core::xva::{Accumulator, Pricer};

use super::exposure::Feed;
use super::{Grid, Job, Paths, Request};
use crate::error::{Context, Result};

/// The `f64` that all threads' totals may take together: 2 GiB. Fewer threads work where they would take more.
const MAX_TOTALS: usize = 1 << 28;

/// What a thread has priced.
pub struct Work<'a> {
    /// One for each job.
    pub totals: Vec<Accumulator<'a>>,
    /// The paths that were asked for, one by one.
    pub kept: Vec<Paths<'static>>,
}

/// Compiles the jobs, and gives `work` empty totals for each of up to `threads` threads.
pub fn with_totals<T>(
    jobs: &[Job<'_>],
    grid: &Grid,
    threads: usize,
    work: impl FnOnce(Vec<Work<'_>>) -> Result<T>,
) -> Result<T> {
    let mut tables = vec![Vec::new(); jobs.len()];
    let compiled = jobs.par_iter().zip(&mut tables).map(|(job, memory)| job.compile(grid, memory));
    let pricers = compiled.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>>>()?;

    let sums = pricers.iter().map(|pricer| vec![0.0; pricer.accumulator_len()]).collect::<Vec<_>>();
    let affordable = MAX_TOTALS / pricers.iter().map(Pricer::accumulator_len).sum::<usize>();
    let mut memories = vec![sums; affordable.min(threads).max(1)];
    let mut workers = Vec::new();
    for memory in &mut memories {
        let totals = pricers.iter().zip(memory).map(|(pricer, memory)| Accumulator::new(pricer, memory));
        workers.push(Work { totals: totals.collect::<rxva_core::Result<_>>()?, kept: Vec::new() });
    }
    work(workers)
}

/// Prices every job on the same paths, keeping those whose indices are in `keep`, and hands the sum to `finish`.
pub fn pass<T>(
    jobs: &[Job<'_>],
    feed: &Feed<'_>,
    request: &Request<'_>,
    keep: Range<u64>,
    finish: impl FnOnce(Work<'_>) -> Result<T>,
) -> Result<T> {
    let threads = request.threads.unwrap_or(usize::MAX).min(rayon::current_num_threads());
    with_totals(jobs, feed.grid(), threads, |mut workers| {
        let failures = workers.par_iter_mut().filter_map(|worker| {
            let mut paths = Paths::default();
            let failure = worker.drain(jobs, feed, request, &keep, &mut paths).err()?;
            feed.stop();
            Some((paths.first, failure))
        });
        // Blocks are handed out in order and always finished, so the earliest failure is the same on any threads.
        if let Some((_, failure)) = failures.min_by_key(|&(first_path, _)| first_path) {
            return Err(failure);
        }
        let mut all = workers.pop().context("there is no thread")?;
        for worker in workers {
            all.totals.iter_mut().zip(&worker.totals).try_for_each(|(all, part)| all.merge(part))?;
            all.kept.extend(worker.kept);
        }
        all.kept.sort_by_key(|path| path.first);
        finish(all)
    })
}

impl Work<'_> {
    fn drain<'a>(
        &mut self,
        jobs: &[Job<'_>],
        feed: &Feed<'a>,
        request: &Request<'_>,
        keep: &Range<u64>,
        paths: &mut Paths<'a>,
    ) -> Result<()> {
        while let Some(progress) = feed.next(paths)? {
            request.report(progress)?;
            for (totals, job) in self.totals.iter_mut().zip(jobs) {
                totals.add(&paths.block()).map_err(|error| job.explain(error, feed.grid()))?;
            }
            let wanted = keep.start.max(paths.first)..keep.end.min(paths.first + paths.count as u64);
            self.kept.extend(wanted.map(|path| paths.one(path, feed.grid().dates.len())));
        }
        Ok(())
    }
}
