//! What the advice on a price needs of the paths, taken from their first block as it is priced.

use super::{Grid, Paths};

/// Enough to tell a tenth from nothing, and quick beside a book's pricing. A block of very long paths has fewer.
const MOST_PATHS: usize = 256;
/// Compiling a job with a stressed party takes a long time for each step, so a rough price has few.
const MOST_STEPS: usize = 12;

pub struct Sample {
    /// By date, the sums over the paths of what the bank is owed and of what it owes, as the values were given.
    pub positive: Vec<f64>,
    pub negative: Vec<f64>,
    /// The paths on some of the dates, always with lagged values, so that collateral keeps its lag.
    pub coarse_paths: Paths<'static>,
    pub coarse_grid: Grid,
}

impl Sample {
    pub fn of(block: &Paths<'_>, grid: &Grid) -> Self {
        let (paths, steps) = (block.count.min(MOST_PATHS), grid.dates.len() - 1);
        let (mut positive, mut negative) = (vec![0.0; steps + 1], vec![0.0; steps + 1]);
        for path in 0..paths {
            for ((positive, negative), value) in positive.iter_mut().zip(&mut negative).zip(block.given_values(path)) {
                *positive += value.max(0.0);
                *negative += (-value).max(0.0);
            }
        }
        let kept: Vec<usize> = (0..steps).step_by(steps.div_ceil(MOST_STEPS)).chain([steps]).collect();
        let coarse_grid = Grid { dates: kept.iter().map(|&date| grid.dates[date]).collect(), ..grid.clone() };
        Self { positive, negative, coarse_paths: block.on_dates(paths, &kept), coarse_grid }
    }
}
