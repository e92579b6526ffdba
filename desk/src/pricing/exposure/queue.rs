//! What threads take turns at: claiming the next paths, and cutting their text from the files.

use super::values::Store;
use super::{Layer, Layers, Values};
use crate::error::Result;
use crate::input::RawBlock;

pub struct Queue<'a> {
    /// How many paths have been claimed from the cubes or the portfolio.
    pub taken: u64,
    /// How many of the paths that were held for fitting have been handed out again.
    pub replayed: usize,
    pub stopped: bool,
    pub most_paths: Option<u64>,
    pub cubes: Layers<Option<Values<'a>>>,
}

impl Queue<'_> {
    /// The share of the paths that `done` are, as far as that is known.
    pub fn share(&self, done: u64) -> Option<f64> {
        let of_cube = self.cubes[Layer::Values].as_ref().and_then(|values| match &values.store {
            Store::File(cube) => cube.progress().map(|share| share * done as f64 / self.taken.max(1) as f64),
            Store::Memory(strided) => Some(done as f64 / strided.paths as f64),
        });
        self.most_paths.map(|most| done as f64 / most as f64).into_iter().chain(of_cube).reduce(f64::max)
    }

    /// Claims up to `wanted` paths, and returns how many there are. Each file's part of them goes into `raw`.
    pub fn take(&mut self, wanted: usize, raw: &mut Layers<RawBlock>, exposure: &str) -> Result<usize> {
        let left = if self.stopped { 0 } else { self.most_paths.unwrap_or(u64::MAX) - self.taken };
        let wanted = left.min(wanted as u64) as usize;
        let mut count = wanted;
        self.stopped = true;
        for layer in Layer::ALL.into_iter().filter(|_| wanted > 0) {
            let Some(Values { grid, store }) = &mut self.cubes[layer] else {
                continue;
            };
            let found = match store {
                Store::File(cube) => cube.take_block(wanted, &mut raw[layer])?,
                Store::Memory(strided) => wanted.min(strided.paths - self.taken as usize),
            };
            if layer == Layer::Values {
                count = found;
            }
            let side = if found < count { "fewer" } else { "more" };
            ensure!(found == count, "{}: it has {side} paths than {exposure}", grid.name);
        }
        self.stopped = count == 0;
        self.taken += count as u64;
        Ok(count)
    }
}
