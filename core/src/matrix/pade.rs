//! The polynomial evaluation that the Padé approximants of `expm` and `logm` share.

use super::algebra::Algebra;
use super::square::Square;

/// What a rational function can be evaluated on: a matrix, or a matrix with its derivative.
///
/// Results go to `out`, whose unused rows are zero already, since returning a wide matrix would copy it.
pub(super) trait Operand<const W: usize>: Copy {
    const ZERO: Self;
    fn product(algebra: Algebra<W>, a: &Self, b: &Self, out: &mut Self);
    fn combination<const K: usize>(algebra: Algebra<W>, identity: f64, terms: [(f64, &Self); K], out: &mut Self);
    /// Replaces `b` by `a⁻¹ · b`, and may spoil `a`.
    fn solve(algebra: Algebra<W>, a: &mut Self, b: &mut Self);
    fn value(&mut self) -> &mut Square<W>;
    /// Adds `D · x + x · D` for the diagonal matrix `D`.
    fn add_anticommutator(&mut self, rows: usize, diagonal: &[f64; W], x: &Self);
}

impl<const W: usize> Operand<W> for Square<W> {
    const ZERO: Self = Self::ZERO;

    #[inline(always)]
    fn product(algebra: Algebra<W>, a: &Self, b: &Self, out: &mut Self) {
        algebra.write_product(a, b, out);
    }

    #[inline(always)]
    fn combination<const K: usize>(algebra: Algebra<W>, identity: f64, terms: [(f64, &Self); K], out: &mut Self) {
        algebra.write_combination(identity, terms, out);
    }

    #[inline(always)]
    fn solve(algebra: Algebra<W>, a: &mut Self, b: &mut Self) {
        algebra.solve(a, b);
    }

    fn value(&mut self) -> &mut Self {
        self
    }

    fn add_anticommutator(&mut self, rows: usize, diagonal: &[f64; W], x: &Self) {
        for ((row, x), left) in self.0.iter_mut().zip(&x.0).zip(diagonal).take(rows) {
            for ((entry, x), right) in row.iter_mut().zip(x).zip(diagonal) {
                *entry += (left + right) * x;
            }
        }
    }
}

/// The odd part `x · p(x²)` and the even part `q(x²)` of a Padé approximant.
pub(super) struct Parts {
    /// The degree of `p` and `q`: 1 to 4, or 8.
    pub degree: usize,
    /// Coefficients, with the constant term first.
    pub p: [f64; 9],
    pub q: [f64; 9],
}

impl Parts {
    /// Writes the odd and the even part at `x`, whose square is `y`. At degree 8 each polynomial is
    /// `low(y) + high(y) · y⁴`, which needs no power past the fourth.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn evaluate<const W: usize, T: Operand<W>>(&self, algebra: Algebra<W>, x: &T, y: &T, [odd, even]: [&mut T; 2]) {
        let mut p = T::ZERO;
        // Macros, since a closure might be compiled apart from a tuned caller.
        macro_rules! both {
            (|$c:ident, $out:ident| $polynomial:expr) => {
                for ($c, $out) in [(&self.p, &mut p), (&self.q, &mut *even)] {
                    $polynomial;
                }
            };
        }
        'powers: {
            if self.degree == 1 {
                break 'powers both!(|c, out| T::combination(algebra, c[0], [(c[1], y)], out));
            }
            // `odd` is free until the end.
            let y2 = &mut *odd;
            T::product(algebra, y, y, y2);
            if self.degree == 2 {
                break 'powers both!(|c, out| T::combination(algebra, c[0], [(c[1], y), (c[2], y2)], out));
            }
            let y3 = &mut { T::ZERO };
            T::product(algebra, y2, y, y3);
            if self.degree == 3 {
                break 'powers both!(|c, out| T::combination(algebra, c[0], [(c[1], y), (c[2], y2), (c[3], y3)], out));
            }
            let y4 = &mut { T::ZERO };
            T::product(algebra, y2, y2, y4);
            macro_rules! quartic {
                ($constant:expr, $c:expr, $out:expr) => {
                    T::combination(algebra, $constant, [($c[0], y), ($c[1], y2), ($c[2], y3), ($c[3], y4)], $out)
                };
            }
            if self.degree == 4 {
                break 'powers both!(|c, out| quartic!(c[0], c[1..], out));
            }
            let (low, high) = (&mut { T::ZERO }, &mut { T::ZERO });
            both!(|c, out| {
                quartic!(0.0, c[5..], low);
                T::product(algebra, low, y4, high);
                quartic!(c[0], c[1..], low);
                T::combination(algebra, 0.0, [(1.0, low), (1.0, high)], out)
            })
        }
        T::product(algebra, &p, x, odd);
    }
}
