//! The bank or its counterparty.

use std::ops::Range;

use rxva_core::xva;

use crate::flags::choices::Under;
use crate::model::RatingModel;
use crate::output::numbers::trimmed;

#[derive(Clone)]
pub struct Party {
    pub model: RatingModel,
    pub rating: usize,
    /// `None` for a bank that keeps its rating and cannot default.
    pub lgd: Option<f64>,
}

impl Party {
    pub fn for_library(&self) -> xva::Party<'_> {
        self.lgd.map_or(xva::Party::DEFAULT_FREE, |lgd| xva::Party::new(self.model.chain(Under::Q), self.rating, lgd))
    }

    /// The model's ratings that the library's chain for this party has.
    pub fn reachable_ratings(&self) -> Range<usize> {
        if self.lgd.is_some() { 0..self.model.scale.ratings().len() } else { self.rating..self.rating + 1 }
    }

    /// The model's state for a state of the library's chain.
    pub fn state(&self, in_chain: u32) -> usize {
        self.reachable_ratings().start + in_chain as usize
    }

    pub fn default_probability(&self, years: f64) -> anyhow::Result<f64> {
        let states = self.model.chains.states();
        Ok(self.model.transition(Under::Q, 0.0, years)?[(self.rating + 1) * states - 1])
    }

    pub fn rating_name(&self) -> &str {
        &self.model.scale.labels()[self.rating]
    }

    pub fn in_words(&self) -> String {
        match self.lgd {
            Some(lgd) => format!("{}, LGD {}%", self.rating_name(), trimmed(100.0 * lgd, 2)),
            None => format!("{}, cannot default", self.rating_name()),
        }
    }
}
