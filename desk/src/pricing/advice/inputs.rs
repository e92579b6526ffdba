//! What the deal and its dates say before any path is priced.

use super::tail;
use crate::choices::Side;
use crate::error::Result;
use crate::model::Calibration;
use crate::notes::Notes;
use crate::pricing::{Deal, DealSettings, Funding, Grid};
use crate::text::numbers::trimmed;

/// Two weeks, with room for dates that were rounded. No usual margin period is longer.
const LONG_STEP: f64 = 14.5 / 365.0;
/// In years. A longer margin period is likelier to be days that were written without their unit.
const LONGEST_MARGIN_PERIOD: f64 = 0.5;
/// Likewise for the last of the dates that a caller gives in years. A file's reader has checked its own.
const LONGEST_HORIZON: f64 = 100.0;

pub fn on_inputs(deal: &Deal, grid: &Grid, notes: &mut Notes) -> Result<()> {
    on_preset(deal, notes);
    for side in Side::BOTH {
        let party = deal.party(side);
        // Whoever prices may not be whoever saw the warning at calibration.
        if let Some(complaint) = party.model.calibration.as_ref().and_then(Calibration::complaint) {
            notes.warn(format!("{}: {complaint}", party.model.scale.file()));
        }
        if party.lgd.is_some() {
            tail::on_reach(deal, side, grid.horizon(), notes)?;
        }
    }
    on_termination(deal, notes);
    on_discounting(deal, grid, notes);
    on_times(deal, grid, notes);
    Ok(())
}

fn on_preset(deal: &Deal, notes: &mut Notes) {
    let Some(preset) = deal.preset else { return };
    let own = DealSettings::new(deal.preset);
    let has_rating_curve = Side::BOTH.iter().any(|&side| deal.party(side).has_rating_curve);
    let set = [
        (own.rating_curves && has_rating_curve).then(|| "--rating-curves".to_owned()),
        (own.estimator == deal.estimator).then(|| format!("--estimator {}", own.estimator)),
    ];
    notes.note_preset(preset, set);
}

fn on_times(deal: &Deal, grid: &Grid, notes: &mut Notes) {
    if let Some(period) = deal.margin_period.filter(|&period| period > LONGEST_MARGIN_PERIOD) {
        let years = trimmed(period, 2);
        notes.warn(format!("the margin period is {years} years; if it is meant to be days, write it such as `10d`"));
    }
    if grid.layout.is_none() && grid.horizon() > LONGEST_HORIZON {
        let (name, years) = (&grid.name, trimmed(grid.horizon(), 2));
        notes.warn(format!("{name}: its dates run to {years} years; if they are days or months, give them in years"));
    }
    let longest_step = grid.dates.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
    if deal.margin_period.is_none() && longest_step > LONG_STEP {
        notes.note(format!(
            "{}: collateral lags a whole step of the grid, up to {} days; pass --margin-period for a shorter lag",
            grid.name,
            trimmed(365.0 * longest_step, 0)
        ));
    }
}

fn on_termination(deal: &Deal, notes: &mut Notes) {
    for agreement in deal.added().iter().filter(|_| !deal.freeze_triggers) {
        for side in Side::BOTH {
            let terms = agreement.terms(side);
            if terms.termination_rating.is_some_and(|rating| rating <= deal.party(side).rating) {
                let file = agreement.file.as_deref().unwrap_or_default();
                let is_cured = terms.termination_cure_period > 0.0;
                let effect = if is_cured { "its cure period starts today" } else { "nothing is at risk" };
                notes.warn(format!("{file}: the {side} is already at its termination rating, so {effect}"));
            }
        }
    }
}

fn on_discounting(deal: &Deal, grid: &Grid, notes: &mut Notes) {
    let is_followed = deal.follows_paths() && grid.driver.is_none();
    if deal.leaves_discounted(grid) && (is_followed || !deal.added().is_empty()) {
        notes.note(format!(
            "{}: its values are discounted, so {} discounted values; pass --numeraire to undo that, or --discount to \
             approximate it",
            grid.name,
            if deal.added().is_empty() { "wrong-way risk follows" } else { "thresholds meet" }
        ));
    }
    if deal.discount.tenors.is_empty() && deal.funding.as_ref().is_some_and(Funding::is_of_curves) {
        notes.warn("without --discount, the whole of the borrowing and lending rates counts as a funding spread");
    }
}
