//! The fit of one [`Period`]. Over `h` and the historical rates, it minimises
//! `‖m^Q ⊙ (model − market default probabilities)‖² + ‖Mᴾ ⊙ (rates − extracted rates)‖²`.

use super::period::{Base, Period};
use super::variables::{Variable, Variables};
use crate::arena::Arena;
use crate::calibration::options::Options;
use crate::calibration::penalty::OrderingPenalty;
use crate::calibration::records::BindingBounds;
use crate::generators::{Generator, off_diagonal};
use crate::matrix::{Algebra, Square};
use crate::simd::Real;
use crate::simd::slices::{add_scaled, dots, multiply};
use crate::solver::{self, Jacobian, Prior, Problem, Settings, Solution};

const USUAL_DAMPING: f64 = 1e-3;

pub(super) struct ScaledFit<const W: usize> {
    pub historical: Generator<W>,
    pub risk_neutral: Generator<W>,
    pub h: [f64; W],
    pub bounds: BindingBounds,
    pub solution: Solution,
}

fn residual_count(states: usize, options: &Options<'_>) -> usize {
    states - 1 + 2 * OrderingPenalty::of(options).count(states)
}

pub(in crate::calibration) fn workspace_len(states: usize, options: &Options<'_>) -> usize {
    let variables = states * (states - 1);
    variables + solver::workspace_len(variables, residual_count(states, options))
}

struct Scaled<'a, const W: usize> {
    period: &'a Period<'a, W>,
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

#[inline(never)]
pub(super) fn fit<const W: usize>(
    period: &Period<'_, W>,
    base: Option<&Base<'_, W>>,
    mut arena: Arena<'_>,
) -> ScaledFit<W> {
    let (options, states) = (period.options, period.states());
    let mut problem = Scaled {
        period,
        variables: Variables::ZERO,
        states,
        penalty: OrderingPenalty::of(options),
        start_columns: period.start.transposed(),
        row_factors: [1.0; W],
        column_factors: [1.0; W],
        risk_neutral: *period.extracted,
    };
    let x = arena.take((states - 1) * states);
    problem.variables.describe(period);
    problem.variables.write_start(states, base, x);
    let settings = settings(period, base);
    // Seven states are the tuned case throughout the library.
    let solution = if Algebra::<W>::UNROLLED && states == 7 && problem.penalty.count(states) == 0 {
        solver::minimise_dense::<42, 6>(&mut problem, x, settings, arena)
    } else {
        solver::minimise(&mut problem, x, settings, arena)
    };

    let (factors, mut h) =
        (if period.is_exponential() { problem.column_factors } else { problem.row_factors }, [1.0; W]);
    for (h, factor) in h[..states - 1].iter_mut().zip(factors) {
        *h = factor.max(options.min_h).min(options.max_h);
    }
    let bounds = problem.variables.binding_bounds(states, x);
    ScaledFit { historical: problem.historical(x), risk_neutral: problem.risk_neutral, h, bounds, solution }
}

fn settings<const W: usize>(period: &Period<'_, W>, base: Option<&Base<'_, W>>) -> Settings {
    let Options { max_iterations, tolerance, .. } = *period.options;
    Settings {
        max_iterations,
        damping: base.map_or(USUAL_DAMPING, |base| base.damping.min(USUAL_DAMPING)),
        least_damping: 1e-14,
        least_raised_damping: 0.0,
        usual_damping: USUAL_DAMPING,
        relative_gain: 1e-8,
        absolute_gain: (1e-10 * tolerance * tolerance).clamp(1e-27, 1e-18),
        foreseen_gain: (1e-6 * tolerance * tolerance).min(1e-14),
        last_gain: 0.0,
        // A default probability is good to about 14 places.
        rounding: 1e-14 * (0..period.states() - 1).map(|rating| period.default_weight(rating)).sum::<f64>(),
    }
}

impl<const W: usize> Scaled<'_, W> {
    fn historical(&self, x: &[f64]) -> Generator<W> {
        Generator::from_rows(self.states, x)
    }

    fn move_to(&mut self, x: &[f64]) {
        for (rating, &log_h) in x.iter().step_by(self.states + 1).enumerate() {
            let h = libm::exp(log_h);
            (self.row_factors[rating], self.column_factors[rating]) =
                if self.period.is_exponential() { (1.0 / h, h) } else { (h, 1.0) };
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
                    row[rating * (states + 1)] = if self.period.is_exponential() { inflow - outflow } else { outflow };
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
        self.risk_neutral.default_gradients(period.start, period.years, |rating, entries| {
            self.chain_rule(period.default_weight(rating), entries, rating, out);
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
