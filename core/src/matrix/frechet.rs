//! The Fréchet derivative of the exponential, by carrying a derivative through the Padé algorithm.

use super::algebra::Algebra;
use super::expm::exponential;
use super::pade::Operand;
use super::square::Square;

#[derive(Clone, Copy)]
struct Dual<const W: usize> {
    value: Square<W>,
    slope: Square<W>,
}

impl<const W: usize> Operand<W> for Dual<W> {
    const ZERO: Self = Self { value: Square::ZERO, slope: Square::ZERO };

    #[inline(never)]
    fn product(algebra: Algebra<W>, a: &Self, b: &Self, out: &mut Self) {
        let right = algebra.product(&a.value, &b.slope);
        algebra.write_product(&a.slope, &b.value, &mut out.value);
        algebra.write_combination(0.0, [(1.0, &out.value), (1.0, &right)], &mut out.slope);
        algebra.write_product(&a.value, &b.value, &mut out.value);
    }

    #[inline(never)]
    fn combination<const K: usize>(algebra: Algebra<W>, identity: f64, terms: [(f64, &Self); K], out: &mut Self) {
        algebra.write_combination(identity, terms.map(|(factor, term)| (factor, &term.value)), &mut out.value);
        algebra.write_combination(0.0, terms.map(|(factor, term)| (factor, &term.slope)), &mut out.slope);
    }

    fn solve(algebra: Algebra<W>, a: &mut Self, b: &mut Self) {
        algebra.solve(&mut a.value.clone(), &mut b.value);
        b.slope = algebra.combination(0.0, [(1.0, &b.slope), (-1.0, &algebra.product(&a.slope, &b.value))]);
        algebra.solve(&mut a.value, &mut b.slope);
    }

    fn value(&mut self) -> &mut Square<W> {
        &mut self.value
    }

    fn add_anticommutator(&mut self, rows: usize, diagonal: &[f64; W], x: &Self) {
        self.value.add_anticommutator(rows, diagonal, &x.value);
        self.slope.add_anticommutator(rows, diagonal, &x.slope);
    }
}

impl<const W: usize> Algebra<W> {
    /// The derivative of `exp(a + s · direction)` in `s` at zero, which is
    /// `∫₀¹ exp(s a) · direction · exp((1 − s) a) ds`.
    #[inline(never)]
    pub fn exp_derivative(self, a: &Square<W>, direction: &Square<W>) -> Square<W> {
        let mut out = Dual::ZERO;
        exponential(self, self.rows, &Dual { value: *a, slope: *direction }, self.norm(a), &mut out);
        out.slope
    }
}
