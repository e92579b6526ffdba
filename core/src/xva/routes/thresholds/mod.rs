//! The shortcut for the losses of an agreement with thresholds and no buffer, reuse or opening balance.
//!
//! Each party's loss is then `Σ weight(leg, step) · max(min(V − V(call) + threshold(leg), V), 0)` over the other's
//! legs. The sum has two kernels. [`along_dates`] fills its lanes with the steps of one path, and skips those on which
//! a party is owed nothing. [`across_paths`] has a path in each lane. They add in the same order, and so give the same
//! bits: the legs three at a time, and the steps into eight sums by turns.

mod across_paths;
mod along_dates;
mod both_sides;
mod driven;
mod in_place;
mod scan;

pub(super) use driven::{add_driven_losses, has_short_steps};
pub(in crate::xva) use in_place::add_in_place;

use super::Run;
use crate::collateral::{PerSide, Side};
use crate::simd::row::{BATCH, rows_in, take_record};
use crate::xva::case::Case;
use crate::xva::grid::Grid;
use crate::xva::measures::PlannedLeg;
use crate::xva::totals::Figure;
use across_paths::{PathsInLanes, Sums};

/// Legs are priced this many at a time, which is as many as the registers hold.
const MAX_LEGS: usize = 3;

pub(super) fn rows(dates: usize) -> usize {
    rows_in::<Sums>().max(scan::mark_words(dates).div_ceil(BATCH))
}

/// For each party's loss, the other party's legs.
fn legs_by_loser<'a>(case: &Case<'a>) -> PerSide<&'a [PlannedLeg]> {
    let legs = case.losses.legs();
    PerSide(legs.split_at(legs.partition_point(|planned| planned.leg.poster() == Side::Counterparty)).into())
}

/// What an agreement weighs the steps by.
struct StepWeights<'a> {
    /// By loser: the other party's legs, and a row of weights for each, `stride` apart.
    legs: PerSide<&'a [PlannedLeg]>,
    weights: PerSide<&'a [f64]>,
    stride: usize,
    /// A finite number for each step.
    any_weights: &'a [f64],
}

impl<'a> StepWeights<'a> {
    fn new(case: &Case<'a>, shift: Option<usize>, grid: &Grid<'a>) -> Self {
        let (legs, (weights, stride)) = (legs_by_loser(case), case.loss_weights(shift, grid.dates.len()));
        let weights = PerSide([weights, &weights[legs[Side::Bank].len() * stride..]]);
        Self { legs, weights, stride, any_weights: &grid.discounts[1..] }
    }
}

/// Adds up to [`MAX_LEGS`] terms in the order that both kernels keep.
macro_rules! sum_of_terms {
    ($count:expr, $term:ident) => {{
        // Under AVX2 the units that add are the busier ones.
        let plus = if N == 8 { core::ops::Add::add } else { Real::add_fused };
        let sum = $term!(0);
        let sum = if $count > 2 { plus(sum, $term!(2)) } else { sum };
        if $count > 1 { plus(sum, $term!(1)) } else { sum }
    }};
}
use sum_of_terms;

impl Run<'_, '_, '_> {
    pub(super) fn price_thresholds(&mut self, shift: Option<usize>) {
        let (batch, terms) = (self.scene.batch, StepWeights::new(self.case, shift, self.scene.batch.grid));
        let (values, call_values) = (bytemuck::cast_slice(batch.values), bytemuck::cast_slice(batch.call_values));
        let cube = PathsInLanes { values, call_values, stride: BATCH, dates: batch.values.len(), batch: Some(batch) };
        let (losses, _) =
            across_paths::losses(batch.cpu, &cube, &self.case.schedule, &terms, take_record(&mut &mut *self.rows));
        Side::BOTH.into_iter().for_each(|loser| self.figures[Figure::total_loss(loser)] = losses[loser]);
    }
}
