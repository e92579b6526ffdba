//! The bounds, start and weight of each variable of a [`ScaledPeriod`].

use super::ChangeOfMeasure;
use super::scaled::ScaledPeriod;
use crate::generators::off_diagonal;

/// A longer step in `log h` can land where the default probabilities no longer respond to it.
const MAX_LOG_STEP: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub lower: f64,
    pub upper: f64,
    /// The longest step.
    pub reach: f64,
    pub centre: f64,
    pub weight: f64,
    pub damping: f64,
}

/// A row for each field of [`Variable`], so that the solver's loops can use vector registers.
pub(super) struct Variables<const W: usize>([[[f64; W]; W]; 6]);

impl<const W: usize> Variables<W> {
    pub const ZERO: Self = Self([[[0.0; W]; W]; 6]);

    #[inline(always)]
    pub fn get(&self, index: usize) -> Variable {
        let field = |row: usize| self.0[row].as_flattened()[index];
        Variable {
            lower: field(0),
            upper: field(1),
            reach: field(2),
            centre: field(3),
            weight: field(4),
            damping: field(5),
        }
    }

    fn set(&mut self, index: usize, Variable { lower, upper, reach, centre, weight, damping }: Variable) {
        for (row, value) in self.0.iter_mut().zip([lower, upper, reach, centre, weight, damping]) {
            row.as_flattened_mut()[index] = value;
        }
    }
}

impl<const W: usize> ScaledPeriod<'_, W> {
    /// The `h` at which the rating's own default rate would give all of its defaults in the period.
    fn matching_h(&self, rating: usize) -> f64 {
        let default = self.extracted.states() - 1;
        let hazard = (self.targets[rating] - self.start[rating][default]) / ((1.0 - self.targets[rating]) * self.years);
        let ratio = hazard.max(1e-12) / self.extracted.rates()[rating][default].max(self.options.min_rate).max(1e-12);
        if self.options.change_of_measure == ChangeOfMeasure::Exponential { 1.0 / ratio } else { ratio }
    }

    pub(super) fn describe_variables(&self, variables: &mut Variables<W>) {
        let (options, states) = (self.options, self.extracted.states());
        // Damping is measured against the period's defaults, so that it means the same on any tenor and curve.
        let defaults =
            |rating: usize| self.default_weight(rating) * (self.targets[rating] - self.start[rating][states - 1]);
        let scale = ((0..states - 1).map(|rating| defaults(rating) * defaults(rating)).sum::<f64>()
            / (states - 1) as f64)
            .max(1e-16);
        for (i, j) in off_diagonal(states) {
            let centre = self.extracted.rates()[i][j];
            let weight = options.rate_weights.get(i * states + j).copied().unwrap_or(1.0);
            let size = centre.max(options.min_rate).max(1e-6);
            let damping = 0.01 * scale / (size * size);
            let variable = if options.frozen_generator || weight == f64::INFINITY {
                Variable { lower: centre, upper: centre, reach: 0.0, centre, weight: 0.0, damping }
            } else {
                Variable {
                    lower: options.min_rate,
                    upper: options.max_rate,
                    reach: f64::INFINITY,
                    centre,
                    weight,
                    damping,
                }
            };
            variables.set(i * states + j, variable);
        }
        let [lower, upper] = [options.min_h, options.max_h].map(libm::log);
        for rating in 0..states - 1 {
            let h = if options.initial_h > 0.0 { options.initial_h } else { self.matching_h(rating) };
            let centre = libm::log(h.max(options.min_h).min(options.max_h));
            variables.set(
                rating * (states + 1),
                Variable { lower, upper, reach: MAX_LOG_STEP, centre, weight: 0.0, damping: scale },
            );
        }
    }
}
