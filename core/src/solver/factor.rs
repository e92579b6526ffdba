//! The matrix `I + J D⁻¹ Jᵀ`, which has a row per residual, factored as `Uᵀ · pivots⁻¹ · U`.
//!
//! A residual whose row of `J` is empty is coupled to no other, and is left out.

use super::inlined::inlined_kernel;
use super::jacobian::{BUNDLE, Rows};
use crate::arena::Arena;
use crate::simd::slices::{add_scaled, multiply, padded};
use crate::simd::{Cpu, Real, Vector};

pub(super) struct Factor<'a> {
    /// `U` in padded rows. Only what lies right of the diagonal means anything.
    upper: &'a mut [f64],
    /// One over each pivot.
    reciprocals: &'a mut [f64],
}

impl<'a> Factor<'a> {
    pub const fn workspace_len(residuals: usize) -> usize {
        (residuals + 1) * padded(residuals)
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn new(residuals: usize, arena: &mut Arena<'a>) -> Self {
        Self { upper: arena.take(residuals * padded(residuals)), reciprocals: arena.take(padded(residuals)) }
    }

    /// `compliance` is the diagonal of `D⁻¹`, and `scratch` has room for a bundle of rows.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn compute(&mut self, cpu: Cpu, jacobian: Rows<'_>, compliance: &[f64], scratch: &mut [f64]) {
        let (stride, count) = (padded(jacobian.count()), jacobian.count());
        if jacobian.has_empty_rows() {
            // No product is written in the column of a residual that is left out.
            for (i, row) in self.upper.chunks_exact_mut(stride).enumerate() {
                if jacobian.is_coupled(i) {
                    row.fill(0.0);
                }
            }
        }
        self.write_products(cpu, jacobian, compliance, scratch);
        for i in 0..count {
            if jacobian.is_coupled(i) {
                self.factor_row(cpu, jacobian, i);
            }
        }
    }

    /// Writes the upper triangle of `J D⁻¹ Jᵀ`. On a large problem most of the solver's time goes here.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn write_products(&mut self, cpu: Cpu, jacobian: Rows<'_>, compliance: &[f64], scratch: &mut [f64]) {
        let (stride, mut next_left) = (padded(jacobian.count()), 0);
        while let Some(left) = jacobian.bundle(&mut next_left) {
            let (len, mut scaled, mut room) = (left.rows[0].len(), left.rows, &mut *scratch);
            for row in &mut scaled {
                let product;
                (product, room) = room.split_at_mut(len);
                multiply(cpu, product, &row[..len], &compliance[..len]);
                *row = product;
            }
            let mut next_right = 0;
            while next_right < next_left
                && let Some(right) = jacobian.bundle(&mut next_right)
            {
                let products = all_dots(cpu, scaled, right.rows);
                for (column, products) in left.indices.into_iter().zip(products) {
                    for (row, product) in right.indices.into_iter().zip(products) {
                        self.upper[row * stride + column] = product;
                    }
                }
            }
        }
    }

    /// Turns row `i` of `J D⁻¹ Jᵀ` into that row of `U`: `Uᵢ = productsᵢ − Σ Uₖ · Uₖᵢ / pivotₖ`, over `k < i`.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn factor_row(&mut self, cpu: Cpu, jacobian: Rows<'_>, i: usize) {
        let (stride, first_whole) = (padded(jacobian.count()), i / 4 * 4);
        let (earlier, later) = self.upper.split_at_mut(i * stride);
        let (own_product, row) = (later[i], &mut later[first_whole..stride]);
        // The next row waits for the pivot, which comes sooner when it is kept apart from the row.
        let mut pivot = 1.0 + own_product;
        for (k, reciprocal) in self.reciprocals[..i].iter().enumerate() {
            if jacobian.is_coupled(k) {
                let other = &earlier[k * stride..][..stride];
                pivot -= other[i] * reciprocal * other[i];
                add_scaled(cpu, row, -(other[i] * reciprocal), &other[first_whole..]);
            }
        }
        // In exact arithmetic no pivot is below one.
        self.reciprocals[i] = 1.0 / pivot.greater((1e-14 * own_product).greater(1.0));
    }

    /// Replaces `values` by the matrix's inverse times them. Those of residuals that are left out must be zero.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn solve(&self, jacobian: Rows<'_>, values: &mut [f64]) {
        let (stride, count) = (padded(jacobian.count()), jacobian.count());
        let values = &mut values[..count];
        for i in 0..count {
            if jacobian.is_coupled(i) {
                let (row, share) = (&self.upper[i * stride..][..count], values[i] * self.reciprocals[i]);
                for k in i + 1..count {
                    values[k] -= share * row[k];
                }
            }
        }
        for i in (0..count).rev() {
            if jacobian.is_coupled(i) {
                // The value that was found last is used last, so that the others need not wait for it.
                let (row, mut rest) = (&self.upper[i * stride..][..count], values[i]);
                for k in (i + 1..count).rev() {
                    rest -= row[k] * values[k];
                }
                values[i] = rest * self.reciprocals[i];
            }
        }
    }
}

inlined_kernel! {
    /// The product of each left row with each right row, over the shorter of the two. Each load serves several sums.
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
