//! Exposure paths, handed to threads a block at a time.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::paths::InPlace;
use super::values::{Store, Strided};
use super::{Brownian, Exposure, Grid, Layer, Layers, Paths, Values};
use crate::error::Result;
use crate::notes::Notes;
use crate::pricing::Progress;
use crate::text::numbers::count;

/// Threads seldom wait for their turn at a block this large. It never depends on their number, so neither does which
/// error comes first.
const BLOCK_VALUES: usize = 1 << 17;
/// The library prices this many paths at a time.
const BATCH: usize = 32;

pub struct Feed<'a> {
    grid: Grid,
    first_path: u64,
    most_paths: Option<u64>,
    brownian: Option<Brownian>,
    lag: Option<f64>,
    in_memory: Layers<Option<Strided<'a>>>,
    /// The distances between paths and between dates, if every layer can be priced where it lies.
    shared_strides: Option<(usize, usize)>,
    queue: Mutex<Queue<'a>>,
}

/// What threads take turns at.
struct Queue<'a> {
    taken: u64,
    stopped: bool,
    cubes: Layers<Option<Values<'a>>>,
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
            (path_stride > 0 && date_stride > 0).then_some((path_stride as usize, date_stride as usize))
        };
        let is_alike = |layer: Layer| cubes[layer].is_none() || strides(layer) == strides(Layer::Values);
        let shared_strides = strides(Layer::Values).filter(|_| Layer::ALL.into_iter().all(is_alike));
        let queue = Mutex::new(Queue { taken: 0, stopped: false, cubes });
        Self { grid, first_path, most_paths, brownian, lag, in_memory, shared_strides, queue }
    }

    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The indices of the paths so far.
    pub fn handed_out(&self) -> Range<u64> {
        self.first_path..self.first_path.saturating_add(self.queue().taken)
    }

    fn queue(&self) -> MutexGuard<'_, Queue<'a>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Fills `paths` with the next block, if there is one. Even a failure sets `paths.first`.
    pub fn next(&self, paths: &mut Paths<'a>) -> Result<Option<Progress>> {
        let progress = self.claim(paths)?;
        if paths.count == 0 {
            return Ok(None);
        }
        let start = progress.paths as usize;
        if let Some((path_stride, date_stride)) = self.shared_strides {
            let layers = Layers::from_fn(|layer| self.in_memory[layer].map_or(&[][..], |cube| cube.starting_at(start)));
            paths.in_place = Some(InPlace { layers, path_stride, date_stride });
            return Ok(Some(progress));
        }
        for layer in Layer::ALL {
            if let Some(cube) = &self.in_memory[layer] {
                cube.gather(start..start + paths.count, self.grid.dates.len(), &mut paths.rows[layer]);
            }
        }
        if let Some(brownian) = &self.brownian {
            brownian.sample(&self.grid.dates, self.lag, paths)?;
        }
        Ok(Some(progress))
    }

    /// The part of [`Feed::next`] that threads take in turn.
    fn claim(&self, paths: &mut Paths<'_>) -> Result<Progress> {
        let mut queue = self.queue();
        let taken = queue.taken;
        let left = if queue.stopped { 0 } else { self.most_paths.unwrap_or(u64::MAX) - taken };
        paths.first = self.first_path.saturating_add(taken);
        paths.count = left.min((BLOCK_VALUES / self.grid.dates.len()).max(1).next_multiple_of(BATCH) as u64) as usize;
        let of_limit = self.most_paths.map(|most| taken as f64 / most as f64);
        let share = of_limit.into_iter().chain(queue.share()).reduce(f64::max);
        if paths.count > 0 {
            let read = queue.read(paths, &self.grid.name);
            queue.stopped = read.is_err() || paths.count == 0;
            read?;
        }
        queue.taken += paths.count as u64;
        Ok(Progress { paths: taken, share })
    }

    /// Makes every thread finish with the block that it has.
    pub fn stop(&self) {
        self.queue().stopped = true;
    }

    /// A cube's notes are complete only once it has been read.
    pub fn finish(&self, notes: &mut Notes) {
        let queue = self.queue();
        for values in queue.cubes.iter().flatten() {
            if let Store::File(cube) = &values.store {
                notes.extend(cube.notes());
            }
        }
        if self.most_paths.is_some_and(|most| queue.taken < most) {
            notes.note(format!("{}: it has only {} paths, fewer than --paths", self.grid.name, count(queue.taken)));
        }
    }
}

impl Queue<'_> {
    fn share(&self) -> Option<f64> {
        match &self.cubes[Layer::Values].as_ref()?.store {
            Store::File(cube) => cube.progress(),
            Store::Memory(strided) => Some(self.taken as f64 / strided.paths as f64),
        }
    }

    /// Reads the files' next paths, and cuts `paths.count` to what is left of the cubes.
    fn read(&mut self, paths: &mut Paths<'_>, exposure: &str) -> Result<()> {
        let wanted = paths.count;
        for layer in Layer::ALL {
            let Some(Values { grid, store }) = &mut self.cubes[layer] else {
                continue;
            };
            let found = match store {
                Store::File(cube) => cube.read_block(wanted, &mut paths.rows[layer])?,
                Store::Memory(strided) => wanted.min(strided.paths - self.taken as usize),
            };
            if layer == Layer::Values {
                paths.count = found;
            }
            let side = if found < paths.count { "fewer" } else { "more" };
            ensure!(found == paths.count, "{}: it has {side} paths than {exposure}", grid.name);
        }
        Ok(())
    }
}
