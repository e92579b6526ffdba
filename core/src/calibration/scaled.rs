//! One period under a change of measure that scales the historical rates by `h`: exponential or JLT.
//!
//! The variables are the historical generator's rows but the last, with `log h` on the diagonal. The objective is
//! `‖m^Q ⊙ (model − market default probabilities)‖² + ‖Mᴾ ⊙ (rates − extracted rates)‖²`.

use super::penalty::OrderingPenalty;
use super::variables::{Variable, Variables};
use super::{BindingBounds, ChangeOfMeasure, Options};
use crate::arena::Arena;
use crate::generators::{Generator, off_diagonal};
use crate::matrix::{Algebra, Square};
use crate::simd::Real;
use crate::simd::slices::{add_scaled, dots, multiply};
use crate::solver::{self, Jacobian, Prior, Problem, Settings, Solution};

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

struct Scaled<'a, const W: usize> {
    period: &'a ScaledPeriod<'a, W>,
    variables: Variables<W>,
    states: usize,
    penalty: OrderingPenalty,
    /// The period's start, transposed.
    start_columns: Square<W>,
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
            variables: Variables::ZERO,
            states,
            penalty: OrderingPenalty { weight: options.ordering_weight },
            start_columns: self.start.transposed(),
            row_factors: [1.0; W],
            column_factors: [1.0; W],
            risk_neutral: *self.extracted,
        };
        self.describe_variables(&mut problem.variables);
        for (index, x) in x.iter_mut().enumerate() {
            let Variable { lower, upper, centre, .. } = problem.variables.get(index);
            *x = centre.greater(lower).lesser(upper);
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

        let scales = if problem.is_exponential() { &problem.column_factors } else { &problem.row_factors };
        let mut h = [1.0; W];
        let mut bounds = BindingBounds::default();
        for rating in 0..states - 1 {
            h[rating] = scales[rating].max(options.min_h).min(options.max_h);
            for column in 0..states {
                let (value, variable) = (x[rating * states + column], problem.variables.get(rating * states + column));
                let (at_min, at_max) = (u32::from(value == variable.lower), u32::from(value == variable.upper));
                if column == rating {
                    bounds.h_at_min |= at_min << rating;
                    bounds.h_at_max |= at_max << rating;
                } else if variable.lower < variable.upper {
                    bounds.rates_at_min += at_min;
                    bounds.rates_at_max += at_max;
                }
            }
        }
        ScaledFit { historical: problem.historical(x), risk_neutral: problem.risk_neutral, h, bounds, solution }
    }

    pub(super) fn default_weight(&self, rating: usize) -> f64 {
        self.options.default_weights.get(rating).copied().unwrap_or(1.0)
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
        self.risk_neutral.set_rates(|_, i, j| x[i * self.states + j] * (self.row_factors[i] * self.column_factors[j]));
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
        let by_rating_at_start = self.risk_neutral.default_probabilities(period.years);
        let defaults = Algebra::new(self.states - 1).vector_product(&by_rating_at_start, &self.start_columns);
        let (errors, penalties) = out.split_at_mut(self.states - 1);
        for (rating, error) in errors.iter_mut().enumerate() {
            let probability = period.start[rating][self.states - 1] + defaults[rating];
            *error = period.default_weight(rating) * (probability - period.targets[rating]);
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
