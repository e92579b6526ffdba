//! The way from a batch's rows to the totals.

use super::histogram::{Queue, Tally};
use super::pass::Pass;
use super::row_sum::{Entries, GROUP, add_rows};
use super::staged::{DatedRows, Staged};
use super::{Figure, Moment, Slot, TotalsMut};
use crate::simd::Widest;
use crate::simd::row::{Bits, Row};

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
    pub fn add_profiles(&mut self, cpu: Widest, date: &DatedRows<'_>, in_use: &Row) -> Result<(), usize> {
        if self.pass == Pass::Outliers {
            return Ok(());
        }
        let left = if Staged::IS_USED { self.staged.add(cpu, date) } else { date.figures };
        if left.is_empty() { Ok(()) } else { self.add_profiles_directly(cpu, date, left, in_use) }
    }

    #[inline(never)]
    fn add_profiles_directly(
        &mut self,
        cpu: Widest,
        rows: &DatedRows<'_>,
        figures: Bits,
        in_use: &Row,
    ) -> Result<(), usize> {
        let DatedRows { csa, date, .. } = *rows;
        figures.into_iter().try_for_each(|at| {
            let (figure, row) = (Figure(at as u32), &rows.rows[at]);
            if Staged::IS_USED {
                self.staged.make_room(rows, figure, self.pass.sign(), &mut self.totals);
            }
            let slot = Slot::Profile { csa, figure, date };
            self.add_times(cpu, core::slice::from_ref(row), rows.factor(figure), in_use, &|_| slot)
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
        let mut rows = [Row::ZERO; Moment::ALL.len()];
        for (row, moment) in rows.iter_mut().zip(Moment::ALL) {
            row.0 = core::array::from_fn(|lane| moment.of([losses[0].0[lane], losses[1].0[lane]]));
        }
        self.add_each(cpu, &rows, scale, &|at| Slot::Price { csa, shift, moment: Moment::ALL[at] })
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
