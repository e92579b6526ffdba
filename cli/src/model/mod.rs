//! A model with its rating names and the record of how it was calibrated.

mod calibrate;
mod diagnostics;
mod file;
mod inputs;
mod repricing;
mod settings;
pub mod tables;

use anyhow::{Result, ensure};
use rxva_core::chain::{Chain, Model, model_len};
use rxva_core::limits::MAX_STATES;
use serde::{Deserialize, Serialize};

use crate::explain::explain;
use crate::flags::choices::Under;
use crate::input::{RatingMatrix, Scale};
pub use diagnostics::{Diagnostics, Outcome};
pub use inputs::{AgencyMatrix, Cds, Curves, Inputs};
pub use repricing::Repricing;
pub use settings::{Settings, Weight};

#[derive(Clone)]
pub struct RatingModel {
    pub scale: Scale,
    pub chains: Model<Vec<f64>>,
    /// A model of the user's own generators has none.
    pub calibration: Option<Calibration>,
}

/// Enough to calibrate the model again, and how well it fitted.
#[derive(Clone, Serialize, Deserialize)]
pub struct Calibration {
    pub inputs: Inputs,
    pub options: Settings,
    pub diagnostics: Diagnostics,
}

impl RatingModel {
    /// Takes a row-major generator for each period under P, under Q and as extracted.
    pub fn from_generators(scale: Scale, ends: &[f64], [p, q, extracted]: [&[f64]; 3]) -> rxva_core::Result<Self> {
        let states = scale.labels().len();
        let storage = vec![0.0; model_len(states, ends.len())?];
        let chains = Model::from_all_generators(states, ends, p, q, extracted, storage)?;
        Ok(Self { scale, chains, calibration: None })
    }

    pub fn chain(&self, under: Under) -> Chain<'_> {
        self.chains.chain(under.into())
    }

    pub fn last_tenor(&self) -> f64 {
        self.chains.period_ends().last().copied().unwrap_or_default()
    }

    /// The row-major transition matrix between two times.
    pub fn transition(&self, under: Under, from: f64, to: f64) -> Result<Vec<f64>> {
        let mut matrix = vec![0.0; self.scale.labels().len().pow(2)];
        self.chain(under).transition_into(from, to, &mut matrix).map_err(|error| self.explain(error))?;
        Ok(matrix)
    }

    /// The probability of default within `horizon`: a row for each rating today, a column for each rating before default.
    pub fn pre_default(&self, under: Under, horizon: f64) -> Result<Vec<f64>> {
        let mut matrix = vec![0.0; self.scale.ratings().len().pow(2)];
        self.chain(under).pre_default(horizon, &mut matrix).map_err(|error| self.explain(error))?;
        Ok(matrix)
    }

    /// The index of a rating that `flag` names. Default is not one.
    pub fn rating(&self, flag: &str, label: &str) -> Result<usize> {
        let index = self.scale.position(label).map_err(|error| anyhow::anyhow!("{flag}: {error}"))?;
        ensure!(index < self.scale.ratings().len(), "{flag}: `{label}` is default; name a rating above it");
        Ok(index)
    }

    /// Blames the model's file for one of the library's errors.
    pub fn explain(&self, error: rxva_core::Error) -> anyhow::Error {
        explain(error, self.scale.file(), self.scale.labels())
    }
}

/// The scale of the first matrix that names its ratings, or else of the first.
pub fn common_scale<'a>(matrices: impl IntoIterator<Item = &'a RatingMatrix>) -> Result<Scale> {
    let named = matrices.into_iter().map(|matrix| &matrix.scale).min_by_key(|scale| scale.is_numbered());
    let scale = named.ok_or_else(|| anyhow::anyhow!("there is no matrix"))?;
    let (file, states) = (scale.file(), scale.labels().len());
    ensure!(states <= MAX_STATES, "{file}: it has {states} states, and the limit is {MAX_STATES}; merge some ratings");
    Ok(scale.clone())
}
