//! A chain's exact probabilities.

use super::Chain;
use crate::check;
use crate::error::Result;
use crate::generators::Generator;
use crate::limits::MAX_YEARS;
use crate::matrix::{Algebra, Matrix, Square, from_rows, with_width};

impl Chain<'_> {
    /// The transition matrix between two times, for a chain of `N` states.
    pub fn transition<const N: usize>(&self, from: f64, to: f64) -> Result<Matrix<N>> {
        check::length("N", N, self.states())?;
        from_rows(|out| self.transition_into(from, to, out))
    }

    /// Writes the row-major transition matrix between two times, in years.
    pub fn transition_into(&self, from: f64, to: f64, out: &mut [f64]) -> Result<()> {
        #[inline(never)]
        fn sized<const W: usize>(chain: &Chain<'_>, from: f64, to: f64, out: &mut [f64]) {
            let mut matrix = Square::<W>::identity(chain.states());
            for (period, years) in chain.pieces(from, to) {
                chain.period_generator(period).evolve(&mut matrix, years);
            }
            write_probabilities(&matrix, chain.states(), out);
        }
        check::within("from", from, 0.0, MAX_YEARS)?;
        check::within("to", to, from, MAX_YEARS)?;
        let out = check::output("out", out, self.states().pow(2))?;
        with_width!(self.states(), sized(self, from, to, out));
        Ok(())
    }

    /// Writes the probability of defaulting within `horizon`, with a row per starting rating and a column
    /// per rating held just before default: `(states − 1)²` values. A row sums to its default probability.
    pub fn pre_default(&self, horizon: f64, out: &mut [f64]) -> Result<()> {
        #[inline(never)]
        fn sized<const W: usize>(chain: &Chain<'_>, horizon: f64, out: &mut [f64]) {
            let ratings = chain.states() - 1;
            let algebra = Algebra::<W>::new(ratings);
            let (mut reached, mut total) = (Square::identity(ratings + 1), Square::ZERO);
            for (period, years) in chain.pieces(0.0, horizon) {
                let generator = chain.period_generator(period);
                let mut defaults = Square::ZERO;
                for rating in 0..ratings {
                    defaults[rating][rating] = years * generator.rates()[rating][ratings];
                }
                let within =
                    algebra.sandwich_integral(&algebra.scaled(years, generator.rates()), &defaults, &Square::ZERO);
                total = algebra.combination(0.0, [(1.0, &total), (1.0, &algebra.product(&reached, &within))]);
                generator.evolve(&mut reached, years);
            }
            write_probabilities(&total, ratings, out);
        }
        check::within("horizon", horizon, 0.0, MAX_YEARS)?;
        let out = check::output("out", out, (self.states() - 1).pow(2))?;
        with_width!(self.states(), sized(self, horizon, out));
        Ok(())
    }

    pub(crate) fn period_generator<const W: usize>(&self, period: usize) -> Generator<W> {
        Generator::from_stored(self.states(), self.period_rates(period))
    }
}

/// Rounding can leave a probability a few ulps outside its range.
fn write_probabilities<const W: usize>(matrix: &Square<W>, order: usize, out: &mut [f64]) {
    matrix.write_rows(order, out);
    out.iter_mut().for_each(|value| *value = if *value > 0.0 { value.min(1.0) } else { 0.0 });
}
