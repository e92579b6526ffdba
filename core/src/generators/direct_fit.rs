//! Fits one period's generator to a transition matrix by least squares.

use super::{Generator, off_diagonal};
use crate::arena::Arena;
use crate::matrix::{Algebra, Square};
use crate::solver::{self, Jacobian, Prior, Problem, Settings};

/// A singular matrix is approached only by endless rates. After this many expected jumps no more is gained.
const MAX_EXPECTED_JUMPS: f64 = 50.0;

const SETTINGS: Settings = Settings {
    max_iterations: 200,
    damping: 1e-3,
    least_damping: 1e-9,
    relative_gain: 1e-9,
    absolute_gain: 1e-30,
    foreseen_gain: 0.0,
};

/// Minimises `‖start · exp(years · generator) − target‖`. The variables are the rates times `years`.
pub(super) struct DirectFit<'a, const W: usize> {
    pub states: usize,
    pub start: &'a Square<W>,
    pub target: &'a Square<W>,
}

pub(super) const fn workspace_len(states: usize) -> usize {
    let ratings = states - 1;
    ratings * ratings + solver::workspace_len(ratings * ratings, ratings * states)
}

impl<const W: usize> DirectFit<'_, W> {
    pub fn solve(mut self, guess: &Generator<W>, years: f64, mut arena: Arena<'_>) -> Generator<W> {
        let x = arena.take((self.states - 1).pow(2));
        for (x, (i, j)) in x.iter_mut().zip(off_diagonal(self.states)) {
            *x = (guess.rates()[i][j] * years).min(MAX_EXPECTED_JUMPS);
        }
        solver::minimise(&mut self, x, SETTINGS, arena);
        Generator::from_fn(self.states, |index, _, _| x[index] / years)
    }
}

impl<const W: usize> Problem for DirectFit<'_, W> {
    fn residual_count(&self) -> usize {
        (self.states - 1) * self.states
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) {
        let end = Generator::from_fn(self.states, |index, _, _| x[index]).evolve(self.start, 1.0);
        Algebra::new(self.states - 1).combination(0.0, [(1.0, &end), (-1.0, self.target)]).write_rows(self.states, out);
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian<'_>) {
        let states = self.states;
        let generator = Generator::<W>::from_fn(states, |index, _, _| x[index]);
        for column in 0..states {
            // The default column is one less the others, and a constant has no gradient.
            let payoff = core::array::from_fn(|j| {
                if j < states - 1 { f64::from(j == column) - f64::from(column == states - 1) } else { 0.0 }
            });
            generator.gradients(self.start, 1.0, &payoff, |rating, gradient| {
                let row = out.start_row(rating * states + column, x.len());
                for (entry, (i, j)) in row.iter_mut().zip(off_diagonal(states)) {
                    *entry = gradient.of_rate(i, j);
                }
            });
        }
    }

    fn bounds(&self, _variable: usize, _value: f64) -> (f64, f64) {
        (0.0, MAX_EXPECTED_JUMPS)
    }

    fn prior(&self, _variable: usize, _value: f64) -> Prior {
        Prior::quadratic(0.0, 0.0, 1.0)
    }
}
