//! The stages of a calibration, in order: adjust, extract, fit and measure.

use super::periods::Periods;
use super::records::{MatrixRecord, PeriodRecord};
use super::{Calibration, ChangeOfMeasure, Options, nearest, scaled};
use crate::arena::{Arena, words};
use crate::chain::{Measure, ModelBuilder, model_len};
use crate::error::Result;
use crate::generators::{Extractor, Generator, Repair};
use crate::limits::MAX_PERIODS;
use crate::market::Market;

pub(super) fn workspace_len(market: &Market<'_>, options: &Options<'_>, periods: &Periods) -> Result<usize> {
    let (states, count) = (market.states, periods.ends.len());
    let ratings = states - 1;
    let kept = model_len(states, count)?
        + count * (states + ratings + words::<PeriodRecord>(1))
        + market.matrix_tenors.len() * (ratings + states * states + words::<MatrixRecord>(1));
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
    pub fits: &'w mut [PeriodRecord],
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
    let matrices = arena.take_as::<MatrixRecord>(matrix_count);
    let mut pipeline = Pipeline::<W> { market, options, periods, model, fits: arena.take_as(count) };

    pipeline.adjust(adjusted, withdrawn, matrices)?;
    let fitted = options.change_of_measure != ChangeOfMeasure::Identity;
    if fitted {
        pipeline.read_targets(true, targets, arena.scope())?;
    }
    let mut repair = options.repair;
    pipeline.extract(repair, adjusted, matrices, arena.scope());
    if repair != Repair::LeastSquares && matrices.iter().any(|fit| fit.no_logarithm != 0) {
        // Where one logarithm is missing, those around it are far from any generator too.
        repair = Repair::LeastSquares;
        pipeline.extract(repair, adjusted, matrices, arena.scope());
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
    let targets = if fitted { &*targets } else { &[] };
    pipeline.measure(adjusted, targets);
    Ok(Calibration {
        model: pipeline.model.finish(),
        periods: pipeline.fits,
        matrices,
        h,
        targets,
        withdrawn,
        repair,
        joint,
    })
}

impl<const W: usize> Pipeline<'_, '_, W> {
    pub fn set(&mut self, measure: Measure, period: usize, generator: &Generator<W>) {
        self.model.set(measure, period, self.periods.ends[period], generator);
    }
}
