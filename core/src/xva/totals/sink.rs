//! The way from a batch's rows to the totals.

use bytemuck::{Pod, Zeroable};

use super::histogram::{Queue, Tally};
use super::pass::Pass;
use super::staged::Staged;
use super::{Figure, FundingMoment, Moment, Slot, TotalsMut};
use crate::collateral::PerSide;
use crate::error::Result;
use crate::simd::row::{Bits, Row};
use crate::xva::batch::Batch;

/// The prices of a batch's paths.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct PathTotals {
    /// By the party that loses.
    pub losses: PerSide<Row>,
    /// By kind of interest.
    pub interest: [Row; 3],
}

impl PathTotals {
    pub fn add(&mut self, sign: f64, other: &Self) {
        let others = other.losses.0.iter().chain(&other.interest);
        self.losses
            .0
            .iter_mut()
            .chain(&mut self.interest)
            .zip(others)
            .for_each(|(own, other)| own.add_times(sign, other));
    }
}

/// The figures of a batch on one date. No lane of them may be negative.
pub(in crate::xva) struct DatedRows<'a> {
    /// An agreement, or [`Layout::survivals`](super::Layout::survivals).
    pub group: usize,
    pub date: usize,
    /// By figure, and those of them that are to be added.
    pub rows: &'a mut [Row],
    pub figures: Bits,
    /// What the conditional figures are multiplied by.
    pub conditioning: f64,
    pub sign: f64,
}

impl DatedRows<'_> {
    #[inline(always)]
    pub(super) const fn factor(&self, figure: usize) -> f64 {
        if Figure(figure as u32).is_conditional() { self.conditioning } else { 1.0 }
    }
}

/// Where the results of batches go.
pub(in crate::xva) struct Sink<'a> {
    pub totals: TotalsMut<'a>,
    pub pass: Pass,
    /// Whether a [`Pass::Outliers`] is needed.
    pub has_outliers: bool,
    queue: Queue,
    staged: Staged<'a>,
}

impl<'a> Sink<'a> {
    pub fn new(totals: TotalsMut<'a>, staged: Staged<'a>, pass: Pass) -> Self {
        Self { totals, pass, has_outliers: false, queue: Queue::default(), staged: staged.emptied() }
    }

    /// Says that another batch is about to be added.
    pub fn start_batch(&mut self) {
        self.staged.count_batch(self.pass.sign(), &mut self.totals);
    }

    /// Ends a pass, whether it failed or not.
    pub fn flush(&mut self) {
        self.queue.flush(self.totals.histograms);
        self.staged.flush(self.pass.sign(), &mut self.totals);
    }

    /// Adds a term for each of the batch's paths to the sum in this place.
    #[inline(never)]
    fn add(&mut self, batch: &Batch<'_>, place: usize, factor: f64, terms: &Row) -> Result<()> {
        if self.pass == Pass::Outliers {
            return Ok(());
        }
        let terms = terms.0.map(|term| self.pass.sign() * factor * term);
        self.totals.sums[place].add_all(&terms[..batch.offsets.len()]).map_err(|lane| batch.overflow(lane))
    }

    /// Adds a date's figures to their profiles.
    #[inline(always)]
    pub fn add_dated(&mut self, batch: &Batch<'_>, dated: DatedRows<'_>) -> Result<()> {
        if self.pass == Pass::Outliers || dated.figures.is_empty() {
            return Ok(());
        }
        for figure in if batch.is_full() { Bits::NONE } else { dated.figures } {
            batch.clear_unused_lanes(&mut dated.rows[figure]);
        }
        self.staged.add(batch.cpu, &dated).into_iter().try_for_each(|figure| self.add_unstaged(batch, &dated, figure))
    }

    #[inline(never)]
    fn add_unstaged(&mut self, batch: &Batch<'_>, dated: &DatedRows<'_>, figure: usize) -> Result<()> {
        self.staged.make_room(dated, figure, self.pass.sign(), &mut self.totals);
        let place = self.totals.layout.first_dated(dated.group, figure) + dated.date;
        self.add(batch, place, dated.sign * dated.factor(figure), &dated.rows[figure])
    }

    /// Adds the moments of each path's CVA and DVA, or of their changes under a shift.
    pub fn add_prices(
        &mut self,
        batch: &Batch<'_>,
        csa: usize,
        shift: Option<usize>,
        losses: &PerSide<Row>,
    ) -> Result<()> {
        Moment::ALL.into_iter().try_for_each(|moment| {
            let terms = Row(core::array::from_fn(|lane| moment.of(losses.0.each_ref().map(|row| row.0[lane]))));
            self.add(batch, self.totals.layout.index(Slot::Price { csa, shift, moment }), 1.0, &terms)
        })
    }

    /// Adds all that runs over the whole of each path.
    pub fn add_totals(&mut self, batch: &Batch<'_>, csa: usize, totals: &PathTotals, by_rating: &[Row]) -> Result<()> {
        let layout = self.totals.layout;
        self.add_prices(batch, csa, None, &totals.losses)?;
        for moment in FundingMoment::ALL.into_iter().filter(|_| layout.funding) {
            let terms = Row(core::array::from_fn(|lane| moment.of(totals.interest.each_ref().map(|row| row.0[lane]))));
            self.add(batch, layout.index(Slot::Funding { csa, moment }), 1.0, &terms)?;
        }
        let mut by_rating = by_rating.iter().enumerate();
        by_rating.try_for_each(|(rating, terms)| {
            self.add(batch, layout.index(Slot::CvaByRating { csa, rating }), 1.0, terms)
        })
    }

    /// The histogram of an agreement's exposure on a date, if the job keeps them.
    #[inline(always)]
    pub fn tally(&mut self, csa: usize, date: usize) -> Option<Tally<'_>> {
        if self.totals.histograms.is_empty() {
            return None;
        }
        let (histograms, at) = (&mut *self.totals.histograms, csa * self.totals.layout.dates + date);
        Some(Tally::new(histograms, at, &mut self.queue, self.pass, &mut self.has_outliers))
    }
}
