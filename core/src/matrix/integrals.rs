//! Integrals of products of exponentials, which give default probabilities and their gradients.

use super::algebra::Algebra;
use super::expm::exp_minus_identity_of_small;
use super::square::Square;
use crate::simd::slices::add_scaled;

/// Past this norm a Taylor series loses too many digits, and is slower than the Padé algorithm.
const MAX_SERIES_NORM: f64 = 6.0;
const MAX_TERMS: usize = 40;
/// Most series are this short, and need not clear room for more.
const FEW_TERMS: usize = 12;

/// The number of terms after which `normᵏ / k!` is under `tolerance`.
fn series_terms(norm: f64, tolerance: f64) -> usize {
    let (mut power, mut threshold) = (1.0, tolerance);
    (1..MAX_TERMS)
        .find(|&k| {
            power *= norm;
            threshold *= k as f64;
            power < threshold
        })
        .unwrap_or(MAX_TERMS)
}

static INVERSE_FACTORIALS: [f64; MAX_TERMS + 1] = {
    let mut values = [1.0; MAX_TERMS + 1];
    let mut k = 1;
    while k <= MAX_TERMS {
        values[k] = values[k - 1] / k as f64;
        k += 1;
    }
    values
};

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

    /// The column of `exp(a)` just past the rows in use, which for a generator is default's. `None` where the norm is
    /// too large for a series to be as accurate as the whole exponential.
    #[inline(never)]
    pub fn absorbing_column(self, a: &Square<W>) -> Option<[f64; W]> {
        self.tuned(
            #[inline(always)]
            |algebra| {
                let norm = Some(algebra.norm(a)).filter(|&norm| norm <= 1.0)?;
                // The sum is Σₖ aᵏ b / (k + 1)!, with `b` the column of `a`. Vectors are rows here, hence the transpose.
                let (transposed, square) = (&a.transposed(), &mut { Square::ZERO });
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

    /// For each row `u` of `start`, the gradient of `u · exp(a) · v` in the entries of `a`: the Fréchet
    /// derivative in adjoint form. `v` is zero past the rows in use.
    #[inline(never)]
    pub fn exp_gradients(
        self,
        start: &Square<W>,
        a: &Square<W>,
        v: &[f64; W],
        each: &mut dyn FnMut(usize, &Square<W>),
    ) {
        let norm = self.norm(a);
        if norm > MAX_SERIES_NORM {
            for row in 0..self.rows {
                each(row, &self.exp_derivative(a, &Square::outer(v, &start[row])).transposed());
            }
            return;
        }
        // The direction has rank one, so the derivative is Σₚ (u aᵖ)ᵀ tailsₚᵀ with tailsₚ = Σ_q a^q v / (p + q + 1)!.
        let terms = series_terms(norm, 1e-12).max(2);
        if terms <= FEW_TERMS {
            self.series_gradients(start, a, v, &mut [[0.0; W]; 2 * FEW_TERMS][..2 * terms], each);
        } else {
            self.series_gradients(start, a, v, &mut [[0.0; W]; 2 * MAX_TERMS][..2 * terms], each);
        }
    }

    /// `vectors` has room for two per term.
    #[inline(never)]
    fn series_gradients(
        self,
        start: &Square<W>,
        a: &Square<W>,
        v: &[f64; W],
        vectors: &mut [[f64; W]],
        each: &mut dyn FnMut(usize, &Square<W>),
    ) {
        let terms = vectors.len() / 2;
        let (tails, powers) = vectors.split_at_mut(terms);
        self.tuned(
            #[inline(always)]
            |algebra| {
                let (transposed, mut tail) = (a.transposed(), [0.0; W]);
                for p in (0..terms).rev() {
                    tail = algebra.vector_product(&tail, &transposed);
                    tail.iter_mut().zip(v).for_each(|(tail, v)| *tail += INVERSE_FACTORIALS[p + 1] * v);
                    tails[p] = tail;
                }
                let (once, square) = (&algebra.product(start, a), &algebra.product(a, a));
                for row in 0..algebra.rows {
                    (powers[0], powers[1]) = (start[row], once[row]);
                    algebra.extend_powers(powers, square);
                    each(row, &algebra.outer_sum(powers, tails));
                }
            },
        );
    }
}
