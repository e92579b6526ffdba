//! What an accumulator keeps: sums whose bits do not depend on the order or the grouping of the paths.

mod exact_sum;
mod histogram;
mod row_sum;
mod saved;
mod slots;

use bytemuck::{Pod, Zeroable};

pub(super) use exact_sum::{ExactSum, add_each};
pub(super) use histogram::{Histogram, Tally};
pub(super) use row_sum::add_row;
pub(super) use slots::{Figure, FundingMoment, Layout, Moment, Slot, Survivors};

use crate::arena::words;
use crate::simd::row::{Row, take};
use crate::simd::{Widest, batch_kernel};

/// A record of one cache line, so that the sums after it each fill one too.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Header {
    pub fingerprint: u64,
    pub paths: u64,
    spare: [u64; 6],
}

/// An accumulator's state, to read.
#[derive(Clone, Copy)]
pub(super) struct Totals<'a> {
    pub header: &'a Header,
    pub layout: &'a Layout,
    sums: &'a [ExactSum],
    histograms: &'a [Histogram],
}

/// An accumulator's state, to change.
pub(super) struct TotalsMut<'a> {
    pub header: &'a mut Header,
    pub layout: &'a Layout,
    pub sums: &'a mut [ExactSum],
    pub histograms: &'a mut [Histogram],
}

impl Layout {
    const fn part_lens(&self) -> [usize; 3] {
        let sums = self.sum_count().saturating_mul(words::<ExactSum>(1));
        [words::<Header>(1), sums, self.histogram_count().saturating_mul(words::<Histogram>(1))]
    }

    /// The number of `f64` that the state fills.
    pub fn state_len(&self) -> usize {
        self.part_lens().into_iter().fold(0, usize::saturating_add)
    }
}

impl<'a> Totals<'a> {
    pub fn new(layout: &'a Layout, mut state: &'a [f64]) -> Self {
        let [header, sums, histograms] = layout.part_lens().map(|len| state.split_off(..len).unwrap_or_default());
        let header = &bytemuck::cast_slice(header)[0];
        Self { header, layout, sums: bytemuck::cast_slice(sums), histograms: bytemuck::cast_slice(histograms) }
    }

    /// The mean of a slot over the paths.
    pub fn mean(&self, slot: Slot) -> f64 {
        self.sums[self.layout.index(slot)].to_f64() / self.header.paths as f64
    }

    pub fn histogram(&self, csa: usize, date: usize) -> &'a Histogram {
        &self.histograms[csa * self.layout.dates + date]
    }
}

impl<'a> TotalsMut<'a> {
    pub fn new(layout: &'a Layout, mut state: &'a mut [f64]) -> Self {
        let [header, sums, histograms] = layout.part_lens().map(|len| take(&mut state, len));
        let header = &mut bytemuck::cast_slice_mut(header)[0];
        Self { header, layout, sums: bytemuck::cast_slice_mut(sums), histograms: bytemuck::cast_slice_mut(histograms) }
    }
}

/// What a pass over some paths does to the totals.
///
/// A failed call must leave the totals as they were. Sums can be undone, but a histogram that has moved up to take a
/// larger amount has lost its lowest buckets. So unless there was nothing to lose, such amounts wait for a second pass,
/// which cannot fail where the first did not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// Adds paths to totals that were empty.
    First,
    /// Adds paths, but for the amounts above a histogram's range.
    Add,
    /// Takes away what [`Pass::Add`] added.
    Undo,
    /// Adds just those amounts.
    Outliers,
}

/// Where the results of batches go.
pub(super) struct Sink<'a> {
    pub totals: TotalsMut<'a>,
    pub pass: Pass,
    /// Whether a [`Pass::Outliers`] is needed.
    pub has_outliers: bool,
}

impl Sink<'_> {
    /// Adds `row · scale` to a slot. An error is the lane of a term that is too large.
    pub fn add(&mut self, cpu: Widest, slot: Slot, row: &Row, scale: &Row) -> Result<(), usize> {
        add_product(cpu, &mut self.totals.sums[self.totals.layout.index(slot)], row, scale, self.pass)
    }

    /// The histogram of an agreement's exposure on a date, if the job keeps them.
    #[inline]
    pub fn tally(&mut self, csa: usize, date: usize) -> Option<Tally<'_>> {
        let histogram = self.totals.histograms.get_mut(csa * self.totals.layout.dates + date)?;
        Some(Tally { histogram, pass: self.pass, has_outliers: &mut self.has_outliers })
    }
}

batch_kernel! {
    /// Adds `row · scale` to a sum.
    pub(super) fn add_product(lanes, sum: &mut ExactSum, row: &Row, scale: &Row, pass: Pass) -> Result<(), usize> {
        add_row(lanes, sum, row, scale, lanes.splat(1.0), pass)
    }
}
