//! The figures of a batch's paths under one agreement, on their way to the totals.

use core::ops::{Index, IndexMut};

use crate::error::Result;
use crate::simd::batch_kernel;
use crate::simd::row::Row;
use crate::xva::batch::Batch;
use crate::xva::totals::{Figure, Layout, Sink, Slot, add_row};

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
        record(batch.cpu, self, &batch.in_use, sink, [csa, date], conditioning).map_err(|lane| batch.overflow(lane))
    }
}

batch_kernel! {
    fn record(
        lanes, figures: &mut Figures<'_>, in_use: &Row, sink: &mut Sink<'_>, place: [usize; 2], conditioning: f64
    ) -> core::result::Result<(), usize> {
        let ([csa, date], layout) = (place, sink.totals.layout);
        for figure in layout.profiles {
            let figure = Figure(figure as u32);
            let factor = lanes.splat(if figure.is_conditional() { conditioning } else { 1.0 });
            let sum = &mut sink.totals.sums[layout.index(Slot::Profile { csa, figure, date })];
            add_row(lanes, sum, &figures[figure], in_use, factor, sink.pass)?;
            figures[figure] = Row::ZERO;
        }
        Ok(())
    }
}
