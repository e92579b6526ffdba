//! The polynomial evaluation that the Padé approximants of `expm` and `logm` share.

use super::algebra::Algebra;
use super::square::Square;

/// What a rational function can be evaluated on: a matrix, or a matrix with its derivative.
pub(super) trait Operand<const W: usize>: Copy {
    fn product(algebra: Algebra<W>, a: &Self, b: &Self) -> Self;
    fn combination<const K: usize>(algebra: Algebra<W>, identity: f64, terms: [(f64, &Self); K]) -> Self;
    /// Replaces `b` by `a⁻¹ · b`, and may spoil `a`.
    fn solve(algebra: Algebra<W>, a: &mut Self, b: &mut Self);
    fn value(&mut self) -> &mut Square<W>;
    /// Adds `D · x + x · D` for the diagonal matrix `D`.
    fn add_anticommutator(&mut self, rows: usize, diagonal: &[f64; W], x: &Self);
}

impl<const W: usize> Operand<W> for Square<W> {
    #[inline(always)]
    fn product(algebra: Algebra<W>, a: &Self, b: &Self) -> Self {
        algebra.product(a, b)
    }

    #[inline(always)]
    fn combination<const K: usize>(algebra: Algebra<W>, identity: f64, terms: [(f64, &Self); K]) -> Self {
        algebra.combination(identity, terms)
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
    /// The odd and the even part at `x`, whose square is `y`.
    #[inline(always)]
    pub fn evaluate<const W: usize, T: Operand<W>>(&self, algebra: Algebra<W>, x: &T, y: &T) -> (T, T) {
        // Macros, since a closure might be compiled apart from a tuned caller.
        macro_rules! parts {
            (|$c:ident| $polynomial:expr) => {
                (
                    T::product(
                        algebra,
                        &{
                            let $c = &self.p;
                            $polynomial
                        },
                        x,
                    ),
                    {
                        let $c = &self.q;
                        $polynomial
                    },
                )
            };
        }
        if self.degree == 1 {
            return parts!(|c| T::combination(algebra, c[0], [(c[1], y)]));
        }
        let y2 = &T::product(algebra, y, y);
        if self.degree == 2 {
            return parts!(|c| T::combination(algebra, c[0], [(c[1], y), (c[2], y2)]));
        }
        let y3 = &T::product(algebra, y2, y);
        if self.degree == 3 {
            return parts!(|c| T::combination(algebra, c[0], [(c[1], y), (c[2], y2), (c[3], y3)]));
        }
        let y4 = &T::product(algebra, y2, y2);
        macro_rules! quartic {
            ($constant:expr, $c:expr) => {
                T::combination(algebra, $constant, [($c[0], y), ($c[1], y2), ($c[2], y3), ($c[3], y4)])
            };
        }
        if self.degree == 4 {
            return parts!(|c| quartic!(c[0], c[1..]));
        }
        parts!(|c| {
            let high = T::product(algebra, &quartic!(0.0, c[5..]), y4);
            T::combination(algebra, 0.0, [(1.0, &quartic!(c[0], c[1..])), (1.0, &high)])
        })
    }
}
