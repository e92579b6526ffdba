//! Whether drawn migrations give a price that its standard error describes.
//!
//! A good name mostly defaults from ratings that it seldom reaches. A run in which no path reaches them has a low price
//! and a small error, and nothing in its own paths shows that. So the model is asked how many paths should reach them.
//!
//! The controlled estimator sums those defaults out, except the ones within a termination cure period: its control
//! terminates at once.

use rxva_core::xva::{Pricer, Route};

use crate::choices::{Estimator, Side, Stress};
use crate::error::Result;
use crate::notes::Notes;
use crate::pricing::{Adjustment, Agreement, Deal, Figure, Prices};
use crate::text::numbers::{count, counted, percent};

/// A mean of fewer equal terms than this is far from normal.
const FEW_PATHS: f64 = 30.0;
/// A rating is rare if fewer paths than this are expected to reach it.
const FEW_VISITS: f64 = 20.0;
/// Rare ratings matter where their share of the defaults is above this, and above twice the price's relative error.
const LEAST_SHARE: f64 = 0.02;

pub fn on_migrations(deal: &Deal, pricer: &Pricer<'_>, prices: &Prices, notes: &mut Notes) -> Result<()> {
    for (index, (agreement, price)) in deal.priced().iter().zip(&prices.by_agreement).enumerate() {
        // A book's comparison with frozen triggers has had its own agreement's warning.
        if pricer.route(index)? != Route::Drawn || agreement.frozen {
            continue;
        }
        for side in Side::BOTH.into_iter().filter(|&side| deal.party(side).reachable_ratings().len() > 1) {
            let Some(figure) = price.figure(Adjustment::of_default(side)).filter(|figure| figure.value > 0.0) else {
                continue;
            };
            if let Some(doubt) = doubt(deal, agreement, side, figure, prices)? {
                let file = agreement.file.as_ref().unwrap_or(&agreement.name);
                let remedy = if is_controlled(deal) { "use more paths" } else { "pass --estimator controlled" };
                notes.warn(format!(
                    "{file}: under its terms the migrations are drawn, and {doubt}, so the price may be off by many \
                     standard errors; {remedy}"
                ));
                break;
            }
        }
    }
    Ok(())
}

fn is_controlled(deal: &Deal) -> bool {
    deal.estimator == Estimator::Controlled
}

fn doubt(deal: &Deal, agreement: &Agreement, side: Side, figure: Figure, prices: &Prices) -> Result<Option<String>> {
    let (paths, relative_error) = (prices.paths as f64, figure.error / figure.value);
    let (name, all) = (Adjustment::of_default(side).heading(), count(prices.paths));
    if paths < FEW_PATHS && !is_controlled(deal) {
        return Ok(Some(format!("with {} there are too few to tell their noise", counted(prices.paths, "path"))));
    }
    // The square of the paths' sum over the sum of their squares.
    let carrying = paths / (1.0 + (paths - 1.0) * relative_error * relative_error);
    if carrying < FEW_PATHS && !is_controlled(deal) {
        return Ok(Some(format!("about {} of the {all} paths carry its {name}", carrying.floor())));
    }
    let share = share_from_rare_ratings(deal, agreement, side, prices)?;
    Ok((share > LEAST_SHARE.max(2.0 * relative_error)).then(|| {
        format!(
            "too few of the {all} paths reach the ratings that {}% of the {side}'s defaults come from",
            percent(share, 0)
        )
    }))
}

/// The share of a party's defaults while the netting set is open that is drawn, and comes from rare ratings.
fn share_from_rare_ratings(deal: &Deal, agreement: &Agreement, side: Side, prices: &Prices) -> Result<f64> {
    let party = deal.party(side);
    let (ratings, mut outlook) = (party.reachable_ratings().len(), party.model.outlook(prices.exposure.horizon())?);
    let row = party.rating * (ratings + 1);
    if party.is_stressed() && party.stress == Stress::Downgrades {
        // Faster downgrades are much like a longer time. Defaults grow with a power of it from one to about three.
        let target = prices.default_probability(deal, side)?;
        for _ in 0..3 {
            let rated = outlook.transition[row + ratings].max(f64::MIN_POSITIVE);
            outlook = party.model.outlook(outlook.years * (target / rated).sqrt().clamp(0.1, 10.0))?;
        }
    }
    let (held, defaults) = (&outlook.transition[row..], &outlook.pre_default[party.rating * ratings..]);
    let terms = agreement.terms(side);
    let termination = terms.termination_rating.filter(|_| !deal.freeze_triggers).unwrap_or(ratings);
    // A path that reaches the termination rating has about half of the horizon left, of which the cure period counts.
    let share_in_cure = (2.0 * terms.termination_cure_period / prices.exposure.horizon()).min(1.0);
    let (mut all, mut rare) = (0.0, 0.0);
    for rating in 0..ratings {
        let while_open = defaults[rating] * if rating < termination { 1.0 } else { share_in_cure };
        let is_rare = rating != party.rating && prices.paths as f64 * (held[rating] + defaults[rating]) < FEW_VISITS;
        let is_drawn = rating >= termination || !is_controlled(deal);
        all += while_open;
        rare += if is_rare && is_drawn { while_open } else { 0.0 };
    }
    Ok(if all > 0.0 { rare / all } else { 0.0 })
}
