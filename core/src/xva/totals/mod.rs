//! What an accumulator keeps: sums whose bits do not depend on the order or the grouping of the paths.

mod exact_sum;
mod histogram;
mod pass;
mod saved;
mod sink;
mod slots;
mod staged;

use bytemuck::{Pod, Zeroable};

pub(super) use exact_sum::ExactSum;
pub(super) use histogram::{Histogram, Tally};
pub(super) use pass::Pass;
pub(super) use sink::{DatedRows, PathTotals, Sink};
pub(super) use slots::{Figure, FundingMoment, Layout, Moment, Slot, Survivors};
pub(super) use staged::Staged;

use crate::arena::words;
use crate::simd::row::take;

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
    fn part_lens(&self) -> [usize; 3] {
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
