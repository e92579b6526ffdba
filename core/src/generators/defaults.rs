//! The probabilities of default within one period, and their gradients, for a fit that asks for them again and again.

use super::Generator;
use crate::matrix::{Algebra, Columns, Square};

pub(crate) struct PeriodDefaults<const W: usize> {
    algebra: Algebra<W>,
    years: f64,
    /// The generator times `years`, and the norm of that.
    exponent: Square<W>,
    norm: f64,
}

impl<const W: usize> PeriodDefaults<W> {
    #[inline]
    pub fn new(states: usize, years: f64) -> Self {
        Self { algebra: Algebra::new(states - 1), years, exponent: Square::ZERO, norm: 0.0 }
    }

    pub fn set_generator(&mut self, generator: &Generator<W>) {
        self.algebra.write_combination(0.0, [(self.years, generator.rates())], &mut self.exponent);
        self.norm = self.algebra.norm(&self.exponent);
    }

    /// By the rating at the period's start.
    pub fn probabilities(&self) -> [f64; W] {
        let default = self.algebra.rows;
        self.algebra.absorbing_column(&self.exponent, self.norm).unwrap_or_else(|| {
            let mut column = self.algebra.exp(default + 1, &self.exponent).column(default);
            column[default] = 0.0;
            column
        })
    }

    /// For each row of `start`, the gradient in the generator's entries of the probability of default, which is one
    /// less that of survival.
    pub fn gradients(&self, start: &Square<W>, mut each: impl FnMut(usize, &Square<W>)) {
        let payoff = |_| core::array::from_fn(|j| if j < self.algebra.rows { -self.years } else { 0.0 });
        let columns = Columns { count: 1, get: &payoff };
        self.algebra
            .exp_gradients(start, &self.exponent, self.norm, columns, &mut |_, row, entries| each(row, entries));
    }
}
