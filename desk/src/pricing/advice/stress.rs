//! Which stress gives the higher price. Neither always does: that turns on whether the rates are raised or lowered.

use std::borrow::Cow;

use rxva_core::xva::Accumulator;

use crate::choices::{Estimator, Side, Stress};
use crate::error::Result;
use crate::notes::Notes;
use crate::pricing::{Adjustment, Agreement, Deal, Grid, Job, Prices, Sample, SurvivalFit, fitting, run};
use crate::text::numbers::{counted, percent, trimmed};

/// Beyond this mean factor, the stress decides more of what triggers save than the agency's matrix does.
const LARGE_FACTOR: f64 = 5.0;
/// A curve whose probability of default is within this share of the chain's leaves the stress little to do.
const SMALL_MOVE: f64 = 0.05;
/// Prices within this share of each other are not worth telling apart.
const SMALL_GAP: f64 = 0.01;
const STRESSES: [Stress; 2] = [Stress::Downgrades, Stress::Default];

/// It prices the sample under both stresses. Without one, it goes by which way the rates move.
pub fn on_choice(
    deal: &Deal,
    grid: &Grid,
    sample: Option<&Sample>,
    totals: &Accumulator<'_>,
    notes: &mut Notes,
) -> Result<()> {
    let mut both = None;
    for side in Side::BOTH {
        let (party, adjustment) = (deal.party(side), Adjustment::of_default(side));
        // With one rating there are no downgrades, and the two stresses are the same.
        if !party.is_stressed() || party.reachable_ratings().len() == 1 {
            continue;
        }
        let fit = SurvivalFit::of(totals, deal, side, grid)?;
        let rated = party.rated_default_probability(grid.horizon())?;
        let is_large = fit.largest_mean_factor > LARGE_FACTOR;
        let is_moved = is_large || (fit.default_probability - rated).abs() > SMALL_MOVE * rated;
        let matters = is_moved && !deal.added().is_empty();
        let wanted = sample.filter(|_| matters || party.follows_paths());
        let priced = wanted.and_then(|sample| both.get_or_insert_with(|| under_both(deal, grid, sample)).as_ref());
        let verdict = match priced {
            Some(both) => higher(both, adjustment),
            None => (matters || is_large).then(|| usually_higher(side, fit.default_probability > rated)),
        };
        if is_large && party.stress == Stress::Downgrades {
            notes.warn(format!(
                "the {side}'s rates of downgrade and default are multiplied by a mean factor of up to {} to meet its \
                 survival, which can decide what triggers save; {}",
                trimmed(fit.largest_mean_factor, 1),
                verdict.as_deref().unwrap_or("here --stress default gives much the same")
            ));
        } else if let Some(verdict) = verdict.filter(|_| matters || priced.is_some()) {
            notes.note(verdict);
        }
    }
    Ok(())
}

fn usually_higher(side: Side, is_raised: bool) -> String {
    let (place, stress) = if is_raised { ("above", Stress::Default) } else { ("below", Stress::Downgrades) };
    let adjustment = Adjustment::of_default(side).heading();
    format!(
        "the {side}'s curve is {place} its model's, where --stress {stress} usually gives the higher \
         {adjustment} under triggers"
    )
}

/// The prices under each of [`STRESSES`], if both can meet the parties' curves.
///
/// Terms with memory are left out, since on so few paths the noise of their draws could hide the difference.
fn under_both(deal: &Deal, grid: &Grid, Sample { coarse_paths, coarse_grid, .. }: &Sample) -> Option<[Prices; 2]> {
    let margin_period = deal.margin_period.or(Some(grid.horizon() / (grid.dates.len() - 1) as f64));
    let [one, other] = STRESSES.map(|stress| {
        let mut deal = deal.clone();
        deal.agreements = deal.agreements.iter().map(Agreement::without_memory).collect();
        (deal.bank.stress, deal.counterparty.stress, deal.margin_period) = (stress, stress, margin_period);
        (deal.estimator, deal.funding, deal.baselines) = (Estimator::Integrated, None, false);
        let mut jobs = [Job::plain(Cow::Owned(deal))];
        fitting::fit_jobs(&mut jobs, coarse_grid, coarse_paths, &|| Ok(())).ok()?;
        run::price_apart(&jobs, coarse_grid, [vec![coarse_paths.clone()]]).ok()?.pop()?
    });
    Some([one?, other?])
}

/// Names the stress with the higher price, under the agreement for which they are furthest apart.
fn higher([one, other]: &[Prices; 2], adjustment: Adjustment) -> Option<String> {
    let gaps = one.by_agreement.iter().zip(&other.by_agreement).filter_map(|(price, other)| {
        let (first, second) = (price.figure(adjustment)?.value, other.figure(adjustment)?.value);
        let gap = (first - second).abs() / first.max(second);
        (gap > SMALL_GAP).then_some((gap, STRESSES[usize::from(second > first)], &price.name))
    });
    let (gap, stress, agreement) = gaps.max_by(|one, other| one.0.total_cmp(&other.0))?;
    Some(format!(
        "--stress {stress} gives the higher {} under `{agreement}`, and the other stress about {}% less on the first {}",
        adjustment.heading(),
        percent(gap, 0),
        counted(one.paths, "path")
    ))
}
