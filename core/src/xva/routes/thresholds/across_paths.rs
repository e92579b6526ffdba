//! The losses under thresholds, with a path in each lane.
//!
//! Only the party that is owed can lose, so the value's sign picks the weights and thresholds, and one pass serves both.

use super::scan::GROUP;
use super::{MAX_LEGS, StepWeights, sum_of_terms};
use crate::collateral::{PerSide, Side, rule};
use crate::simd::row::{BATCH, Row};
use crate::simd::{Lanes, Real, Vector, batch_kernel};
use crate::xva::account::Schedule;
use crate::xva::batch::{Batch, Largest, ROWS_AHEAD, fetch_row};

/// The eight running sums of each party's loss.
pub(super) type Sums = [PerSide<Row>; 8];

/// A batch's paths side by side, with dates `stride` apart.
pub(super) struct PathsInLanes<'a> {
    pub values: &'a [f64],
    pub call_values: &'a [f64],
    pub stride: usize,
    pub dates: usize,
    /// Without one, these are the caller's own rows.
    pub batch: Option<&'a Batch<'a>>,
}

#[inline(always)]
fn row(values: &[f64], at: usize) -> &Row {
    &bytemuck::cast_slice(&values[at..][..BATCH])[0]
}

batch_kernel! {
    registers: [1, 1],
    /// Each path's CVA and DVA, and whether the values were plausible.
    pub(super) fn losses(lanes, cube: &PathsInLanes<'_>, schedule: &Schedule<'_>, terms: &StepWeights<'_>, sums: &mut Sums) -> (PerSide<Row>, bool) {
        let mut largest = Largest::new(lanes);
        *sums = [PerSide([Row::ZERO; 2]); 8];
        for part in 0..BATCH / N {
            largest.see(row(cube.values, 0).get(lanes, part));
        }
        // There is at least one pass, so that every value is looked at.
        let most_legs = terms.legs[Side::Bank].len().max(terms.legs[Side::Counterparty].len()).max(1);
        for first in (0..most_legs).step_by(MAX_LEGS) {
            let legs = &Legs::new(terms, first, cube.dates - 1);
            // Each arm is compiled for its number of legs.
            match most_legs - first {
                count if cfg!(feature = "compact") => add_steps(lanes, cube, schedule, legs, count.min(MAX_LEGS), sums, &mut largest),
                1 => add_steps(lanes, cube, schedule, legs, 1, sums, &mut largest),
                2 => add_steps(lanes, cube, schedule, legs, 2, sums, &mut largest),
                _ => add_steps(lanes, cube, schedule, legs, MAX_LEGS, sums, &mut largest),
            }
        }
        let mut losses = PerSide([Row::ZERO; 2]);
        for loser in Side::BOTH {
            for part in 0..BATCH / N {
                let mut pairs = [lanes.splat(0.0); 4];
                for at in 0..4 {
                    pairs[at] = sums[at][loser].get(lanes, part) + sums[at + 4][loser].get(lanes, part);
                }
                losses[loser].set(part, (pairs[0] + pairs[2]) + (pairs[1] + pairs[3]));
            }
        }
        (losses, largest.is_plausible(lanes))
    }
}

/// Up to [`MAX_LEGS`] legs of both parties' losses, each by loser.
struct Legs<'a> {
    thresholds: [PerSide<f64>; MAX_LEGS],
    /// By step. A party that has run out of legs has none.
    weights: [PerSide<&'a [f64]>; MAX_LEGS],
}

impl<'a> Legs<'a> {
    #[inline(never)]
    fn new(terms: &StepWeights<'a>, first: usize, steps: usize) -> Self {
        let mut legs = Self { thresholds: [PerSide([0.0; 2]); MAX_LEGS], weights: [PerSide([&[]; 2]); MAX_LEGS] };
        for loser in Side::BOTH {
            for (at, planned) in terms.legs[loser].iter().skip(first).take(MAX_LEGS).enumerate() {
                legs.thresholds[at][loser] = planned.leg.threshold;
                legs.weights[at][loser] = &terms.weights[loser][(first + at) * terms.stride..][..steps];
            }
        }
        legs
    }
}

#[inline(always)]
fn add_steps<L: Lanes<N>, const N: usize>(
    lanes: L,
    cube: &PathsInLanes<'_>,
    schedule: &Schedule<'_>,
    legs: &Legs<'_>,
    count: usize,
    sums: &mut Sums,
    largest: &mut Largest<L::Vector>,
) {
    let (steps, zero) = (cube.dates - 1, lanes.splat(0.0));
    // Along the dates, the last steps are priced in a group that starts early, which moves them to other sums.
    let (whole, early) = (steps / GROUP * GROUP, if steps < GROUP { 0 } else { GROUP - steps % GROUP });
    for step in 0..steps {
        let values = row(cube.values, (step + 1) * cube.stride);
        let called = row(cube.call_values, schedule.facing(step + 1).date() * cube.stride);
        match cube.batch {
            Some(batch) => batch.fetch_next(lanes, step),
            None => fetch_row(lanes, cube.values, (step + 1 + ROWS_AHEAD).wrapping_mul(cube.stride)),
        }
        let mut weights = [PerSide([0.0; 2]); MAX_LEGS];
        for (weights, rows) in weights.iter_mut().zip(&legs.weights).take(count) {
            weights.0 =
                [rows.0[0].get(step).map_or(0.0, |&weight| weight), rows.0[1].get(step).map_or(0.0, |&weight| weight)];
        }
        let PerSide([banks, counterpartys]) = &mut sums[(if step < whole { step } else { step + early }) % 8];
        for part in 0..BATCH / N {
            let value = values.get(lanes, part);
            largest.see(value);
            // Both are as the party that is owed sees them.
            let (owed, change) = (value.abs(), (value - called.get(lanes, part)).xor(value.xor(value.abs())));
            macro_rules! losers {
                ($pair:expr) => {
                    value.if_negative(lanes.splat($pair[Side::Counterparty]), lanes.splat($pair[Side::Bank]))
                };
            }
            macro_rules! term {
                ($leg:literal) => {
                    losers!(weights[$leg])
                        * rule::exposure_under_threshold(
                            Side::Bank,
                            owed,
                            change + losers!(legs.thresholds[$leg]),
                            zero,
                        )
                };
            }
            let loss = sum_of_terms!(count, term);
            banks.add(lanes, part, value.if_negative(zero, loss));
            counterpartys.add(lanes, part, value.if_negative(loss, zero));
        }
    }
}
