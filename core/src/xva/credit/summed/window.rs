//! Slides a cure period or a margin period along a fine grid.
//!
//! Stressed rates change on every date, so carrying a vector through such a window costs a series for each of its
//! steps, on every date. A window of many steps is instead covered by a few blocks of them, whose transition matrices
//! are worked out once. Only the steps at the window's ends are then taken one by one.

use core::ops::Range;

use super::super::flow::{Flow, Shape};
use super::super::rates::{Scope, last_date_by};
use super::entries::{Part, entries_kernel};
use crate::arena::Carver;
use crate::simd::row::Bits;

/// The blocks that cover the longest window, and the room for those that straddle its ends.
const BLOCKS: usize = 12;
const SLOTS: usize = BLOCKS + 2;

pub(super) struct Windows<'a> {
    /// The steps in a block.
    span: usize,
    /// The best ratings of the scopes whose matrices are kept. There are none if the windows are short.
    classes: Bits,
    live_ratings: usize,
    /// By class and slot: a vector for each rating in scope, and which block that is for, from one.
    matrices: &'a mut [f64],
    held: &'a mut [u64],
    product: &'a mut [f64],
}

impl<'a> Windows<'a> {
    /// `look_back` is the most steps that the windows reach over.
    pub fn new(shape: Shape, classes: Bits, live_ratings: usize, look_back: usize, carver: &mut Carver<'a>) -> Self {
        // A matrix costs a series for each rating, which a shorter window would not earn back.
        let classes =
            if look_back > live_ratings / 2 + 4 { classes.and(Bits::below(live_ratings)) } else { Bits::NONE };
        let rows: usize = classes.into_iter().map(|class| live_ratings - class).sum();
        let (matrices, held) = (carver.take(SLOTS * rows * shape.len()), carver.take(SLOTS * classes.len()));
        let product = carver.take(classes.len().min(1) * shape.len());
        held.fill(0);
        Self { span: look_back.div_ceil(BLOCKS), classes, live_ratings, matrices, held, product }
    }

    /// [`Flow::carry`], within the live ratings from `first` down.
    pub fn carry(&mut self, flow: &mut Flow<'_>, vectors: &mut [f64], mut times: Range<f64>, first: usize) {
        let (scope, dates) = (Scope { first, ..Scope::best(self.live_ratings) }, flow.credit.dates);
        if self.classes.has(first) && times.start < times.end {
            let first_block = dates.partition_point(|&date| date < times.start).div_ceil(self.span);
            let blocks = first_block..last_date_by(dates, times.end) / self.span;
            if blocks.len() > 2 {
                flow.carry(vectors, times.start..dates[blocks.start * self.span], scope);
                times.start = dates[blocks.end * self.span];
                blocks.for_each(|block| self.carry_through_block(flow, vectors, block, scope));
            }
        }
        flow.carry(vectors, times, scope);
    }

    fn carry_through_block(&mut self, flow: &mut Flow<'_>, vectors: &mut [f64], block: usize, scope: Scope) {
        let (shape, rows, slot) = (flow.shape, scope.ratings().len(), block % SLOTS);
        let earlier: usize =
            self.classes.and(Bits::below(scope.first)).into_iter().map(|class| scope.end - class).sum();
        let matrix = &mut self.matrices[(SLOTS * earlier + slot * rows) * shape.len()..][..rows * shape.len()];
        if core::mem::replace(&mut self.held[SLOTS * self.classes.rank(scope.first) + slot], block as u64 + 1)
            != block as u64 + 1
        {
            matrix.fill(0.0);
            for (row, rating) in matrix.chunks_exact_mut(shape.len()).zip(scope.ratings()) {
                row[shape.entries(rating..rating + 1)].fill(1.0);
            }
            let dates = flow.credit.dates;
            flow.carry(matrix, dates[block * self.span]..dates[(block + 1) * self.span], scope);
        }
        for vector in vectors.chunks_exact_mut(shape.len()) {
            self.product.copy_from_slice(vector);
            write_product(shape.width, self.product, matrix, scope, vector);
        }
    }
}

entries_kernel! {
    fn write_product(part, vector: &[f64], matrix: &[f64], scope: Scope, product: &mut [f64]) {
        for to in scope.ratings() {
            let mut sum = part.lanes.splat(0.0);
            for (from, row) in scope.ratings().zip(matrix.chunks_exact(vector.len())) {
                sum = sum + part.get(vector, from) * part.get(row, to);
            }
            part.set(product, to, sum);
        }
    }
}
