//! The losses under thresholds where one party has a slope, and margin is called at the start of each step.
//!
//! A short step's weights are then made and used in one pass. Other steps, and lanes whose rates are too fast, go by
//! the general walk. The two agree far within the series' tolerance.

use core::ops::Range;

use bytemuck::Zeroable;

use super::legs_by_loser;
use crate::collateral::{PerSide, Side, Terms, rule};
use crate::error::Result;
use crate::limits::MAX_STATES;
use crate::simd::row::{BATCH, Bits};
use crate::simd::{Vector, batch_kernel};
use crate::xva::case::Case;
use crate::xva::credit::{Driven, Piece, RatingSums, RatingWeights, ShortSteps};
use crate::xva::grid::Grid;
use crate::xva::measures::Figures;
use crate::xva::routes::Scene;
use crate::xva::totals::Figure;

/// Whether an agreement's terms allow this shortcut.
pub(in crate::xva::routes) fn has_short_steps(case: &Case<'_>, grid: &Grid<'_>) -> bool {
    let looks_back = |terms: &Terms| terms.cure_period > 0.0 || terms.live_ratings() < terms.ratings();
    let agreement = case.agreement;
    agreement.has_thresholds_alone()
        && agreement.calls_on_every_date()
        && !(agreement.terms.any(looks_back) || grid.has_margin_period || grid.has_numeraire)
}

/// Adds the losses of some dates by the general walk.
type AddDates<'f> = &'f mut dyn FnMut(Range<usize>, &mut Driven<'_>, &mut Figures<'_>) -> Result<()>;

#[inline(never)]
pub(in crate::xva::routes) fn add_driven_losses(
    scene: &Scene<'_>,
    case: &Case<'_>,
    flow: &mut Driven<'_>,
    figures: &mut Figures<'_>,
    add_dates: AddDates<'_>,
) -> Result<()> {
    let (dates, mut date, pieces) = (scene.pricer.layout.dates, 1, &mut PerSide([Piece::default(); 2]));
    while date < dates {
        let Some(steps) = flow.short_steps(date, pieces) else {
            let first = date;
            date = (first + 1..dates).find(|&date| flow.is_short(date, pieces)).unwrap_or(dates);
            add_dates(first..date, flow, figures)?;
            continue;
        };
        let too_fast;
        (date, too_fast) = add_short_steps(scene.batch.cpu, scene, case, &steps, figures);
        if !too_fast.is_empty() {
            // No lane's bits may depend on its neighbours, so those that the shortcut has served keep what it gave.
            let kept = PerSide::from_fn(|loser| figures[Figure::total_loss(loser)]);
            add_dates(date - 1..date, flow, figures)?;
            for (lane, loser) in
                Bits::ALL.without(too_fast).into_iter().flat_map(|lane| Side::BOTH.map(|loser| (lane, loser)))
            {
                figures[Figure::total_loss(loser)].0[lane] = kept[loser].0[lane];
            }
        }
    }
    Ok(())
}

batch_kernel! {
    registers: [1, 2],
    /// Adds the losses of the steps, and stops after one with lanes that are too fast. It returns the next date and
    /// those lanes, to which that step has added nothing.
    fn add_short_steps(lanes, scene: &Scene<'_>, case: &Case<'_>, steps: &ShortSteps<'_>, figures: &mut Figures<'_>) -> (usize, Bits) {
        let (batch, severities, mut totals) = (scene.batch, scene.pricer.parties.losses_given_default(), figures.fixed());
        let (driven, steady, largest_factor) = (steps.driven, steps.driven.other(), lanes.splat(steps.largest_factor()));
        let (terms, steady_legs) = (case.agreement.terms[driven].all(), legs_by_loser(case)[driven]);
        let (weights, densities) = (&mut [RatingWeights::zeroed(); MAX_STATES][..terms.len()], &mut [[0.0; 2]; MAX_STATES][..steady_legs.len()]);
        steps.write_second_moments(weights);
        for date in steps.dates.clone() {
            let (step, discount, mut whole_density) = (steps.at(date), batch.grid.discounts[date], [0.0; 2]);
            for (scaled, planned) in densities.iter_mut().zip(steady_legs) {
                let (density, scale) = (step.steady_density(planned.leg.ratings[steady]), -discount * severities[steady]);
                whole_density = [whole_density[0] + density[0], whole_density[1] + density[1]];
                *scaled = [scale * density[0], scale * density[1]];
            }
            step.write_first_defaults(whole_density, discount * severities[driven], weights);
            let (values, called, survivals) = (&batch.values[date], &batch.values[date - 1], &scene.survivals[driven][date - 1..=date]);
            batch.fetch_next(lanes, date);
            for row in [values, &survivals[1], step.factors] {
                row.fetch_ahead(lanes, 1);
            }
            for row in step.distribution {
                row.fetch_ahead(lanes, step.distribution.len());
            }
            let (sign, mut too_fast) = (lanes.splat(if steady == Side::Bank { 0.0 } else { -0.0 }), Bits::NONE);
            for part in 0..BATCH / N {
                // Amounts are as the party without a slope sees them, as though it were the bank.
                let (zero, factors, value) = (lanes.splat(0.0), step.factors.get(lanes, part), values.get(lanes, part).xor(sign));
                let (change, mut sums) = (value - called.get(lanes, part).xor(sign), RatingSums::new(lanes));
                for ((weights, probability), terms) in weights.iter().zip(step.distribution).zip(terms) {
                    let exposure = rule::exposure_under_threshold(Side::Bank, value, change + lanes.splat(terms.threshold), zero);
                    sums.add(weights, probability.get(lanes, part), exposure);
                }
                let mut at_stake = [zero; 2];
                for (planned, density) in steady_legs.iter().zip(&*densities) {
                    let uncovered = change - lanes.splat(planned.leg.threshold);
                    let exposure = rule::exposure_under_threshold(Side::Counterparty, value, uncovered, zero);
                    at_stake = [at_stake[0] + lanes.splat(density[0]) * exposure, at_stake[1] + lanes.splat(density[1]) * exposure];
                }
                let live = sums.live(factors, [survivals[0].get(lanes, part), survivals[1].get(lanes, part)]);
                let (mut steady_loss, mut driven_loss) = (sums.loss(factors), live[0] * at_stake[0] + live[1] * at_stake[1]);
                if largest_factor.any_less(factors) {
                    too_fast.add_part::<N>(part, largest_factor.less_bits(factors));
                    steady_loss = largest_factor.if_less(factors, zero, steady_loss);
                    driven_loss = largest_factor.if_less(factors, zero, driven_loss);
                }
                totals[Figure::total_loss(steady)].add(lanes, part, steady_loss);
                totals[Figure::total_loss(driven)].add(lanes, part, driven_loss);
            }
            if !too_fast.is_empty() {
                return (date + 1, too_fast);
            }
        }
        (steps.dates.end, Bits::NONE)
    }
}
