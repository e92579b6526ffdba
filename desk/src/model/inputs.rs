//! The market data that a model was calibrated to, in fractions and years.

use rxva_core::ErrorKind;
use rxva_core::market::CdsTerms;
use serde::{Deserialize, Serialize};

use crate::choices::Accrual;
use crate::discount::Discount;
use crate::error::Result;
use crate::explain::explain;
use crate::input::RatingCurves;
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
}

/// What links spreads to default probabilities.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cds {
    pub recovery: f64,
    pub accrual: Accrual,
    pub discount: Discount,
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
        Self { file: curves.file, tenors: curves.tenors, default_probabilities, spreads: None, cds }
    }

    pub(crate) fn from_spreads(curves: RatingCurves, cds: Cds) -> Result<Self> {
        let RatingCurves { file, ratings, tenors, values, .. } = curves;
        let (terms, spreads) = (cds.terms()?, json::rows(&values, tenors.len()));
        let bootstrap = |(rating, quotes): (&String, &Vec<f64>)| {
            let mut curve = vec![0.0; tenors.len()];
            terms.default_probabilities(&tenors, quotes, &mut curve).map(|()| curve).map_err(|error| {
                let remedy = match error.kind {
                    ErrorKind::NegativeHazard => "; raise this quote, or remove the tenor",
                    ErrorKind::UnreachableSpread => "; check the quote, --spread-unit and --recovery",
                    _ => "",
                };
                error!("{}{remedy}", explain(error, &format!("{file}, rating {rating}"), &[]))
            })
        };
        let default_probabilities = ratings.iter().zip(&spreads).map(bootstrap).collect::<Result<_>>()?;
        Ok(Self { file, tenors, default_probabilities, spreads: Some(spreads), cds })
    }
}
