//! What the fit of one period is given.

use crate::calibration::options::{ChangeOfMeasure, Options};
use crate::matrix::Square;

pub(super) struct Period<'a, const W: usize> {
    pub options: &'a Options<'a>,
    pub states: usize,
    /// The extracted generator, row-major.
    pub extracted: &'a [f64],
    /// The risk-neutral transition matrix up to the period's start.
    pub start: &'a Square<W>,
    pub years: f64,
    /// By rating: the market's default probability at the period's end.
    pub targets: &'a [f64],
}

/// The period's solution in a market close to this one.
pub(super) struct Base<'a> {
    /// The historical generator, row-major.
    pub historical: &'a [f64],
    pub h: &'a [f64],
    /// The damping that its fit ended with.
    pub damping: f64,
}

impl<const W: usize> Period<'_, W> {
    pub fn is_exponential(&self) -> bool {
        self.options.change_of_measure == ChangeOfMeasure::Exponential
    }

    pub fn default_weight(&self, rating: usize) -> f64 {
        self.options.default_weights.get(rating).copied().unwrap_or(1.0)
    }

    /// The probability, seen from time zero, that the rating must default within the period.
    pub fn defaults(&self, rating: usize) -> f64 {
        self.targets[rating] - self.start[rating][self.states - 1]
    }

    /// The `h` at which the rating's own default rate would give all of its defaults in the period.
    pub fn matching_h(&self, rating: usize) -> f64 {
        let hazard = self.defaults(rating) / ((1.0 - self.targets[rating]) * self.years);
        let rate = self.extracted[rating * self.states + self.states - 1];
        let ratio = hazard.max(1e-12) / rate.max(self.options.min_rate).max(1e-12);
        if self.is_exponential() { 1.0 / ratio } else { ratio }
    }
}
