//! Fits one period's generator to a transition matrix by least squares.

use super::{Generator, off_diagonal};
use crate::arena::Arena;
use crate::matrix::{Algebra, Square};
use crate::solver::{self, Ending, Jacobian, Prior, Problem, Settings};

/// A singular matrix is approached only by endless rates. After this many expected jumps no more is gained.
const MAX_EXPECTED_JUMPS: f64 = 50.0;

/// The fit has this many iterations, however few the calibration is given.
const LEAST_ITERATIONS: usize = 200;
const DAMPING: f64 = 1e-3;

/// Minimises `‖start · exp(years · generator) − target‖`. The variables are the rates times `years`.
pub(super) struct DirectFit<'a, const W: usize> {
    pub states: usize,
    pub start: &'a Square<W>,
    pub target: &'a Square<W>,
}

/// What an [`Extractor`](super::Extractor) needs, since any matrix may fall back on this fit.
pub(crate) const fn extraction_workspace_len(states: usize) -> usize {
    let ratings = states - 1;
    ratings * ratings + solver::workspace_len(ratings * ratings, ratings * states)
}

impl<const W: usize> DirectFit<'_, W> {
    /// Improves `generator`, and says how that ended.
    pub fn solve(
        mut self,
        generator: &mut Generator<W>,
        years: f64,
        max_iterations: usize,
        mut arena: Arena<'_>,
    ) -> Ending {
        let x = arena.take((self.states - 1).pow(2));
        for (x, (i, j)) in x.iter_mut().zip(off_diagonal(self.states)) {
            *x = (generator.rates()[i][j] * years).min(MAX_EXPECTED_JUMPS);
        }
        let settings = Settings {
            max_iterations: max_iterations.max(LEAST_ITERATIONS),
            damping: DAMPING,
            least_damping: 1e-9,
            prior_damping: 0.0,
            usual_damping: DAMPING,
            relative_gain: 1e-9,
            absolute_gain: 1e-30,
            foreseen_gain: 0.0,
            last_gain: 0.0,
            rounding: 1e-14 * self.states as f64,
        };
        let solution = solver::minimise(&mut self, x, settings, arena);
        x.iter_mut().for_each(|x| *x /= years);
        *generator = Generator::from_free_rates(self.states, x);
        solution.ending
    }
}

impl<const W: usize> Problem for DirectFit<'_, W> {
    fn residual_count(&self) -> usize {
        (self.states - 1) * self.states
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) {
        let mut end = *self.start;
        Generator::from_free_rates(self.states, x).evolve(&mut end, 1.0);
        Algebra::new(self.states - 1).combination(0.0, [(1.0, &end), (-1.0, self.target)]).write_rows(self.states, out);
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian<'_>) {
        let states = self.states;
        let generator = Generator::<W>::from_free_rates(states, x);
        // The default column is one less the others, and a constant has no gradient.
        let payoff = |column: usize| {
            let entry = |j: usize| f64::from(j == column) - f64::from(column == states - 1);
            core::array::from_fn(|j| if j < states - 1 { entry(j) } else { 0.0 })
        };
        generator.gradients(self.start, 1.0, states, payoff, |gradient| {
            gradient.write_rates(states, 1.0, out.start_row(gradient.rating * states + gradient.payoff, x.len()));
        });
    }

    fn bounds(&self, _variable: usize, _value: f64) -> (f64, f64) {
        (0.0, MAX_EXPECTED_JUMPS)
    }

    fn prior(&self, _variable: usize, _value: f64) -> Prior {
        Prior::quadratic(0.0, 0.0, 1.0)
    }
}
