//! What each party would lose in a close-out on a date, the collateral posted, and the distribution behind PFE.

use super::loss::at_risk;
use super::{Day, FigureRows, Positions};
use crate::collateral::{Side, rule};
use crate::simd::Lanes;
use crate::simd::row::BATCH;
use crate::xva::credit::Occasion;
use crate::xva::totals::{Figure, Tally};

#[inline(always)]
pub(super) fn write<L: Lanes<N>, const N: usize>(
    lanes: L,
    day: &Day<'_>,
    positions: &impl Positions,
    figures: &mut FigureRows,
) {
    for part in 0..BATCH / N {
        // Minus zero changes no sum, so the compiler leaves the first additions out.
        let [mut positive, mut negative, mut posted] = [lanes.splat(-0.0); 3];
        for index in positions.indices() {
            let [exposure, weight] = at_risk(lanes, part, day, positions, index, Occasion::FACING, Side::Bank);
            positive = positive + weight * exposure;
            let [exposure, weight] = at_risk(lanes, part, day, positions, index, Occasion::FACING, Side::Counterparty);
            negative = negative + weight * exposure;
            let held = positions.held(lanes, part, index);
            let weight = positions.weight(lanes, part, index, Occasion::HELD, Some(Side::Bank), held.owed);
            posted = posted + weight * rule::posted(Side::Bank, held.balance, lanes.splat(0.0));
        }
        if day.profiles.has(Figure::REAL_EXPOSURE.at()) {
            figures[Figure::REAL_EXPOSURE].set(part, positive);
        }
        figures[Figure::exposure(Side::Bank)].set(part, day.discount.times(lanes, part, 1.0, positive));
        figures[Figure::exposure(Side::Counterparty)].set(part, day.discount.times(lanes, part, 1.0, negative));
        figures[Figure::POSTED].set(part, posted);
    }
}

#[inline(always)]
pub(super) fn add_to_distribution<L: Lanes<N>, const N: usize>(
    lanes: L,
    day: &Day<'_>,
    positions: &impl Positions,
    tally: &mut Tally<'_>,
) {
    tally.fetch_ahead(lanes);
    for part in 0..BATCH / N {
        for index in positions.indices() {
            let [exposure, weight] = at_risk(lanes, part, day, positions, index, Occasion::FACING, Side::Bank);
            tally.add(lanes, exposure, weight * day.batch.in_use.get(lanes, part));
        }
    }
}
