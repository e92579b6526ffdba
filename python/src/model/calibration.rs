//! The arguments of `rxva.calibrate`.

use pyo3::prelude::*;
use rxva_desk::choices::{ChangeOfMeasure, Preset};
use rxva_desk::input::Scale;
use rxva_desk::model::{MarketFiles, RatingModel, Settings};
use rxva_desk::{Error, Notes, Result};

use crate::input::{Input, Rates, Reading, dated_sources, parsed, parsed_if};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Calibration {
    matrices: Vec<(f64, Input)>,
    pd: Option<Input>,
    spreads: Option<Input>,
    rates: Rates,
    measure: Option<String>,
    preset: Option<String>,
    withdrawals: String,
    repair: Option<String>,
    frozen_generator: Option<bool>,
    min_rate: Option<f64>,
    max_rate: Option<f64>,
    min_h: Option<f64>,
    max_h: Option<f64>,
    initial_h: Option<f64>,
    rate_weights: Vec<String>,
    pd_weights: Vec<String>,
    ordering_weight: Option<f64>,
    joint: bool,
    tolerance: Option<f64>,
    max_iterations: Option<usize>,
    strict: bool,
    reading: Reading,
}

impl Calibration {
    pub fn run(&self, notes: &mut Notes) -> Result<RatingModel> {
        let options = self.reading.options()?;
        let mut files = MarketFiles::new(dated_sources(&self.matrices));
        (files.pd, files.spreads) = (self.pd.as_ref().map(Input::source), self.spreads.as_ref().map(Input::source));
        files.cds = self.rates.read(&options, notes)?;
        let market = files.read(self.measure()?, &options, notes)?;
        let model = RatingModel::calibrate(&market, self.settings(market.scale())?, notes)?;
        match model.calibration().and_then(|record| record.complaint()) {
            Some(complaint) if self.strict => return Err(Error::invalid(complaint)),
            Some(complaint) => notes.warn(complaint),
            None => {}
        }
        Ok(model)
    }

    fn preset(&self) -> Result<Option<Preset>> {
        parsed_if("preset", &self.preset)
    }

    fn measure(&self) -> Result<ChangeOfMeasure> {
        Ok(parsed_if("measure", &self.measure)?.unwrap_or(Preset::defaults(self.preset()?).0))
    }

    fn settings(&self, scale: &Scale) -> Result<Settings> {
        let repair = parsed_if("repair", &self.repair)?.unwrap_or(Preset::defaults(self.preset()?).1);
        let mut settings =
            Settings::new(self.measure()?, self.preset()?, parsed("withdrawals", &self.withdrawals)?, repair);
        settings.frozen_generator = self.frozen_generator.unwrap_or(settings.frozen_generator);
        settings.min_rate = self.min_rate.unwrap_or(settings.min_rate);
        settings.max_rate = self.max_rate.unwrap_or(settings.max_rate);
        settings.min_h = self.min_h.unwrap_or(settings.min_h);
        settings.max_h = self.max_h.unwrap_or(settings.max_h);
        settings.initial_h = self.initial_h.unwrap_or(settings.initial_h);
        settings.ordering_weight = self.ordering_weight.unwrap_or(settings.ordering_weight);
        settings.tolerance = self.tolerance.unwrap_or(settings.tolerance);
        settings.max_iterations = self.max_iterations.unwrap_or(settings.max_iterations);
        settings.joint = self.joint;
        settings.weigh(scale, &self.rate_weights, &self.pd_weights)?;
        Ok(settings)
    }
}
