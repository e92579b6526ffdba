//! Exposure paths, handed to threads a block at a time.

use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, ensure};
use rxva_core::simulation::{Portfolio, PortfolioTerm};
use rxva_core::xva::Block;

use crate::explain::{explain, explain_on_grid};
use crate::input::Cube;
use crate::output::numbers::count;
use crate::output::{self, Progress};

/// Threads seldom wait for their turn at a block this large. It never depends on their number, so neither does which
/// error comes first.
const BLOCK_VALUES: usize = 1 << 17;

pub struct Exposure {
    pub name: String,
    pub dates: Vec<f64>,
    pub is_discounted: bool,
    most_paths: Option<u64>,
    brownian: Option<Brownian>,
    feed: Mutex<Feed>,
}

pub struct Brownian {
    pub initial_value: f64,
    pub terms: Vec<PortfolioTerm>,
    pub seed: u64,
    pub lag: Option<f64>,
}

pub struct Cubes {
    pub cube: Cube,
    pub lagged: Option<Cube>,
}

#[derive(Default)]
struct Feed {
    next_path: u64,
    stopped: bool,
    cubes: Option<Cubes>,
}

/// Consecutive paths, one after another.
#[derive(Clone, Default)]
pub struct Paths {
    pub first: u64,
    pub count: usize,
    values: Vec<f64>,
    lagged: Vec<f64>,
}

impl Paths {
    pub fn block(&self) -> Block<'_> {
        let mut block = Block::path_major(&self.values, self.first, self.count, self.values.len() / self.count.max(1));
        block.lagged_values = &self.lagged;
        block
    }

    /// A copy of the path at `offset`.
    pub fn one(&self, offset: usize) -> Self {
        let dates = self.values.len() / self.count;
        let row = |values: &[f64]| values.chunks(dates).nth(offset).unwrap_or_default().to_vec();
        Self { first: self.first + offset as u64, count: 1, values: row(&self.values), lagged: row(&self.lagged) }
    }
}

impl Exposure {
    pub(super) fn simulated(name: String, dates: Vec<f64>, brownian: Brownian, paths: u64) -> Result<Self> {
        Portfolio::new(brownian.initial_value, &brownian.terms, brownian.seed).map_err(|error| match error.index {
            Some(term) => explain(error, &format!("{name}, term {}, {}", term + 1, error.input), &[]),
            None => explain(error, if error.input == "terms" { &name } else { "--initial-value" }, &[]),
        })?;
        let (most_paths, brownian) = (Some(paths), Some(brownian));
        Ok(Self { name, dates, is_discounted: false, most_paths, brownian, feed: Mutex::default() })
    }

    pub(super) fn streamed(cubes: Cubes, is_discounted: bool, most_paths: Option<u64>) -> Self {
        let cube = &cubes.cube;
        let name = cube.netting_set().map_or(cube.file().to_owned(), |set| format!("{} ({set})", cube.file()));
        let dates = cube.dates().to_vec();
        let feed = Mutex::new(Feed { cubes: Some(cubes), ..Feed::default() });
        Self { name, dates, is_discounted, most_paths, brownian: None, feed }
    }

    pub fn horizon(&self) -> f64 {
        self.dates.last().copied().unwrap_or_default()
    }

    fn feed(&self) -> MutexGuard<'_, Feed> {
        self.feed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Fills `paths` with the next block, and returns whether there was one. Even a failure sets `paths.first`.
    pub(super) fn next(&self, paths: &mut Paths, progress: &Progress) -> Result<bool> {
        self.claim(paths, progress)?;
        if let Some(brownian) = &self.brownian {
            brownian
                .sample(&self.dates, paths)
                .map_err(|error| explain_on_grid(error, &self.name, &[], &self.dates))?;
        }
        Ok(paths.count > 0)
    }

    /// The part of [`Exposure::next`] that threads take in turn.
    fn claim(&self, paths: &mut Paths, progress: &Progress) -> Result<()> {
        let mut feed = self.feed();
        let left = if feed.stopped { 0 } else { self.most_paths.unwrap_or(u64::MAX) - feed.next_path };
        paths.first = feed.next_path;
        paths.count = left.min((BLOCK_VALUES / self.dates.len()).max(1) as u64) as usize;
        let mut share = self.most_paths.map(|most| paths.first as f64 / most as f64);
        if let Some(cubes) = feed.cubes.as_mut().filter(|_| left > 0) {
            share = share.into_iter().chain(cubes.cube.progress()).reduce(f64::max);
            let read = cubes.read(paths);
            feed.stopped = read.is_err() || paths.count == 0;
            read?;
        }
        feed.next_path += paths.count as u64;
        progress.show(paths.first, share);
        Ok(())
    }

    /// Makes every thread finish with the block that it has.
    pub(super) fn stop(&self) {
        self.feed().stopped = true;
    }

    /// A cube's notes are complete only once it has been read.
    pub(super) fn tell_notes(&self) {
        let feed = self.feed();
        let Some(Cubes { cube, lagged }) = &feed.cubes else {
            return;
        };
        [cube].into_iter().chain(lagged).for_each(|cube| output::notes(cube.notes()));
        if self.most_paths.is_some_and(|most| feed.next_path < most) {
            output::note(format!("{}: it has only {} paths, fewer than --paths", cube.file(), count(feed.next_path)));
        }
    }
}

impl Brownian {
    fn sample(&self, dates: &[f64], paths: &mut Paths) -> rxva_core::Result<()> {
        let portfolio = Portfolio::new(self.initial_value, &self.terms, self.seed)?;
        paths.values.resize(paths.count * dates.len(), 0.0);
        let Some(lag) = self.lag else {
            return portfolio.sample(dates, paths.first, paths.count, &mut paths.values);
        };
        paths.lagged.resize(paths.values.len(), 0.0);
        portfolio.sample_with_lag(dates, lag, paths.first, paths.count, &mut paths.values, &mut paths.lagged)
    }
}

impl Cubes {
    fn read(&mut self, paths: &mut Paths) -> Result<()> {
        let wanted = paths.count;
        paths.count = self.cube.read_block(wanted, &mut paths.values)?;
        if let Some(lagged) = &mut self.lagged {
            let found = lagged.read_block(wanted, &mut paths.lagged)?;
            let side = if found < paths.count { "fewer" } else { "more" };
            ensure!(found == paths.count, "{}: it has {side} paths than {}", lagged.file(), self.cube.file());
        }
        Ok(())
    }
}
