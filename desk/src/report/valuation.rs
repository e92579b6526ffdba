//! All the pricing that the report shows, from one pass over the paths.

use std::sync::Arc;

use rayon::prelude::*;

use crate::choices::{ChangeOfMeasure, Choice, Stress};
use crate::error::Result;
use crate::message::Message;
use crate::model::{Calibration, RatingModel};
use crate::notes::{Level, Notes};
use crate::pricing::{Deal, Exposure, Party, Paths, Prices, Request, Valued, Variant};

/// The exposure values that are kept to choose a path from.
const KEPT_VALUES: usize = 1 << 18;

pub struct Valuation {
    pub deal: Deal,
    pub prices: Prices,
    /// The deal under each other change of measure.
    pub alternatives: Vec<(Deal, Prices)>,
    /// The deal under each way in which its credit could move, its own among them, if any rates are stressed.
    pub stresses: Vec<(Assumption, Prices)>,
    pub first_paths: Vec<Paths<'static>>,
    /// Those of the pricing. Whoever reads the page may not have seen them when it was written.
    pub warnings: Vec<Message>,
}

/// How the parties' credit moves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Assumption {
    Independent,
    Stressed(Stress),
}

impl Valuation {
    /// The agreement that the figures follow: the user's first, or perfect collateral if there is none.
    pub const FEATURED: usize = 1;

    pub fn of(mut deal: Deal, exposure: Exposure<'_>, request: &Request<'_>, notes: &mut Notes) -> Result<Self> {
        deal.baselines = true;
        let mut variants = under_other_measures(&deal, notes);
        let (measures, assumptions) = (variants.len(), Assumption::all_for(&deal));
        variants.extend(assumptions.iter().map(|assumption| assumption.applied_to(&deal)));
        let feed = exposure.open(&deal)?;
        let first = feed.handed_out().start;
        let keep = first..first.saturating_add((KEPT_VALUES / feed.grid().dates.len()).max(1) as u64);
        let request = Request { profiles: true, ..*request };
        let mut own_notes = Notes::default();
        let valued = deal.price_beside(&variants, feed, &request, keep, &mut own_notes);
        let told = own_notes.take();
        notes.add_all(&told);
        let Valued { prices, variants: mut priced, kept } = valued?;
        let stresses = assumptions.into_iter().zip(priced.split_off(measures));
        let alternatives = variants.into_iter().zip(priced);
        Ok(Self {
            deal: deal.as_priced(&prices),
            warnings: told.into_iter().filter(|note| note.level == Level::Warning).map(|note| note.message).collect(),
            prices,
            alternatives: alternatives.filter_map(|(variant, prices)| Some((variant.deal, prices?))).collect(),
            stresses: stresses.filter_map(|(assumption, prices)| Some((assumption, prices?))).collect(),
            first_paths: kept,
        })
    }

    pub fn horizon(&self) -> f64 {
        self.prices.exposure.horizon()
    }
}

impl Assumption {
    fn all_for(deal: &Deal) -> Vec<Self> {
        let is_stressed = deal.bank.is_stressed() || deal.counterparty.is_stressed();
        let stresses = Stress::ALL.iter().filter(|_| is_stressed).map(|&stress| Self::Stressed(stress));
        deal.follows_paths().then_some(Self::Independent).into_iter().chain(stresses).collect()
    }

    fn applied_to(self, deal: &Deal) -> Variant {
        let mut deal = deal.clone();
        for party in [&mut deal.bank, &mut deal.counterparty] {
            match self {
                Self::Independent => party.wrong_way = None,
                Self::Stressed(stress) => party.stress = stress,
            }
        }
        let name = match self {
            Self::Independent => "independence".to_owned(),
            Self::Stressed(stress) => format!("--stress {stress}"),
        };
        Variant { name, deal }
    }
}

/// The record of a party's model, if that was fitted to a market.
pub fn fit_of(party: &Party) -> Option<&Calibration> {
    party.model.calibration.as_ref().filter(|record| record.inputs.curves.is_some())
}

fn under_other_measures(deal: &Deal, notes: &mut Notes) -> Vec<Variant> {
    let Some(own) = fit_of(&deal.counterparty).map(|record| record.options.measure) else {
        return Vec::new();
    };
    let measures = [ChangeOfMeasure::Exponential, ChangeOfMeasure::Jlt, ChangeOfMeasure::Nearest];
    let others = measures.into_par_iter().filter(|&measure| measure != own);
    let deals: Vec<_> = others.map(|measure| (measure, under(deal, measure))).collect();
    let variant = |(measure, deal): (ChangeOfMeasure, Result<Deal>)| {
        let deal = deal.inspect_err(|error| notes.note(format!("the report leaves out {measure}: {error}"))).ok()?;
        Some(Variant { name: measure.to_string(), deal })
    };
    deals.into_iter().filter_map(variant).collect()
}

fn under(deal: &Deal, measure: ChangeOfMeasure) -> Result<Deal> {
    let refit = |party: &Party| match fit_of(party) {
        Some(record) => {
            RatingModel::fit(&party.model.scale, &record.inputs, record.options.under(measure)).map(Into::into)
        }
        None => Ok(party.model.clone()),
    };
    let mut other = deal.clone();
    other.counterparty.model = refit(&deal.counterparty)?;
    let shares_model = Arc::ptr_eq(&deal.bank.model, &deal.counterparty.model);
    other.bank.model = if shares_model { other.counterparty.model.clone() } else { refit(&deal.bank)? };
    Ok(other)
}
