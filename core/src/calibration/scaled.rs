//! One period under a change of measure that scales the historical rates by `h`: exponential or JLT.
//!
//! The variables are the historical rates and then `log h`. The objective is
//! `‖m^Q ⊙ (model − market default probabilities)‖² + ‖Mᴾ ⊙ (rates − extracted rates)‖²`.

use super::penalty::OrderingPenalty;
use super::{BindingBounds, ChangeOfMeasure, Options};
use crate::arena::{Arena, words};
use crate::generators::{Generator, off_diagonal};
use crate::matrix::{Algebra, Square};
use crate::solver::{self, Jacobian, Prior, Problem, Settings, Solution};

/// A longer step in `log h` can land where the default probabilities no longer respond to it.
const MAX_LOG_STEP: f64 = 2.0;

pub(super) struct ScaledPeriod<'a, const W: usize> {
    pub options: &'a Options<'a>,
    pub extracted: &'a Generator<W>,
    /// The risk-neutral transition matrix up to the period's start.
    pub start: &'a Square<W>,
    pub years: f64,
    pub targets: &'a [f64],
}

pub(super) struct ScaledFit<const W: usize> {
    pub historical: Generator<W>,
    pub risk_neutral: Generator<W>,
    pub h: [f64; W],
    pub bounds: BindingBounds,
    pub solution: Solution,
}

fn residual_count(states: usize, options: &Options<'_>) -> usize {
    states - 1 + 2 * OrderingPenalty { weight: options.ordering_weight }.count(states)
}

pub(super) fn workspace_len(states: usize, options: &Options<'_>) -> usize {
    let variables = states * (states - 1);
    variables + words::<Variable>(variables) + solver::workspace_len(variables, residual_count(states, options))
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Variable {
    lower: f64,
    upper: f64,
    centre: f64,
    weight: f64,
    damping: f64,
}

struct Scaled<'a, const W: usize> {
    period: &'a ScaledPeriod<'a, W>,
    variables: &'a [Variable],
    states: usize,
    penalty: OrderingPenalty,
    /// At the point last evaluated: `Q_ij = A_ij · row_factors_i · column_factors_j`.
    row_factors: [f64; W],
    column_factors: [f64; W],
    risk_neutral: Generator<W>,
}

impl<const W: usize> ScaledPeriod<'_, W> {
    #[inline(never)]
    pub fn fit(&self, mut arena: Arena<'_>) -> ScaledFit<W> {
        let (options, states) = (self.options, self.extracted.states());
        let rates = (states - 1).pow(2);
        let x = arena.take(rates + states - 1);
        let variables = arena.take_as::<Variable>(x.len());
        self.describe_variables(variables);
        for (x, variable) in x.iter_mut().zip(&*variables) {
            *x = variable.centre.max(variable.lower).min(variable.upper);
        }
        let mut problem = Scaled {
            period: self,
            variables,
            states,
            penalty: OrderingPenalty { weight: options.ordering_weight },
            row_factors: [1.0; W],
            column_factors: [1.0; W],
            risk_neutral: *self.extracted,
        };
        let settings = Settings {
            max_iterations: options.max_iterations,
            damping: 1e-3,
            least_damping: 1e-14,
            relative_gain: 1e-8,
            absolute_gain: (1e-10 * options.tolerance * options.tolerance).clamp(1e-27, 1e-18),
        };
        let solution = solver::minimise(&mut problem, x, settings, arena);
        problem.move_to(x);

        let mut h = [1.0; W];
        let mut bounds = BindingBounds::default();
        for (index, (&value, variable)) in x.iter().zip(problem.variables).enumerate() {
            let (at_min, at_max) = (u32::from(value == variable.lower), u32::from(value == variable.upper));
            if let Some(rating) = index.checked_sub(rates) {
                h[rating] = libm::exp(value).max(options.min_h).min(options.max_h);
                bounds.h_at_min |= at_min << rating;
                bounds.h_at_max |= at_max << rating;
            } else if variable.lower < variable.upper {
                bounds.rates_at_min += at_min;
                bounds.rates_at_max += at_max;
            }
        }
        ScaledFit { historical: problem.historical(x), risk_neutral: problem.risk_neutral, h, bounds, solution }
    }

    fn default_weight(&self, rating: usize) -> f64 {
        self.options.default_weights.get(rating).copied().unwrap_or(1.0)
    }

    fn describe_variables(&self, variables: &mut [Variable]) {
        let (options, states) = (self.options, self.extracted.states());
        let (rates, h) = variables.split_at_mut((states - 1).pow(2));
        // Damping is measured against the period's defaults, so that it means the same on any tenor and curve.
        let defaults =
            |rating: usize| self.default_weight(rating) * (self.targets[rating] - self.start[rating][states - 1]);
        let scale = ((0..states - 1).map(|rating| defaults(rating) * defaults(rating)).sum::<f64>()
            / (states - 1) as f64)
            .max(1e-16);
        for (variable, (i, j)) in rates.iter_mut().zip(off_diagonal(states)) {
            let centre = self.extracted.rates()[i][j];
            let weight = options.rate_weights.get(i * states + j).copied().unwrap_or(1.0);
            let size = centre.max(options.min_rate).max(1e-6);
            let damping = 0.01 * scale / (size * size);
            *variable = if options.frozen_generator || weight == f64::INFINITY {
                Variable { lower: centre, upper: centre, centre, weight: 0.0, damping }
            } else {
                Variable { lower: options.min_rate, upper: options.max_rate, centre, weight, damping }
            };
        }
        let [lower, upper, centre] = [options.min_h, options.max_h, options.initial_h].map(libm::log);
        h.fill(Variable { lower, upper, centre, weight: 0.0, damping: scale });
    }
}

