//! A piecewise-homogeneous Markov chain of ratings, and a model that holds one per measure.

mod format;
mod model;
mod tables;
mod transition;

pub use format::saved_model_len;
pub(crate) use model::ModelBuilder;
pub use model::{Measure, Model, model_len};
pub use tables::Chain;
pub(crate) use tables::ChainBuilder;
