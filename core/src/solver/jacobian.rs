//! A dense Jacobian whose rows may end early.

use super::inlined::inlined_kernel;
use crate::arena::Arena;
use crate::simd::slices::{add_scaled, dots, padded};
use crate::simd::{COMPACT, Cpu, Vector};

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

    /// Sets how many of the variables a row depends on, and lends those entries, all of which the caller must write.
    /// Every row is started anew on each iteration, either empty or at its one length, so its padding stays zero.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn start_row(&mut self, row: usize, len: usize) -> &mut [f64] {
        self.lengths[row] = padded(len) as u64;
        &mut self.values[row * self.stride..][..len]
    }

    /// Subtracts an earlier row that is no longer, if one is given, and scales the difference.
    pub fn subtract_and_scale(&mut self, row: usize, earlier: Option<usize>, scale: f64) {
        let (above, below) = self.values.split_at_mut(row * self.stride);
        let earlier =
            earlier.map_or(&[][..], |earlier| &above[earlier * self.stride..][..self.lengths[earlier] as usize]);
        let (shared, rest) = below[..self.lengths[row] as usize].split_at_mut(earlier.len());
        Cpu::best().compiled(
            #[inline(always)]
            |_| {
                shared.iter_mut().zip(earlier).for_each(|(value, other)| *value = scale * (*value - other));
                rest.iter_mut().for_each(|value| *value *= scale);
            },
        );
    }

    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[row * self.stride..][..self.lengths[row] as usize]
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub(super) fn rows(&self, shape: Shape) -> Rows<'_> {
        let stride = padded(shape.variables);
        Rows {
            values: &self.values[..shape.residuals * stride],
            lengths: (!shape.dense).then_some(self.lengths),
            stride,
            count: shape.residuals,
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

/// A Jacobian to read, under a [`Shape`]. `lengths` is `None` where every row is full.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    values: &'a [f64],
    lengths: Option<&'a [u64]>,
    stride: usize,
    count: usize,
}

/// How many rows are multiplied at once. Three by three sums fit in the vector registers.
pub(super) const BUNDLE: usize = if COMPACT { 1 } else { 3 };

/// Rows of one length. Where there are too few, the last is repeated.
pub(super) struct Bundle<'a> {
    pub indices: [usize; BUNDLE],
    pub rows: [&'a [f64]; BUNDLE],
}

impl<'a> Rows<'a> {
    #[inline(always)]
    pub const fn count(self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn has_empty_rows(self) -> bool {
        self.lengths.is_some_and(|lengths| lengths.contains(&0))
    }

    /// Whether the residual depends on any variable.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn is_coupled(self, row: usize) -> bool {
        !self.row(row).is_empty()
    }

    /// Passes on each row's index and its product with `vector`, in order.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn times(self, cpu: Cpu, vector: &[f64], mut each: impl FnMut(usize, f64)) {
        let mut first = 0;
        while first < self.count {
            if let Some(rows) = self.alike(first) {
                for product in bundle_dots(cpu, vector, rows) {
                    each(first, product);
                    first += 1;
                }
            } else {
                each(first, dots(cpu, self.row(first), [vector])[0]);
                first += 1;
            }
        }
    }

    /// Adds each row times its factor to `sum`, from the last row to the first.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn add_rows(self, cpu: Cpu, factors: &[f64], sum: &mut [f64]) {
        let mut end = self.count;
        while end > 0 {
            if let Some(rows) = end.checked_sub(BUNDLE).and_then(|first| self.alike(first)) {
                end -= BUNDLE;
                add_bundle(cpu, sum, &factors[end..][..BUNDLE], rows);
            } else {
                end -= 1;
                add_scaled(cpu, sum, factors[end], self.row(end));
            }
        }
    }

    /// The bundle of consecutive rows from `first` on, if they are of one length.
    #[inline(always)]
    fn alike(self, first: usize) -> Option<[&'a [f64]; BUNDLE]> {
        if BUNDLE == 1 || first + BUNDLE > self.count {
            return None;
        }
        let mut rows = [self.row(first); BUNDLE];
        for (place, row) in rows.iter_mut().enumerate() {
            *row = self.row(first + place);
            if row.len() != self.row(first).len() {
                return None;
            }
        }
        Some(rows)
    }

    /// The next coupled rows from `next` on, which it moves past them.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn bundle(self, next: &mut usize) -> Option<Bundle<'a>> {
        if BUNDLE > 1 && self.lengths.is_none() && self.count.is_multiple_of(BUNDLE) {
            // The same bundles as below, in a form that the compiler sees through.
            let first = core::mem::replace(next, *next + BUNDLE);
            let rows = self.alike(first)?;
            return Some(Bundle { indices: core::array::from_fn(|place| first + place), rows });
        }
        let coupled_from = |start: usize| (start..self.count).find(|&row| self.is_coupled(row));
        let mut last = coupled_from(*next)?;
        let mut bundle = Bundle { indices: [last; BUNDLE], rows: [self.row(last); BUNDLE] };
        for place in (0..BUNDLE).skip(1) {
            last = coupled_from(last + 1).filter(|&row| self.row(row).len() == bundle.rows[0].len()).unwrap_or(last);
            (bundle.indices[place], bundle.rows[place]) = (last, self.row(last));
        }
        *next = last + 1;
        Some(bundle)
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn row(self, row: usize) -> &'a [f64] {
        &self.values[row * self.stride..][..self.lengths.map_or(self.stride, |lengths| lengths[row] as usize)]
    }
}

inlined_kernel! {
    /// The product of each row with `other`.
    fn bundle_dots<>(lanes, other: &[f64], rows: [&[f64]; BUNDLE]) -> [f64; BUNDLE] {
        let other = &other.as_chunks().0[..rows[0].len() / 4];
        let mut sums = [(lanes.splat(0.0), &[][..]); BUNDLE];
        for (sum, row) in sums.iter_mut().zip(rows) {
            sum.1 = &row.as_chunks().0[..other.len()];
        }
        for (at, quad) in other.iter().enumerate() {
            for (sum, row) in &mut sums {
                *sum = *sum + lanes.load(quad) * lanes.load(&row[at]);
            }
        }
        let mut totals = [0.0; BUNDLE];
        for (total, (sum, _)) in totals.iter_mut().zip(sums) {
            *total = sum.sum();
        }
        totals
    }
}

inlined_kernel! {
    /// `sum += Σ factor · row`, with the last row first.
    fn add_bundle<>(lanes, sum: &mut [f64], factors: &[f64], rows: [&[f64]; BUNDLE]) {
        let sum = &mut sum.as_chunks_mut().0[..rows[0].len() / 4];
        let mut terms = [(lanes.splat(0.0), &[][..]); BUNDLE];
        for ((term, &factor), row) in terms.iter_mut().zip(factors).zip(rows) {
            *term = (lanes.splat(factor), &row.as_chunks().0[..sum.len()]);
        }
        for (at, quad) in sum.iter_mut().enumerate() {
            let mut total = lanes.load(quad);
            for &(factor, row) in terms.iter().rev() {
                total = total + factor * lanes.load(&row[at]);
            }
            *quad = total.to_array();
        }
    }
}