impl<const W: usize> Scaled<'_, W> {
    fn is_exponential(&self) -> bool {
        self.period.options.change_of_measure == ChangeOfMeasure::Exponential
    }

    fn historical(&self, x: &[f64]) -> Generator<W> {
        Generator::from_fn(self.states, |index, _, _| x[index])
    }

    fn move_to(&mut self, x: &[f64]) {
        for (rating, &log_h) in x[(self.states - 1).pow(2)..].iter().enumerate() {
            let h = libm::exp(log_h);
            (self.row_factors[rating], self.column_factors[rating]) =
                if self.is_exponential() { (1.0 / h, h) } else { (h, 1.0) };
        }
        self.risk_neutral =
            Generator::from_fn(self.states, |index, i, j| x[index] * (self.row_factors[i] * self.column_factors[j]));
    }

    /// Turns derivatives in the risk-neutral rates into a row of the Jacobian.
    #[inline]
    fn chain_rule(&self, derivative: impl Fn(usize, usize) -> f64, x: &[f64], row: &mut [f64]) {
        Algebra::<W>::new(self.states - 1).tuned(
            #[inline(always)]
            |Algebra { rows: ratings, .. }| {
                let (rate_slopes, h_slopes) = row.split_at_mut(ratings * ratings);
                let (rates, mut outflows, mut inflows) = (&x[..ratings * ratings], [0.0; W], [0.0; W]);
                for i in 0..ratings {
                    for k in 0..ratings {
                        let j = k + usize::from(k >= i);
                        let slope = derivative(i, j) * (self.row_factors[i] * self.column_factors[j]);
                        let flow = slope * rates[i * ratings + k];
                        (rate_slopes[i * ratings + k], outflows[i], inflows[j]) = (slope, outflows[i] + flow, inflows[j] + flow);
                    }
                }
                for (rating, slope) in h_slopes[..ratings].iter_mut().enumerate() {
                    *slope = if self.is_exponential() { inflows[rating] - outflows[rating] } else { outflows[rating] };
                }
            },
        );
    }
}

impl<const W: usize> Problem for Scaled<'_, W> {
    fn residual_count(&self) -> usize {
        residual_count(self.states, self.period.options)
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) {
        self.move_to(x);
        let period = self.period;
        let end = self.risk_neutral.evolve(period.start, period.years);
        let (errors, penalties) = out.split_at_mut(self.states - 1);
        for (rating, error) in errors.iter_mut().enumerate() {
            *error = period.default_weight(rating) * (end[rating][self.states - 1] - period.targets[rating]);
        }
        if !penalties.is_empty() {
            let (risk_neutral, historical) = penalties.split_at_mut(penalties.len() / 2);
            self.penalty.residuals(&self.risk_neutral, risk_neutral);
            self.penalty.residuals(&self.historical(x), historical);
        }
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian<'_>) {
        let (period, states) = (self.period, self.states);
        self.risk_neutral.default_gradients(period.start, period.years, |rating, gradient| {
            let weight = period.default_weight(rating);
            self.chain_rule(|i, j| weight * gradient.of_rate(i, j), x, out.start_row(rating, x.len()));
        });
        let penalties = self.penalty.count(states);
        if penalties == 0 {
            return;
        }
        self.penalty.gradients(&self.risk_neutral, |index, derivative| {
            let row = out.start_row(states - 1 + index, derivative.map_or(0, |_| x.len()));
            if let Some(derivative) = derivative {
                self.chain_rule(derivative, x, row);
            }
        });
        self.penalty.gradients(&self.historical(x), |index, derivative| {
            let row = out.start_row(states - 1 + penalties + index, derivative.map_or(0, |_| x.len()));
            if let Some(derivative) = derivative {
                row.iter_mut().zip(off_diagonal(states)).for_each(|(slope, (i, j))| *slope = derivative(i, j));
            }
        });
    }

    #[inline]
    fn bounds(&self, variable: usize, value: f64) -> (f64, f64) {
        let Variable { lower, upper, .. } = self.variables[variable];
        if variable < (self.states - 1).pow(2) {
            (lower, upper)
        } else {
            (lower.max(value - MAX_LOG_STEP), upper.min(value + MAX_LOG_STEP))
        }
    }

    #[inline]
    fn prior(&self, variable: usize, value: f64) -> Prior {
        let Variable { weight, centre, damping, .. } = self.variables[variable];
        Prior::quadratic(weight, value - centre, damping)
    }
}
