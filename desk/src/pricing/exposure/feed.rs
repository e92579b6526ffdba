//! Exposure paths, handed to threads a block at a time.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rayon::prelude::*;

use super::paths::InPlace;
use super::queue::Queue;
use super::values::{Store, Strided};
use super::{Brownian, Exposure, Grid, Layer, Layers, Paths};
use crate::error::Result;
use crate::input::RawBlock;
use crate::notes::Notes;
use crate::pricing::{Progress, Request};
use crate::text::numbers::count;

/// The values in a block: enough that threads seldom wait for their turn. The size does not depend on the number of
/// threads, so a bad cube gives the same error on any number.
const BLOCK_VALUES: usize = 1 << 17;
/// The library prices this many paths at a time.
const BATCH: usize = 32;

pub struct Feed<'a> {
    grid: Grid,
    first_path: u64,
    brownian: Option<Brownian>,
    lag: Option<f64>,
    in_file: Layers<bool>,
    in_memory: Layers<Option<Strided<'a>>>,
    /// Those of every layer, if all can be priced where they lie.
    shared_strides: Option<Strides>,
    /// The first paths, if they were held for fitting. A file is read only once, so they are priced from here.
    sample: Paths<'a>,
    today: OnceLock<Today>,
    queue: Mutex<Queue<'a>>,
}

#[derive(Clone, Copy, PartialEq)]
struct Strides {
    path_stride: usize,
    date_stride: usize,
}

/// How the paths start.
struct Today {
    /// That of the first path.
    value: f64,
    /// Whether the other paths of its block start there too.
    is_shared: bool,
    /// The first path is the dates themselves, as in an array that was loaded with its header.
    is_header: bool,
}

/// A thread's block of paths, and the text that it is parsed from.
#[derive(Default)]
pub struct Tray<'a> {
    pub paths: Paths<'a>,
    raw: Layers<RawBlock>,
}

impl<'a> Feed<'a> {
    pub(super) fn new(
        Exposure { grid, first_path, most_paths, brownian, cubes }: Exposure<'a>,
        lag: Option<f64>,
    ) -> Self {
        let in_memory = Layers::from_fn(|layer| match cubes[layer].as_ref()?.store {
            Store::Memory(strided) => Some(strided),
            Store::File(_) => None,
        });
        let strides = |layer: Layer| {
            let Strided { path_stride, date_stride, .. } = in_memory[layer]?;
            (path_stride > 0 && date_stride > 0)
                .then_some(Strides { path_stride: path_stride as usize, date_stride: date_stride as usize })
        };
        let is_alike = |layer: Layer| cubes[layer].is_none() || strides(layer) == strides(Layer::Values);
        let is_own_lag = lag.is_some() && brownian.is_none() && cubes[Layer::Lagged].is_none();
        Self {
            grid,
            first_path,
            brownian,
            lag,
            in_file: Layers::from_fn(|layer| cubes[layer].is_some() && in_memory[layer].is_none()),
            shared_strides: strides(Layer::Values).filter(|_| Layer::ALL.into_iter().all(is_alike)),
            in_memory,
            sample: Paths { first: first_path, is_own_lag, ..Paths::default() },
            today: OnceLock::new(),
            queue: Mutex::new(Queue { taken: 0, replayed: 0, stopped: false, most_paths, cubes }),
        }
    }

    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The indices of the paths so far.
    pub fn handed_out(&self) -> Range<u64> {
        self.first_path..self.first_path.saturating_add(self.queue().taken)
    }

    pub fn value_today(&self) -> f64 {
        self.today.get().map_or(0.0, |today| today.value)
    }

