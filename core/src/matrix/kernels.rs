//! The vector kernels under every matrix operation.
//!
//! Each works on the first `R` rows, or on `rows` of them where `R` is zero. A fixed `R` unrolls fully.
#![allow(clippy::needless_range_loop, reason = "the loops must stay free of closures, and index several arrays")]

use super::square::Square;
use crate::simd::{Lanes, Real, Vector, kernel};

/// Registers in the widest row.
const MAX_QUADS: usize = 6;

#[inline(always)]
const fn row_count<const W: usize, const R: usize>(rows: usize) -> usize {
    match R {
        0 if rows < W => rows,
        0 => W,
        _ => R,
    }
}

#[inline(always)]
fn load<L: Lanes, const W: usize>(lanes: L, row: &[f64; W], quad: usize) -> L::Vector {
    lanes.load(&row.as_chunks().0[quad])
}

#[inline(always)]
fn store<const W: usize>(row: &mut [f64; W], quad: usize, value: impl Vector) {
    row.as_chunks_mut().0[quad] = value.to_array();
}

/// `factors · b`, over the first `rows` rows of `b`.
#[inline(always)]
fn row_times<L: Lanes, const W: usize>(lanes: L, rows: usize, factors: &[f64; W], b: &Square<W>, out: &mut [f64; W]) {
    let mut sums = [lanes.splat(factors[0]); MAX_QUADS];
    for q in 0..W / 4 {
        sums[q] = sums[q] * load(lanes, &b[0], q);
    }
    for k in 1..rows {
        let factor = lanes.splat(factors[k]);
        for q in 0..W / 4 {
            sums[q] = sums[q] + factor * load(lanes, &b[k], q);
        }
    }
    for q in 0..W / 4 {
        store(out, q, sums[q]);
    }
}

kernel! {
    pub(super) fn product<const W: usize, const R: usize>(lanes, rows: usize, a: &Square<W>, b: &Square<W>, out: &mut Square<W>) {
        let rows = row_count::<W, R>(rows);
        for i in 0..rows {
            row_times(lanes, rows, &a[i], b, &mut out[i]);
        }
    }
}

kernel! {
    pub(super) fn vector_product<const W: usize, const R: usize>(lanes, rows: usize, a: &[f64; W], b: &Square<W>) -> [f64; W] {
        let mut out = [0.0; W];
        row_times(lanes, row_count::<W, R>(rows), a, b, &mut out);
        out
    }
}

kernel! {
    pub(super) fn combination<const W: usize, const R: usize, const K: usize>(
        lanes, rows: usize, identity: f64, terms: &[(f64, &Square<W>); K], out: &mut Square<W>
    ) {
        for i in 0..row_count::<W, R>(rows) {
            for q in 0..W / 4 {
                // The last terms of a series are the smallest, so they are added first.
                let mut sum = lanes.splat(terms[K - 1].0) * load(lanes, &terms[K - 1].1[i], q);
                for k in (0..K - 1).rev() {
                    sum = sum + lanes.splat(terms[k].0) * load(lanes, &terms[k].1[i], q);
                }
                if q == i / 4 {
                    sum = sum + lanes.splat(identity) * lanes.load(&UNIT_QUADS[i % 4]);
                }
                store(&mut out[i], q, sum);
            }
        }
    }
}

kernel! {
    /// Whole registers are written, so that the loads that follow need not wait for a store of one number.
    #[inline]
    pub(super) fn add_identity<const W: usize>(lanes, order: usize, a: &mut Square<W>) {
        for i in 0..order.min(W) {
            let sum = load(lanes, &a[i], i / 4) + lanes.load(&UNIT_QUADS[i % 4]);
            store(&mut a[i], i / 4, sum);
        }
    }
}

const UNIT_QUADS: [[f64; 4]; 4] =
    [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];

#[inline(always)]
fn absolute_column_sums<L: Lanes, const W: usize>(lanes: L, rows: usize, a: &Square<W>, quad: usize) -> L::Vector {
    let mut sums = load(lanes, &a[0], quad).abs();
    for i in 1..rows {
        sums = sums + load(lanes, &a[i], quad).abs();
    }
    sums
}

kernel! {
    pub(super) fn norm<const W: usize, const R: usize>(lanes, rows: usize, a: &Square<W>) -> f64 {
        let (mut largest, mut total) = (lanes.splat(0.0), lanes.splat(0.0));
        for q in 0..W / 4 {
            let sums = absolute_column_sums(lanes, row_count::<W, R>(rows), a, q);
            largest = largest.greater(sums);
            total = total + sums;
        }
        let [a, b, c, d] = largest.to_array();
        if total.sum().is_finite() { a.greater(c).greater(b.greater(d)) } else { f64::INFINITY }
    }
}

