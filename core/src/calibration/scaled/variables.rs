//! The bounds, start and weight of each variable of a [`Period`].
//!
//! The variables are the historical generator's rows but the last, with `log h` on the diagonal.

use super::period::{Base, Period};
use crate::calibration::options::Options;
use crate::calibration::records::BindingBounds;
use crate::simd::Real;
use crate::solver::Prior;

/// A longer step in `log h` can land where the default probabilities no longer respond to it.
const MAX_LOG_STEP: f64 = 2.0;

/// The index of a rating's `log h` among the variables.
pub(super) const fn diagonal(states: usize, rating: usize) -> usize {
    rating * (states + 1)
}

/// Room for a number for each variable.
type ByVariable<const W: usize> = [[f64; W]; W];

/// A table for each property, so that loops over the variables can use vector registers.
pub(super) struct Variables<const W: usize> {
    lower: ByVariable<W>,
    upper: ByVariable<W>,
    /// The longest step.
    reach: ByVariable<W>,
    /// Where a variable starts, and where its weight holds it.
    centre: ByVariable<W>,
    weight: ByVariable<W>,
    damping: ByVariable<W>,
}

impl<const W: usize> Variables<W> {
    pub const ZERO: Self = {
        let zero = [[0.0; W]; W];
        Self { lower: zero, upper: zero, reach: zero, centre: zero, weight: zero, damping: zero }
    };

    #[inline(always)]
    pub fn bounds(&self, variable: usize, value: f64) -> (f64, f64) {
        let of = |table: &ByVariable<W>| table.as_flattened()[variable];
        (of(&self.lower).greater(value - of(&self.reach)), of(&self.upper).lesser(value + of(&self.reach)))
    }

    #[inline(always)]
    pub fn prior(&self, variable: usize, value: f64) -> Prior {
        let of = |table: &ByVariable<W>| table.as_flattened()[variable];
        Prior::quadratic(of(&self.weight), value - of(&self.centre), of(&self.damping))
    }

    /// Fills the tables in place, since returning them would copy them.
    pub fn describe(&mut self, period: &Period<'_, W>) {
        let (options, states) = (period.options, period.states);
        let count = (states - 1) * states;
        let (lower, upper) = (&mut self.lower.as_flattened_mut()[..count], &mut self.upper.as_flattened_mut()[..count]);
        let (reach, centre) =
            (&mut self.reach.as_flattened_mut()[..count], &mut self.centre.as_flattened_mut()[..count]);
        let (weight, damping) =
            (&mut self.weight.as_flattened_mut()[..count], &mut self.damping.as_flattened_mut()[..count]);
        // Damping is measured against the period's defaults, so that it means the same on any tenor and curve.
        let defaults = |rating: usize| period.default_weight(rating) * period.defaults(rating);
        let squares: f64 = (0..states - 1).map(|rating| defaults(rating) * defaults(rating)).sum();
        let scale = (squares / (states - 1) as f64).max(1e-16);

        // Every variable is first described as a rate.
        centre.copy_from_slice(&period.extracted[..count]);
        match options.rate_weights.get(..count) {
            Some(weights) => weight.copy_from_slice(weights),
            None => weight.fill(1.0),
        }
        let Options { min_rate, max_rate, frozen_generator, .. } = *options;
        for at in 0..count {
            let is_frozen = frozen_generator | (weight[at] == f64::INFINITY);
            (lower[at], upper[at]) = if is_frozen { (centre[at], centre[at]) } else { (min_rate, max_rate) };
            (reach[at], weight[at]) = if is_frozen { (0.0, 0.0) } else { (f64::INFINITY, weight[at]) };
            let size = centre[at].greater(min_rate.greater(1e-6));
            damping[at] = 0.01 * scale / (size * size);
        }
        let log_bounds = (libm::log(options.min_h), libm::log(options.max_h));
        for rating in 0..states - 1 {
            let h = if options.initial_h > 0.0 { options.initial_h } else { period.matching_h(rating) };
            let at = diagonal(states, rating);
            (lower[at], upper[at]) = log_bounds;
            centre[at] = libm::log(h.max(options.min_h).min(options.max_h));
            (reach[at], weight[at], damping[at]) = (MAX_LOG_STEP, 0.0, scale);
        }
    }

    /// Writes the point to start from, within the bounds.
    pub fn write_start(&self, states: usize, base: Option<&Base<'_>>, x: &mut [f64]) {
        x.copy_from_slice(&base.map_or(self.centre.as_flattened(), |base| base.historical)[..x.len()]);
        if let Some(base) = base {
            (0..states - 1).for_each(|rating| x[diagonal(states, rating)] = libm::log(base.h[rating]));
        }
        for ((x, &lower), &upper) in x.iter_mut().zip(self.lower.as_flattened()).zip(self.upper.as_flattened()) {
            *x = x.greater(lower).lesser(upper);
        }
    }

    pub fn binding_bounds(&self, states: usize, x: &[f64]) -> BindingBounds {
        let (lower, upper) = (&self.lower.as_flattened()[..x.len()], &self.upper.as_flattened()[..x.len()]);
        // A frozen variable is not counted.
        let binds = |at: usize, bound: &[f64]| u32::from((x[at] == bound[at]) & (lower[at] < upper[at]));
        let mut bounds = BindingBounds::default();
        for at in 0..x.len() {
            bounds.rates_at_min += binds(at, lower);
            bounds.rates_at_max += binds(at, upper);
        }
        for rating in 0..states - 1 {
            // That counted each `log h` as a rate.
            let at = diagonal(states, rating);
            bounds.rates_at_min -= binds(at, lower);
            bounds.rates_at_max -= binds(at, upper);
            bounds.h_at_min |= u32::from(x[at] == lower[at]) << rating;
            bounds.h_at_max |= u32::from(x[at] == upper[at]) << rating;
        }
        bounds
    }
}
