//! Extracts one generator per matrix tenor, period by period.

use super::direct_fit::{self, DirectFit};
use super::generator::Generator;
use super::repair::{Repair, negative_rate};
use crate::arena::Arena;
use crate::market::TransitionMatrix;
use crate::matrix::{Algebra, Square};
use crate::solver::Ending;

/// Each generator takes the chain so far, not the previous matrix, to the next matrix.
pub(crate) struct Extractor<const W: usize> {
    states: usize,
    repair: Repair,
    max_iterations: usize,
    /// The product of the generators extracted so far.
    pub reached: Square<W>,
    previous: Option<Generator<W>>,
}

pub(crate) struct Extracted<const W: usize> {
    pub generator: Generator<W>,
    /// The total of the logarithm's negative rates; `None` where there is no logarithm.
    pub negative_rate: Option<f64>,
    /// How the least-squares fit ended, if there was one.
    pub ending: Option<Ending>,
}

impl Extractor<0> {
    pub const fn workspace_len(states: usize) -> usize {
        direct_fit::workspace_len(states)
    }
}

impl<const W: usize> Extractor<W> {
    pub fn new(states: usize, repair: Repair, max_iterations: usize) -> Self {
        Self { states, repair, max_iterations, reached: Square::identity(states), previous: None }
    }

    /// The generator of the `years` that lead up to `matrix`.
    pub fn next(&mut self, matrix: &TransitionMatrix<W>, years: f64, arena: Arena<'_>) -> Extracted<W> {
        let (states, target) = (self.states, matrix.probabilities());
        let algebra = Algebra::new(states - 1);
        let mut step = *target;
        algebra.with_rows(states).solve(&mut self.reached.clone(), &mut step);
        let log = algebra.log(states, &step, &mut { Square::ZERO }).map(|log| algebra.scaled(1.0 / years, log));
        let mut generator = match &log {
            Some(log) => self.repair.apply(states, log),
            None => self.previous.unwrap_or_else(|| Generator::from_fn(states, |_, i, j| target[i][j] / years)),
        };
        let ending = (log.is_none() || self.repair == Repair::LeastSquares).then(|| {
            DirectFit { states, start: &self.reached, target }.solve(&mut generator, years, self.max_iterations, arena)
        });
        self.reached = generator.evolve(&self.reached, years);
        self.previous = Some(generator);
        let negative_rate = log.map(|log| (0..states - 1).map(|i| negative_rate(&log[i], i)).sum());
        Extracted { generator, negative_rate, ending }
    }
}
