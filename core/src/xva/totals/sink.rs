//! The way from a batch's rows to the totals.

use super::histogram::{Queue, Tally};
use super::pass::Pass;
use super::row_sum::{Entries, GROUP, add_rows};
use super::staged::Staged;
use super::{DatedRows, Figure, FundingMoment, Moment, Slot, TotalsMut};
use crate::simd::Widest;
use crate::simd::row::Row;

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

    /// Ends a pass, whether it failed or not.
    pub fn flush(&mut self) {
        if Queue::IS_USED {
            self.queue.flush(self.totals.histograms);
        }
        if Staged::IS_USED {
            self.staged.flush(self.pass.sign(), &mut self.totals);
        }
    }

    /// Adds each row to its slot, with each lane multiplied by its `scale` of zero or one. An error is the lane of a
    /// term that is too large.
    pub fn add_each(
        &mut self,
        cpu: Widest,
        rows: &[Row],
        scale: &Row,
        slot: &dyn Fn(usize) -> Slot,
    ) -> Result<(), usize> {
        self.add_times(cpu, rows, 1.0, scale, slot)
    }

    #[inline(never)]
    fn add_times(
        &mut self,
        cpu: Widest,
        rows: &[Row],
        factor: f64,
        scale: &Row,
        slot: &dyn Fn(usize) -> Slot,
    ) -> Result<(), usize> {
        if self.pass == Pass::Outliers {
            return Ok(());
        }
        let mut entries = Entries { factors: [self.pass.sign() * factor; GROUP], sums: [0; GROUP] };
        for (first, rows) in (0..).step_by(GROUP).zip(rows.chunks(GROUP)) {
            for at in 0..rows.len() {
                entries.sums[at] = self.totals.layout.index(slot(first + at));
            }
            add_rows(cpu, rows, &entries, scale, self.totals.sums)?;
        }
        Ok(())
    }

    /// Adds a date's figures to the profiles. An error is the lane of a term that is too large.
    #[inline(always)]
    pub fn add_profiles(&mut self, cpu: Widest, date: DatedRows<'_>, in_use: &Row) -> Result<(), usize> {
        if self.pass == Pass::Outliers {
            return Ok(());
        }
        let figures = if Staged::IS_USED { self.staged.add(cpu, date) } else { date.figures };
        if figures.is_empty() {
            Ok(())
        } else {
            self.add_profiles_directly(cpu, &DatedRows { figures, ..date }, in_use)
        }
    }

    #[inline(never)]
    fn add_profiles_directly(&mut self, cpu: Widest, rows: &DatedRows<'_>, in_use: &Row) -> Result<(), usize> {
        let DatedRows { csa, date, figures, form, .. } = *rows;
        figures.into_iter().try_for_each(|at| {
            let (figure, row) = (Figure(at as u32), &rows.rows[at]);
            if Staged::IS_USED {
                self.staged.make_room(rows, figure, self.pass.sign(), &mut self.totals);
            }
            let slot = Slot::Profile { csa, figure, date };
            self.add_times(cpu, core::slice::from_ref(row), form.factor(figure), in_use, &|_| slot)
        })
    }

    /// Says that another batch is about to be added.
    pub fn start_batch(&mut self) {
        if Staged::IS_USED {
            self.staged.count_batch(self.pass.sign(), &mut self.totals);
        }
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
        let rows = moment_rows(Moment::ALL, losses, Moment::of);
        self.add_each(cpu, &rows, scale, &|at| Slot::Price { csa, shift, moment: Moment::ALL[at] })
    }

    /// Adds the moments of each path's FCA, FBA and COLVA.
    pub fn add_funding(&mut self, cpu: Widest, csa: usize, interests: [&Row; 3], scale: &Row) -> Result<(), usize> {
        let rows = moment_rows(FundingMoment::ALL, interests, FundingMoment::of);
        self.add_each(cpu, &rows, scale, &|at| Slot::Funding { csa, moment: FundingMoment::ALL[at] })
    }

    /// The histogram of an agreement's exposure on a date, if the job keeps them.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn tally(&mut self, csa: usize, date: usize) -> Option<Tally<'_>> {
        let (histograms, at) = (&mut *self.totals.histograms, csa * self.totals.layout.dates + date);
        (at < histograms.len()).then(|| Tally::new(histograms, at, &mut self.queue, self.pass, &mut self.has_outliers))
    }
}

/// A row for each moment of the paths' figures.
#[inline(always)]
fn moment_rows<M: Copy, const MOMENTS: usize, const FIGURES: usize>(
    moments: [M; MOMENTS],
    figures: [&Row; FIGURES],
    of: impl Fn(M, [f64; FIGURES]) -> f64,
) -> [Row; MOMENTS] {
    let mut rows = [Row::ZERO; MOMENTS];
    for (row, moment) in rows.iter_mut().zip(moments) {
        row.0 = core::array::from_fn(|lane| of(moment, figures.map(|figure| figure.0[lane])));
    }
    rows
}
