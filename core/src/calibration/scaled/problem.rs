//! The fit of one [`Period`]. Over `h` and the historical rates, it minimises
//! `‖m^Q ⊙ (model − market default probabilities)‖² + ‖Mᴾ ⊙ (rates − extracted rates)‖²`.

use super::period::{Base, Period};
use super::scaling::Scaling;
use super::variables::Variables;
use crate::arena::Arena;
use crate::calibration::options::Options;
use crate::calibration::penalty::OrderingPenalty;
use crate::calibration::records::BindingBounds;
use crate::generators::{Generator, PeriodDefaults, off_diagonal};
use crate::matrix::{Algebra, Square};
use crate::simd::Real;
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
    /// These three are those of the point last evaluated.
    scaling: Scaling<W>,
    risk_neutral: Generator<W>,
    defaults: PeriodDefaults<W>,
}

#[inline(never)]
pub(super) fn fit<const W: usize>(
    period: &Period<'_, W>,
    base: Option<&Base<'_>>,
    mut arena: Arena<'_>,
) -> ScaledFit<W> {
    let (options, states) = (period.options, period.states);
    let mut problem = Scaled {
        period,
        variables: Variables::ZERO,
        states,
        penalty: OrderingPenalty::of(options),
        start_columns: Algebra::new(states).transposed(period.start),
        scaling: Scaling::new(states, period.is_exponential()),
        risk_neutral: Generator::zero(states),
        defaults: PeriodDefaults::new(states, period.years),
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

    // The exponential of a bound's logarithm may lie a rounding error outside the bound.
    let mut h = problem.scaling.h;
    h[..states - 1].iter_mut().for_each(|h| *h = h.greater(options.min_h).lesser(options.max_h));
    let bounds = problem.variables.binding_bounds(states, x);
    ScaledFit { historical: problem.historical(x), risk_neutral: problem.risk_neutral, h, bounds, solution }
}

fn settings<const W: usize>(period: &Period<'_, W>, base: Option<&Base<'_>>) -> Settings {
    let Options { max_iterations, tolerance, .. } = *period.options;
    Settings {
        max_iterations,
        damping: base.map_or(USUAL_DAMPING, |base| base.damping.min(USUAL_DAMPING)),
        least_damping: 1e-14,
        prior_damping: 0.0,
        usual_damping: USUAL_DAMPING,
        relative_gain: 1e-8,
        absolute_gain: (1e-10 * tolerance * tolerance).clamp(1e-27, 1e-18),
        foreseen_gain: (1e-6 * tolerance * tolerance).min(1e-14),
        last_gain: 0.0,
        // A default probability is good to about 14 places.
        rounding: 1e-14 * (0..period.states - 1).map(|rating| period.default_weight(rating)).sum::<f64>(),
    }
}

impl<const W: usize> Scaled<'_, W> {
    fn historical(&self, x: &[f64]) -> Generator<W> {
        Generator::from_rows(self.states, x)
    }

    fn move_to(&mut self, x: &[f64]) {
        self.scaling.move_to(x);
        self.risk_neutral.set_scaled_rows(x, &self.scaling.factors);
        self.defaults.set_generator(&self.risk_neutral);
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
        let by_rating_at_start = self.defaults.probabilities();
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
        self.defaults.gradients(period.start, |rating, entries| {
            self.scaling.write_slopes(
                self.risk_neutral.rates(),
                period.default_weight(rating),
                entries,
                out.start_row(rating, x.len()),
            );
        });
        let penalties = self.penalty.count(states);
        if penalties == 0 {
            return;
        }
        self.penalty.gradients(&self.risk_neutral, &mut |index, derivative| {
            let row = out.start_row(states - 1 + index, derivative.map_or(0, |_| x.len()));
            if let Some(derivative) = derivative {
                let mut entries = Square::ZERO;
                off_diagonal(states).for_each(|(i, j)| entries[i][j] = derivative(i, j));
                self.scaling.write_slopes(self.risk_neutral.rates(), 1.0, &entries, row);
            }
        });
        self.penalty.gradients(&self.historical(x), &mut |index, derivative| {
            let row = out.start_row(states - 1 + penalties + index, derivative.map_or(0, |_| x.len()));
            if let Some(derivative) = derivative {
                row.fill(0.0);
                off_diagonal(states).for_each(|(i, j)| row[i * states + j] = derivative(i, j));
            }
        });
    }

    #[inline(always)]
    fn bounds(&self, variable: usize, value: f64) -> (f64, f64) {
        self.variables.bounds(variable, value)
    }

    #[inline(always)]
    fn prior(&self, variable: usize, value: f64) -> Prior {
        self.variables.prior(variable, value)
    }
}
