//! One pass over the exposure paths, on every thread. Totals merge exactly, so the threads leave no trace.

use std::ops::Range;

use rayon::prelude::*;
use rxva_core::xva::{Accumulator, PathXva, Pricer};

use super::blame::blame;
use super::exposure::{Feed, Tray};
use super::{Grid, Job, PathPrice, Paths, Prices, Request, Sample};
use crate::error::{Context, Result};

/// The `f64` that all threads' totals may take together: 2 GiB. Fewer threads work where they would take more.
const MAX_TOTALS: usize = 1 << 28;

/// What a thread has priced.
pub struct Work<'a> {
    /// One for each job.
    pub totals: Vec<Accumulator<'a>>,
    /// The paths that were asked for, one by one.
    pub kept: Vec<Paths<'static>>,
    /// It is there if the run's first block was among them.
    pub sample: Option<Sample>,
    /// Each block's first path, and the first job's price for each of its paths and agreements, if they were asked for.
    by_path: Vec<(u64, Vec<PathPrice>)>,
}

fn with_pricers<T>(jobs: &[Job<'_>], grid: &Grid, work: impl FnOnce(&[Pricer<'_>]) -> Result<T>) -> Result<T> {
    let mut tables = vec![Vec::new(); jobs.len()];
    let compiled = jobs.par_iter().zip(&mut tables).map(|(job, memory)| job.compile(grid, memory));
    work(&compiled.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>>>()?)
}

fn memory_for(pricers: &[Pricer<'_>]) -> Vec<Vec<f64>> {
    pricers.iter().map(|pricer| vec![0.0; pricer.accumulator_len()]).collect()
}

fn empty_totals<'a>(pricers: &'a [Pricer<'a>], memory: &'a mut [Vec<f64>]) -> Result<Vec<Accumulator<'a>>> {
    pricers.iter().zip(memory).map(|(pricer, memory)| Ok(Accumulator::new(pricer, memory)?)).collect()
}

/// Compiles the jobs, and gives `work` empty totals for each of up to `threads` threads.
pub fn with_totals<T>(
    jobs: &[Job<'_>],
    grid: &Grid,
    threads: usize,
    work: impl FnOnce(Vec<Work<'_>>) -> Result<T>,
) -> Result<T> {
    with_pricers(jobs, grid, |pricers| {
        let length: usize = pricers.iter().map(Pricer::accumulator_len).sum();
        ensure!(
            length <= MAX_TOTALS || jobs.iter().all(|job| job.pfe.is_empty()),
            "--pfe needs more than the limit of 2 GiB for so many dates and agreements; price fewer of either"
        );
        let mut memories = vec![memory_for(pricers); (MAX_TOTALS / length).min(threads).max(1)];
        let mut workers = Vec::new();
        for memory in &mut memories {
            workers.push(Work {
                totals: empty_totals(pricers, memory)?,
                kept: Vec::new(),
                sample: None,
                by_path: Vec::new(),
            });
        }
        work(workers)
    })
}

/// Prices every job on the same paths, keeping those whose indices are in `keep`, and hands the sum to `finish`.
pub fn pass<T>(
    jobs: &[Job<'_>],
    feed: &Feed<'_>,
    request: &Request<'_>,
    keep: Range<u64>,
    finish: impl FnOnce(Work<'_>) -> Result<T>,
) -> Result<T> {
    with_totals(jobs, feed.grid(), request.thread_count(), |mut workers| {
        let failures = workers.par_iter_mut().filter_map(|worker| {
            let mut tray = Tray::default();
            let failure = worker.drain(jobs, feed, request, &keep, &mut tray).err()?;
            feed.stop();
            Some((tray.paths.first, failure))
        });
        // Blocks are handed out in order and always finished, so the earliest failure is the same on any threads.
        if let Some((_, failure)) = failures.min_by_key(|&(first_path, _)| first_path) {
            return Err(failure);
        }
        let mut all = workers.pop().context("there is no thread")?;
        for worker in workers {
            all.totals.iter_mut().zip(&worker.totals).try_for_each(|(all, part)| all.merge(part))?;
            all.kept.extend(worker.kept);
            all.sample = all.sample.or(worker.sample);
            all.by_path.extend(worker.by_path);
        }
        all.kept.sort_by_key(|path| path.first);
        all.by_path.sort_by_key(|&(first_path, _)| first_path);
        finish(all)
    })
}

/// Prices a deal's jobs on each of some small samples, on this thread. A sample with no paths has no prices.
pub fn price_apart<'a>(
    jobs: &[Job<'_>],
    grid: &Grid,
    samples: impl IntoIterator<Item = Vec<Paths<'a>>>,
) -> Result<Vec<Option<Prices>>> {
    with_pricers(jobs, grid, |pricers| {
        let mut memory = memory_for(pricers);
        let price = |blocks: Vec<Paths<'a>>| {
            let mut totals = empty_totals(pricers, &mut memory)?;
            for paths in blocks.iter().filter(|paths| paths.count > 0) {
                for (totals, job) in totals.iter_mut().zip(jobs) {
                    totals.add(&paths.block()).map_err(|error| blame(error, &job.deal, grid))?;
                }
            }
            (totals[0].paths() > 0).then(|| Prices::of_jobs(&totals, jobs, grid, 0.0)).transpose()
        };
        samples.into_iter().map(price).collect()
    })
}

impl Work<'_> {
    pub fn path_prices(&self) -> impl Iterator<Item = PathPrice> {
        self.by_path.iter().flat_map(|(_, prices)| prices).copied()
    }

    fn drain<'a>(
        &mut self,
        jobs: &[Job<'_>],
        feed: &Feed<'a>,
        request: &Request<'_>,
        keep: &Range<u64>,
        tray: &mut Tray<'a>,
    ) -> Result<()> {
        while let Some(progress) = feed.next(tray)? {
            let paths = &tray.paths;
            request.report(progress)?;
            for (index, (totals, job)) in self.totals.iter_mut().zip(jobs).enumerate() {
                let mut block = paths.block();
                // The report prices independence beside wrong-way risk, and such a job takes no driver.
                if !job.deal.follows_paths() {
                    block.drivers = &[];
                }
                let added = if request.by_path && index == 0 {
                    let mut prices = vec![PathXva::default(); paths.count * job.deal.priced().len()];
                    let added = totals.add_with_paths(&block, &mut prices);
                    self.by_path.push((paths.first, prices.into_iter().map(PathPrice::from).collect()));
                    added
                } else {
                    totals.add(&block)
                };
                added.map_err(|error| blame(error, &job.deal, feed.grid()))?;
            }
            if progress.paths == 0 {
                self.sample = Some(Sample::of(paths, feed.grid()));
            }
            let wanted = keep.start.max(paths.first)..keep.end.min(paths.first + paths.count as u64);
            self.kept.extend(wanted.map(|path| paths.select([(path - paths.first) as usize], feed.grid().dates.len())));
        }
        Ok(())
    }
}
