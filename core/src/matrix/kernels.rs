//! The vector kernels under every matrix operation.
//!
//! Each works on the first `R` rows, or on `rows` of them where `R` is zero. A fixed `R` unrolls fully.
//! A quad is four neighbouring entries of a row, which fill one register.
#![allow(clippy::needless_range_loop, reason = "the loops must stay free of closures, and index several arrays")]

use super::square::Square;
use crate::limits::MAX_STATES;
use crate::simd::{COMPACT, Lanes, Real, Vector, kernel};

/// Registers in the widest row.
const MAX_QUADS: usize = MAX_STATES / 4;
const MAX_UNROLLED_ROWS: usize = if COMPACT { 1 } else { 7 };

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
    /// `outᵢⱼ = Σₖ aᵢₖ · bₖⱼ`.
    pub(super) fn product<const W: usize, const R: usize>(lanes, rows: usize, a: &Square<W>, b: &Square<W>, out: &mut Square<W>) {
        let rows = row_count::<W, R>(rows);
        for i in 0..rows {
            row_times(lanes, rows, &a[i], b, &mut out[i]);
        }
    }
}

kernel! {
    /// `Σₖ aₖ · bₖⱼ` for each `j`.
    pub(super) fn vector_product<const W: usize, const R: usize>(lanes, rows: usize, a: &[f64; W], b: &Square<W>) -> [f64; W] {
        let mut out = [0.0; W];
        row_times(lanes, row_count::<W, R>(rows), a, b, &mut out);
        out
    }
}

