//! Draws rating paths in blocks, in parallel, and hands them on in order.

use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;
use rxva_core::limits::MAX_JUMPS;
use rxva_core::simulation::{Jump, Simulator};
use rxva_desk::model::RatingModel;

use super::tally::Tally;
use crate::output::Progress;
use crate::output::csv::{self, Csv};

/// The jumps or ratings that a block may hold, which keeps memory flat.
const BLOCK_CELLS: usize = 1 << 18;

/// The most blocks that are in memory at once.
const MAX_WAVE: usize = 256;

pub enum Layout {
    Nothing,
    Jumps,
    Grid(Vec<f64>),
}

pub struct Draw<'a> {
    pub model: &'a RatingModel,
    pub simulator: Simulator<'a>,
    pub starts: Range<usize>,
    /// From each start.
    pub paths: u64,
    pub layout: Layout,
}

struct Block {
    start: usize,
    paths: Range<u64>,
}

impl Block {
    fn len(&self) -> usize {
        (self.paths.end - self.paths.start) as usize
    }
}

impl Draw<'_> {
    /// Counts every path in `tally`, and gives the CSV to `put`.
    pub fn run(&self, tally: &mut Tally, put: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        put(&self.header()?)?;
        let (progress, total) = (Progress::start(), self.paths * self.starts.len() as u64);
        let (mut blocks, empty) = (self.blocks().peekable(), tally.clone());
        while blocks.peek().is_some() {
            let wave: Vec<Block> = blocks.by_ref().take(MAX_WAVE.min(4 * rayon::current_num_threads())).collect();
            let drawn: Vec<_> = wave.par_iter().map(|block| self.draw(block, empty.clone())).collect();
            for (block, outcome) in wave.iter().zip(drawn) {
                let (counts, text) = outcome?;
                tally.merge(&counts);
                put(&text)?;
                progress.show(block.paths.end, Some(block.paths.end as f64 / total as f64));
            }
        }
        Ok(())
    }

    fn blocks(&self) -> impl Iterator<Item = Block> {
        let dates = if let Layout::Grid(dates) = &self.layout { dates.len() } else { 0 };
        let size = (BLOCK_CELLS / self.jump_room(1).max(dates)).max(1);
        self.starts.clone().zip(0..).flat_map(move |(start, turn)| {
            let (first, end) = (turn * self.paths, (turn + 1) * self.paths);
            (first..end).step_by(size).map(move |first| Block { start, paths: first..end.min(first + size as u64) })
        })
    }

    fn jump_room(&self, paths: usize) -> usize {
        self.simulator.jump_capacity(paths).min(paths * MAX_JUMPS)
    }

    fn header(&self) -> Result<Vec<u8>> {
        let mut out = Csv::default();
        match &self.layout {
            Layout::Nothing => {}
            Layout::Jumps => out.row(["path", "years", "rating"])?,
            Layout::Grid(dates) => {
                out.row(["path".to_owned()].into_iter().chain(dates.iter().copied().map(csv::number)))?
            }
        }
        Ok(out.into_bytes()?)
    }

    fn draw(&self, block: &Block, mut tally: Tally) -> Result<(Tally, Vec<u8>)> {
        let explain = |error| self.model.explain(error);
        let mut jumps = vec![Jump::default(); self.jump_room(block.len())];
        let count = self.simulator.jumps(block.start, block.paths.start, block.len(), &mut jumps).map_err(explain)?;
        jumps.truncate(count);
        tally.add(block.start, block.len(), &jumps);

        let names: Vec<String> = self.model.scale().labels().iter().map(|label| csv::name(label)).collect();
        let mut out = Csv::default();
        match &self.layout {
            Layout::Nothing => {}
            Layout::Jumps => {
                let mut jumps = jumps.iter().peekable();
                for path in block.paths.clone() {
                    let number = (path + 1).to_string();
                    out.row([&number, "0", &names[block.start]])?;
                    while let Some(jump) = jumps.next_if(|jump| jump.path == path) {
                        out.row([&number, &csv::number(jump.time), &names[jump.to as usize]])?;
                    }
                }
            }
            Layout::Grid(dates) => {
                let mut states = vec![0; block.len() * dates.len()];
                self.simulator
                    .grid(block.start, block.paths.start, block.len(), dates, &mut states)
                    .map_err(explain)?;
                for (path, states) in block.paths.clone().zip(states.chunks(dates.len())) {
                    let ratings = states.iter().map(|&state| &names[usize::from(state)]);
                    out.row([&(path + 1).to_string()].into_iter().chain(ratings))?;
                }
            }
        }
        Ok((tally, out.into_bytes()?))
    }
}
