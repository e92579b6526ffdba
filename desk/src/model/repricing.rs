//! The market's curves beside the model's.

use serde::Serialize;

use super::{Curves, RatingModel};
use crate::error::Result;

#[derive(Serialize)]
#[non_exhaustive]
pub struct Repricing {
    pub tenors: Vec<f64>,
    pub market: Quotes,
    pub model: Quotes,
}

/// Fractions: a row for each rating but default, and a column for each tenor.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Quotes {
    pub default_probabilities: Vec<Vec<f64>>,
    /// A curve on which default is certain has no spreads.
    pub spreads: Vec<Option<Vec<f64>>>,
}

impl RatingModel {
    /// The curves that it was fitted to, beside its own. `None` if it was fitted to none.
    pub fn repricing(&self) -> Result<Option<Repricing>> {
        let curves = self.calibration.as_ref().and_then(|record| record.inputs.curves.as_ref());
        curves.map(|curves| Repricing::of(self, curves)).transpose()
    }
}

impl Repricing {
    pub(crate) fn of(model: &RatingModel, curves: &Curves) -> Result<Self> {
        let mut fitted = vec![Vec::<f64>::new(); model.scale.ratings().len()];
        for &tenor in &curves.tenors {
            for (curve, probability) in fitted.iter_mut().zip(model.default_probabilities(tenor)?) {
                // Rounding can make a level curve fall by an ulp, and no spread gives a falling curve.
                curve.push(probability.max(curve.last().copied().unwrap_or(0.0)));
            }
        }
        let terms = curves.cds.terms()?;
        let quotes = |default_probabilities: Vec<Vec<f64>>| {
            let spreads = |curve: &Vec<f64>| {
                let mut spreads = vec![0.0; curve.len()];
                terms.par_spreads(&curves.tenors, curve, &mut spreads).ok().map(|()| spreads)
            };
            Quotes { spreads: default_probabilities.iter().map(spreads).collect(), default_probabilities }
        };
        let (market, model) = (quotes(curves.default_probabilities.clone()), quotes(fitted));
        Ok(Self { tenors: curves.tenors.clone(), market, model })
    }

    /// The model's spread less the market's.
    pub fn spread_error(&self, rating: usize, tenor: usize) -> Option<f64> {
        Some(self.model.spreads[rating].as_ref()?[tenor] - self.market.spreads[rating].as_ref()?[tenor])
    }
}
