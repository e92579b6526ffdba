//! The figures of a batch's paths under one agreement, on their way to the totals.

use core::ops::{Index, IndexMut};

use crate::error::Result;
use crate::simd::row::{Bits, Row};
use crate::xva::batch::Batch;
use crate::xva::totals::{Figure, Layout, Sink, Slot};

pub(in crate::xva) struct Figures<'a>(pub &'a mut [Row]);

impl Index<Figure> for Figures<'_> {
    type Output = Row;

    #[inline(always)]
    fn index(&self, figure: Figure) -> &Row {
        &self.0[figure.0 as usize]
    }
}

impl IndexMut<Figure> for Figures<'_> {
    #[inline(always)]
    fn index_mut(&mut self, figure: Figure) -> &mut Row {
        &mut self.0[figure.0 as usize]
    }
}

impl Figures<'_> {
    pub const fn rows(layout: &Layout) -> usize {
        Figure::cva_at(layout.ratings).0 as usize
    }

    pub fn clear(&mut self) {
        self.0.fill(Row::ZERO);
    }

    /// Adds the date's figures to the profiles, and clears them. `conditioning` is one over the probability of no default.
    pub fn record(
        &mut self,
        batch: &Batch<'_>,
        sink: &mut Sink<'_>,
        csa: usize,
        date: usize,
        conditioning: f64,
    ) -> Result<()> {
        let profiles = sink.totals.layout.profiles;
        let mut add = |first: usize, end: usize| {
            let entry = |row: usize| {
                let figure = Figure((first + row) as u32);
                (if figure.is_conditional() { conditioning } else { 1.0 }, Slot::Profile { csa, figure, date })
            };
            sink.add(batch.cpu, &mut self.0[first..end], &batch.in_use, entry).map_err(|lane| batch.overflow(lane))
        };
        // The figures that a job wants come in one run, or two.
        let end = Bits(!profiles.0).first();
        add(0, end)?;
        profiles.without(Bits::below(end)).into_iter().try_for_each(|figure| add(figure, figure + 1))
    }
}
