//! A calibration's findings as plain numbers, which can be kept in the workspace and not on a small stack.

use bytemuck::{Pod, Zeroable};

use crate::solver::{Ending, Solution};

/// How a fit ended. Any of them leaves a valid model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Outcome {
    /// The solver converged, and every default probability is repriced within the tolerance.
    #[default]
    Converged,
    /// The solver ran out of iterations.
    IterationLimit,
    /// The solver converged, but a default probability is not repriced within the tolerance.
    MissedMarket,
    /// No step lowered the objective, though the fit is not at an optimum. A stall at an optimum is convergence.
    Stalled,
}

impl Outcome {
    /// The outcome before the fit is compared with the market.
    pub(super) const fn of(ending: Ending) -> Self {
        match ending {
            Ending::NegligibleGain | Ending::ForeseenGain | Ending::StalledAtOptimum => Self::Converged,
            Ending::Stalled => Self::Stalled,
            Ending::IterationLimit => Self::IterationLimit,
        }
    }

    /// Undoes `as u32`.
    pub(super) const fn from_number(number: u32) -> Self {
        [Self::Converged, Self::IterationLimit, Self::MissedMarket, Self::Stalled][number as usize]
    }
}

/// The variables that ended on a bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct BindingBounds {
    /// Bit `i` is set if rating `i`'s `h` is at `min_h`.
    pub h_at_min: u32,
    /// Bit `i` is set if rating `i`'s `h` is at `max_h`.
    pub h_at_max: u32,
    /// How many historical rates are at `min_rate`.
    pub rates_at_min: u32,
    /// How many historical rates are at `max_rate`.
    pub rates_at_max: u32,
}

/// The numbers of a [`PeriodFit`](super::PeriodFit).
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct PeriodRecord {
    /// An [`Outcome`].
    pub outcome: u32,
    pub iterations: u32,
    /// The solver's damping at the end. A shifted fit starts with it.
    pub damping: f32,
    pub worst_rating: u32,
    pub objective: f64,
    pub historical_error: f64,
    pub risk_neutral_error: f64,
    pub worst_error: f64,
    pub bounds: BindingBounds,
    pub historical_disorder: f64,
    pub risk_neutral_disorder: f64,
    pub historical_disorder_rating: u32,
    pub risk_neutral_disorder_rating: u32,
}

impl PeriodRecord {
    pub const fn set_solution(&mut self, solution: &Solution) {
        self.outcome = Outcome::of(solution.ending) as u32;
        (self.iterations, self.damping) = (solution.iterations as u32, solution.damping as f32);
    }
}

/// The numbers of a [`MatrixFit`](super::MatrixFit).
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MatrixRecord {
    pub tenor: f64,
    /// An [`Outcome`].
    pub outcome: u32,
    pub no_logarithm: u32,
    pub negative_rate_removed: f64,
    pub mean_error: f64,
    pub max_error: f64,
    pub distance: f64,
}
