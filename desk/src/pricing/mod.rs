//! Prices a netting set: a [`Deal`] of two parties and their agreements, on an [`Exposure`].

mod advice;
mod agreement;
mod csa_file;
mod deal;
mod exposure;
mod files;
mod job;
mod party;
mod prices;
mod request;
mod run;
mod sensitivities;
pub mod tables;
mod totals;
mod trace;
mod valuing;

pub use agreement::Kind;
pub(crate) use agreement::{Agreement, Terms};
pub use deal::Deal;
pub(crate) use exposure::Paths;
pub use exposure::{Brownian, Exposure, Grid, Values};
pub(crate) use job::Job;
pub use party::Party;
pub use prices::{Column, Estimate, Price, Prices, RatingShare, Sensitivity};
pub use request::{Progress, Request, Watcher};
pub use totals::Totals;
pub use trace::TraceRow;
pub(crate) use trace::with_tracer;
pub(crate) use valuing::Valued;
