//! All the pricing that the report shows, from one pass over the paths.

use anyhow::Result;
use rayon::prelude::*;

use crate::flags::choices::ChangeOfMeasure;
use crate::model::{Calibration, RatingModel};
use crate::output;
use crate::pricing::{self, Deal, Exposure, Party, Paths, Prices, Request};

/// The exposure values that are kept to choose a path from.
const KEPT_VALUES: usize = 1 << 18;

pub struct Valuation {
    pub deal: Deal,
    pub exposure: Exposure,
    pub prices: Prices,
    /// The deal under each other change of measure.
    pub alternatives: Vec<(Deal, Prices)>,
    pub first_paths: Vec<Paths>,
}

impl Valuation {
    /// The agreement that the figures follow: the user's first, or perfect collateral if there is none.
    pub const FEATURED: usize = 1;

    pub fn of(deal: Deal, exposure: Exposure, sensitivities: bool) -> Result<Self> {
        let price = if sensitivities { pricing::price_with_sensitivities } else { pricing::price };
        let others = under_other_measures(&deal);
        let mut requests = vec![Request { deal: &deal, shifts: &[], profiles: true }];
        requests.extend(others.iter().map(|deal| Request { deal, shifts: &[], profiles: false }));
        let keep = 0..(KEPT_VALUES / exposure.dates.len()).max(1) as u64;
        let (mut prices, first_paths) = price(&requests, &exposure, keep)?;
        let own = prices.remove(0);
        Ok(Self { deal, exposure, prices: own, alternatives: others.into_iter().zip(prices).collect(), first_paths })
    }

    pub fn horizon(&self) -> f64 {
        self.exposure.horizon()
    }
}

/// The record of a party's model, if that was fitted to a market.
pub fn fit_of(party: &Party) -> Option<&Calibration> {
    party.model.calibration.as_ref().filter(|record| record.inputs.curves.is_some())
}

fn under_other_measures(deal: &Deal) -> Vec<Deal> {
    let Some(own) = fit_of(&deal.counterparty).map(|record| record.options.measure) else {
        return Vec::new();
    };
    let measures = [ChangeOfMeasure::Exponential, ChangeOfMeasure::Jlt, ChangeOfMeasure::Nearest];
    let others = measures.into_par_iter().filter(|&measure| measure != own);
    let deals: Vec<_> = others.map(|measure| (measure, under(deal, measure))).collect();
    let left_out = |measure, error: &anyhow::Error| output::note(format!("the report leaves out {measure}: {error:#}"));
    deals.into_iter().filter_map(|(measure, deal)| deal.inspect_err(|error| left_out(measure, error)).ok()).collect()
}

fn under(deal: &Deal, measure: ChangeOfMeasure) -> Result<Deal> {
    let refit = |party: &Party| match fit_of(party) {
        Some(record) => RatingModel::calibrate(&party.model.scale, &record.inputs, record.options.under(measure), None),
        None => Ok(party.model.clone()),
    };
    let mut other = deal.clone();
    other.counterparty.model = refit(&deal.counterparty)?;
    let shares_model = deal.bank.model.scale == deal.counterparty.model.scale;
    other.bank.model = if shares_model { other.counterparty.model.clone() } else { refit(&deal.bank)? };
    Ok(other)
}
