//! The figures of a batch's paths under one agreement, on their way to the totals.

use core::ops::{Index, IndexMut};

use bytemuck::{Pod, Zeroable};

use crate::collateral::PerSide;
use crate::simd::row::{Row, rows_in, take, take_record};
use crate::xva::totals::{Figure, PathTotals};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct FigureRows {
    pub dated: [Row; Figure::DATED],
    pub totals: PathTotals,
    /// The total losses when the last date ended.
    pub(super) earlier_losses: PerSide<Row>,
}

impl Index<Figure> for FigureRows {
    type Output = Row;

    #[inline(always)]
    fn index(&self, figure: Figure) -> &Row {
        &self.dated[figure.at()]
    }
}

impl IndexMut<Figure> for FigureRows {
    #[inline(always)]
    fn index_mut(&mut self, figure: Figure) -> &mut Row {
        &mut self.dated[figure.at()]
    }
}

pub(in crate::xva) struct Figures<'a> {
    pub rows: &'a mut FigureRows,
    /// The CVA from the counterparty's defaults at each rating.
    pub by_rating: &'a mut [Row],
}

impl<'a> Figures<'a> {
    pub const fn rows(ratings: usize) -> usize {
        rows_in::<FigureRows>() + ratings
    }

    pub fn new(ratings: usize, rows: &mut &'a mut [Row]) -> Self {
        Self { rows: take_record(rows), by_rating: take(rows, ratings) }
    }

    pub fn reborrow(&mut self) -> Figures<'_> {
        Figures { rows: self.rows, by_rating: self.by_rating }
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
}
