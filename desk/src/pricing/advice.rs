//! What the user should know before trusting a price.

use super::{Deal, Grid};
use crate::choices::Estimator;
use crate::error::Result;
use crate::model::{Calibration, RatingModel};
use crate::notes::Notes;
use crate::text::numbers::tenor;

/// With fewer defaults than this, the simulated estimator's standard error is itself unreliable.
const FEW_DEFAULTS: f64 = 10.0;

pub fn on_inputs(deal: &Deal, grid: &Grid, notes: &mut Notes) {
    for party in [&deal.counterparty, &deal.bank] {
        // Whoever prices may not be whoever saw the warning at calibration.
        if let Some(complaint) = party.model.calibration.as_ref().and_then(Calibration::complaint) {
            notes.warn(format!("{}: {complaint}", party.model.scale.file()));
        }
    }
    if grid.is_discounted && deal.discount.tenors.is_empty() && deal.agreements.len() > 2 {
        notes.note(format!(
            "{}: its values are discounted, so thresholds meet discounted values; pass --discount to undo that",
            grid.name
        ));
    }
    for party in [&deal.counterparty, &deal.bank].into_iter().filter(|party| party.lgd.is_some()) {
        on_reach(&party.model, grid.horizon(), notes);
    }
}

/// Says where a calibrated model prices without the market behind it.
fn on_reach(model: &RatingModel, horizon: f64, notes: &mut Notes) {
    let file = model.scale.file();
    match model.calibration.as_ref().map(|record| record.inputs.curves.as_ref().and_then(|curves| curves.tenors.last()))
    {
        Some(None) => notes.note(format!("{file}: it is not fitted to a market, so it prices with historical rates")),
        Some(Some(&last)) if horizon > last + 1.0 / 52.0 => notes.note(format!(
            "{file}: its curves end at {}, and the exposure at {}; the last rates go on",
            tenor(last),
            tenor(horizon)
        )),
        _ => {}
    }
}

/// A standard error of zero must not pass for certainty.
pub fn on_sample(deal: &Deal, grid: &Grid, paths: u64, notes: &mut Notes) -> Result<()> {
    if paths == 1 {
        notes.note("a single path gives no standard error, so zero is shown");
    }
    if deal.estimator == Estimator::Simulated {
        let defaults = paths as f64 * deal.counterparty.default_probability(grid.horizon())?;
        if defaults < FEW_DEFAULTS {
            notes.note(format!(
                "only about {defaults:.1} of the paths default, too few to trust; use more, or --estimator integrated"
            ));
        }
    }
    Ok(())
}
