//! The shortcut for the losses of an agreement with thresholds and no buffer, reuse or opening balance.
//!
//! Each party's loss is then `Σ weight(leg, step) · max(min(V − V(call) + threshold(leg), V), 0)` over the other's
//! legs. The sum has two kernels. [`along_dates`] fills its lanes with the steps of one path, and skips those on which
//! a party is owed nothing. [`across_paths`] has a path in each lane. They add in the same order, and so give the same
//! bits: the legs three at a time, and the steps into eight sums by turns.

mod across_paths;
mod along_dates;
mod in_place;
mod scan;

pub(in crate::xva) use in_place::add_in_place;

use super::Run;
use crate::collateral::{PerSide, Side, rule};
use crate::simd::row::{BATCH, rows_in, take_record};
use crate::simd::{Lanes, Vector};
use crate::xva::case::Case;
use crate::xva::measures::PlannedLeg;
use crate::xva::totals::Figure;
use across_paths::{PathsInLanes, Sums};

/// Legs are priced this many at a time, which is as many as the registers hold.
const MAX_LEGS: usize = 3;

pub(super) fn rows(dates: usize) -> usize {
    rows_in::<Sums>().max(scan::mark_words(dates).div_ceil(BATCH))
}

/// What an agreement weighs the steps by.
struct StepWeights<'a> {
    /// By loser: the other party's legs, and a row of weights for each, `stride` apart.
    legs: PerSide<&'a [PlannedLeg]>,
    weights: PerSide<&'a [f64]>,
    stride: usize,
}

impl<'a> StepWeights<'a> {
    fn new(case: &Case<'a>, shift: Option<usize>, dates: usize) -> Self {
        let (legs, (weights, stride)) = (case.losses.legs(), case.loss_weights(shift, dates));
        let (counterpartys, banks) =
            legs.split_at(legs.partition_point(|planned| planned.leg.poster() == Side::Counterparty));
        Self {
            legs: PerSide([counterpartys, banks]),
            weights: PerSide([weights, &weights[counterpartys.len() * stride..]]),
            stride,
        }
    }
}

/// Up to [`MAX_LEGS`] thresholds of one party's loss. The counterparty's are negated, and so is its loss.
#[derive(Clone, Copy)]
struct Thresholds<L: Lanes<N>, const N: usize> {
    loser: Side,
    count: usize,
    thresholds: [L::Vector; MAX_LEGS],
    /// Promises that the last is zero, which saves an addition.
    ends_at_zero: bool,
    one: L::Vector,
    zero: L::Vector,
}

impl<L: Lanes<N>, const N: usize> Thresholds<L, N> {
    #[inline(always)]
    fn new(lanes: L, loser: Side, legs: &[PlannedLeg], ends_at_zero: bool) -> Self {
        let (count, zero) = (legs.len().min(MAX_LEGS), lanes.splat(0.0));
        let mut thresholds = [zero; MAX_LEGS];
        for leg in 0..count {
            thresholds[leg] = lanes.splat(rule::seen_by(loser, legs[leg].leg.threshold, 0.0));
        }
        Self { loser, count, thresholds, ends_at_zero, one: lanes.one(), zero }
    }

    /// `sum` plus the weighted exposures of a step in which the value moved by `change` since the call.
    #[inline(always)]
    fn added_to(&self, sum: L::Vector, [value, change]: [L::Vector; 2], weights: [L::Vector; MAX_LEGS]) -> L::Vector {
        macro_rules! term {
            ($leg:literal) => {{
                let has_threshold = !self.ends_at_zero || $leg + 1 < self.count;
                let uncovered = if has_threshold { change.add_fused(self.one, self.thresholds[$leg]) } else { change };
                weights[$leg] * rule::exposure_under_threshold(self.loser, value, uncovered, self.zero)
            }};
        }
        // This order keeps the chain of dependent operations short.
        let sum = if self.count > 2 { sum.add_fused(self.one, term!(2)) } else { sum };
        sum + if self.count > 1 { term!(0).add_fused(self.one, term!(1)) } else { term!(0) }
    }
}

/// Runs `$body` with [`Thresholds`] for up to [`MAX_LEGS`] legs, compiled for their number.
macro_rules! with_thresholds {
    ($lanes:expr, $loser:expr, $legs:expr, |$thresholds:ident| $body:expr) => {{
        macro_rules! run {
            ($count:expr, $ends_at_zero:literal) => {{
                let $thresholds = super::Thresholds::new($lanes, $loser, &$legs[..$count], $ends_at_zero);
                $body
            }};
        }
        match $legs {
            [] => {}
            _ if cfg!(feature = "compact") => run!($legs.len(), false),
            [_, _, last] if last.leg.threshold == 0.0 => run!(3, true),
            [_, _, _] => run!(3, false),
            [_, _] => run!(2, false),
            _ => run!(1, false),
        }
    }};
}
use with_thresholds;

impl Run<'_, '_, '_> {
    pub(super) fn price_thresholds(&mut self, shift: Option<usize>) {
        let (batch, terms) = (self.scene.batch, StepWeights::new(self.case, shift, self.scene.batch.values.len()));
        let (values, call_values) = (bytemuck::cast_slice(batch.values), bytemuck::cast_slice(batch.call_values));
        let cube = PathsInLanes { values, call_values, stride: BATCH, dates: batch.values.len(), is_checked: true };
        let (losses, _) =
            across_paths::losses(batch.cpu, &cube, &self.case.schedule, &terms, take_record(&mut &mut *self.rows));
        Side::BOTH.into_iter().for_each(|loser| self.figures[Figure::total_loss(loser)] = losses[loser]);
    }
}