kernel! {
    /// Gauss–Jordan elimination with partial pivoting. It first turns `a` into the record of its row operations,
    /// and then applies them to `b` a row at a time, in registers.
    pub(super) fn solve<const W: usize, const R: usize>(lanes, rows: usize, a: &mut Square<W>, b: &mut Square<W>) {
        let rows = row_count::<W, R>(rows);
        let mut sums = [0.0; W];
        for q in 0..W / 4 {
            store(&mut sums, q, absolute_column_sums(lanes, rows, a, q));
        }
        // Where the diagonal dominates its columns no row is ever swapped, so the search can go.
        let mut dominant = true;
        for k in 0..rows {
            dominant &= sums[k] < 2.0 * a[k][k].abs();
        }
        let mut reciprocals = [0.0; W];
        macro_rules! each {
            ($index:ident in [$($value:literal)+] $body:block) => { $({ let $index: usize = $value; $body })+ };
        }
        if R > 0 && dominant {
            each!(k in [0 1 2 3 4 5 6] { if k < R {
                reciprocals[k] = eliminate(lanes, R, k, (k + 1) / 4, a);
                substitute(lanes, a, b, k, 0..k, reciprocals[k]);
            }});
            each!(i in [0 1 2 3 4 5] { if i + 1 < R { substitute(lanes, a, b, i, i + 1..R, 1.0) } });
            return;
        }
        each!(first_quad in [0 1 2 3 4 5 6] { if first_quad <= W / 4 {
            for k in (4 * first_quad).saturating_sub(1)..rows.min(4 * first_quad + 3) {
                for i in k + 1..if dominant { 0 } else { rows } {
                    if a[i][k].abs() > a[k][k].abs() {
                        a.0.swap(i, k);
                        b.0.swap(i, k);
                    }
                }
                reciprocals[k] = eliminate(lanes, rows, k, first_quad, a);
            }
        }});
        for k in 0..rows {
            substitute(lanes, a, b, k, 0..k, reciprocals[k]);
        }
        for i in 0..rows - 1 {
            substitute(lanes, a, b, i, i + 1..rows, 1.0);
        }
    }
}

/// Clears column `k` in thought, and leaves its entries in place as the multipliers. Returns the pivot's reciprocal.
/// `first_quad` holds column `k + 1`.
#[inline(always)]
fn eliminate<L: Lanes, const W: usize>(lanes: L, rows: usize, k: usize, first_quad: usize, a: &mut Square<W>) -> f64 {
    const FROM_LANE: [[f64; 4]; 4] = [[1.0; 4], [0.0, 1.0, 1.0, 1.0], [0.0, 0.0, 1.0, 1.0], [0.0, 0.0, 0.0, 1.0]];
    let reciprocal = 1.0 / a[k][k];
    if k + 1 == rows {
        return reciprocal;
    }
    let mut pivot_row = [lanes.splat(0.0); MAX_QUADS];
    for q in first_quad..W / 4 {
        let entries = load(lanes, &a[k], q);
        let later = if q == first_quad { entries * lanes.load(&FROM_LANE[(k + 1) % 4]) } else { entries };
        pivot_row[q] = lanes.splat(reciprocal) * later;
        store(&mut a[k], q, if q == first_quad { (entries - later) + pivot_row[q] } else { pivot_row[q] });
    }
    // The next pivot's row goes first, since the next step waits for it.
    for others in [k + 1..rows, 0..k] {
        for i in others {
            let factor = lanes.splat(a[i][k]);
            for q in first_quad..W / 4 {
                let value = load(lanes, &a[i], q) - factor * pivot_row[q];
                store(&mut a[i], q, value);
            }
        }
    }
    reciprocal
}

/// `bᵢ = scale · (bᵢ − Σ multipliersᵢₖ · bₖ)`, over the rows `others`.
#[inline(always)]
fn substitute<L: Lanes, const W: usize>(
    lanes: L,
    multipliers: &Square<W>,
    b: &mut Square<W>,
    i: usize,
    others: core::ops::Range<usize>,
    scale: f64,
) {
    let mut row = [lanes.splat(0.0); MAX_QUADS];
    for q in 0..W / 4 {
        row[q] = load(lanes, &b[i], q);
    }
    for k in others {
        let factor = lanes.splat(multipliers[i][k]);
        for q in 0..W / 4 {
            row[q] = row[q] - factor * load(lanes, &b[k], q);
        }
    }
    for q in 0..W / 4 {
        store(&mut b[i], q, lanes.splat(scale) * row[q]);
    }
}

kernel! {
    pub(super) fn outer_sum<const W: usize, const R: usize>(lanes, rows: usize, lefts: &[[f64; W]], rights: &[[f64; W]]) -> Square<W> {
        let mut out = Square::ZERO;
        for (left, right) in lefts.iter().zip(rights) {
            for i in 0..row_count::<W, R>(rows) {
                let factor = lanes.splat(left[i]);
                for q in 0..W / 4 {
                    let sum = load(lanes, &out[i], q) + factor * load(lanes, right, q);
                    store(&mut out[i], q, sum);
                }
            }
        }
        out
    }
}

kernel! {
    pub(super) fn extend_powers<const W: usize, const R: usize>(lanes, rows: usize, vectors: &mut [[f64; W]], square: &Square<W>) {
        for p in 2..vectors.len() {
            let (earlier, later) = vectors.split_at_mut(p);
            row_times(lanes, row_count::<W, R>(rows), &earlier[p - 2], square, &mut later[0]);
        }
    }
}