kernel! {
    /// `out = identity · I + Σ factor · matrix`. There are `K` terms, or any number from one on where `K` is zero.
    pub(super) fn combination<const W: usize, const R: usize, const K: usize>(
        lanes, rows: usize, identity: f64, terms: &[(f64, &Square<W>)], out: &mut Square<W>
    ) {
        let last = if K == 0 { terms.len() } else { K } - 1;
        let terms = &terms[..=last];
        for i in 0..row_count::<W, R>(rows) {
            for q in 0..W / 4 {
                // The last terms of a series are the smallest, so they are added first.
                let mut sum = lanes.splat(terms[last].0) * load(lanes, &terms[last].1[i], q);
                for k in (0..last).rev() {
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
    /// `a += I`. Whole registers are written, so that the loads that follow need not wait for a store of one number.
    #[inline]
    pub(super) fn add_identity<const W: usize>(lanes, order: usize, a: &mut Square<W>) {
        for i in 0..order.min(W) {
            let sum = load(lanes, &a[i], i / 4) + lanes.load(&UNIT_QUADS[i % 4]);
            store(&mut a[i], i / 4, sum);
        }
    }
}

kernel! {
    /// `outᵢⱼ = aⱼᵢ`, four rows and four columns at a time.
    #[inline]
    pub(super) fn transpose<const W: usize>(lanes, a: &Square<W>, out: &mut Square<W>) {
        for down in 0..W / 4 {
            for across in 0..W / 4 {
                let mut block = [lanes.splat(0.0); 4];
                for i in 0..4 {
                    block[i] = load(lanes, &a[4 * down + i], across);
                }
                let block = lanes.transposed(block);
                for i in 0..4 {
                    store(&mut out[4 * across + i], down, block[i]);
                }
            }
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
    /// `maxⱼ Σᵢ |aᵢⱼ|`, or infinity if an entry is not finite.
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
    /// `b = a⁻¹ · b`, by Gauss–Jordan elimination with partial pivoting. It first turns `a` into the record of its row
    /// operations, and then applies them to `b` a row at a time, in registers.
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
        macro_rules! pivot {
            ($k:ident, $first_quad:expr) => {{
                for i in $k + 1..if dominant { 0 } else { rows } {
                    if a[i][$k].abs() > a[$k][$k].abs() {
                        a.0.swap(i, $k);
                        b.0.swap(i, $k);
                    }
                }
                reciprocals[$k] = eliminate(lanes, rows, $k, $first_quad, a);
            }};
        }
        if COMPACT {
            for k in 0..rows {
                pivot!(k, (k + 1) / 4);
            }
        } else {
            // Each copy knows which registers of a row are still to be cleared.
            each!(first_quad in [0 1 2 3 4 5 6] { if first_quad <= W / 4 {
                for k in (4 * first_quad).saturating_sub(1)..rows.min(4 * first_quad + 3) {
                    pivot!(k, first_quad);
                }
            }});
        }
        for k in 0..rows {
            substitute(lanes, a, b, k, 0..k, reciprocals[k]);
        }
        for i in 0..rows - 1 {
            substitute(lanes, a, b, i, i + 1..rows, 1.0);
        }
    }
}

/// Subtracts multiples of row `k` from the other rows, as if to clear column `k`, but leaves that column in place as
/// the record of the multiples. Returns the pivot's reciprocal. `first_quad` holds column `k + 1`.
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
    /// `out[i][j] = Σₚ lefts[p][i] · rights[p][j]`, for `i` and `j` among the rows in use.
    pub(super) fn outer_sum<const W: usize, const R: usize>(
        lanes, rows: usize, lefts: &[[f64; W]], rights: &[[f64; W]], out: &mut Square<W>
    ) {
        let rows = row_count::<W, R>(rows);
        // Unrolled, the sums of all rows fit in registers; otherwise those of two do.
        match R {
            0 if COMPACT => outer_rows(lanes, rows, 1, W / 4, lefts, rights, out),
            0 if W > 8 && rows <= W - 4 => outer_rows(lanes, rows, 2, W / 4 - 1, lefts, rights, out),
            0 => outer_rows(lanes, rows, 2, W / 4, lefts, rights, out),
            _ => outer_rows(lanes, rows, R, W / 4, lefts, rights, out),
        }
    }
}

/// Sums `together` rows of `quads` registers at a time. Both are constants once this is inlined.
#[inline(always)]
fn outer_rows<L: Lanes, const W: usize>(
    lanes: L,
    rows: usize,
    together: usize,
    quads: usize,
    lefts: &[[f64; W]],
    rights: &[[f64; W]],
    out: &mut Square<W>,
) {
    for first in (0..rows).step_by(together) {
        let mut sums = [[lanes.splat(0.0); MAX_QUADS]; MAX_UNROLLED_ROWS];
        for (left, right) in lefts.iter().zip(rights) {
            for i in 0..together {
                let factor = lanes.splat(left[first + i]);
                for q in 0..quads {
                    sums[i][q] = sums[i][q] + factor * load(lanes, right, q);
                }
            }
        }
        for i in 0..together.min(rows - first) {
            for q in 0..quads {
                store(&mut out[first + i], q, sums[i][q]);
            }
        }
    }
}

kernel! {
    /// `vectors[p] = vectors[p − 2] · square`, from `p = 2` on.
    pub(super) fn extend_powers<const W: usize, const R: usize>(lanes, rows: usize, vectors: &mut [[f64; W]], square: &Square<W>) {
        for p in 2..vectors.len() {
            let (earlier, later) = vectors.split_at_mut(p);
            row_times(lanes, row_count::<W, R>(rows), &earlier[p - 2], square, &mut later[0]);
        }
    }
}

kernel! {
    /// `scale · (aᵢⱼ − aᵢᵢ)` for each `j ≠ i` up to `j = rows`, packed row after row.
    pub(super) fn off_diagonal_excess<const W: usize>(lanes, rows: usize, a: &Square<W>, scale: f64, out: &mut [f64]) {
        for (i, (out, row)) in out.chunks_exact_mut(rows).zip(&a.0[..rows]).enumerate() {
            // A whole row of the later entries is quicker to write than its last part. The earlier ones then go over
            // it.
            write_excess::<L, W>(lanes, out, &row[1..], row[i], scale);
            write_excess::<L, W>(lanes, &mut out[..i], row, row[i], scale);
        }
    }
}

/// `out = scale · (values − level)`, in fours of which the last overlaps.
#[inline(always)]
fn write_excess<L: Lanes, const W: usize>(lanes: L, out: &mut [f64], values: &[f64], level: f64, scale: f64) {
    let values = &values[..out.len()];
    let (Some(last), Some(last_values), false) = (out.last_chunk_mut(), values.last_chunk(), COMPACT) else {
        for (out, value) in out.iter_mut().zip(values) {
            *out = scale * (value - level);
        }
        return;
    };
    let (level, scale) = (lanes.splat(level), lanes.splat(scale));
    *last = (scale * (lanes.load(last_values) - level)).to_array();
    for (out, values) in out.as_chunks_mut().0.iter_mut().zip(values.as_chunks().0).take(W / 4) {
        *out = (scale * (lanes.load(values) - level)).to_array();
    }
}
