//! A dense Jacobian whose rows may end early.

use crate::arena::Arena;
use crate::simd::slices::padded;

/// Row `i` holds the derivatives of residual `i`. Entries past a row's length are zero and are never read.
pub(crate) struct Jacobian<'a> {
    values: &'a mut [f64],
    lengths: &'a mut [u64],
    stride: usize,
}

impl<'a> Jacobian<'a> {
    pub const fn workspace_len(variables: usize, residuals: usize) -> usize {
        residuals * (padded(variables) + 1)
    }

    pub fn new(variables: usize, residuals: usize, arena: &mut Arena<'a>) -> Self {
        let stride = padded(variables);
        Self { values: arena.take(residuals * stride), lengths: arena.take_as(residuals), stride }
    }

    /// Clears a row and sets how many of the variables it depends on. Every row is started anew on each iteration.
    #[inline(always)]
    pub fn start_row(&mut self, row: usize, len: usize) -> &mut [f64] {
        self.lengths[row] = padded(len) as u64;
        let values = &mut self.values[row * self.stride..][..padded(len)];
        values.fill(0.0);
        values
    }

    /// Subtracts an earlier row that is no longer.
    pub fn subtract_row(&mut self, row: usize, earlier: usize) {
        let (above, below) = self.values.split_at_mut(row * self.stride);
        let earlier = &above[earlier * self.stride..][..self.lengths[earlier] as usize];
        below.iter_mut().zip(earlier).for_each(|(value, other)| *value -= other);
    }

    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[row * self.stride..][..self.lengths[row] as usize]
    }

    #[inline(always)]
    pub(super) fn rows(&self, shape: Shape) -> Rows<'_> {
        let stride = padded(shape.variables);
        Rows {
            values: &self.values[..shape.residuals * stride],
            lengths: (!shape.dense).then_some(self.lengths),
            stride,
        }
    }
}

/// A problem's sizes. Where they are constants, the solver's loops unroll.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub variables: usize,
    pub residuals: usize,
    /// Every row has its full length.
    pub dense: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    values: &'a [f64],
    lengths: Option<&'a [u64]>,
    stride: usize,
}

impl<'a> Rows<'a> {
    #[inline(always)]
    pub fn row(self, row: usize) -> &'a [f64] {
        &self.values[row * self.stride..][..self.lengths.map_or(self.stride, |lengths| lengths[row] as usize)]
    }
}
