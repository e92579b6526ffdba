//! The stages of a calibration, in order: adjust, extract, fit and measure.

use heapless::Vec;

use super::periods::Periods;
use super::{Calibration, ChangeOfMeasure, MatrixFit, Options, PeriodFit, nearest, scaled};
use crate::arena::Arena;
use crate::chain::{Measure, ModelBuilder, model_len};
use crate::error::Result;
use crate::generators::{Extractor, Generator, Repair};
use crate::limits::MAX_PERIODS;
use crate::market::Market;

pub(super) fn workspace_len(market: &Market<'_>, options: &Options<'_>, periods: &Periods) -> Result<usize> {
    let (states, count) = (market.states, periods.ends.len());
    let ratings = states - 1;
    let kept = model_len(states, count)?
        + count * (states + ratings)
        + market.matrix_tenors.len() * (ratings + states * states);
    let fit = match options.change_of_measure {
        ChangeOfMeasure::Identity => 0,
        ChangeOfMeasure::Nearest => {
            count * ratings * (2 * ratings + 1) + nearest::workspace_len(states, count, options)
        }
        ChangeOfMeasure::Exponential | ChangeOfMeasure::Jlt => scaled::workspace_len(states, options),
    };
    Ok(kept + fit.max(Extractor::workspace_len(states)).max(ratings * MAX_PERIODS))
}

pub(super) struct Pipeline<'a, 'w, const W: usize> {
    pub market: &'a Market<'a>,
    pub options: &'a Options<'a>,
    pub periods: &'a Periods,
    pub model: ModelBuilder<'w>,
    pub fits: &'a mut [PeriodFit<'w>],
}

#[inline(never)]
pub(super) fn run<'w, const W: usize>(
    market: &Market<'_>,
    options: &Options<'_>,
    periods: &Periods,
    mut arena: Arena<'w>,
) -> Result<Calibration<'w>> {
    let (states, count, matrix_count) = (market.states, periods.ends.len(), market.matrix_tenors.len());
    let model = ModelBuilder::new(states, count, arena.take(model_len(states, count)?));
    let (h, targets) = (arena.take(count * states), arena.take(count * (states - 1)));
    let (adjusted, withdrawn) = (arena.take(matrix_count * states * states), arena.take(matrix_count * (states - 1)));
    let mut fits: Vec<PeriodFit<'w>, MAX_PERIODS> =
        periods.ends.iter().map(|&end| PeriodFit { end, ..PeriodFit::default() }).collect();
    let mut matrices: Vec<MatrixFit<'w>, MAX_PERIODS> =
        market.matrix_tenors.iter().map(|&tenor| MatrixFit { tenor, ..MatrixFit::default() }).collect();
    let mut pipeline = Pipeline::<W> { market, options, periods, model, fits: &mut fits };

    pipeline.adjust(adjusted, withdrawn, &mut matrices)?;
    let fitted = options.change_of_measure != ChangeOfMeasure::Identity;
    if fitted {
        pipeline.read_targets(true, targets, arena.scope())?;
    }
    pipeline.extract(options.repair, adjusted, &mut matrices, arena.scope());
    if options.repair != Repair::LeastSquares && matrices.iter().any(|fit| fit.no_logarithm) {
        // Where one logarithm is missing, those around it are far from any generator too.
        pipeline.extract(Repair::LeastSquares, adjusted, &mut matrices, arena.scope());
    }
    h.fill(1.0);
    let mut joint = false;
    match options.change_of_measure {
        ChangeOfMeasure::Identity => {
            pipeline.keep_extracted(Measure::Historical);
            pipeline.keep_extracted(Measure::RiskNeutral);
        }
        ChangeOfMeasure::Nearest => joint = pipeline.fit_nearest(targets, arena)?,
        ChangeOfMeasure::Exponential | ChangeOfMeasure::Jlt => pipeline.fit_scaled(targets, h, arena),
    }
    pipeline.measure(adjusted, if fitted { targets } else { &[] }, h);
    Ok(Calibration { model: pipeline.model.finish(), periods: fits, matrices, joint })
}

impl<const W: usize> Pipeline<'_, '_, W> {
    pub fn set(&mut self, measure: Measure, period: usize, generator: &Generator<W>) {
        self.model.set(measure, period, self.periods.ends[period], generator);
    }
}