    pub fn sample(&self) -> &Paths<'a> {
        &self.sample
    }

    fn queue(&self) -> MutexGuard<'_, Queue<'a>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn block_paths(&self) -> usize {
        (BLOCK_VALUES / self.grid.dates.len()).max(1).next_multiple_of(BATCH)
    }

    /// Reads up to `wanted` paths into [`Feed::sample`], a block to each thread at a time. Call it before any other.
    pub fn hold_sample(&mut self, wanted: usize, request: &Request<'_>) -> Result<()> {
        let mut trays: Vec<Tray<'a>> = (0..request.thread_count()).map(|_| Tray::default()).collect();
        while self.sample.count < wanted && !self.queue().stopped {
            request.report_start()?;
            let claim = |tray: &mut Tray<'a>| {
                let mut queue = self.queue();
                let left = wanted - queue.taken as usize;
                tray.paths.count = 0;
                if left > 0 { self.claim(&mut queue, left.min(self.block_paths()), tray) } else { Ok(()) }
            };
            let claimed: Vec<_> = trays.iter_mut().map(claim).collect();
            let filled =
                trays.par_iter_mut().zip(claimed).map(|(tray, claimed)| claimed.and_then(|()| self.fill(tray)));
            filled.collect::<Vec<_>>().into_iter().collect::<Result<()>>()?;
            trays.iter().for_each(|tray| self.sample.append(&tray.paths));
        }
        Ok(())
    }

    /// Fills the tray with the next block, if there is one. Even a failure sets the index of its first path.
    pub fn next(&self, tray: &mut Tray<'a>) -> Result<Option<Progress>> {
        let mut queue = self.queue();
        let held = queue.replayed..self.sample.count.min(queue.replayed + self.block_paths());
        let done = if held.is_empty() { queue.taken } else { held.start as u64 };
        let progress = Progress { paths: done, share: queue.share(done) };
        if held.is_empty() {
            self.claim(&mut queue, self.block_paths(), tray)?;
            drop(queue);
            self.fill(tray)?;
        } else {
            queue.replayed = held.end;
            drop(queue);
            tray.paths.set_to_part(&self.sample, held, self.grid.dates.len());
        }
        Ok((tray.paths.count > 0).then_some(progress))
    }

    fn claim(&self, queue: &mut Queue<'a>, wanted: usize, tray: &mut Tray<'a>) -> Result<()> {
        (tray.paths.first, tray.paths.is_own_lag) =
            (self.first_path.saturating_add(queue.taken), self.sample.is_own_lag);
        tray.paths.count = queue.take(wanted, &mut tray.raw, &self.grid.name)?;
        Ok(())
    }

    /// Parses, gathers or draws the claimed paths, while other threads claim theirs.
    fn fill(&self, Tray { paths, raw }: &mut Tray<'a>) -> Result<()> {
        if paths.count == 0 {
            return Ok(());
        }
        let start = (paths.first - self.first_path) as usize;
        if let Some(Strides { path_stride, date_stride }) = self.shared_strides {
            let layers = Layers::from_fn(|layer| self.in_memory[layer].map_or(&[][..], |cube| cube.starting_at(start)));
            paths.in_place = Some(InPlace { layers, path_stride, date_stride });
        }
        for layer in Layer::ALL.into_iter().filter(|_| self.shared_strides.is_none()) {
            if let Some(cube) = &self.in_memory[layer] {
                cube.gather(start..start + paths.count, self.grid.dates.len(), &mut paths.rows[layer]);
            } else if self.in_file[layer] {
                raw[layer].parse(&mut paths.rows[layer])?;
            }
        }
        if let Some(brownian) = &self.brownian {
            brownian.sample(&self.grid.dates, self.lag, paths)?;
        }
        if start == 0 {
            let value = paths.value(0, 0);
            let is_shared = (0..paths.count).all(|path| (paths.value(path, 0) - value).abs() <= 1e-6 * value.abs());
            let dates = &self.grid.dates;
            let is_header = self.in_memory[Layer::Values].is_some()
                && dates.len() > 2
                && dates.iter().enumerate().all(|(date, &years)| paths.value(0, date) == years);
            self.today.get_or_init(|| Today { value, is_shared, is_header });
        }
        Ok(())
    }

    /// Makes every thread finish with the block that it has.
    pub fn stop(&self) {
        let mut queue = self.queue();
        (queue.stopped, queue.replayed) = (true, self.sample.count);
    }

    /// A cube's notes are complete only once it has been read.
    pub fn finish(&self, notes: &mut Notes) {
        let (queue, name) = (self.queue(), &self.grid.name);
        for values in queue.cubes.iter().flatten() {
            if let Store::File(cube) = &values.store {
                notes.extend(cube.notes());
            }
        }
        if queue.most_paths.is_some_and(|most| queue.taken < most) {
            notes.note(format!("{name}: it has only {} paths, fewer than --paths", count(queue.taken)));
        }
        if self.today.get().is_some_and(|today| today.is_header) {
            notes.warn(format!("{name}: its first path equals its dates; if that is a header, leave it out"));
        }
        if self.today.get().is_some_and(|today| !today.is_shared) {
            notes.note(format!("{name}: its paths start from different values; today's outflows are the first path's"));
        }
    }
}
