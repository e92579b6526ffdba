//! Where a party is priced without the market behind it.

use rxva_core::xva::OwnCurve;

use crate::choices::Side;
use crate::error::Result;
use crate::model::Curves;
use crate::notes::Notes;
use crate::pricing::Deal;
use crate::text::numbers::{in_years, percent, tenor};

/// A probability of default that is this share away from the market's moves CVA about as much.
const LARGE_GAP: f64 = 0.05;

pub fn on_reach(deal: &Deal, side: Side, horizon: f64, notes: &mut Notes) -> Result<()> {
    let (party, file) = (deal.party(side), deal.party(side).model.scale.file());
    let ends_early = |what: String, curve: &Curves, notes: &mut Notes| {
        if let Some(&last) = curve.tenors.last().filter(|&last| horizon > last + 1.0 / 52.0) {
            notes.note(format!(
                "{what} at {}, and the exposure at {}; the last rates go on",
                tenor(last),
                tenor(horizon)
            ));
        }
    };
    if let Some(curve) = &party.curve {
        ends_early(format!("{}: it ends", curve.file), curve, notes);
    } else if let Some(market) = party.rating_curve() {
        ends_early(format!("{file}: its curves end"), &market, notes);
        let chain = party.rated_default_probability(horizon)?;
        let quoted = OwnCurve::new(&market.tenors, &market.default_probabilities[0]).probability(horizon)?;
        if (chain - quoted).abs() > LARGE_GAP * quoted {
            notes.warn(format!(
                "{file}: the {side}'s probability of default by {} is {}% on the model's rates, but {}% on the quotes \
                 for `{}` at flat hazard rates; pass --rating-curves to price on those",
                in_years(horizon),
                in_percent(chain),
                in_percent(quoted),
                party.rating_name()
            ));
        }
    } else if deal.rating_curves && deal.preset.is_none() {
        notes.warn(format!("{file}: it is not fitted to a market, so --rating-curves has no curve for the {side}"));
    } else if party.model.calibration.is_some() {
        notes.note(format!("{file}: it is not fitted to a market, so it prices with historical rates"));
    }
    Ok(())
}

/// With three digits or more, so that two figures 5% apart do not look alike.
fn in_percent(probability: f64) -> String {
    percent(probability, 1 + [0.1, 0.01, 1e-3, 1e-4].iter().filter(|&&step| probability < step).count())
}
