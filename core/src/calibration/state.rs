//! A calibration in progress: its inputs, and the results that its stages fill in.

use super::options::{ChangeOfMeasure, Options};
use super::periods::Periods;
use super::records::{MatrixRecord, PeriodRecord};
use super::report::Calibration;
use crate::arena::{Arena, words};
use crate::chain::{Measure, ModelBuilder, model_len};
use crate::check::SAME_TIME;
use crate::error::{ErrorKind, Result};
use crate::generators::{Generator, Repair};
use crate::market::Market;
use crate::matrix::Square;

/// What a fit starts from.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Scratch,
    /// The state holds the solution of a market whose default probabilities first differ in this period.
    Base {
        first_moved: usize,
    },
}

impl Origin {
    /// Whether a fit that goes period by period has anything to do in this one.
    pub const fn fits(self, period: usize) -> bool {
        match self {
            Self::Scratch => true,
            Self::Base { first_moved } => period >= first_moved,
        }
    }
}

pub(super) struct State<'a, 'w, const W: usize> {
    pub market: &'a Market<'a>,
    pub options: &'a Options<'a>,
    pub periods: &'a Periods,
    model: ModelBuilder<'w>,
    pub fits: &'w mut [PeriodRecord],
    pub matrices: &'w mut [MatrixRecord],
    /// The agency's matrices with their withdrawals shared out.
    pub adjusted: &'w mut [f64],
    /// By matrix and rating.
    pub withdrawn: &'w mut [f64],
    /// By period and state.
    pub h: &'w mut [f64],
    /// By period and rating: the market's default probabilities. Empty where nothing is fitted.
    pub targets: &'w mut [f64],
    /// By period and rating, for `Nearest` alone. A shifted fit starts from them.
    pub multipliers: &'w mut [f64],
    /// The repair that was used.
    pub repair: Repair,
    pub joint: bool,
}

/// How many values a calibration keeps for the market's default probabilities.
struct FittedLens {
    targets: usize,
    multipliers: usize,
}

const fn fitted_lens(states: usize, periods: usize, change: ChangeOfMeasure) -> FittedLens {
    let len = periods * (states - 1);
    FittedLens {
        targets: if matches!(change, ChangeOfMeasure::Identity) { 0 } else { len },
        multipliers: if matches!(change, ChangeOfMeasure::Nearest) { len } else { 0 },
    }
}

pub(super) fn workspace_len(market: &Market<'_>, options: &Options<'_>, periods: usize) -> Result<usize> {
    let states = market.states;
    let FittedLens { targets, multipliers } = fitted_lens(states, periods, options.change_of_measure);
    let by_period = periods * (states + words::<PeriodRecord>(1)) + targets + multipliers;
    let by_matrix = market.matrix_tenors.len() * (states - 1 + states * states + words::<MatrixRecord>(1));
    Ok(model_len(states, periods)? + by_period + by_matrix)
}

impl<'a, 'w, const W: usize> State<'a, 'w, W> {
    pub fn new(
        market: &'a Market<'a>,
        options: &'a Options<'a>,
        periods: &'a Periods,
        arena: &mut Arena<'w>,
    ) -> Result<Self> {
        let (states, count, matrix_count) = (market.states, periods.count(), market.matrix_tenors.len());
        let FittedLens { targets, multipliers } = fitted_lens(states, count, options.change_of_measure);
        let state = Self {
            market,
            options,
            periods,
            model: ModelBuilder::new(states, count, arena.take(model_len(states, count)?)),
            fits: arena.take_as(count),
            matrices: arena.take_as(matrix_count),
            adjusted: arena.take(matrix_count * states * states),
            withdrawn: arena.take(matrix_count * (states - 1)),
            h: arena.take(count * states),
            targets: arena.take(targets),
            multipliers: arena.take(multipliers),
            repair: options.repair,
            joint: false,
        };
        state.h.fill(1.0);
        Ok(state)
    }

    pub fn get(&self, measure: Measure, period: usize) -> Generator<W> {
        Generator::from_stored(self.market.states, self.rates(measure, period))
    }

    /// The same generator, row-major.
    pub fn rates(&self, measure: Measure, period: usize) -> &[f64] {
        self.model.rates(measure, period)
    }

    pub fn set(&mut self, measure: Measure, period: usize, generator: &Generator<W>) {
        self.model.set(measure, period, self.periods.ends[period], generator);
    }

    pub fn adjusted_matrix(&self, index: usize) -> &[f64] {
        let cells = self.market.states * self.market.states;
        &self.adjusted[index * cells..][..cells]
    }

    pub fn period_targets(&self, period: usize) -> &[f64] {
        let ratings = self.market.states - 1;
        &self.targets[period * ratings..][..ratings]
    }

    /// Records how far `reached`, the risk-neutral transition matrix up to a period's end, is from the market.
    #[inline(never)]
    pub fn compare_with_market(&mut self, period: usize, reached: &Square<W>) {
        let (states, fit) = (self.market.states, &mut self.fits[period]);
        (fit.risk_neutral_error, fit.worst_rating, fit.worst_error) = (0.0, 0, 0.0);
        for (rating, target) in self.targets[period * (states - 1)..][..states - 1].iter().enumerate() {
            let error = reached[rating][states - 1] - target;
            fit.risk_neutral_error += error.abs() / states as f64;
            if error.abs() > fit.worst_error.abs() {
                (fit.worst_rating, fit.worst_error) = (rating as u32, error);
            }
        }
    }

    pub fn keep_extracted(&mut self, measure: Measure) {
        for period in 0..self.periods.count() {
            self.set(measure, period, &self.get(Measure::Extracted, period));
        }
    }

    /// Takes over a base's results, in place of extracting and fitting them. The matrices must have been adjusted.
    #[inline(never)]
    pub fn adopt(&mut self, base: &Calibration<'_>) -> Result<()> {
        let fell_back = base.matrices.iter().any(|fit| fit.no_logarithm != 0);
        let same_tenors = base.matrices.len() == self.matrices.len()
            && base.matrices.iter().zip(&*self.matrices).all(|(base, own)| (base.tenor - own.tenor).abs() < SAME_TIME);
        let same_inputs = same_tenors
            && base.model.period_ends() == &self.periods.ends[..]
            && base.adjusted == self.adjusted
            && base.change_of_measure == self.options.change_of_measure
            && (base.repair == self.options.repair || fell_back);
        if !same_inputs {
            return Err(ErrorKind::IncompatibleShift.of("base"));
        }
        for measure in [Measure::Historical, Measure::RiskNeutral, Measure::Extracted] {
            for period in 0..self.periods.count() {
                self.set(measure, period, &base.model.chain(measure).period_generator(period));
            }
        }
        self.fits.copy_from_slice(base.periods);
        self.matrices.copy_from_slice(base.matrices);
        self.h.copy_from_slice(base.h);
        self.targets.copy_from_slice(base.targets);
        self.multipliers.copy_from_slice(base.multipliers);
        (self.repair, self.joint) = (base.repair, base.joint);
        Ok(())
    }

    pub fn finish(self) -> Calibration<'w> {
        Calibration {
            model: self.model.finish(),
            periods: self.fits,
            matrices: self.matrices,
            adjusted: self.adjusted,
            withdrawn: self.withdrawn,
            h: self.h,
            targets: self.targets,
            multipliers: self.multipliers,
            change_of_measure: self.options.change_of_measure,
            repair: self.repair,
            joint: self.joint,
        }
    }
}
