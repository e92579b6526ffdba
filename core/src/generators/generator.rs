//! A matrix of transition rates.

use crate::check;
use crate::error::{ErrorKind, Result};
use crate::limits::MAX_RATE;
use crate::matrix::{Algebra, Columns, Square};
use crate::simd::Real;

/// Off-diagonal rates from zero to [`MAX_RATE`], rows that sum to zero, and a last row of zeros.
#[derive(Clone, Copy)]
pub(crate) struct Generator<const W: usize> {
    states: usize,
    rates: Square<W>,
}

/// The cells that hold a generator's free rates, row by row. There are `(states − 1)²`.
pub(crate) fn off_diagonal(states: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..states - 1).flat_map(move |i| (0..states - 1).map(move |k| (i, k + usize::from(k >= i))))
}

impl<const W: usize> Generator<W> {
    /// No rating ever moves.
    #[inline]
    pub const fn zero(states: usize) -> Self {
        Self { states, rates: Square::ZERO }
    }

    /// [`Generator::set_rates`] on a new generator.
    #[inline]
    pub fn from_fn(states: usize, rate: impl FnMut(usize, usize, usize) -> f64) -> Self {
        let mut generator = Self::zero(states);
        generator.set_rates(rate);
        generator
    }

    /// Takes each free rate from `rate(its index, row, column)`, clipped to the valid range.
    #[inline]
    pub fn set_rates(&mut self, rate: impl FnMut(usize, usize, usize) -> f64) {
        Algebra::<W>::new(self.states - 1).tuned(
            #[inline(always)]
            |Algebra { rows: ratings, .. }| self.write_rates(ratings, rate),
        );
    }

    #[inline(always)]
    fn write_rates(&mut self, ratings: usize, mut rate: impl FnMut(usize, usize, usize) -> f64) {
        for (i, row) in self.rates.0[..ratings].iter_mut().enumerate() {
            let mut exit = 0.0;
            for k in 0..ratings {
                let j = k + usize::from(k >= i);
                row[j] = rate(i * ratings + k, i, j).greater(0.0).lesser(MAX_RATE);
                exit += row[j];
            }
            row[i] = 0.0 - exit;
        }
    }

    /// Takes the free rates in the order of [`off_diagonal`].
    pub fn from_free_rates(states: usize, rates: &[f64]) -> Self {
        Self::from_fn(states, |index, _, _| rates[index])
    }

    /// Reads the off-diagonal rates of a row-major matrix.
    pub fn from_rows(states: usize, rows: &[f64]) -> Self {
        Self::from_fn(states, |_, i, j| rows[i * states + j])
    }

    /// [`Generator::set_rates`] to those of a row-major matrix, each times its factor.
    #[inline]
    pub fn set_scaled_rows(&mut self, rows: &[f64], factors: &Square<W>) {
        Algebra::<W>::new(self.states - 1).tuned(
            #[inline(always)]
            |Algebra { rows: ratings, .. }| {
                let rows = &rows[..ratings * (ratings + 1)];
                self.write_rates(ratings, |_, i, j| rows[i * (ratings + 1) + j] * factors[i][j]);
            },
        );
    }

    /// Reads back the rows of a generator, which need no repair.
    pub fn from_stored(states: usize, rows: &[f64]) -> Self {
        Self { states, rates: Square::from_rows(states, rows) }
    }

    /// Checks a caller's generator. Its diagonal may be rounded, and is recomputed.
    pub fn checked(input: &'static str, states: usize, rows: &[f64]) -> Result<Self> {
        for (i, row) in rows.chunks_exact(states).enumerate() {
            for (j, &rate) in row.iter().enumerate() {
                let fault = |kind: ErrorKind| Err(kind.of(input).cell(i, j));
                check::finite(input, rate).map_err(|error| error.cell(i, j))?;
                if i == states - 1 && rate != 0.0 {
                    return fault(ErrorKind::DefaultNotAbsorbing);
                }
                if i != j && rate < 0.0 {
                    return fault(ErrorKind::NegativeRate);
                }
                check::within(input, rate, f64::MIN, MAX_RATE).map_err(|error| error.cell(i, j))?;
            }
            if row.iter().sum::<f64>().abs() > 1e-3 * (1.0 + row[i].abs()) {
                return Err(ErrorKind::RowSumNotZero.of(input).row(i));
            }
        }
        Ok(Self::from_rows(states, rows))
    }

    pub const fn states(&self) -> usize {
        self.states
    }

    pub const fn rates(&self) -> &Square<W> {
        &self.rates
    }

    /// Writes the transition matrix over `years`, over zeros.
    pub fn write_transition(&self, years: f64, out: &mut Square<W>) {
        let (algebra, scaled) = (Algebra::new(self.states - 1), &mut { Square::ZERO });
        algebra.write_combination(0.0, [(years, &self.rates)], scaled);
        algebra.write_exp(self.states, scaled, out);
    }

    /// Takes the transition matrix `reached` on by `years` under this generator.
    pub fn evolve(&self, reached: &mut Square<W>, years: f64) {
        let transition = &mut { Square::ZERO };
        self.write_transition(years, transition);
        Algebra::new(self.states).write_product(&reached.clone(), transition, reached);
    }

    /// For each of `count` payoffs and each starting rating, the gradient of `start · transition(years) · payoff`.
    /// A payoff is by the rating at the end, and zero in default.
    pub fn gradients(
        &self,
        start: &Square<W>,
        years: f64,
        count: usize,
        payoff: impl Fn(usize) -> [f64; W],
        mut each: impl FnMut(Gradient<'_, W>),
    ) {
        let algebra = Algebra::new(self.states - 1);
        let columns = Columns { count, get: &|index| payoff(index).map(|value| value * years) };
        algebra.generator_gradients(
            start,
            &algebra.scaled(years, &self.rates),
            columns,
            &mut |payoff, rating, entries| each(Gradient { payoff, rating, entries }),
        );
    }
}

/// The derivatives of one expected payoff, from one starting rating.
pub(crate) struct Gradient<'a, const W: usize> {
    /// The payoff's index.
    pub payoff: usize,
    pub rating: usize,
    /// The derivatives in the generator's entries.
    entries: &'a Square<W>,
}

impl<const W: usize> Gradient<'_, W> {
    /// Writes `scale` times the derivatives in the free rates, in the order of [`off_diagonal`].
    /// A rate also moves its row's diagonal.
    pub fn write_rates(&self, states: usize, scale: f64, out: &mut [f64]) {
        Algebra::new(states - 1).write_off_diagonal_excess(self.entries, scale, out);
    }
}
