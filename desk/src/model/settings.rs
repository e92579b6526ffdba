//! Every option of a calibration, spelled out, so that a later change of a default cannot change a saved model.

use rxva_core::calibration::Options;
use serde::{Deserialize, Serialize};

use crate::choices::{ChangeOfMeasure, Preset, Repair, Withdrawals};
use crate::notes::Notes;

#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    pub measure: ChangeOfMeasure,
    pub preset: Option<Preset>,
    pub withdrawals: Withdrawals,
    pub repair: Repair,
    pub frozen_generator: bool,
    pub min_rate: f64,
    pub max_rate: f64,
    pub min_h: f64,
    pub max_h: f64,
    pub initial_h: f64,
    /// A row for each state; empty for ones.
    pub rate_weights: Vec<Vec<Weight>>,
    /// One for each rating but default; empty for ones.
    pub pd_weights: Vec<f64>,
    pub ordering_weight: f64,
    pub joint: bool,
    pub tolerance: f64,
    pub max_iterations: usize,
}

/// JSON has no infinity, so that weight is the text `inf`.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Weight {
    #[serde(rename = "inf")]
    Infinite,
    #[serde(untagged)]
    Finite(f64),
}

impl Weight {
    pub fn new(weight: f64) -> Self {
        if weight == f64::INFINITY { Self::Infinite } else { Self::Finite(weight) }
    }

    fn value(&self) -> f64 {
        match *self {
            Self::Infinite => f64::INFINITY,
            Self::Finite(weight) => weight,
        }
    }
}

impl Settings {
    /// The library's defaults for a change of measure.
    pub fn new(measure: ChangeOfMeasure, preset: Option<Preset>, withdrawals: Withdrawals, repair: Repair) -> Self {
        let defaults = match preset {
            Some(Preset::Paper) => Options::paper(measure.into()),
            Some(Preset::Desk) | None => Options::new(measure.into()),
        };
        Self {
            measure,
            preset,
            withdrawals,
            repair,
            frozen_generator: defaults.frozen_generator,
            min_rate: defaults.min_rate,
            max_rate: defaults.max_rate,
            min_h: defaults.min_h,
            max_h: defaults.max_h,
            initial_h: defaults.initial_h,
            rate_weights: Vec::new(),
            pd_weights: Vec::new(),
            ordering_weight: defaults.ordering_weight,
            joint: defaults.always_joint,
            tolerance: defaults.tolerance,
            max_iterations: defaults.max_iterations,
        }
    }

    /// The defaults of another change of measure, on the same extracted generators.
    pub(crate) fn under(&self, measure: ChangeOfMeasure) -> Self {
        Self::new(measure, self.preset, self.withdrawals, self.repair)
    }

    /// Says which of the desk preset's choices stand.
    pub(super) fn note_preset(&self, notes: &mut Notes) {
        if self.preset == Some(Preset::Desk) {
            let (measure, repair) = Preset::defaults(self.preset);
            let set = [
                (self.measure == measure).then(|| format!("--measure {measure}")),
                (self.repair == repair).then(|| format!("--repair {repair}")),
            ];
            notes.note_preset(Preset::Desk, set);
        }
    }

    /// Says which of the settings that were changed this change of measure ignores.
    pub(super) fn note_unused(&self, notes: &mut Notes) {
        let is_scaled = matches!(self.measure, ChangeOfMeasure::Exponential | ChangeOfMeasure::Jlt);
        let bounds = |of: &Self| ([of.min_rate, of.max_rate, of.min_h, of.max_h, of.initial_h], of.frozen_generator);
        let has_weights = !self.rate_weights.is_empty() || !self.pd_weights.is_empty();
        if !is_scaled && (has_weights || bounds(self) != bounds(&self.under(self.measure))) {
            notes.note(format!("bounds, weights and --frozen-generator have no effect on --measure {}", self.measure));
        }
        if self.joint && self.measure != ChangeOfMeasure::Nearest {
            notes.note("--joint has an effect only on --measure nearest");
        }
    }

    pub(super) fn with_options<T>(&self, work: impl FnOnce(&Options<'_>) -> T) -> T {
        let rate_weights: Vec<f64> = self.rate_weights.iter().flatten().map(Weight::value).collect();
        let mut options = Options::new(self.measure.into());
        (options.withdrawals, options.repair) = (self.withdrawals.into(), self.repair.into());
        (options.frozen_generator, options.always_joint) = (self.frozen_generator, self.joint);
        (options.min_rate, options.max_rate) = (self.min_rate, self.max_rate);
        (options.min_h, options.max_h, options.initial_h) = (self.min_h, self.max_h, self.initial_h);
        (options.rate_weights, options.default_weights) = (&rate_weights, &self.pd_weights);
        options.ordering_weight = self.ordering_weight;
        (options.tolerance, options.max_iterations) = (self.tolerance, self.max_iterations);
        work(&options)
    }
}
