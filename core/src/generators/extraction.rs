//! Extracts one generator per matrix tenor, period by period.

use super::direct_fit::DirectFit;
use super::generator::Generator;
use super::repair::{Repair, negative_rate};
use crate::arena::Arena;
use crate::matrix::{Algebra, Square};
use crate::solver::Ending;

/// Each generator takes the chain so far, not the previous matrix, to the next matrix.
pub(crate) struct Extractor<const W: usize> {
    states: usize,
    repair: Repair,
    max_iterations: usize,
    /// The product of the generators extracted so far.
    pub reached: Square<W>,
    /// The last of them.
    pub generator: Generator<W>,
    has_started: bool,
}

/// How a generator was found.
pub(crate) struct Extracted {
    /// The total of the logarithm's negative rates; `None` where there is no logarithm.
    pub negative_rate: Option<f64>,
    /// How the least-squares fit ended, if there was one.
    pub ending: Option<Ending>,
}

impl<const W: usize> Extractor<W> {
    pub fn new(states: usize, repair: Repair, max_iterations: usize) -> Self {
        let (reached, generator) = (Square::identity(states), Generator::zero(states));
        Self { states, repair, max_iterations, reached, generator, has_started: false }
    }

    /// Finds the generator of the `years` that lead up to the transition matrix `target`.
    pub fn next(&mut self, target: &Square<W>, years: f64, arena: Arena<'_>) -> Extracted {
        let (states, algebra) = (self.states, Algebra::new(self.states - 1));
        let (step, log) = (&mut target.clone(), &mut { Square::ZERO });
        algebra.with_rows(states).solve(&mut self.reached.clone(), step);
        let mut negative = None;
        if let Some(log) = algebra.log(states, step, log) {
            let rates = step;
            algebra.write_combination(0.0, [(1.0 / years, log)], rates);
            negative = Some((0..states - 1).map(|i| negative_rate(&rates[i], i)).sum());
            self.repair.apply(rates, &mut self.generator);
        } else if !self.has_started {
            // Without a logarithm the fit starts from the generator before, and the first from a crude guess.
            self.generator.set_rates(|_, i, j| target[i][j] / years);
        }
        let ending = (negative.is_none() || self.repair == Repair::LeastSquares).then(|| {
            let fit = DirectFit { states, start: &self.reached, target };
            fit.solve(&mut self.generator, years, self.max_iterations, arena)
        });
        self.generator.evolve(&mut self.reached, years);
        self.has_started = true;
        Extracted { negative_rate: negative, ending }
    }
}
