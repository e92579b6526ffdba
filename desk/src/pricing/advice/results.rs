//! What the prices themselves say of how far they can be trusted.

use rxva_core::xva::Pricer;

use super::draws;
use crate::choices::{Estimator, Side};
use crate::error::Result;
use crate::notes::Notes;
use crate::pricing::{Deal, Prices, SurvivalFit};
use crate::text::numbers::{count, percent, tenor};

/// With fewer defaults than this, the simulated estimator's standard error is itself unreliable.
const FEW_DEFAULTS: f64 = 10.0;
/// A miss in survival of this share of the probability of default moves CVA about as much.
const LARGE_MISS: f64 = 0.05;

pub fn on_results(deal: &Deal, pricer: &Pricer<'_>, prices: &Prices, notes: &mut Notes) -> Result<()> {
    prices.survival.iter().for_each(|fit| on_fit(fit, prices.paths, notes));
    if let Some(levels) = deal.levels.as_ref().filter(|_| deal.follows_paths()) {
        notes.note(format!(
            "{}: the standard errors leave out the error of levels that were passed in, so they may be too small or \
             too large; without --levels they include it",
            levels.name()
        ));
    }
    // A standard error of zero must not pass for certainty.
    if prices.paths == 1 {
        notes.note("a single path gives no standard error, so zero is shown");
    }
    if prices.stays_discounted && !prices.by_agreement[0].profiles.is_empty() {
        notes.warn(format!(
            "{}: its values are discounted, and so are the PFE, the effective EE and EPE, and the collateral and \
             outflows by date; pass --numeraire or --discount to undo that",
            prices.exposure.name
        ));
    }
    if deal.estimator != Estimator::Simulated {
        return draws::on_migrations(deal, pricer, prices, notes);
    }
    let defaults = prices.paths as f64 * prices.default_probability(deal, Side::Counterparty)?;
    if defaults < FEW_DEFAULTS {
        notes.note(format!(
            "only about {defaults:.1} of the paths default, too few to trust; use more, or --estimator integrated"
        ));
    }
    Ok(())
}

impl Prices {
    /// A party's probability of default by the last date, as it was priced.
    pub(super) fn default_probability(&self, deal: &Deal, side: Side) -> Result<f64> {
        match self.survival.iter().find(|fit| fit.party == side) {
            Some(fit) => Ok(fit.default_probability),
            None => deal.party(side).rated_default_probability(self.exposure.horizon()),
        }
    }
}

fn on_fit(fit: &SurvivalFit, paths: u64, notes: &mut Notes) {
    let side = fit.party;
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
