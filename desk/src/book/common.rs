//! What holds for every netting set of a book, and how a run goes.

use std::sync::Arc;

use crate::choices::Stress;
use crate::error::Result;
use crate::input::Source;
use crate::model::{CdsConventions, RatingModel};
use crate::pricing::{DealSettings, Party, Values, Watcher, with_settings};

with_settings! {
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
        /// The cubes' values are present values already.
        pub discounted: bool,
        /// The numeraire of the cubes that have none of their own.
        pub numeraire: Option<Source>,
        /// The most paths to price of each cube.
        pub paths: Option<u64>,
    }
}

impl Common {
    /// With the integrated estimator and no discounting.
    pub fn new(bank: Party, model: impl Into<Arc<RatingModel>>, lgd: Option<f64>) -> Self {
        let (model, cds, stress) = (model.into(), CdsConventions::default(), Stress::Downgrades);
        with_settings! { Self { bank, model, lgd, cds, stress, discounted: false, numeraire: None, paths: None, } }
    }

    /// Replaces all of the settings that each netting set is priced with.
    pub fn set(&mut self, settings: DealSettings) {
        self.bank.set_rating_curve(settings.rating_curves);
        self.store(settings);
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
