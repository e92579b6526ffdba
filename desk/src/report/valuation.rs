//! All the pricing that the report shows, from one pass over the paths.

use rayon::prelude::*;

use crate::choices::ChangeOfMeasure;
use crate::error::Result;
use crate::model::{Calibration, RatingModel};
use crate::notes::Notes;
use crate::pricing::{Deal, Exposure, Party, Paths, Prices, Request, Valued};

/// The exposure values that are kept to choose a path from.
const KEPT_VALUES: usize = 1 << 18;

pub struct Valuation {
    pub deal: Deal,
    pub prices: Prices,
    /// The deal under each other change of measure.
    pub alternatives: Vec<(Deal, Prices)>,
    pub first_paths: Vec<Paths<'static>>,
}

impl Valuation {
    /// The agreement that the figures follow: the user's first, or perfect collateral if there is none.
    pub const FEATURED: usize = 1;

    pub fn of(deal: Deal, exposure: Exposure<'_>, request: &Request<'_>, notes: &mut Notes) -> Result<Self> {
        let others = under_other_measures(&deal, notes);
        let feed = exposure.open(&deal)?;
        let first = feed.handed_out().start;
        let keep = first..first.saturating_add((KEPT_VALUES / feed.grid().dates.len()).max(1) as u64);
        let request = Request { profiles: true, ..*request };
        let Valued { prices, variants, kept } = deal.price_beside(&others, &feed, &request, keep, notes)?;
        Ok(Self { deal, prices, alternatives: others.into_iter().zip(variants).collect(), first_paths: kept })
    }

    pub fn horizon(&self) -> f64 {
        self.prices.exposure.horizon()
    }
}

/// The record of a party's model, if that was fitted to a market.
pub fn fit_of(party: &Party) -> Option<&Calibration> {
    party.model.calibration.as_ref().filter(|record| record.inputs.curves.is_some())
}

fn under_other_measures(deal: &Deal, notes: &mut Notes) -> Vec<Deal> {
    let Some(own) = fit_of(&deal.counterparty).map(|record| record.options.measure) else {
        return Vec::new();
    };
    let measures = [ChangeOfMeasure::Exponential, ChangeOfMeasure::Jlt, ChangeOfMeasure::Nearest];
    let others = measures.into_par_iter().filter(|&measure| measure != own);
    let deals: Vec<_> = others.map(|measure| (measure, under(deal, measure))).collect();
    let mut left_out = |measure, error: &crate::Error| notes.note(format!("the report leaves out {measure}: {error}"));
    deals.into_iter().filter_map(|(measure, deal)| deal.inspect_err(|error| left_out(measure, error)).ok()).collect()
}

fn under(deal: &Deal, measure: ChangeOfMeasure) -> Result<Deal> {
    let refit = |party: &Party| match fit_of(party) {
        Some(record) => {
            RatingModel::fit(&party.model.scale, &record.inputs, record.options.under(measure), None).map(Into::into)
        }
        None => Ok(party.model.clone()),
    };
    let mut other = deal.clone();
    other.counterparty.model = refit(&deal.counterparty)?;
    let shares_model = deal.bank.model.scale == deal.counterparty.model.scale;
    other.bank.model = if shares_model { other.counterparty.model.clone() } else { refit(&deal.bank)? };
    Ok(other)
}
