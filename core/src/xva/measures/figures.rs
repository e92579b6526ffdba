//! The figures of a batch's paths under one agreement, on their way to the totals.

use core::ops::{Index, IndexMut};

use bytemuck::{Pod, Zeroable};

use crate::collateral::PerSide;
use crate::error::Result;
use crate::simd::row::{Bits, Row, rows_in, take, take_record};
use crate::xva::batch::Batch;
use crate::xva::totals::{DatedRows, Figure, PathTotals, Sink};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct FigureRows {
    dated: [Row; Figure::DATED],
    pub totals: PathTotals,
    /// The total losses when the last date ended.
    pub(super) earlier_losses: PerSide<Row>,
}

pub(in crate::xva) struct Figures<'a> {
    pub rows: &'a mut FigureRows,
    /// The CVA from the counterparty's defaults at each rating.
    pub by_rating: &'a mut [Row],
    /// The dated figures that have been written on this date. The others are zero, whatever their rows hold.
    written: Bits,
}

impl Index<Figure> for Figures<'_> {
    type Output = Row;

    #[inline(always)]
    fn index(&self, figure: Figure) -> &Row {
        &self.rows.dated[figure.at()]
    }
}

impl IndexMut<Figure> for Figures<'_> {
    #[inline(always)]
    fn index_mut(&mut self, figure: Figure) -> &mut Row {
        self.written.set(figure.at(), true);
        &mut self.rows.dated[figure.at()]
    }
}

impl<'a> Figures<'a> {
    pub const fn rows(ratings: usize) -> usize {
        rows_in::<FigureRows>() + ratings
    }

    pub fn new(ratings: usize, rows: &mut &'a mut [Row]) -> Self {
        Self { rows: take_record(rows), by_rating: take(rows, ratings), written: Bits::NONE }
    }

    pub fn reborrow(&mut self) -> Figures<'_> {
        Figures { rows: self.rows, by_rating: self.by_rating, written: Bits::NONE }
    }

    /// What a dated figure holds in one lane.
    pub fn in_lane(&self, figure: Figure, lane: usize) -> f64 {
        if self.written.has(figure.at()) { self[figure].0[lane] } else { 0.0 }
    }

    /// Starts the figures that run over the whole path.
    pub fn clear(&mut self) {
        (self.rows.totals, self.rows.earlier_losses) = (PathTotals::zeroed(), PerSide::zeroed());
        self.by_rating.fill(Row::ZERO);
    }

    /// Adds another's figures that run over the whole path, times a sign.
    pub fn add(&mut self, sign: f64, other: &Figures<'_>) {
        self.rows.totals.add(sign, &other.rows.totals);
        self.by_rating.iter_mut().zip(&*other.by_rating).for_each(|(own, other)| own.add_times(sign, other));
    }

    /// Adds the date's figures to an agreement's profiles, times a sign, and ends the date.
    #[inline(always)]
    pub fn record(
        &mut self,
        batch: &Batch<'_>,
        sink: &mut Sink<'_>,
        (csa, date): (usize, usize),
        conditioning: f64,
        sign: f64,
    ) -> Result<()> {
        let figures = core::mem::take(&mut self.written).and(sink.totals.layout.profiles);
        sink.add_dated(batch, DatedRows { group: csa, date, rows: &mut self.rows.dated, figures, conditioning, sign })
    }
}
