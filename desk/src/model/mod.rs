//! A model with its rating names and the record of how it was calibrated.

mod calibrate;
mod contracts;
mod diagnostics;
mod extraction;
mod file;
mod import;
mod inputs;
mod market;
mod outlook;
mod repricing;
mod settings;
pub(crate) mod tables;
mod weights;

use rxva_core::chain::{Chain, Model, model_len};
use rxva_core::limits::MAX_STATES;
use serde::{Deserialize, Serialize};

use crate::choices::Under;
use crate::error::Result;
use crate::explain::explain;
use crate::input::{RatingMatrix, Scale, Source};
use crate::text::numbers::tenor;
pub use contracts::Contract;
pub use diagnostics::{Diagnostics, MatrixFit, Outcome, PeriodFit, Violation};
pub use inputs::{AgencyMatrix, Cds, CdsConventions, Curves, Inputs};
pub use market::{Market, MarketFiles};
pub use repricing::{Quotes, Repricing};
pub use settings::{Settings, Weight};

/// Rating chains under P and Q, with their names.
#[derive(Clone)]
pub struct RatingModel {
    pub(crate) scale: Scale,
    pub(crate) chains: Model<Vec<f64>>,
    pub(crate) calibration: Option<Calibration>,
    outlooks: outlook::Outlooks,
}

/// Enough to calibrate the model again, and how well it fitted.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Calibration {
    pub inputs: Inputs,
    pub options: Settings,
    pub diagnostics: Diagnostics,
}

impl RatingModel {
    /// Takes a row-major generator for each period under P, under Q and as extracted.
    fn from_generators(scale: Scale, ends: &[f64], [p, q, extracted]: [&[f64]; 3]) -> rxva_core::Result<Self> {
        let states = scale.labels().len();
        let storage = vec![0.0; model_len(states, ends.len())?];
        let chains = Model::from_all_generators(states, ends, p, q, extracted, storage)?;
        Ok(Self { scale, chains, calibration: None, outlooks: Default::default() })
    }

    /// The states' names.
    pub fn scale(&self) -> &Scale {
        &self.scale
    }

    /// The library's model.
    pub fn chains(&self) -> &Model<Vec<f64>> {
        &self.chains
    }

    /// How it was fitted. A model of the user's own generators has no such record.
    pub fn calibration(&self) -> Option<&Calibration> {
        self.calibration.as_ref()
    }

    /// One of the three chains.
    pub fn chain(&self, under: Under) -> Chain<'_> {
        self.chains.chain(under.into())
    }

    /// The end of the last period.
    pub fn last_tenor(&self) -> f64 {
        self.chains.period_ends().last().copied().unwrap_or_default()
    }

    /// The row-major transition matrix between two times.
    pub fn transition(&self, under: Under, from: f64, to: f64) -> Result<Vec<f64>> {
        let mut matrix = vec![0.0; self.scale.labels().len().pow(2)];
        self.chain(under).transition_into(from, to, &mut matrix).map_err(|error| self.explain(error))?;
        Ok(matrix)
    }

    /// Each rating's risk-neutral probability of default within `years`.
    pub(crate) fn default_probabilities(&self, years: f64) -> Result<Vec<f64>> {
        let (matrix, default) = (self.transition(Under::Q, 0.0, years)?, self.scale.ratings().len());
        Ok(matrix.chunks(default + 1).take(default).map(|row| row[default]).collect())
    }

    /// The probability of default within `horizon`: a row for each rating today, a column for each rating before default.
    pub fn pre_default(&self, under: Under, horizon: f64) -> Result<Vec<f64>> {
        let mut matrix = vec![0.0; self.scale.ratings().len().pow(2)];
        self.chain(under).pre_default(horizon, &mut matrix).map_err(|error| self.explain(error))?;
        Ok(matrix)
    }

    /// The index of a rating that the user named. Default is not one, and an error blames `flag`.
    pub fn rating(&self, flag: &str, label: &str) -> Result<usize> {
        let index = self.scale.position(label).map_err(|error| error!("{flag}: {error}"))?;
        ensure!(index < self.scale.ratings().len(), "{flag}: `{label}` is default; name a rating above it");
        Ok(index)
    }

    /// Blames the model's file for one of the library's errors.
    pub fn explain(&self, error: rxva_core::Error) -> crate::Error {
        explain(error, self.scale.file(), self.scale.labels())
    }
}

/// The scale of the first matrix that names its ratings, or else of the first.
fn common_scale<'a>(matrices: impl IntoIterator<Item = &'a RatingMatrix>) -> Result<Scale> {
    let named = matrices.into_iter().map(|matrix| &matrix.scale).min_by_key(|scale| scale.is_numbered());
    let scale = named.ok_or_else(|| error!("there is no matrix"))?;
    let (file, states) = (scale.file(), scale.labels().len());
    ensure!(states <= MAX_STATES, "{file}: it has {states} states, and the limit is {MAX_STATES}; merge some ratings");
    Ok(scale.clone())
}

/// Files with their tenors, in order of time.
fn by_tenor<'a>(flag: &str, files: &'a [(f64, Source)]) -> Result<Vec<&'a (f64, Source)>> {
    let mut files: Vec<_> = files.iter().collect();
    files.sort_by(|one, other| one.0.total_cmp(&other.0));
    if let Some([(years, one), (_, other)]) = files.windows(2).find(|pair| pair[1].0 - pair[0].0 < 1e-9) {
        bail!("{flag} gives the tenor {} to both {} and {}; remove one", tenor(*years), one.name(), other.name());
    }
    Ok(files)
}
