//! The gradient of `u · exp(a) · v` in the entries of `a`: the Fréchet derivative in adjoint form.
//!
//! Its direction has rank one, so it is a series of vectors:
//!
//! ```text
//! gradient = Σₚ (u aᵖ)ᵀ · tailₚᵀ        tailₚ = Σ_q a^q v / (p + q + 1)!
//! ```

use super::algebra::Algebra;
use super::series::{INVERSE_FACTORIALS, MAX_TERMS, series_terms};
use super::square::Square;
use crate::simd::COMPACT;

/// The size of the first term that is left out, against the whole.
const TOLERANCE: f64 = 1e-12;
/// Past this norm a series loses too many digits to cancellation, and the Padé algorithm takes over.
const MAX_NORM: f64 = 6.0;
/// The same two for a shifted generator, whose series serves fits that need speed more than digits. Nothing in it
/// cancels, so only its length limits the norm.
const SHIFTED_TOLERANCE: f64 = 1e-10;
const MAX_SHIFTED_NORM: f64 = 11.0;
/// Most series fit in this many vectors, and need not clear room for more.
const FEW_VECTORS: usize = 24;
/// More room lets more columns share the powers. It does not change the bits.
const MANY_VECTORS: usize = if COMPACT { 2 } else { 4 } * MAX_TERMS;

/// The column vectors `v`. Each is zero past the rows in use.
#[derive(Clone, Copy)]
pub(crate) struct Columns<'a, const W: usize> {
    pub count: usize,
    pub get: &'a dyn Fn(usize) -> [f64; W],
}

/// Takes the index of a column, that of a row, and their gradient.
type EachGradient<'a, const W: usize> = &'a mut dyn FnMut(usize, usize, &Square<W>);

/// The first `terms` terms of `scale · exp(a)`.
#[derive(Clone, Copy)]
struct ExpSeries<'a, const W: usize> {
    a: &'a Square<W>,
    scale: f64,
    terms: usize,
}

impl<const W: usize> Algebra<W> {
    /// Passes on the gradient for each row `u` of `start` and each column `v`. `norm` is that of `a`.
    #[inline(never)]
    pub fn exp_gradients(
        self,
        start: &Square<W>,
        a: &Square<W>,
        norm: f64,
        columns: Columns<'_, W>,
        each: EachGradient<'_, W>,
    ) {
        if norm > MAX_NORM {
            return self.pade_gradients(start, a, columns, each);
        }
        let terms = series_terms(norm, TOLERANCE).max(2);
        self.series_gradients(start, ExpSeries { a, scale: 1.0, terms }, columns, each);
    }

    /// [`Algebra::exp_gradients`] for a generator, by `exp(a) = exp(−shift) · exp(a + shift · I)`. Shifting by the
    /// greatest exit rate halves the norm and leaves no negative entry, so the series is shorter (uniformisation).
    #[inline(never)]
    pub fn generator_gradients(
        self,
        start: &Square<W>,
        a: &Square<W>,
        columns: Columns<'_, W>,
        each: EachGradient<'_, W>,
    ) {
        let shift = (0..self.rows).fold(0.0, |shift: f64, i| shift.max(-a[i][i]));
        if shift > MAX_SHIFTED_NORM {
            return self.pade_gradients(start, a, columns, each);
        }
        let (mut shifted, scale) = (*a, libm::exp(-shift));
        shifted.add_to_diagonal(self.rows, shift);
        // No row of the shifted matrix sums to more than the shift.
        let terms = series_terms(shift, SHIFTED_TOLERANCE / scale).max(2);
        self.series_gradients(start, ExpSeries { a: &shifted, scale, terms }, columns, each);
    }

    #[inline(never)]
    fn pade_gradients(self, start: &Square<W>, a: &Square<W>, columns: Columns<'_, W>, each: EachGradient<'_, W>) {
        for column in 0..columns.count {
            let v = (columns.get)(column);
            for row in 0..self.rows {
                each(column, row, &self.exp_derivative(a, &Square::outer(&v, &start[row])).transposed());
            }
        }
    }

    #[inline(never)]
    fn series_gradients(
        self,
        start: &Square<W>,
        series: ExpSeries<'_, W>,
        columns: Columns<'_, W>,
        each: EachGradient<'_, W>,
    ) {
        if series.terms * (1 + columns.count) <= FEW_VECTORS && !COMPACT {
            self.sum_series(start, series, columns, &mut [[0.0; W]; FEW_VECTORS], each);
        } else {
            self.sum_series(start, series, columns, &mut [[0.0; W]; MANY_VECTORS], each);
        }
    }

    /// `room` holds the powers of one row, and the tails of as many columns as fit.
    #[inline(never)]
    fn sum_series(
        self,
        start: &Square<W>,
        ExpSeries { a, scale, terms }: ExpSeries<'_, W>,
        columns: Columns<'_, W>,
        room: &mut [[f64; W]],
        each: EachGradient<'_, W>,
    ) {
        let (powers, tails) = room.split_at_mut(terms);
        self.tuned(
            #[inline(always)]
            |algebra| {
                let (once, square) = (&mut { Square::ZERO }, &mut { Square::ZERO });
                algebra.write_product(start, a, once);
                algebra.write_product(a, a, square);
                let transposed = &algebra.transposed(a);
                let (gradient, mut first) = (&mut { Square::ZERO }, 0);
                while first < columns.count {
                    let mut together = 0;
                    while first + together < columns.count && (together + 1) * terms <= tails.len() {
                        let v = (columns.get)(first + together).map(|value| scale * value);
                        algebra.write_tails(transposed, &v, &mut tails[together * terms..][..terms]);
                        together += 1;
                    }
                    for row in 0..algebra.rows {
                        (powers[0], powers[1]) = (start[row], once[row]);
                        algebra.extend_powers(powers, square);
                        for column in 0..together {
                            algebra.write_outer_sum(powers, &tails[column * terms..][..terms], gradient);
                            each(first + column, row, gradient);
                        }
                    }
                    first += together;
                }
            },
        );
    }

    /// By Horner's rule, from the last. Vectors are rows here, hence the transpose of `a`.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn write_tails(self, transposed: &Square<W>, v: &[f64; W], tails: &mut [[f64; W]]) {
        let mut tail = [0.0; W];
        for (p, out) in tails.iter_mut().enumerate().rev() {
            tail = self.vector_product(&tail, transposed);
            tail.iter_mut().zip(v).for_each(|(tail, v)| *tail += INVERSE_FACTORIALS[p + 1] * v);
            *out = tail;
        }
    }
}
