//! Where a model's ratings go and default, on a ladder of horizons. Every netting set of a book asks, so it is kept.

use std::sync::OnceLock;

use super::RatingModel;
use crate::choices::Under;
use crate::error::Result;

const RUNGS_PER_DOUBLING: f64 = 4.0;
/// From about six days to 861 years.
const FIRST_RUNG: f64 = 1.0 / 64.0;
const RUNGS: usize = 64;

#[derive(Clone)]
pub struct Outlooks(Vec<OnceLock<Outlook>>);

/// Under the risk-neutral measure.
#[derive(Clone)]
pub struct Outlook {
    pub years: f64,
    /// As [`RatingModel::transition`] gives it.
    pub transition: Vec<f64>,
    /// As [`RatingModel::pre_default`] gives it.
    pub pre_default: Vec<f64>,
}

impl Default for Outlooks {
    fn default() -> Self {
        Self(vec![OnceLock::new(); RUNGS])
    }
}

impl RatingModel {
    /// That at the rung nearest to `years`, which is within 10% of it.
    pub(crate) fn outlook(&self, years: f64) -> Result<&Outlook> {
        let rung = ((RUNGS_PER_DOUBLING * libm::log2(years / FIRST_RUNG)).round() as usize).min(RUNGS - 1);
        if let Some(known) = self.outlooks.0[rung].get() {
            return Ok(known);
        }
        let years = FIRST_RUNG * libm::exp2(rung as f64 / RUNGS_PER_DOUBLING);
        let (transition, pre_default) = (self.transition(Under::Q, 0.0, years)?, self.pre_default(Under::Q, years)?);
        Ok(self.outlooks.0[rung].get_or_init(|| Outlook { years, transition, pre_default }))
    }
}
