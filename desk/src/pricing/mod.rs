//! Prices a netting set: a [`Deal`] of two parties and their agreements, on an [`Exposure`].

mod advice;
mod agreement;
mod blame;
mod csa_file;
mod deal;
mod exposure;
mod fit_error;
mod fitting;
mod funding;
pub(crate) mod groups;
mod job;
mod levels;
mod outflows;
mod own_curve;
mod party;
mod prices;
mod request;
mod run;
mod sample;
mod sensitivities;
mod settings;
pub mod tables;
mod terms;
mod totals;
mod trace;
mod valuing;
mod wrong_way;

pub(crate) use agreement::Agreement;
pub use agreement::Kind;
use agreement::Terms;
pub use deal::Deal;
pub(crate) use exposure::Paths;
pub use exposure::{Brownian, Exposure, Grid, Values};
pub use funding::Funding;
use job::Job;
pub use levels::Levels;
pub use party::Party;
pub(crate) use prices::{Adjustment, ByAdjustment, Figure};
pub use prices::{
    Column, Estimate, FundingEstimate, Outflows, PathPrice, Peak, Price, Prices, RatingShare, Sensitivity, SurvivalFit,
};
pub use request::{Progress, Request, Watcher};
use sample::Sample;
pub(crate) use sensitivities::ONE_RATING_MOVES;
pub use settings::DealSettings;
pub(crate) use settings::{add_settings, with_settings};
pub use totals::Totals;
pub use trace::TraceRow;
pub(crate) use trace::with_tracer;
pub(crate) use valuing::{Valued, Variant};
pub use wrong_way::WrongWay;
