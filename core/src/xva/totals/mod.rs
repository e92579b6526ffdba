//! What an accumulator keeps: sums whose bits do not depend on the order or the grouping of the paths.

mod exact_sum;
mod histogram;
mod row_sum;
mod saved;
mod slots;

use bytemuck::{Pod, Zeroable};

pub(super) use exact_sum::{ExactSum, add_each};
pub(super) use histogram::{Histogram, Queue, Tally};
pub(super) use row_sum::{Entries, GROUP, add_rows};
pub(super) use slots::{Figure, FundingMoment, Layout, Moment, Slot, Survivors};

use crate::arena::words;
use crate::simd::Widest;
use crate::simd::row::{Row, take};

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
    queue: Queue,
}

impl<'a> Sink<'a> {
    pub fn new(totals: TotalsMut<'a>, pass: Pass) -> Self {
        Self { totals, pass, has_outliers: false, queue: Queue::default() }
    }

    /// Ends a pass, whether it failed or not.
    pub fn flush(&mut self) {
        self.queue.flush(self.totals.histograms);
    }

    /// Adds each row, times a factor, to its slot, with each lane multiplied by its `scale` of zero or one. It clears
    /// the rows. An error is the lane of a term that is too large.
    pub fn add(
        &mut self,
        cpu: Widest,
        rows: &mut [Row],
        scale: &Row,
        entry: impl Fn(usize) -> (f64, Slot),
    ) -> Result<(), usize> {
        if self.pass == Pass::Outliers {
            return Ok(());
        }
        let (sign, mut entries) = (if self.pass == Pass::Undo { -1.0 } else { 1.0 }, Entries::default());
        for (first, rows) in (0..).step_by(GROUP).zip(rows.chunks_mut(GROUP)) {
            for at in 0..rows.len() {
                let (factor, slot) = entry(first + at);
                (entries.factors[at], entries.sums[at]) = (sign * factor, self.totals.layout.index(slot));
            }
            add_rows(cpu, rows, &entries, scale, self.totals.sums)?;
        }
        Ok(())
    }

    /// [`Sink::add`] with factors of one.
    pub fn add_each(
        &mut self,
        cpu: Widest,
        rows: &mut [Row],
        scale: &Row,
        slot: &dyn Fn(usize) -> Slot,
    ) -> Result<(), usize> {
        self.add(cpu, rows, scale, |row| (1.0, slot(row)))
    }

    /// Adds the moments of each path's CVA and DVA, or of their changes under a shift.
    pub fn add_prices(
        &mut self,
        cpu: Widest,
        csa: usize,
        shift: Option<usize>,
        losses: [&Row; 2],
        scale: &Row,
    ) -> Result<(), usize> {
        let mut rows = [Row::ZERO; Moment::ALL.len()];
        for (row, moment) in rows.iter_mut().zip(Moment::ALL) {
            row.0 = core::array::from_fn(|lane| moment.of([losses[0].0[lane], losses[1].0[lane]]));
        }
        self.add_each(cpu, &mut rows, scale, &|at| Slot::Price { csa, shift, moment: Moment::ALL[at] })
    }

    /// The histogram of an agreement's exposure on a date, if the job keeps them.
    pub fn tally(&mut self, csa: usize, date: usize) -> Option<Tally<'_>> {
        let (histograms, at) = (&mut *self.totals.histograms, csa * self.totals.layout.dates + date);
        (at < histograms.len()).then_some(Tally {
            histograms,
            at,
            queue: &mut self.queue,
            pass: self.pass,
            has_outliers: &mut self.has_outliers,
        })
    }
}
