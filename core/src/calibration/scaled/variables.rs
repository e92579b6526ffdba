//! The bounds, start and weight of each variable of a [`Period`].
//!
//! The variables are the historical generator's rows but the last, with `log h` on the diagonal.

use super::period::{Base, Period};
use crate::calibration::records::BindingBounds;
use crate::generators::off_diagonal;
use crate::simd::Real;

/// A longer step in `log h` can land where the default probabilities no longer respond to it.
const MAX_LOG_STEP: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub lower: f64,
    pub upper: f64,
    /// The longest step.
    pub reach: f64,
    /// Where it starts, and where its weight holds it.
    pub centre: f64,
    pub weight: f64,
    pub damping: f64,
}

/// A row for each field of [`Variable`], so that the solver's loops can use vector registers.
pub(super) struct Variables<const W: usize>([[[f64; W]; W]; 6]);

impl<const W: usize> Variables<W> {
    pub const ZERO: Self = Self([[[0.0; W]; W]; 6]);

    #[cfg_attr(not(feature = "compact"), inline(always))]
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

    /// Fills the table in place, since returning it would copy it.
    pub fn describe(&mut self, period: &Period<'_, W>) {
        let (options, states) = (period.options, period.states());
        // Damping is measured against the period's defaults, so that it means the same on any tenor and curve.
        let defaults = |rating: usize| period.default_weight(rating) * period.defaults(rating);
        let scale = ((0..states - 1).map(|rating| defaults(rating) * defaults(rating)).sum::<f64>()
            / (states - 1) as f64)
            .max(1e-16);
        for (i, j) in off_diagonal(states) {
            let centre = period.extracted.rates()[i][j];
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
            self.set(i * states + j, variable);
        }
        let [lower, upper] = [options.min_h, options.max_h].map(libm::log);
        for rating in 0..states - 1 {
            let h = if options.initial_h > 0.0 { options.initial_h } else { period.matching_h(rating) };
            let centre = libm::log(h.max(options.min_h).min(options.max_h));
            self.set(
                rating * (states + 1),
                Variable { lower, upper, reach: MAX_LOG_STEP, centre, weight: 0.0, damping: scale },
            );
        }
    }

    /// Writes the point to start from, within the bounds.
    pub fn write_start(&self, states: usize, base: Option<&Base<'_, W>>, x: &mut [f64]) {
        for (rating, row) in x.chunks_exact_mut(states).enumerate() {
            for (column, x) in row.iter_mut().enumerate() {
                let Variable { lower, upper, centre, .. } = self.get(rating * states + column);
                let start = match base {
                    None => centre,
                    Some(base) if column == rating => libm::log(base.h[rating]),
                    Some(base) => base.historical.rates()[rating][column],
                };
                *x = start.greater(lower).lesser(upper);
            }
        }
    }

    pub fn binding_bounds(&self, states: usize, x: &[f64]) -> BindingBounds {
        let mut bounds = BindingBounds::default();
        for (rating, row) in x.chunks_exact(states).enumerate() {
            for (column, &value) in row.iter().enumerate() {
                let Variable { lower, upper, .. } = self.get(rating * states + column);
                let (at_min, at_max) = (u32::from(value == lower), u32::from(value == upper));
                if column == rating {
                    bounds.h_at_min |= at_min << rating;
                    bounds.h_at_max |= at_max << rating;
                } else if lower < upper {
                    bounds.rates_at_min += at_min;
                    bounds.rates_at_max += at_max;
                }
            }
        }
        bounds
    }
}
