//! The bank or its counterparty.

use std::ops::Range;
use std::sync::Arc;

use rxva_core::xva;

use crate::choices::Under;
use crate::error::Result;
use crate::model::RatingModel;
use crate::text::numbers::trimmed;

/// One side of a deal. Parties may share a model through an [`Arc`].
#[derive(Clone)]
pub struct Party {
    pub(crate) model: Arc<RatingModel>,
    pub(crate) rating: usize,
    /// `None` for a bank that keeps its rating and cannot default.
    pub(crate) lgd: Option<f64>,
}

impl Party {
    /// The counterparty, by its rating today and its loss given default.
    pub fn counterparty(model: impl Into<Arc<RatingModel>>, rating: &str, lgd: f64) -> Result<Self> {
        let model = model.into();
        Ok(Self { rating: model.rating("--counterparty", rating)?, model, lgd: Some(checked(lgd)?) })
    }

    /// The bank, likewise.
    pub fn bank(model: impl Into<Arc<RatingModel>>, rating: &str, lgd: f64) -> Result<Self> {
        Ok(Self { lgd: Some(checked(lgd)?), ..Self::default_free_bank(model, Some(rating))? })
    }

    /// A bank that keeps its rating, or else the best, and never defaults.
    pub fn default_free_bank(model: impl Into<Arc<RatingModel>>, rating: Option<&str>) -> Result<Self> {
        let model = model.into();
        Ok(Self { rating: rating.map_or(Ok(0), |label| model.rating("--bank", label))?, model, lgd: None })
    }

    /// The party's model.
    pub fn model(&self) -> &RatingModel {
        &self.model
    }

    pub(crate) fn for_library(&self) -> xva::Party<'_> {
        self.lgd.map_or(xva::Party::DEFAULT_FREE, |lgd| xva::Party::new(self.model.chain(Under::Q), self.rating, lgd))
    }

    /// The model's ratings that the library's chain for this party has.
    pub(crate) fn reachable_ratings(&self) -> Range<usize> {
        if self.lgd.is_some() { 0..self.model.scale.ratings().len() } else { self.rating..self.rating + 1 }
    }

    /// The model's state for a state of the library's chain.
    pub(crate) fn state(&self, in_chain: u32) -> usize {
        self.reachable_ratings().start + in_chain as usize
    }

    pub(crate) fn default_probability(&self, years: f64) -> Result<f64> {
        let states = self.model.chains.states();
        Ok(self.model.transition(Under::Q, 0.0, years)?[(self.rating + 1) * states - 1])
    }

    /// Its rating today, as the model spells it.
    pub fn rating_name(&self) -> &str {
        &self.model.scale.labels()[self.rating]
    }

    pub(crate) fn in_words(&self) -> String {
        match self.lgd {
            Some(lgd) => format!("{}, LGD {}%", self.rating_name(), trimmed(100.0 * lgd, 2)),
            None => format!("{}, cannot default", self.rating_name()),
        }
    }
}

fn checked(lgd: f64) -> Result<f64> {
    ensure!((0.0..=1.0).contains(&lgd), "a loss given default of {lgd} is not from 0 to 1; write 60% as 0.6");
    Ok(lgd)
}
