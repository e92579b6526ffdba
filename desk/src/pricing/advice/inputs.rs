//! What the user should know before trusting a price.

use super::{Deal, Funding, Grid, Party, Prices, SurvivalFit};
use crate::choices::{Estimator, Side, Stress};
use crate::error::Result;
use crate::model::Calibration;
use crate::notes::Notes;
use crate::text::numbers::{count, percent, tenor, trimmed};

/// With fewer defaults than this, the simulated estimator's standard error is itself unreliable.
const FEW_DEFAULTS: f64 = 10.0;
/// Two weeks, with room for dates that were rounded. No usual margin period is longer.
const LONG_STEP: f64 = 14.5 / 365.0;
/// In years. A longer margin period is likelier to be days that were written without their unit.
const LONGEST_MARGIN_PERIOD: f64 = 0.5;
/// Likewise for the last of the dates that a caller gives in years. A file's reader has checked its own.
const LONGEST_HORIZON: f64 = 100.0;
/// Beyond this mean factor, the stress decides more of what triggers save than the agency's matrix does.
const LARGE_FACTOR: f64 = 5.0;
/// A miss in survival of this share of the probability of default moves CVA about as much.
const LARGE_MISS: f64 = 0.05;

pub fn on_inputs(deal: &Deal, grid: &Grid, notes: &mut Notes) {
    for party in Side::BOTH.map(|side| deal.party(side)) {
        // Whoever prices may not be whoever saw the warning at calibration.
        if let Some(complaint) = party.model.calibration.as_ref().and_then(Calibration::complaint) {
            notes.warn(format!("{}: {complaint}", party.model.scale.file()));
        }
        if party.lgd.is_some() {
            on_reach(party, grid.horizon(), notes);
        }
    }
    on_termination(deal, notes);
    on_discounting(deal, grid, notes);
    on_times(deal, grid, notes);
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

/// Says where a party is priced without the market behind it.
fn on_reach(party: &Party, horizon: f64, notes: &mut Notes) {
    let file = party.model.scale.file();
    let (what, curves) = match (&party.curve, party.model.calibration.as_ref().map(|record| &record.inputs.curves)) {
        (Some(own), _) => (format!("{}: it ends", own.file), own),
        (None, Some(Some(curves))) => (format!("{file}: its curves end"), curves),
        (None, Some(None)) => {
            return notes.note(format!("{file}: it is not fitted to a market, so it prices with historical rates"));
        }
        (None, None) => return,
    };
    if let Some(&last) = curves.tenors.last().filter(|&last| horizon > last + 1.0 / 52.0) {
        notes.note(format!("{what} at {}, and the exposure at {}; the last rates go on", tenor(last), tenor(horizon)));
    }
}

fn on_termination(deal: &Deal, notes: &mut Notes) {
    for agreement in deal.added().iter().filter(|_| !deal.freeze_triggers) {
        for (side, terms) in [(Side::Bank, &agreement.bank), (Side::Counterparty, &agreement.counterparty)] {
            if terms.termination_rating.is_some_and(|rating| rating <= deal.party(side).rating) {
                let file = agreement.file.as_deref().unwrap_or_default();
                let is_cured = terms.termination_cure_period > 0.0;
                let effect = if is_cured { "its cure period starts today" } else { "nothing is at risk" };
                notes.note(format!("{file}: the {side} is already at its termination rating, so {effect}"));
            }
        }
    }
}

fn on_discounting(deal: &Deal, grid: &Grid, notes: &mut Notes) {
    if !deal.discount.tenors.is_empty() {
        return;
    }
    let is_followed = deal.follows_paths() && grid.driver.is_none();
    if grid.is_discounted && grid.numeraire.is_none() && (is_followed || !deal.added().is_empty()) {
        notes.note(format!(
            "{}: its values are discounted, so {} discounted values; pass --numeraire to undo that, or --discount to \
             approximate it",
            grid.name,
            if deal.added().is_empty() { "wrong-way risk follows" } else { "thresholds meet" }
        ));
    }
    if deal.funding.as_ref().is_some_and(Funding::is_of_curves) {
        notes.warn("without --discount, the whole of the borrowing and lending rates counts as a funding spread");
    }
}

pub fn on_results(deal: &Deal, prices: &Prices, notes: &mut Notes) -> Result<()> {
    prices.survival.iter().for_each(|fit| on_fit(fit, deal.party(fit.party), prices.paths, notes));
    // A standard error of zero must not pass for certainty.
    if prices.paths == 1 {
        notes.note("a single path gives no standard error, so zero is shown");
    }
    if deal.estimator == Estimator::Simulated {
        let probability = match prices.survival.iter().find(|fit| fit.party == Side::Counterparty) {
            Some(fit) => fit.default_probability,
            None => deal.counterparty.rated_default_probability(prices.exposure.horizon())?,
        };
        let defaults = prices.paths as f64 * probability;
        if defaults < FEW_DEFAULTS {
            notes.note(format!(
                "only about {defaults:.1} of the paths default, too few to trust; use more, or --estimator integrated"
            ));
        }
    }
    Ok(())
}

fn on_fit(fit: &SurvivalFit, party: &Party, paths: u64, notes: &mut Notes) {
    let side = fit.party;
    // With one rating there are no downgrades, and the two stresses are the same.
    let has_downgrades = party.stress == Stress::Downgrades && party.model.scale.ratings().len() > 1;
    if has_downgrades && fit.largest_mean_factor > LARGE_FACTOR {
        notes.warn(format!(
            "the {side}'s rates of downgrade and default are multiplied by a mean factor of up to {} to meet its \
             survival, which flatters triggers; --stress default is the cautious choice",
            trimmed(fit.largest_mean_factor, 1)
        ));
    }
    if fit.fitted_paths > 0 && fit.largest_miss.abs() > LARGE_MISS * fit.default_probability {
        notes.warn(format!(
            "over all {} paths, the {side}'s survival to {} misses its target by {} percentage points; the {} paths \
             that the levels were fitted on are unlike the rest",
            count(paths),
            tenor(fit.years),
            percent(fit.largest_miss, 3),
            count(fit.fitted_paths)
        ));
    }
}
