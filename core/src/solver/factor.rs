//! The matrix `I + J D⁻¹ Jᵀ`, which has a row per residual, factored as `L · pivots · Lᵀ`.
//!
//! A residual whose row of `J` is empty is coupled to no other, and is left out.

use super::jacobian::{BUNDLE, Rows};
use crate::arena::Arena;
use crate::simd::slices::{add_scaled, dots, multiply, padded};
use crate::simd::{Cpu, Real, Vector, kernel};

pub(super) struct Factor<'a> {
    /// `L` in padded rows, with the pivots' reciprocals on the diagonal.
    lower: &'a mut [f64],
    /// The row of `L · pivots` that is being worked out.
    row: &'a mut [f64],
}

impl<'a> Factor<'a> {
    pub const fn workspace_len(residuals: usize) -> usize {
        (residuals + 1) * padded(residuals)
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn new(residuals: usize, arena: &mut Arena<'a>) -> Self {
        Self { lower: arena.take(residuals * padded(residuals)), row: arena.take(padded(residuals)) }
    }

    /// `compliance` is the diagonal of `D⁻¹`, and `scratch` has room for a bundle of rows.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn compute(&mut self, cpu: Cpu, jacobian: Rows<'_>, compliance: &[f64], scratch: &mut [f64]) {
        self.write_products(cpu, jacobian, compliance, scratch);
        for i in 0..jacobian.count() {
            if jacobian.is_coupled(i) {
                self.factor_row(cpu, jacobian, i);
            }
        }
    }

    /// Writes the lower triangle of `J D⁻¹ Jᵀ`. On a large problem most of the solver's time goes here.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn write_products(&mut self, cpu: Cpu, jacobian: Rows<'_>, compliance: &[f64], scratch: &mut [f64]) {
        let (stride, mut next_left) = (self.row.len(), 0);
        while let Some(left) = jacobian.bundle(&mut next_left) {
            let mut scaled = left.rows;
            for (row, room) in scaled.iter_mut().zip(scratch.chunks_exact_mut(compliance.len())) {
                multiply(cpu, room, row, compliance);
                *row = &room[..row.len()];
            }
            let mut next_right = 0;
            while next_right < next_left
                && let Some(right) = jacobian.bundle(&mut next_right)
            {
                let products = all_dots(cpu, scaled, right.rows);
                for (i, products) in left.indices.into_iter().zip(products) {
                    for (k, product) in right.indices.into_iter().zip(products).filter(|&(k, _)| k <= i) {
                        self.lower[i * stride + k] = product;
                    }
                }
            }
        }
    }

    /// Turns row `i` of `J D⁻¹ Jᵀ` into that row of the factor.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn factor_row(&mut self, cpu: Cpu, jacobian: Rows<'_>, i: usize) {
        let (stride, scaled) = (self.row.len(), &mut *self.row);
        let (earlier, current) = self.lower.split_at_mut(i * stride);
        let mut pivot = 1.0 + current[i];
        for (k, other) in earlier.chunks_exact(stride).enumerate() {
            scaled[k] = if jacobian.is_coupled(k) { current[k] - short_dot(cpu, &other[..k], scaled) } else { 0.0 };
            current[k] = if scaled[k] == 0.0 { 0.0 } else { scaled[k] * other[k] };
            pivot -= current[k] * scaled[k];
        }
        // In exact arithmetic no pivot is below one.
        current[i] = 1.0 / pivot.greater(1.0).greater(1e-14 * current[i]);
    }

    /// Replaces `values` by the matrix's inverse times them. Those of residuals that are left out must be zero.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn solve(&self, cpu: Cpu, jacobian: Rows<'_>, values: &mut [f64]) {
        let (stride, coupled) = (self.row.len(), (0..jacobian.count()).filter(|&i| jacobian.is_coupled(i)));
        for i in coupled.clone() {
            values[i] -= short_dot(cpu, &self.lower[i * stride..][..i], values);
        }
        for i in coupled.clone() {
            values[i] *= self.lower[i * stride + i];
        }
        for i in coupled.rev() {
            // Whole registers reach the diagonal, which is not part of `L`.
            let solved = values[i];
            add_scaled(cpu, values, -solved, &self.lower[i * stride..][..padded(i)]);
            values[i] = solved;
        }
    }
}

kernel! {
    /// The product of each left row with each right row, over the shorter of the two. Each load serves several sums.
    #[inline]
    fn all_dots<>(lanes, lefts: [&[f64]; BUNDLE], rights: [&[f64]; BUNDLE]) -> [[f64; BUNDLE]; BUNDLE] {
        let quads = lefts[0].len().min(rights[0].len()) / 4;
        let [mut left_quads, mut right_quads] = [[&[[0.0; 4]][..]; BUNDLE]; 2];
        for i in 0..BUNDLE {
            (left_quads[i], right_quads[i]) = (&lefts[i].as_chunks().0[..quads], &rights[i].as_chunks().0[..quads]);
        }
        let mut sums = [[lanes.splat(0.0); BUNDLE]; BUNDLE];
        for at in 0..quads {
            for (sums, left) in sums.iter_mut().zip(left_quads) {
                for (sum, right) in sums.iter_mut().zip(right_quads) {
                    *sum = *sum + lanes.load(&left[at]) * lanes.load(&right[at]);
                }
            }
        }
        let mut totals = [[0.0; BUNDLE]; BUNDLE];
        for (total, sum) in totals.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
            *total = sum.sum();
        }
        totals
    }
}

/// The last few terms go singly: they were just stored singly, and a vector load would have to wait for them.
#[cfg_attr(not(feature = "compact"), inline(always))]
fn short_dot(cpu: Cpu, a: &[f64], b: &[f64]) -> f64 {
    let whole = a.len() / 8 * 8;
    let start = if whole == 0 { 0.0 } else { dots(cpu, &a[..whole], [b])[0] };
    a[whole..].iter().zip(&b[whole..]).fold(start, |sum, (a, b)| sum + a * b)
}
