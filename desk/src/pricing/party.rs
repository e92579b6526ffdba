//! The bank or its counterparty.

use std::ops::Range;
use std::sync::Arc;

use rxva_core::xva;

use super::{Grid, WrongWay};
use crate::choices::{Stress, Under};
use crate::error::Result;
use crate::model::{Curves, RatingModel};
use crate::text::numbers::trimmed;

/// One side of a deal. Parties may share a model through an [`Arc`].
#[derive(Clone)]
pub struct Party {
    pub(crate) model: Arc<RatingModel>,
    pub(crate) rating: usize,
    /// `None` for a bank that keeps its rating and cannot default.
    pub(crate) lgd: Option<f64>,
    /// The curve that its survival follows, in one row.
    pub(crate) curve: Option<Curves>,
    /// That curve is its rating's in the model's market, and not the name's own.
    pub(crate) has_rating_curve: bool,
    /// Makes its credit follow the exposure, or the exposure's driver if there is one.
    pub wrong_way: Option<WrongWay>,
    /// The rates that move to match its own curve, and under wrong-way risk.
    pub stress: Stress,
}

impl Party {
    /// The counterparty, by its rating today and its loss given default.
    pub fn counterparty(model: impl Into<Arc<RatingModel>>, rating: &str, lgd: f64) -> Result<Self> {
        let model = model.into();
        Ok(Self::new(model.rating("--counterparty", rating)?, model, Some(checked(lgd)?)))
    }

    /// The bank, likewise.
    pub fn bank(model: impl Into<Arc<RatingModel>>, rating: &str, lgd: f64) -> Result<Self> {
        Ok(Self { lgd: Some(checked(lgd)?), ..Self::default_free_bank(model, Some(rating))? })
    }

    /// A bank that keeps its rating, or else the best, and never defaults.
    pub fn default_free_bank(model: impl Into<Arc<RatingModel>>, rating: Option<&str>) -> Result<Self> {
        let model = model.into();
        Ok(Self::new(rating.map_or(Ok(0), |label| model.rating("--bank", label))?, model, None))
    }

    fn new(rating: usize, model: Arc<RatingModel>, lgd: Option<f64>) -> Self {
        Self { model, rating, lgd, curve: None, has_rating_curve: false, wrong_way: None, stress: Stress::Downgrades }
    }

    /// The party's model.
    pub fn model(&self) -> &RatingModel {
        &self.model
    }

    /// The library's party, which still lacks the levels of any wrong-way risk.
    pub(crate) fn for_library(&self, grid: &Grid) -> xva::Party<'_> {
        let Some(lgd) = self.lgd else {
            return xva::Party::DEFAULT_FREE;
        };
        let mut party = xva::Party::new(self.model.chain(Under::Q), self.rating, lgd);
        party.curve =
            self.curve.as_ref().map(|curve| xva::OwnCurve::new(&curve.tenors, &curve.default_probabilities[0]));
        if self.is_stressed() {
            (party.stress, party.slope) = (self.stress.into(), self.slope());
        }
        if self.follows_paths() && grid.driver.is_some() {
            party.driver = xva::Driver::Cube;
        }
        party
    }

    pub(crate) fn slope(&self) -> f64 {
        self.wrong_way.map_or(0.0, WrongWay::slope)
    }

    /// Whether its ratings depend on the path, so that its levels must be fitted on a sample of paths.
    pub(crate) fn follows_paths(&self) -> bool {
        self.lgd.is_some() && self.slope() != 0.0
    }

    /// Whether any of its model's rates are multiplied.
    pub(crate) fn is_stressed(&self) -> bool {
        self.curve.is_some() || self.follows_paths()
    }

    /// The model's ratings that the library's chain for this party has.
    pub(crate) fn reachable_ratings(&self) -> Range<usize> {
        if self.lgd.is_some() { 0..self.model.scale.ratings().len() } else { self.rating..self.rating + 1 }
    }

    /// The model's state for a state of the library's chain.
    pub(crate) fn state(&self, in_chain: u32) -> usize {
        self.reachable_ratings().start + in_chain as usize
    }

    /// The default probability of its rating in the model, whatever its own curve says.
    pub(crate) fn rated_default_probability(&self, years: f64) -> Result<f64> {
        Ok(self.model.default_probabilities(years)?[self.rating])
    }

    /// Its rating today, as the model spells it.
    pub fn rating_name(&self) -> &str {
        &self.model.scale.labels()[self.rating]
    }

    /// Its rating after a fall by some states, which stops short of default.
    pub(crate) fn rating_after_fall(&self, states: usize) -> &str {
        let ratings = self.model.scale.ratings();
        &ratings[(self.rating + states).min(ratings.len() - 1)]
    }

    pub(crate) fn in_words(&self) -> String {
        let facts = [
            Some(self.rating_name().to_owned()),
            Some(self.lgd.map_or("cannot default".to_owned(), |lgd| format!("LGD {}%", trimmed(100.0 * lgd, 2)))),
            self.curve
                .as_ref()
                .map(|_| format!("on its {} curve", if self.has_rating_curve { "rating's" } else { "own" })),
            self.wrong_way.map(|wrong_way| format!("rates {wrong_way}")),
        ];
        facts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

fn checked(lgd: f64) -> Result<f64> {
    ensure!((0.0..=1.0).contains(&lgd), "a loss given default of {lgd} is not from 0 to 1; write 60% as 0.6");
    Ok(lgd)
}
