//! Integrals of products of exponentials, which give default probabilities.

use super::algebra::Algebra;
use super::expm::exp_minus_identity_of_small;
use super::series::{INVERSE_FACTORIALS, series_terms};
use super::square::Square;
use crate::simd::slices::add_scaled;

impl<const W: usize> Algebra<W> {
    /// `∫₀¹ exp(s left) · x · exp(s right) ds`, by a series over a short interval that is then doubled.
    #[inline(never)]
    pub fn sandwich_integral(self, left: &Square<W>, x: &Square<W>, right: &Square<W>) -> Square<W> {
        let norm = self.norm(left) + self.norm(right);
        let doublings = libm::frexp(2.0 * norm).1.max(0);
        let length = libm::scalbn(1.0, -doublings);
        let (mut left, mut right) = (self.scaled(length, left), self.scaled(length, right));
        let mut integral = Square::ZERO;
        for k in (0..series_terms(norm * length, 1e-18)).rev() {
            let (before, after) = (self.product(&left, &integral), self.product(&integral, &right));
            integral = self.combination(0.0, [(length * INVERSE_FACTORIALS[k + 1], x), (1.0, &before), (1.0, &after)]);
        }
        if doublings > 0 {
            // Both now hold an exponential less the identity, which keeps slow rates beside fast ones.
            for side in [&mut left, &mut right] {
                exp_minus_identity_of_small(self, &core::mem::replace(side, Square::ZERO), side);
            }
        }
        for _ in 0..doublings {
            let half = self.combination(0.0, [(1.0, &integral), (1.0, &self.product(&left, &integral))]);
            integral = self.combination(0.0, [(1.0, &integral), (1.0, &half), (1.0, &self.product(&half, &right))]);
            left = self.combination(0.0, [(2.0, &left), (1.0, &self.product(&left, &left))]);
            right = self.combination(0.0, [(2.0, &right), (1.0, &self.product(&right, &right))]);
        }
        integral
    }

    /// The column of `exp(a)` just past the rows in use, which for a generator is default's. `None` where `norm`,
    /// which is that of `a`, is too large for a series to be as accurate as the whole exponential.
    #[inline(never)]
    pub fn absorbing_column(self, a: &Square<W>, norm: f64) -> Option<[f64; W]> {
        if norm > 1.0 {
            return None;
        }
        self.tuned(
            #[inline(always)]
            |algebra| {
                // The sum is Σₖ aᵏ b / (k + 1)!, with `b` the column of `a`. Vectors are rows here, hence the
                // transpose.
                let (transposed, square) = (&algebra.transposed(a), &mut { Square::ZERO });
                algebra.write_product(transposed, transposed, square);
                let mut pair =
                    [transposed[algebra.rows], algebra.vector_product(&transposed[algebra.rows], transposed)];
                let mut sum = [0.0; W];
                for k in (0..series_terms(norm, 1e-17)).step_by(2) {
                    for (power, &factor) in pair.iter_mut().zip(&INVERSE_FACTORIALS[k + 1..]) {
                        add_scaled(algebra.cpu, &mut sum, factor, power);
                        *power = algebra.vector_product(power, square);
                    }
                }
                Some(sum)
            },
        )
    }
}
