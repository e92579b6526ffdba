//! Arithmetic on matrices whose last rows are zero.
//!
//! A generator's default row is zero, and so is that of every power of it. Leaving the row out turns
//! a 7×7 product into a 6×6 one.

use super::kernels;
use super::square::Square;
use crate::simd::{COMPACT, Cpu};

/// Operations on the first `rows` rows. The other rows are read as zero and written as zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Algebra<const W: usize> {
    pub cpu: Cpu,
    pub rows: usize,
}

/// Calls a kernel, unrolled for the two row counts of the 7×7 case.
macro_rules! unrolled {
    ($algebra:expr, $kernel:ident $(<$extra:ident>)? ($($argument:expr),*)) => {
        match $algebra.rows {
            6 if Self::UNROLLED => kernels::$kernel::<W, 6 $(, $extra)?>($algebra.cpu, 6, $($argument),*),
            7 if Self::UNROLLED => kernels::$kernel::<W, 7 $(, $extra)?>($algebra.cpu, 7, $($argument),*),
            rows => kernels::$kernel::<W, 0 $(, $extra)?>($algebra.cpu, rows, $($argument),*),
        }
    };
}

impl<const W: usize> Algebra<W> {
    pub const UNROLLED: bool = W == 8 && !COMPACT;

    #[cfg_attr(not(feature = "compact"), inline(always))]
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn new(rows: usize) -> Self {
        Self { cpu: Cpu::best(), rows }
    }

    /// Runs `work`. For seven and eight states it is compiled apart, with the CPU and the rows as constants.
    #[inline(always)]
    pub fn tuned<T>(self, work: impl FnOnce(Self) -> T) -> T {
        match self.rows {
            _ if !Self::UNROLLED || matches!(self.cpu, Cpu::Portable) => work(self),
            6 => self.cpu.compiled(
                #[inline(always)]
                |cpu| work(Self { cpu, rows: 6 }),
            ),
            7 => self.cpu.compiled(
                #[inline(always)]
                |cpu| work(Self { cpu, rows: 7 }),
            ),
            _ => work(self),
        }
    }

    pub const fn with_rows(self, rows: usize) -> Self {
        Self { cpu: self.cpu, rows }
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn product(self, a: &Square<W>, b: &Square<W>) -> Square<W> {
        let mut out = Square::ZERO;
        self.write_product(a, b, &mut out);
        out
    }

    /// `out = a · b`. It leaves the other rows of `out` as they are.
    // Inlining this makes `expm` slower.
    #[inline(never)]
    pub fn write_product(self, a: &Square<W>, b: &Square<W>, out: &mut Square<W>) {
        unrolled!(self, product(a, b, out));
    }

    /// The row vector `a · b`.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn vector_product(self, a: &[f64; W], b: &Square<W>) -> [f64; W] {
        unrolled!(self, vector_product(a, b))
    }

    /// `identity · I + Σ factor · matrix`.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn combination<const K: usize>(self, identity: f64, terms: [(f64, &Square<W>); K]) -> Square<W> {
        let mut out = Square::ZERO;
        self.write_combination(identity, terms, &mut out);
        out
    }

    /// Leaves the other rows of `out` as they are.
    #[inline(always)]
    pub fn write_combination<const K: usize>(self, identity: f64, terms: [(f64, &Square<W>); K], out: &mut Square<W>) {
        if COMPACT {
            self.write_any_combination(identity, &terms, out);
        } else {
            unrolled!(self, combination<K>(identity, &terms, out));
        }
    }

    /// One copy for any number of terms.
    #[inline(never)]
    fn write_any_combination(self, identity: f64, terms: &[(f64, &Square<W>)], out: &mut Square<W>) {
        kernels::combination::<W, 0, 0>(self.cpu, self.rows, identity, terms, out);
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn scaled(self, factor: f64, a: &Square<W>) -> Square<W> {
        self.combination(0.0, [(factor, a)])
    }

    /// The transpose of all of `a`, whatever the rows in use.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn transposed(self, a: &Square<W>) -> Square<W> {
        if COMPACT {
            return a.transposed();
        }
        let mut out = Square::ZERO;
        kernels::transpose::<W>(self.cpu, a, &mut out);
        out
    }

    /// Adds one to the first `order` entries of the diagonal.
    #[inline(always)]
    pub fn add_identity(self, order: usize, a: &mut Square<W>) {
        kernels::add_identity::<W>(self.cpu, order, a);
    }

    /// The largest absolute column sum, or infinity if an entry is not finite.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn norm(self, a: &Square<W>) -> f64 {
        unrolled!(self, norm(a))
    }

    /// Replaces `b` by `a⁻¹ · b` and spoils `a`. A singular `a` leaves entries that are not finite.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn solve(self, a: &mut Square<W>, b: &mut Square<W>) {
        unrolled!(self, solve(a, b));
    }

    /// `Σₚ leftsₚᵀ · rightsₚ`, for row vectors. Only the square of the rows in use is sure to be written.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn write_outer_sum(self, lefts: &[[f64; W]], rights: &[[f64; W]], out: &mut Square<W>) {
        unrolled!(self, outer_sum(lefts, rights, out));
    }

    /// Given the row vectors `u` and `u a`, writes `u a²` and so on. Each comes from the last but one and `a²`,
    /// so two can be worked out at once.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn extend_powers(self, vectors: &mut [[f64; W]], square: &Square<W>) {
        if COMPACT {
            (2..vectors.len()).for_each(|p| vectors[p] = self.vector_product(&vectors[p - 2], square));
        } else {
            unrolled!(self, extend_powers(vectors, square));
        }
    }

    /// Writes `scale · (aᵢⱼ − aᵢᵢ)` for each `j ≠ i` up to the column just past the rows in use, row after row.
    pub fn write_off_diagonal_excess(self, a: &Square<W>, scale: f64, out: &mut [f64]) {
        kernels::off_diagonal_excess::<W>(self.cpu, self.rows, a, scale, out);
    }

    #[cfg_attr(feature = "compact", inline(never))]
    pub fn inverse(self, a: &Square<W>) -> Square<W> {
        let mut inverse = Square::identity(self.rows);
        self.solve(&mut a.clone(), &mut inverse);
        inverse
    }
}
