//! The augmented Lagrangian of a [`Span`], as a least-squares problem.
//!
//! The priors are `√Δt (√Q − √A)`. Each constraint `c = 0` has the residual `weight · c + multiplier / weight`, where
//! `c` is the error in a period's integrated hazard over the root of that hazard. Hazards are far less correlated than
//! cumulative probabilities, and stay nearly linear in the rates however few issuers survive.

use bytemuck::{Pod, Zeroable};

use super::span::Span;
use crate::arena::{Arena, words};
use crate::calibration::penalty::OrderingPenalty;
use crate::generators::off_diagonal;
use crate::matrix::{Algebra, Square};
use crate::solver::{Jacobian, Prior, Problem};

/// The range of a risk-neutral rate, per year. The distance is infinitely steep at zero.
const MIN_FITTED_RATE: f64 = 1e-30;
pub(super) const MAX_FITTED_RATE: f64 = 1e4;
/// Keeps a hazard finite where nobody survives.
const LEAST_SURVIVAL: f64 = 1e-100;

/// That one rating's default probability is repriced at the end of one period.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Constraint {
    /// The market's hazard rate, integrated over the period.
    pub hazard: f64,
    /// One over the root of that.
    scale: f64,
    /// At the point last evaluated: the model's integrated hazard less the market's, and its survival probability.
    error: f64,
    survival: f64,
}

pub(super) struct Lagrangian<'a, const W: usize> {
    span: &'a Span<'a, W>,
    pub weight: f64,
    /// These two are by period and rating.
    pub constraints: &'a mut [Constraint],
    multipliers: &'a mut [f64],
    /// By period, at the point last evaluated: the transition matrix up to its start, and that over it.
    starts: &'a mut [f64],
    transitions: &'a mut [f64],
}

/// Each period has its ratings' residuals, and then its penalty's.
pub(super) fn rows_per_period(states: usize, penalty: OrderingPenalty) -> usize {
    states - 1 + penalty.count(states)
}

pub(super) const fn workspace_len(states: usize, periods: usize) -> usize {
    periods * (words::<Constraint>(states - 1) + 2 * states * states)
}

impl<'a, const W: usize> Lagrangian<'a, W> {
    pub fn new<'m: 'a>(span: &'a Span<'a, W>, multipliers: &'a mut [f64], arena: &mut Arena<'m>) -> Self {
        let (ratings, constraints) = (span.ratings(), arena.take_as::<Constraint>(span.targets.len()));
        for (at, (constraint, &target)) in constraints.iter_mut().zip(span.targets).enumerate() {
            let before = at.checked_sub(ratings).map_or_else(|| span.start[at][ratings], |before| span.targets[before]);
            constraint.hazard = libm::log1p((target - before).max(0.0) / (1.0 - target).max(LEAST_SURVIVAL));
            constraint.scale = 1.0 / libm::sqrt(constraint.hazard.max(1e-8));
        }
        let cells = span.lengths.len() * span.states * span.states;
        Self { span, weight: 1.0, constraints, multipliers, starts: arena.take(cells), transitions: arena.take(cells) }
    }

    /// `Σ c²`.
    pub fn violation(&self) -> f64 {
        self.constraints.iter().map(|each| (each.error * each.scale) * (each.error * each.scale)).sum()
    }

    /// The largest error in a default probability.
    pub fn largest_error(&self) -> f64 {
        let errors = self.constraints.iter().zip(self.span.targets).map(|(each, target)| 1.0 - each.survival - target);
        errors.fold(0.0, |largest, error| largest.max(error.abs()))
    }

    /// How far rounding may move the residuals. A hazard is good to about 14 digits.
    pub fn rounding(&self) -> f64 {
        1e-14 * self.weight * self.constraints.iter().map(|each| each.scale * (1.0 + each.hazard)).sum::<f64>()
    }

    pub fn update_multipliers(&mut self) {
        for (multiplier, each) in self.multipliers.iter_mut().zip(&*self.constraints) {
            *multiplier += self.weight * self.weight * each.scale * each.error;
        }
    }

    fn rows_per_period(&self) -> usize {
        rows_per_period(self.span.states, self.span.penalty)
    }

    /// Writes the derivatives in one period's rates of each rating's hazard, integrated from the span's start to the end
    /// of that period and of each later one.
    fn write_hazard_slopes(&self, x: &[f64], period: usize, out: &mut Jacobian<'_>) {
        let (span, ratings, count) = (self.span, self.span.ratings(), self.span.lengths.len());
        // By the rating at the end of `period`: minus the probability of surviving that many periods more.
        let payoff = |more: usize| {
            let mut payoff = core::array::from_fn(|j| if j < ratings { -1.0 } else { 0.0 });
            for later in (period + 1..=period + more).rev() {
                payoff = self.expected_before(later, &payoff);
            }
            payoff
        };
        let cells = span.states * span.states;
        let start = Square::from_rows(span.states, &self.starts[period * cells..][..cells]);
        span.generator(x, period).gradients(&start, span.lengths[period], count - period, payoff, |gradient| {
            let (last, rating) = (period + gradient.payoff, gradient.rating);
            let row = &mut out.row_mut(last * self.rows_per_period() + rating)[period * span.free_rates()..];
            gradient.write_rates(span.states, 1.0 / self.constraints[last * ratings + rating].survival, row);
        });
    }

