//! What holds for every netting set of a book, and how a run goes.

use std::sync::Arc;

use crate::choices::{Estimator, Stress};
use crate::discount::Discount;
use crate::error::Result;
use crate::input::Source;
use crate::model::{CdsConventions, RatingModel};
use crate::pricing::{Funding, Party, Values, Watcher};

/// The bank, the market and the estimator, and what stands in for a row's empty cells.
#[derive(Clone)]
#[non_exhaustive]
pub struct Common {
    /// The bank, with any curve and wrong-way risk of its own.
    pub bank: Party,
    /// The model of the counterparties that have none of their own.
    pub model: Arc<RatingModel>,
    /// The loss given default of those that have none of their own.
    pub lgd: Option<f64>,
    /// The terms of the counterparties' own spreads.
    pub cds: CdsConventions,
    /// The rates that move to meet a counterparty's own curve, and under wrong-way risk.
    pub stress: Stress,
    /// The curve that losses are discounted on.
    pub discount: Discount,
    /// With it, FCA, FBA and FVA are priced too.
    pub funding: Option<Funding>,
    /// Holds each party's terms at today's rating, with no termination.
    pub freeze_triggers: bool,
    /// How the ratings are averaged over.
    pub estimator: Estimator,
    /// Each set's own seed is [`seed_of`](super::seed_of) its name and this.
    pub seed: u64,
    /// The lag in years of the lagged cubes that have none of their own.
    pub margin_period: Option<f64>,
    /// The cubes' values are present values already.
    pub discounted: bool,
    /// The numeraire of the cubes that have none of their own.
    pub numeraire: Option<Source>,
    /// The most paths to price of each cube.
    pub paths: Option<u64>,
}

impl Common {
    /// With the integrated estimator and no discounting.
    pub fn new(bank: Party, model: impl Into<Arc<RatingModel>>, lgd: Option<f64>) -> Self {
        Self {
            bank,
            model: model.into(),
            lgd,
            cds: CdsConventions::default(),
            stress: Stress::Downgrades,
            discount: Discount::default(),
            funding: None,
            freeze_triggers: false,
            estimator: Estimator::Integrated,
            seed: 0,
            margin_period: None,
            discounted: false,
            numeraire: None,
            paths: None,
        }
    }
}

/// Gives the cube in memory that a cell names, or `None` if the cell names a file.
pub type Cubes<'a> = &'a (dyn Fn(&str) -> Option<Result<Values<'a>>> + Sync);

/// By default, each set is priced under its own agreement alone, from files.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Request<'a> {
    /// Also each set's CVA with no collateral, and with its triggers frozen.
    pub savings: bool,
    /// Cubes that are in memory.
    pub cubes: Option<Cubes<'a>>,
    /// Follows the whole book's run, and may stop it.
    pub watcher: Option<Watcher<'a>>,
}
