//! One period under a change of measure that scales the historical rates by `h`: exponential or JLT.
//!
//! The variables are the historical generator's rows but the last, with `log h` on the diagonal. The objective is
//! `‖m^Q ⊙ (model − market default probabilities)‖² + ‖Mᴾ ⊙ (rates − extracted rates)‖²`.

use super::penalty::OrderingPenalty;
use super::{BindingBounds, ChangeOfMeasure, Options};
use crate::arena::Arena;
use crate::generators::{Generator, off_diagonal};
use crate::matrix::{Algebra, Square};
use crate::simd::Real;
use crate::simd::slices::{add_scaled, dots, multiply};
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
    variables + solver::workspace_len(variables, residual_count(states, options))
}

#[derive(Clone, Copy)]
struct Variable {
    lower: f64,
    upper: f64,
    /// The longest step.
    reach: f64,
    centre: f64,
    weight: f64,
    damping: f64,
}

/// A row for each field of [`Variable`], so that the solver's loops can use vector registers.
struct Variables<const W: usize>([[[f64; W]; W]; 6]);

impl<const W: usize> Variables<W> {
    #[inline(always)]
    fn get(&self, index: usize) -> Variable {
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

struct Scaled<'a, const W: usize> {
    period: &'a ScaledPeriod<'a, W>,
    variables: Variables<W>,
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
        let x = arena.take((states - 1) * states);
        let mut problem = Scaled {
            period: self,
            variables: Variables([[[0.0; W]; W]; 6]),
            states,
            penalty: OrderingPenalty { weight: options.ordering_weight },
            row_factors: [1.0; W],
            column_factors: [1.0; W],
            risk_neutral: *self.extracted,
        };
        self.describe_variables(&mut problem.variables);
        for (index, x) in x.iter_mut().enumerate() {
            let Variable { lower, upper, centre, .. } = problem.variables.get(index);
            *x = centre.max(lower).min(upper);
        }
        let settings = Settings {
            max_iterations: options.max_iterations,
            damping: 1e-3,
            least_damping: 1e-14,
            relative_gain: 1e-8,
            absolute_gain: (1e-10 * options.tolerance * options.tolerance).clamp(1e-27, 1e-18),
            foreseen_gain: (1e-6 * options.tolerance * options.tolerance).min(1e-14),
        };
        let solution = if Algebra::<W>::UNROLLED && states == 7 && problem.penalty.count(states) == 0 {
            solver::minimise_dense::<42, 6>(&mut problem, x, settings, arena)
        } else {
            solver::minimise(&mut problem, x, settings, arena)
        };
        problem.move_to(x);

        let mut h = [1.0; W];
        let mut bounds = BindingBounds::default();
        for (index, &value) in x.iter().enumerate() {
            let variable = problem.variables.get(index);
            let (at_min, at_max) = (u32::from(value == variable.lower), u32::from(value == variable.upper));
            if index % (states + 1) == 0 {
                let rating = index / states;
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

    /// The `h` at which the rating's own default rate would give all of its defaults in the period.
    fn matching_h(&self, rating: usize) -> f64 {
        let default = self.extracted.states() - 1;
        let hazard = (self.targets[rating] - self.start[rating][default]) / ((1.0 - self.targets[rating]) * self.years);
        let ratio = hazard.max(1e-12) / self.extracted.rates()[rating][default].max(self.options.min_rate).max(1e-12);
        if self.options.change_of_measure == ChangeOfMeasure::Exponential { 1.0 / ratio } else { ratio }
    }

    fn describe_variables(&self, variables: &mut Variables<W>) {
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

impl<const W: usize> Scaled<'_, W> {
    fn is_exponential(&self) -> bool {
        self.period.options.change_of_measure == ChangeOfMeasure::Exponential
    }

    fn historical(&self, x: &[f64]) -> Generator<W> {
        Generator::from_rows(self.states, x)
    }

    fn move_to(&mut self, x: &[f64]) {
        for (rating, &log_h) in x.iter().step_by(self.states + 1).enumerate() {
            let h = libm::exp(log_h);
            (self.row_factors[rating], self.column_factors[rating]) =
                if self.is_exponential() { (1.0 / h, h) } else { (h, 1.0) };
        }
        self.risk_neutral = Generator::from_fn(self.states, |_, i, j| {
            x[i * self.states + j] * (self.row_factors[i] * self.column_factors[j])
        });
    }

    /// Writes a row of the Jacobian from the derivatives in the entries of the risk-neutral generator.
    #[inline(never)]
    fn chain_rule(&self, weight: f64, entries: &Square<W>, row: usize, out: &mut Jacobian<'_>) {
        Algebra::<W>::new(self.states - 1).tuned(
            #[inline(always)]
            |Algebra { cpu, rows: ratings }| {
                let (states, mut inflows, mut outflows) = (ratings + 1, [0.0; W], [0.0; W]);
                let row = out.start_row(row, ratings * states);
                for i in 0..ratings {
                    // A rate also moves its row's diagonal.
                    let derivatives = entries[i].map(|entry| weight * (entry - entries[i][i]));
                    let (rates, mut slopes) = (&self.risk_neutral.rates()[i], [0.0; W]);
                    multiply(cpu, &mut slopes, &derivatives, rates);
                    add_scaled(cpu, &mut inflows, 1.0, &slopes);
                    [outflows[i]] = dots(cpu, &derivatives, [rates]);
                    multiply(
                        cpu,
                        &mut slopes,
                        &derivatives,
                        &self.column_factors.map(|factor| self.row_factors[i] * factor),
                    );
                    row[i * states..][..states].copy_from_slice(&slopes[..states]);
                }
                for rating in 0..ratings {
                    let (inflow, outflow) = (inflows[rating], outflows[rating]);
                    row[rating * (states + 1)] = if self.is_exponential() { inflow - outflow } else { outflow };
                }
            },
        );
    }
}

impl<const W: usize> Problem for Scaled<'_, W> {
    fn residual_count(&self) -> usize {
        residual_count(self.states, self.period.options)
    }

    #[inline(never)]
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

    #[inline(never)]
    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian<'_>) {
        let (period, states) = (self.period, self.states);
        self.risk_neutral.default_gradients(period.start, period.years, |rating, gradient| {
            self.chain_rule(period.default_weight(rating), gradient.entries, rating, out);
        });
        let penalties = self.penalty.count(states);
        if penalties == 0 {
            return;
        }
        self.penalty.gradients(&self.risk_neutral, |index, derivative| {
            out.start_row(states - 1 + index, 0);
            if let Some(derivative) = derivative {
                let mut entries = Square::ZERO;
                off_diagonal(states).for_each(|(i, j)| entries[i][j] = derivative(i, j));
                self.chain_rule(1.0, &entries, states - 1 + index, out);
            }
        });
        self.penalty.gradients(&self.historical(x), |index, derivative| {
            let row = out.start_row(states - 1 + penalties + index, derivative.map_or(0, |_| x.len()));
            if let Some(derivative) = derivative {
                off_diagonal(states).for_each(|(i, j)| row[i * states + j] = derivative(i, j));
            }
        });
    }

    #[inline(always)]
    fn bounds(&self, variable: usize, value: f64) -> (f64, f64) {
        let Variable { lower, upper, reach, .. } = self.variables.get(variable);
        (lower.greater(value - reach), upper.lesser(value + reach))
    }

    #[inline(always)]
    fn prior(&self, variable: usize, value: f64) -> Prior {
        let Variable { weight, centre, damping, .. } = self.variables.get(variable);
        Prior::quadratic(weight, value - centre, damping)
    }
}