    /// By the rating at the period's start: the expected payoff at its end.
    fn expected_before(&self, period: usize, payoff: &[f64; W]) -> [f64; W] {
        let states = self.span.states;
        let (mut expected, rows) = ([0.0; W], self.transitions[period * states * states..].chunks_exact(states));
        for (expected, row) in expected[..states - 1].iter_mut().zip(rows) {
            *expected = row.iter().zip(payoff).map(|(probability, payoff)| probability * payoff).sum();
        }
        expected
    }

    fn write_penalty_rows(&self, x: &[f64], period: usize, out: &mut Jacobian<'_>) {
        let (span, first_row) = (self.span, period * self.rows_per_period() + self.span.ratings());
        span.penalty.gradients(&span.generator(x, period), &mut |index, derivative| {
            let row = out.start_row(first_row + index, derivative.map_or(0, |_| (period + 1) * span.free_rates()));
            if let Some(derivative) = derivative {
                row.fill(0.0);
                let slopes = row[period * span.free_rates()..].iter_mut().zip(off_diagonal(span.states));
                slopes.for_each(|(slope, (i, j))| *slope = derivative(i, j));
            }
        });
    }
}

impl<const W: usize> Problem for Lagrangian<'_, W> {
    fn residual_count(&self) -> usize {
        self.span.lengths.len() * self.rows_per_period()
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) {
        let (states, ratings) = (self.span.states, self.span.ratings());
        let cells = states * states;
        let mut start = *self.span.start;
        for (period, (out, &years)) in out.chunks_exact_mut(self.rows_per_period()).zip(self.span.lengths).enumerate() {
            let generator = self.span.generator(x, period);
            let transition = &mut { Square::ZERO };
            generator.write_transition(years, transition);
            start.write_rows(states, &mut self.starts[period * cells..][..cells]);
            transition.write_rows(states, &mut self.transitions[period * cells..][..cells]);
            // Leaving out the default row leaves the period's own defaults in the last column.
            start = Algebra::new(ratings).product(&start, transition);
            for (rating, out) in out[..ratings].iter_mut().enumerate() {
                let at = period * ratings + rating;
                let constraint = &mut self.constraints[at];
                constraint.survival = start[rating][..ratings].iter().sum::<f64>().max(LEAST_SURVIVAL);
                let hazard = libm::log1p(start[rating][ratings].max(0.0) / constraint.survival);
                constraint.error = hazard - constraint.hazard;
                *out = self.weight * constraint.scale * constraint.error + self.multipliers[at] / self.weight;
            }
            self.span.penalty.residuals(&generator, &mut out[ratings..]);
        }
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian<'_>) {
        let (ratings, rows_per_period) = (self.span.ratings(), self.rows_per_period());
        let row_of = |constraint: usize| constraint / ratings * rows_per_period + constraint % ratings;
        for at in 0..self.constraints.len() {
            out.start_row(row_of(at), (at / ratings + 1) * self.span.free_rates());
        }
        for period in 0..self.span.lengths.len() {
            self.write_hazard_slopes(x, period, out);
            self.write_penalty_rows(x, period, out);
        }
        // A period's own hazard is that up to its end less that up to its start.
        for (at, constraint) in self.constraints.iter().enumerate().rev() {
            let row = row_of(at);
            out.subtract_and_scale(row, row.checked_sub(rows_per_period), self.weight * constraint.scale);
        }
    }

    fn bounds(&self, _variable: usize, _value: f64) -> (f64, f64) {
        (f64::NEG_INFINITY, MAX_FITTED_RATE)
    }

    #[inline]
    fn prior(&self, variable: usize, rate: f64) -> Prior {
        let years = self.span.lengths[variable / self.span.free_rates()];
        let (root, centre) = (libm::sqrt(rate), self.span.roots[variable]);
        // Damping is in the Hellinger metric itself, so a small rate takes small steps.
        let (metric, ratio) = (years / (4.0 * rate), centre / root);
        Prior {
            residual: libm::sqrt(years) * (root - centre),
            gradient: 0.5 * years * (1.0 - ratio),
            curvature: metric * ratio,
            damping: metric,
        }
    }

    /// The distance is infinitely steep at zero. A falling rate moves linearly in `1/√Q`, where Newton's step is exact.
    fn advance(&self, _variable: usize, rate: f64, step: f64) -> f64 {
        let divisor = 1.0 - 0.5 * step / rate;
        if step >= 0.0 { rate + step } else { (rate / (divisor * divisor)).max(MIN_FITTED_RATE) }
    }
}
