//! The market data that a model was calibrated to, in fractions and years.

use rxva_core::ErrorKind;
use rxva_core::market::CdsTerms;
use serde::{Deserialize, Serialize};

use super::contracts::{self, Contract};
use crate::choices::Accrual;
use crate::discount::Discount;
use crate::error::Result;
use crate::explain::explain;
use crate::input::{Date, RatingCurves};
use crate::notes::Notes;
use crate::text::{json, numbers};

#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Inputs {
    pub matrices: Vec<AgencyMatrix>,
    /// The identity change of measure has none.
    pub curves: Option<Curves>,
}

/// As published: what a row lacks of one was withdrawn.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AgencyMatrix {
    pub file: String,
    pub tenor: f64,
    pub matrix: Vec<Vec<f64>>,
}

/// A row for each rating but default, and a column for each tenor.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Curves {
    pub file: String,
    pub tenors: Vec<f64>,
    pub default_probabilities: Vec<Vec<f64>>,
    /// The quotes, if the probabilities were bootstrapped from them.
    pub spreads: Option<Vec<Vec<f64>>>,
    pub cds: Cds,
    /// What each tenor was quoted as, where it was moved to a standard contract's maturity.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub contracts: Vec<Contract>,
}

/// What links spreads to default probabilities.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cds {
    pub recovery: f64,
    pub accrual: Accrual,
    pub discount: Discount,
}

/// The terms on which spreads are quoted. By default the recovery is 40%, and nothing is discounted.
#[derive(Clone)]
#[non_exhaustive]
pub struct CdsConventions {
    /// The recovery that links spreads to default probabilities.
    pub recovery: f64,
    /// By default Act/360 where today's date is given, and plain year fractions where not.
    pub accrual: Option<Accrual>,
    /// The curve that both legs are discounted on.
    pub discount: Discount,
}

impl Default for CdsConventions {
    fn default() -> Self {
        Self { recovery: 0.4, accrual: None, discount: Discount::default() }
    }
}

impl CdsConventions {
    pub(crate) fn on(&self, as_of: Option<Date>) -> Result<Cds> {
        ensure!((0.0..1.0).contains(&self.recovery), "--recovery must be from 0 to below 100%");
        let accrual = self.accrual.unwrap_or(if as_of.is_some() { Accrual::Act360 } else { Accrual::YearFraction });
        Ok(Cds { recovery: self.recovery, accrual, discount: self.discount.clone() })
    }
}

impl Cds {
    pub(crate) fn terms(&self) -> Result<CdsTerms<'_>> {
        let mut terms = CdsTerms::new(self.recovery);
        (terms.discount, terms.accrual) = (self.discount.curve()?, self.accrual.into());
        Ok(terms)
    }

    pub(crate) fn in_words(&self) -> String {
        let accrual = if self.accrual == Accrual::Act360 { ", Act/360" } else { "" };
        format!("recovery {}%{accrual}, {}", numbers::trimmed(100.0 * self.recovery, 2), self.discount.in_words())
    }
}

impl Curves {
    pub(crate) fn from_probabilities(curves: RatingCurves, cds: Cds) -> Self {
        let default_probabilities = json::rows(&curves.values, curves.tenors.len());
        Self {
            file: curves.file,
            tenors: curves.tenors,
            default_probabilities,
            spreads: None,
            cds,
            contracts: Vec::new(),
        }
    }

    /// With `rolled_on`, the tenors mean the standard contracts of that day.
    pub(crate) fn from_spreads(
        mut curves: RatingCurves,
        cds: Cds,
        rolled_on: Option<Date>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let contracts = rolled_on.map_or(Ok(Vec::new()), |as_of| contracts::roll(&mut curves, as_of, notes))?;
        let RatingCurves { file, ratings, tenors, values, .. } = curves;
        let (terms, spreads) = (cds.terms()?, json::rows(&values, tenors.len()));
        let subject =
            |rating: String| if ratings.len() == 1 { file.clone() } else { format!("{file}, rating {rating}") };
        let bootstrap = |(rating, quotes): (&String, &Vec<f64>)| {
            let mut curve = vec![0.0; tenors.len()];
            terms.default_probabilities(&tenors, quotes, &mut curve).map(|()| curve).map_err(|mut error| {
                let contract = error.index.and_then(|index| contracts.get(index as usize));
                error.years = contract.map(|contract| contract.tenor).or(error.years);
                let remedy = match error.kind {
                    ErrorKind::NegativeHazard => "; raise this quote, or remove the tenor",
                    ErrorKind::UnreachableSpread => "; check the quote, --spread-unit and --recovery",
                    _ => "",
                };
                error!("{}{remedy}", explain(error, &subject(rating.clone()), &[]))
            })
        };
        let default_probabilities = ratings.iter().zip(&spreads).map(bootstrap).collect::<Result<_>>()?;
        Ok(Self { file, tenors, default_probabilities, spreads: Some(spreads), cds, contracts })
    }

    /// The tenor with this index, as the user's file has it.
    pub(crate) fn quoted_tenor(&self, index: usize) -> f64 {
        self.contracts.get(index).map_or(self.tenors[index], |contract| contract.tenor)
    }
}
