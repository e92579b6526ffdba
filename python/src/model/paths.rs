//! Rating paths, drawn in blocks on every thread.

use numpy::PyArray1;
use pyo3::prelude::*;
use rayon::prelude::*;
use rxva_core::limits::{MAX_JUMPS, MAX_PATHS};
use rxva_core::simulation::{Jump, Simulator};
use rxva_desk::choices::{Method, Side};
use rxva_desk::model::RatingModel;
use rxva_desk::pricing::{Progress, Watcher};
use rxva_desk::{Error, Result};

use crate::input::parsed;

/// The ratings or jumps in a block, after which a thread asks whether to stop.
const BLOCK_CELLS: usize = 1 << 18;

/// The arguments of `Model.simulate` and `Model.jumps`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Draw {
    rating: String,
    horizon: f64,
    paths: usize,
    first_path: u64,
    under: String,
    seed: u64,
    method: String,
    party: String,
    pub threads: Option<usize>,
}

impl Draw {
    /// The simulator, and the state that the paths start from.
    fn prepare<'m>(&self, model: &'m RatingModel) -> Result<(Simulator<'m>, usize)> {
        if !(1..=MAX_PATHS).contains(&self.paths) {
            return Err(Error::invalid(format!("paths must be from 1 to {MAX_PATHS}")));
        }
        let simulator = Simulator::new(model.chain(parsed("under", &self.under)?), self.horizon, self.seed)?
            .with_method(parsed::<Method>("method", &self.method)?.into())
            .with_stream(parsed::<Side>("party", &self.party)?.into());
        Ok((simulator, model.rating("rating", &self.rating)?))
    }

    /// The index of the path this far into the call, unless the call was stopped.
    fn path_at(&self, offset: usize, watcher: Watcher<'_>) -> Result<u64> {
        match watcher(Progress::default()).is_break() {
            true => Err(Error::invalid("stopped")),
            false => Ok(self.first_path.saturating_add(offset as u64)),
        }
    }

    pub fn grid(&self, model: &RatingModel, dates: &[f64], watcher: Watcher<'_>) -> Result<Vec<u8>> {
        let ((simulator, start), width) = (self.prepare(model)?, dates.len().max(1));
        let (cells, mut states) = (self.paths.saturating_mul(width), Vec::new());
        states.try_reserve_exact(cells).map_err(|_| Error::invalid("the paths do not fit in memory; draw fewer"))?;
        states.resize(cells, 0);
        let block_paths = (BLOCK_CELLS / width).max(1);
        states.par_chunks_mut(block_paths * width).enumerate().try_for_each(|(block, out)| {
            let first = self.path_at(block * block_paths, watcher)?;
            Ok::<_, Error>(simulator.grid(start, first, out.len() / width, dates, out)?)
        })?;
        Ok(states)
    }

    pub fn jumps(&self, model: &RatingModel, watcher: Watcher<'_>) -> Result<Vec<Jump>> {
        let (simulator, start) = self.prepare(model)?;
        let room = |paths: usize| simulator.jump_capacity(paths).min(paths * MAX_JUMPS);
        let block_paths = (BLOCK_CELLS / room(1).max(1)).max(1);
        let blocks = (0..self.paths).into_par_iter().step_by(block_paths).map(|offset| {
            let paths = block_paths.min(self.paths - offset);
            let mut jumps = vec![Jump::default(); room(paths)];
            let count = simulator.jumps(start, self.path_at(offset, watcher)?, paths, &mut jumps)?;
            Ok(jumps[..count].to_vec())
        });
        Ok(blocks.collect::<Result<Vec<_>>>()?.concat())
    }
}

/// The fields of `rxva.Jumps`.
#[derive(IntoPyObject)]
pub struct Jumps<'py> {
    path: Bound<'py, PyArray1<u64>>,
    years: Bound<'py, PyArray1<f64>>,
    before: Bound<'py, PyArray1<u8>>,
    after: Bound<'py, PyArray1<u8>>,
}

impl<'py> Jumps<'py> {
    pub fn of(py: Python<'py>, jumps: &[Jump]) -> Self {
        Self {
            path: PyArray1::from_iter(py, jumps.iter().map(|jump| jump.path)),
            years: PyArray1::from_iter(py, jumps.iter().map(|jump| jump.time)),
            before: PyArray1::from_iter(py, jumps.iter().map(|jump| jump.from as u8)),
            after: PyArray1::from_iter(py, jumps.iter().map(|jump| jump.to as u8)),
        }
    }
}
