//! The losses under thresholds, with a path in each lane.

use super::scan::GROUP;
use super::{MAX_LEGS, StepWeights, with_thresholds};
use crate::collateral::{PerSide, Side, rule};
use crate::simd::row::{BATCH, Row};
use crate::simd::{Lanes, batch_kernel};
use crate::xva::account::Schedule;
use crate::xva::batch::{Largest, ROWS_AHEAD, fetch_row};

/// The eight running sums of each party's loss.
pub(super) type Sums = [PerSide<Row>; 8];

/// A batch's paths side by side, with dates `stride` apart.
pub(super) struct PathsInLanes<'a> {
    pub values: &'a [f64],
    pub call_values: &'a [f64],
    pub stride: usize,
    pub dates: usize,
    /// If not, these are the caller's own rows.
    pub is_checked: bool,
}

#[inline(always)]
fn row(values: &[f64], at: usize) -> &Row {
    &bytemuck::cast_slice(&values[at..][..BATCH])[0]
}

batch_kernel! {
    registers: [1, 1],
    /// Each path's CVA and DVA, and whether the values were plausible.
    pub(super) fn losses(lanes, cube: &PathsInLanes<'_>, schedule: &Schedule<'_>, terms: &StepWeights<'_>, sums: &mut Sums) -> (PerSide<Row>, bool) {
        let (steps, mut largest) = (cube.dates - 1, Largest::new(lanes));
        // Along the dates, the last steps are priced in a group that starts early, which moves them to other sums.
        let (whole, early) = (steps / GROUP * GROUP, if steps < GROUP { 0 } else { GROUP - steps % GROUP });
        *sums = [PerSide([Row::ZERO; 2]); 8];
        for part in 0..BATCH / N {
            largest.see(row(cube.values, 0).get(lanes, part));
        }
        for first in (0..terms.legs[Side::Bank].len().max(terms.legs[Side::Counterparty].len()).max(1)).step_by(MAX_LEGS) {
            for step in 0..steps {
                let values = row(cube.values, (step + 1) * cube.stride);
                let called = row(cube.call_values, schedule.facing(step + 1).date() * cube.stride);
                if !cube.is_checked && first == 0 {
                    fetch_row(lanes, cube.values, (step + 1 + ROWS_AHEAD).wrapping_mul(cube.stride));
                    for part in 0..BATCH / N {
                        largest.see(values.get(lanes, part));
                    }
                }
                let [banks, counterpartys] = &mut sums[(if step < whole { step } else { step + early }) % 8].0;
                add_step(lanes, Side::Bank, terms, [first, step], [values, called], banks);
                add_step(lanes, Side::Counterparty, terms, [first, step], [values, called], counterpartys);
            }
        }
        let mut losses = PerSide([Row::ZERO; 2]);
        for loser in Side::BOTH {
            for part in 0..BATCH / N {
                let mut pairs = [lanes.splat(0.0); 4];
                for at in 0..4 {
                    pairs[at] = sums[at][loser].get(lanes, part) + sums[at + 4][loser].get(lanes, part);
                }
                losses[loser].set(part, rule::seen_by(loser, (pairs[0] + pairs[2]) + (pairs[1] + pairs[3]), lanes.splat(0.0)));
            }
        }
        (losses, largest.is_plausible(lanes))
    }
}

/// Adds one step of the legs from `first` on.
#[inline(always)]
fn add_step<L: Lanes<N>, const N: usize>(
    lanes: L,
    loser: Side,
    terms: &StepWeights<'_>,
    [first, step]: [usize; 2],
    [values, called]: [&Row; 2],
    sum: &mut Row,
) {
    let legs = terms.legs[loser].get(first..).unwrap_or_default();
    let legs = &legs[..legs.len().min(MAX_LEGS)];
    with_thresholds!(lanes, loser, legs, |thresholds| {
        let mut weights = [lanes.splat(0.0); MAX_LEGS];
        for leg in 0..thresholds.count {
            weights[leg] = lanes.splat(terms.weights[loser][(first + leg) * terms.stride + step]);
        }
        for part in 0..BATCH / N {
            let value = values.get(lanes, part);
            sum.set(part, thresholds.added_to(sum.get(lanes, part), [value, value - called.get(lanes, part)], weights));
        }
    });
}
