//! The principal matrix logarithm by inverse scaling and squaring, in real arithmetic.
//!
//! Square roots are taken until `z = (a + I)⁻¹ (a − I)` is small; then `log a = 2 atanh z` comes from
//! a Padé approximant. A one-year transition matrix usually needs no root at all.

use super::algebra::Algebra;
use super::pade::Parts;
use super::square::Square;

/// Each bound is the norm of `z²` up to which the approximant's relative error is under 2⁻⁵³.
static APPROXIMANTS: [(f64, Parts); 5] = [
    (1.69e-5, approximant(1)),
    (2.37e-3, approximant(2)),
    (1.96e-2, approximant(3)),
    (6.22e-2, approximant(4)),
    (3.61e-1, approximant(8)),
];

/// A root halves the logarithm, so this many reach any logarithm of norm below 10¹⁹.
const MAX_ROOTS: i32 = 64;

/// An eigenvalue on the negative axis never converges; one that rounding has moved off it needs over 50 steps.
const MAX_ROOT_STEPS: usize = 40;

/// A convergent of `2 atanh z = 2z / (1 − z² / (3 − 4z² / (5 − 9z² / …)))`.
const fn approximant(degree: usize) -> Parts {
    const fn convergent(degree: usize, before_first: i128, scale: f64) -> [f64; 9] {
        let (mut older, mut newer) = ([0i128; 9], [0i128; 9]);
        (older[0], newer[0]) = (before_first, 1);
        let mut k = 2;
        while k <= 2 * degree as i128 + 1 {
            let mut next = [0; 9];
            let mut power = 0;
            while power < 9 {
                let shifted = if power == 0 { 0 } else { older[power - 1] };
                next[power] = (2 * k - 1) * newer[power] - (k - 1) * (k - 1) * shifted;
                power += 1;
            }
            (older, newer) = (newer, next);
            k += 1;
        }
        let mut coefficients = [0.0; 9];
        let mut power = 0;
        while power < 9 {
            coefficients[power] = scale * (newer[power] as f64 / newer[0] as f64);
            power += 1;
        }
        coefficients
    }
    Parts { degree, p: convergent(degree, 0, 2.0), q: convergent(degree, 1, 1.0) }
}

impl<const W: usize> Algebra<W> {
    /// Writes `log(a)` of order `order` over zeros, where `a`'s rows past `self.rows` are those of the identity.
    /// `None` where there is no real principal logarithm, to working precision.
    #[inline(always)]
    pub fn log<'a>(self, order: usize, a: &Square<W>, out: &'a mut Square<W>) -> Option<&'a Square<W>> {
        self.log_near_identity(a, out).or_else(|| self.log_by_roots(order, a, out)).map(|()| &*out)
    }

    /// A small `z²` puts every eigenvalue of `a` in the right half-plane, so the logarithm exists.
    #[inline(never)]
    fn log_near_identity(self, a: &Square<W>, out: &mut Square<W>) -> Option<()> {
        self.tuned(
            #[inline(always)]
            |algebra| {
                let (z, square, even) = (&mut { Square::ZERO }, &mut { Square::ZERO }, &mut { Square::ZERO });
                algebra.write_combination(-1.0, [(1.0, a)], z);
                algebra.write_combination(1.0, [(1.0, a)], square);
                algebra.solve(square, z);
                algebra.write_product(z, z, square);
                let norm = algebra.norm(square);
                let (_, parts) = APPROXIMANTS.iter().find(|(bound, _)| norm <= *bound)?;
                parts.evaluate(algebra, z, square, [out, even]);
                algebra.solve(even, out);
                Some(())
            },
        )
    }

    #[inline(never)]
    fn log_by_roots(self, order: usize, a: &Square<W>, out: &mut Square<W>) -> Option<()> {
        let full = self.with_rows(order);
        if full.is_singular(a) {
            return None;
        }
        let mut root = *a;
        for roots in 1..=MAX_ROOTS {
            root = full.square_root(&root)?;
            if self.log_near_identity(&root, out).is_some() {
                *out = self.scaled(libm::scalbn(1.0, roots), out);
                return Some(());
            }
        }
        None
    }

    /// Whether rounding the entries could make the determinant zero. Scaling rows or columns does not matter.
    fn is_singular(self, a: &Square<W>) -> bool {
        let inverse = self.inverse(a);
        let mut condition = 0.0;
        for i in 0..self.rows {
            for j in 0..self.rows {
                condition += (inverse[i][j] * a[j][i]).abs();
            }
        }
        condition.is_nan() || condition * f64::EPSILON > 0.1
    }

    /// The Denman–Beavers iteration, in which `y` tends to the root and `z` to its inverse.
    fn square_root(self, a: &Square<W>) -> Option<Square<W>> {
        let (mut y, mut z) = (*a, Square::identity(self.rows));
        let mut change = 1.0;
        for _ in 0..MAX_ROOT_STEPS {
            let (y_inverse, z_inverse) = (self.inverse(&y), self.inverse(&z));
            let balance = |inverse: &Square<W>, matrix: &Square<W>| {
                libm::sqrt(libm::sqrt(self.norm(inverse))) / libm::sqrt(libm::sqrt(self.norm(matrix)))
            };
            // Scaling speeds up the first steps, and would only add rounding to the last.
            let scale = if change > 1e-2 { balance(&y_inverse, &y) * balance(&z_inverse, &z) } else { 1.0 };
            let next = self.combination(0.0, [(0.5 * scale, &y), (0.5 / scale, &z_inverse)]);
            z = self.combination(0.0, [(0.5 * scale, &z), (0.5 / scale, &y_inverse)]);
            y = next;
            // Convergence is quadratic, so one step past 1e-8 reaches rounding level.
            if change < 1e-8 {
                let residual = self.norm(&self.combination(0.0, [(1.0, &self.product(&y, &y)), (-1.0, a)]));
                return (residual <= 1e-9 * self.norm(a)).then_some(y);
            }
            let mut mismatch = self.product(&y, &z);
            mismatch.add_to_diagonal(self.rows, -1.0);
            change = self.norm(&mismatch);
            if !change.is_finite() {
                return None;
            }
        }
        None
    }
}
