//! The choices that a calibration takes.

use crate::check;
use crate::error::{ErrorKind, Result};
use crate::generators::Repair;
use crate::limits::{MAX_ITERATIONS, MAX_RATE};
use crate::market::Withdrawals;

/// How the risk-neutral rates `Q` follow from the historical ones `A`.
///
/// Default probabilities do not settle this, and it changes what rating triggers are worth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeOfMeasure {
    /// `Q_ij = A_ij · h_j / h_i`, as in Kamm's paper. It fits most curves to several years, but its
    /// matrices can look odd and `h` jumps between periods.
    #[default]
    Exponential,
    /// `Q_ij = h_i · A_ij`, after Jarrow, Lando and Turnbull. It fits one period and seldom more.
    Jlt,
    /// The rates nearest to `A` in the Hellinger distance that reprice every default probability. It fits
    /// any rising curves and leaves P as it is; more defaults come straight from a good rating.
    Nearest,
    /// `Q = A`: only extracts the generators. Default probabilities are not read.
    Identity,
}

const MAX_GIVEN_WEIGHT: f64 = 1e9;

/// The choices of a calibration. Weights, bounds and freezing apply to `Exponential` and `Jlt`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The change of measure.
    pub change_of_measure: ChangeOfMeasure,
    /// Where withdrawn ratings go.
    pub withdrawals: Withdrawals,
    /// How a logarithm is made a generator.
    pub repair: Repair,
    /// Keeps the historical rates as extracted, and fits only `h`.
    pub frozen_generator: bool,
    /// The least historical rate, per year. It is what lets a top rating reach its default probability.
    pub min_rate: f64,
    /// The greatest historical rate, per year.
    pub max_rate: f64,
    /// The least `h`.
    pub min_h: f64,
    /// The greatest `h`.
    pub max_h: f64,
    /// The `h` that each period starts from. Zero starts each rating where its own default rate matches the market,
    /// which about halves the iterations.
    pub initial_h: f64,
    /// `Mᴾ`: a row-major `states × states` matrix of weights on the moves of the historical rates; empty for ones.
    /// An infinite weight freezes its rate.
    pub rate_weights: &'a [f64],
    /// `m^Q`: a weight per rating but default on the errors in default probability; empty for ones.
    pub default_weights: &'a [f64],
    /// The weight on rates that break the Jarrow–Lando–Turnbull ordering; zero for no penalty.
    pub ordering_weight: f64,
    /// Makes `Nearest` fit all periods at once even where it could go period by period.
    pub always_joint: bool,
    /// The largest error in a default probability that still counts as repricing it.
    pub tolerance: f64,
    /// The most iterations for one period, or for the joint fit. A least-squares repair has at least 200.
    pub max_iterations: usize,
}

impl Options<'_> {
    /// The defaults for a change of measure. `Jlt` freezes the generator, as its authors do.
    pub const fn new(change_of_measure: ChangeOfMeasure) -> Self {
        Self {
            change_of_measure,
            withdrawals: Withdrawals::ProRata,
            repair: Repair::Diagonal,
            frozen_generator: matches!(change_of_measure, ChangeOfMeasure::Jlt),
            min_rate: 1e-4,
            max_rate: 1e3,
            min_h: 1e-4,
            max_h: 1e4,
            initial_h: 0.0,
            rate_weights: &[],
            default_weights: &[],
            ordering_weight: 0.0,
            always_joint: false,
            tolerance: 1e-8,
            max_iterations: 1000,
        }
    }

    /// The settings that reproduce Kamm's tables. They differ from the defaults only for `Exponential`,
    /// whose `h` then lies in `0.01..=2` and reprices to a basis point.
    pub const fn paper(change_of_measure: ChangeOfMeasure) -> Self {
        let defaults = Self::new(change_of_measure);
        match change_of_measure {
            ChangeOfMeasure::Exponential => Self { min_h: 0.01, max_h: 2.0, tolerance: 1e-4, ..defaults },
            _ => defaults,
        }
    }

    pub(super) fn check(&self, states: usize) -> Result<()> {
        check::within("min_rate", self.min_rate, 0.0, MAX_RATE)?;
        check::within("max_rate", self.max_rate, self.min_rate, MAX_RATE)?;
        check::within("min_h", self.min_h, 1e-8, 1e8)?;
        check::within("max_h", self.max_h, self.min_h, 1e8)?;
        check::within("initial_h", self.initial_h, 0.0, 1e8)?;
        check::within("ordering_weight", self.ordering_weight, 0.0, MAX_GIVEN_WEIGHT)?;
        check::within("tolerance", self.tolerance, 0.0, 1.0)?;
        check::at_most("max_iterations", self.max_iterations, MAX_ITERATIONS)?;
        if self.max_iterations == 0 {
            return Err(ErrorKind::Empty.of("max_iterations"));
        }
        if !self.rate_weights.is_empty() {
            check::length("rate_weights", self.rate_weights.len(), states * states)?;
        }
        for (cell, &weight) in self.rate_weights.iter().enumerate().filter(|&(_, &weight)| weight != f64::INFINITY) {
            check::within("rate_weights", weight, 0.0, MAX_GIVEN_WEIGHT)
                .map_err(|error| error.cell(cell / states, cell % states))?;
        }
        if !self.default_weights.is_empty() {
            check::length("default_weights", self.default_weights.len(), states - 1)?;
        }
        for (rating, &weight) in self.default_weights.iter().enumerate() {
            check::within("default_weights", weight, 0.0, MAX_GIVEN_WEIGHT).map_err(|error| error.row(rating))?;
        }
        Ok(())
    }
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self::new(ChangeOfMeasure::default())
    }
}
