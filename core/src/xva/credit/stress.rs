//! The factor on a party's stressed rates, `exp(level + slope · driver)`, and the survival that the levels aim at.

use super::exact::each_distribution;
use super::rates::{Credit, MAX_EXPONENT};
use crate::collateral::Side;
use crate::error::Result;
use crate::simd::exp::exp;
use crate::simd::row::{BATCH, Row};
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
        each_distribution(&Credit::new(party, party.chain, dates, &[]), &mut |date, ratings| {
            target[date] = ratings.iter().sum()
        });
    }
    Ok(())
}
