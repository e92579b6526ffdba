//! Vector kernels on slices whose lengths are multiples of four.

use super::{Vector, kernel};

/// `len` rounded up to a whole number of registers.
pub(crate) const fn padded(len: usize) -> usize {
    len.next_multiple_of(4)
}

kernel! {
    /// The products of `a` with each of `b`, which are at least as long.
    #[inline]
    pub(crate) fn dots<const K: usize>(lanes, a: &[f64], b: [&[f64]; K]) -> [f64; K] {
        let a = a.as_chunks().0;
        let mut rows = [a; K];
        for (row, b) in rows.iter_mut().zip(b) {
            *row = &b.as_chunks().0[..a.len()];
        }
        let mut sums = [lanes.splat(0.0); K];
        for (at, a) in a.iter().enumerate() {
            let a = lanes.load(a);
            for (sum, row) in sums.iter_mut().zip(rows) {
                *sum = *sum + a * lanes.load(&row[at]);
            }
        }
        let mut totals = [0.0; K];
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total = sum.sum();
        }
        totals
    }
}

kernel! {
    /// `y += factor · x`, over the shorter of the two.
    #[inline]
    pub(crate) fn add_scaled<>(lanes, y: &mut [f64], factor: f64, x: &[f64]) {
        let factor = lanes.splat(factor);
        for (y, x) in y.as_chunks_mut().0.iter_mut().zip(x.as_chunks().0) {
            *y = (lanes.load(y) + factor * lanes.load(x)).to_array();
        }
    }
}

kernel! {
    /// `out = a · b`, entry by entry, over the shortest of the three.
    #[inline]
    pub(crate) fn multiply<>(lanes, out: &mut [f64], a: &[f64], b: &[f64]) {
        for ((out, a), b) in out.as_chunks_mut().0.iter_mut().zip(a.as_chunks().0).zip(b.as_chunks().0) {
            *out = (lanes.load(a) * lanes.load(b)).to_array();
        }
    }
}

/// Adds in four lanes, so that the compiler may use vector registers.
#[inline(always)]
pub(crate) fn sum(values: &[f64]) -> f64 {
    let add = |[a, b, c, d]: [f64; 4], next: &[f64; 4]| [a + next[0], b + next[1], c + next[2], d + next[3]];
    let [a, b, c, d] = values.as_chunks().0.iter().fold([-0.0; 4], add);
    (a + c) + (b + d)
}
