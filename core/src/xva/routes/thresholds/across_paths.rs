//! The losses under thresholds, with a path in each lane.

use super::both_sides::{Legs, Shape, with_shape, with_step};
use super::scan::GROUP;
use super::{MAX_LEGS, StepWeights};
use crate::collateral::{PerSide, Side};
use crate::simd::row::{BATCH, Row};
use crate::simd::{Lanes, batch_kernel};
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
        for pass in 0..terms.passes() {
            let legs = &terms.legs_of_pass(pass);
            with_shape!(legs, |shape| add_steps(lanes, cube, schedule, legs, shape, sums, &mut largest));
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

#[inline(always)]
fn add_steps<L: Lanes<N>, const N: usize>(
    lanes: L,
    cube: &PathsInLanes<'_>,
    schedule: &Schedule<'_>,
    legs: &Legs<'_>,
    shape: Shape,
    sums: &mut Sums,
    largest: &mut Largest<L::Vector>,
) {
    let steps = cube.dates - 1;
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
        for leg in 0..shape.count {
            weights[leg] = PerSide([legs.weights[leg][Side::Bank][step], legs.weights[leg][Side::Counterparty][step]]);
        }
        let PerSide([banks, counterpartys]) = &mut sums[(if step < whole { step } else { step + early }) % 8];
        for part in 0..BATCH / N {
            let (value, before) =
                (values.get(lanes, part), PerSide([banks.get(lanes, part), counterpartys.get(lanes, part)]));
            let after = with_step(lanes, shape, &legs.thresholds, &weights, [value, called.get(lanes, part)], before);
            largest.see(value);
            banks.set(part, after[Side::Bank]);
            counterpartys.set(part, after[Side::Counterparty]);
        }
    }
}
