//! The figures of a batch's paths under one agreement, on their way to the totals.

use core::ops::{Index, IndexMut};

use crate::error::Result;
use crate::simd::row::{Bits, Row};
use crate::xva::batch::Batch;
use crate::xva::totals::{DatedRows, Figure, Form, Layout, Sink};

pub(in crate::xva) struct Figures<'a> {
    pub rows: &'a mut [Row],
    /// The dated figures that have been written since the last date ended. The others are zero, whatever their rows hold.
    pub written: Bits,
}

/// The figures that every job has a row for. Their number is a constant, which spares kernels their checks.
pub(in crate::xva) struct FixedFigures<'a>(&'a mut [Row; Figure::FIXED]);

macro_rules! index_by_figure {
    ($figures:ident, $rows:tt) => {
        impl Index<Figure> for $figures<'_> {
            type Output = Row;

            #[inline(always)]
            fn index(&self, figure: Figure) -> &Row {
                &self.$rows[figure.at()]
            }
        }

        impl IndexMut<Figure> for $figures<'_> {
            #[inline(always)]
            fn index_mut(&mut self, figure: Figure) -> &mut Row {
                &mut self.$rows[figure.at()]
            }
        }
    };
}
index_by_figure!(Figures, rows);
index_by_figure!(FixedFigures, 0);

impl<'a> Figures<'a> {
    pub const fn rows(layout: &Layout) -> usize {
        Figure::FIXED + layout.ratings
    }

    pub const fn new(rows: &'a mut [Row]) -> Self {
        Self { rows, written: Bits::NONE }
    }

    #[inline(always)]
    pub fn fixed(&mut self) -> FixedFigures<'_> {
        FixedFigures(&mut self.rows.as_chunks_mut().0[0])
    }

    /// Marks dated figures as written, and tells whether any already was.
    #[inline(always)]
    pub fn mark(&mut self, figures: Bits) -> bool {
        let before = self.written;
        self.written = before.or(figures);
        !before.and(figures).is_empty()
    }

    /// The row of a dated figure that is about to be written whole.
    #[inline(always)]
    pub fn write(&mut self, figure: Figure) -> &mut Row {
        self.mark(figure.alone());
        &mut self[figure]
    }

    pub fn clear(&mut self) {
        self.rows[Figure::DATED..].fill(Row::ZERO);
        self.written = Bits::NONE;
    }

    /// Adds the date's figures to the profiles, and ends the date.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn record(
        &mut self,
        batch: &Batch<'_>,
        sink: &mut Sink<'_>,
        csa: usize,
        date: usize,
        form: Form<'_>,
    ) -> Result<()> {
        let figures =
            core::mem::take(&mut self.written).and(sink.totals.layout.profiles).without(form.outline().empty_figures());
        for figure in if batch.is_full() { Bits::NONE } else { figures } {
            batch.clear_unused_lanes(&mut self.rows[figure]);
        }
        let rows = DatedRows { csa, date, rows: &self.rows.as_chunks().0[0], figures, form };
        sink.add_profiles(batch.cpu, rows, &batch.in_use).map_err(|lane| batch.overflow(lane))
    }
}
