//! The factor on a party's stressed rates, `exp(level + slope · driver)`, and the survival that the levels aim at.

use super::flow::{Flow, with_scratch};
use super::rates::{Credit, MAX_EXPONENT};
use super::root::{LevelFit, LevelSearch};
use crate::arena::Carver;
use crate::collateral::Side;
use crate::error::Result;
use crate::limits::MAX_STATES;
use crate::simd::exp::exp;
use crate::simd::row::{BATCH, PerLane, Row};
use crate::simd::{Vector, batch_kernel};
use crate::xva::party::Party;

batch_kernel! {
    registers: [4, 4],
    /// Writes a factor for each level and row of drivers. An error is the first row and lane where it is too large.
    pub(in crate::xva) fn write_factors(
        lanes, levels: &[f64], slope: f64, drivers: &[Row], factors: &mut [Row]
    ) -> core::result::Result<(), (usize, usize)> {
        for (at, ((&level, driver), factor)) in levels.iter().zip(drivers).zip(factors).enumerate() {
            for part in 0..BATCH / N {
                let exponent = lanes.splat(level) + lanes.splat(slope) * driver.get(lanes, part);
                // The margin lets through a level that was fitted right up to the limit.
                let limit = lanes.splat(MAX_EXPONENT + 1.0);
                if limit.any_less(exponent) {
                    return Err((at, part * N + limit.less_bits(exponent).trailing_zeros() as usize));
                }
                factor.set(part, exp(lanes, exponent));
            }
        }
        Ok(())
    }
}

/// Writes the survival probability that a party is to have on each date: its own curve's, or else its chain's.
pub(in crate::xva) fn write_target(party: &Party<'_>, side: Side, dates: &[f64], target: &mut [f64]) -> Result<()> {
    if let Some(curve) = party.curve {
        let curve = curve.checked(side)?;
        target.iter_mut().zip(dates).for_each(|(target, &time)| *target = 1.0 - curve.probability(0, time));
    } else {
        each_distribution(
            &Credit { slope: 0.0, ..Credit::new(party, party.chain, dates, &[]) },
            &mut |date, ratings| target[date] = ratings.iter().sum(),
        );
    }
    Ok(())
}

/// Passes `visit` each date and the probability of each rating on it, for a party without a slope.
pub(in crate::xva) fn each_distribution(credit: &Credit<'_>, visit: &mut dyn FnMut(usize, &[f64])) {
    with_scratch(credit.chain.states(), &mut |scratch| {
        let (mut flow, mut room) = (Flow::new(*credit, &[], &mut Carver::new(scratch)), [0.0; MAX_STATES]);
        let vector = &mut room[..flow.shape.len()];
        vector[credit.rating] = 1.0;
        for date in 0..credit.dates.len() {
            if let Some(step) = date.checked_sub(1) {
                flow.carry_through_step(vector, step, PerLane::Same(credit.factor(step)));
            }
            visit(date, &vector[..credit.ratings()]);
        }
    })
}

/// Writes the levels with which a party that has no slope survives as `target` says, date by date.
pub(in crate::xva) fn fit_own_levels(
    credit: &Credit<'_>,
    side: Side,
    target: &[f64],
    levels: &mut [f64],
) -> Result<LevelFit> {
    with_scratch(credit.chain.states(), &mut |scratch| {
        let (mut flow, mut search) =
            (Flow::new(*credit, &[], &mut Carver::new(scratch)), LevelSearch::new(side, credit.dates, 1e-12));
        let mut vector = [0.0; MAX_STATES];
        vector[credit.rating] = 1.0;
        for (step, level) in levels.iter_mut().enumerate() {
            let before = vector;
            *level = search.solve(step + 1, target[step + 1], 0.0, MAX_EXPONENT, &mut |level| {
                vector = before;
                flow.carry_through_step(&mut vector[..flow.shape.len()], step, PerLane::Same(libm::exp(level)));
                vector.iter().sum()
            })?;
            search.note_mean_factor(step + 1, libm::exp(*level));
        }
        Ok(search.fit)
    })
}
