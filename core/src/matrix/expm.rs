//! The matrix exponential: a diagonal Padé approximant with scaling and squaring.
//!
//! The norm bounds are those of Higham, *The scaling and squaring method for the matrix exponential
//! revisited* (2005): below each, the backward error is under 2⁻⁵³.

use super::algebra::Algebra;
use super::pade::{Operand, Parts};
use super::square::Square;

static APPROXIMANTS: [(f64, Parts); 4] = [
    (1.495_585_217_958_292e-2, approximant(3)),
    (2.539_398_330_063_23e-1, approximant(5)),
    (9.504_178_996_162_932e-1, approximant(7)),
    (2.097_847_961_257_068, approximant(9)),
];

/// The numerator's coefficients are `(2m − k)! / (k! (m − k)!)`, whole numbers that an `f64` holds exactly.
const fn approximant(m: usize) -> Parts {
    let mut parts = Parts { degree: m / 2, p: [0.0; 9], q: [0.0; 9] };
    let mut coefficient = 1;
    let mut k = m;
    loop {
        if k % 2 == 1 {
            parts.p[k / 2] = coefficient as f64;
        } else {
            parts.q[k / 2] = coefficient as f64;
        }
        if k == 0 {
            return parts;
        }
        coefficient = coefficient * (k * (2 * m - k + 1)) as u64 / (m - k + 1) as u64;
        k -= 1;
    }
}

impl<const W: usize> Algebra<W> {
    /// `exp(a)` of order `order`. An input or a result that overflows leaves entries that are not finite.
    #[inline(always)]
    pub fn exp(self, order: usize, a: &Square<W>) -> Square<W> {
        let mut out = Square::ZERO;
        self.write_exp(order, a, &mut out);
        out
    }

    /// The rows of `out` past `order` stay as they are.
    #[inline(never)]
    pub fn write_exp(self, order: usize, a: &Square<W>, out: &mut Square<W>) {
        self.tuned(
            #[inline(always)]
            |algebra| exponential(algebra, order, a, algebra.norm(a), out),
        )
    }
}

/// Writes `exp(a)` over zeros, where `norm` is that of `a`'s value.
#[inline(always)]
pub(super) fn exponential<const W: usize, T: Operand<W>>(
    algebra: Algebra<W>,
    order: usize,
    a: &T,
    norm: f64,
    out: &mut T,
) {
    let Some((_, parts)) = APPROXIMANTS.iter().find(|(bound, _)| norm <= *bound) else {
        return scale_and_square(algebra, order, a, norm, out);
    };
    evaluate(algebra, a, parts, out);
    algebra.add_identity(order, out.value());
}

/// With odd part `u` and even part `v`, the approximant less the identity is `2 (v − u)⁻¹ u`.
#[cfg_attr(not(feature = "compact"), inline(always))]
fn evaluate<const W: usize, T: Operand<W>>(algebra: Algebra<W>, a: &T, parts: &Parts, out: &mut T) {
    let (work, even) = (&mut { T::ZERO }, &mut { T::ZERO });
    T::product(algebra, a, a, work);
    parts.evaluate(algebra, a, work, [out, even]);
    T::combination(algebra, 0.0, [(0.5, even), (-0.5, out)], work);
    T::solve(algebra, work, out);
}

/// Writes `exp(a) − I` over zeros, for a norm of 2 or less.
#[inline(never)]
pub(super) fn exp_minus_identity_of_small<const W: usize, T: Operand<W>>(algebra: Algebra<W>, a: &T, out: &mut T) {
    evaluate(algebra, a, &APPROXIMANTS[3].1, out);
}

/// Squares `D + x`, where `D` is diagonal with ones where the result is still near one and zeros elsewhere.
///
/// Squaring the plain sum would round away the slow rates of a stiff generator; keeping the identity
/// apart throughout would round away small survival probabilities.
#[inline(never)]
fn scale_and_square<const W: usize, T: Operand<W>>(algebra: Algebra<W>, order: usize, a: &T, norm: f64, x: &mut T) {
    let squarings = if norm.is_finite() { libm::frexp(norm / APPROXIMANTS[3].0).1 } else { 0 };
    let work = &mut { T::ZERO };
    T::combination(algebra, 0.0, [(libm::scalbn(1.0, -squarings), a)], work);
    exp_minus_identity_of_small(algebra, work, x);
    let mut diagonal = [1.0; W];
    for _ in 0..squarings {
        for (i, one) in diagonal.iter_mut().enumerate().take(algebra.rows) {
            if x.value()[i][i] < -0.5 {
                x.value()[i][i] += core::mem::take(one);
            }
        }
        T::product(algebra, x, x, work);
        work.add_anticommutator(algebra.rows, &diagonal, x);
        *x = *work;
    }
    for (i, one) in diagonal.iter().enumerate().take(order) {
        x.value()[i][i] += one;
    }
    if !norm.is_finite() {
        x.value()[0][0] = f64::INFINITY;
    }
}
