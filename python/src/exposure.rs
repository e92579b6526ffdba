//! The paths of `rxva.Cube` and `rxva.Portfolio`.

use pyo3::prelude::*;
use rxva_core::limits::MAX_DATES;
use rxva_desk::input::Options;
use rxva_desk::pricing::{Brownian, Exposure, Values};
use rxva_desk::{Error, Notes, Result, daily_steps};

use crate::array::Array;
use crate::call::raised;
use crate::input::{Input, Reading};

/// A number for each path and date.
#[derive(FromPyObject)]
pub enum Layer {
    /// Without dates of its own, it has those of the values.
    Array {
        name: String,
        array: Array,
        dates: Option<Vec<f64>>,
    },
    File(Input),
}

impl Layer {
    pub fn values(&self, usual_dates: &[f64], options: &Options) -> Result<Values<'_>> {
        match self {
            Self::Array { name, array, dates } => array.values(name, dates.as_deref().unwrap_or(usual_dates)),
            Self::File(input) => Values::read(&input.source(), options),
        }
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Portfolio {
    /// Without it, this many `terms` are drawn.
    table: Option<Input>,
    terms: usize,
    sigma_scale: f64,
    initial_value: f64,
    horizon: f64,
    dates: Vec<f64>,
    seed: u64,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Paths {
    values: Option<Layer>,
    portfolio: Option<Portfolio>,
    lagged: Option<Layer>,
    numeraire: Option<Layer>,
    driver: Option<Layer>,
    discounted: bool,
    paths: Option<u64>,
    first_path: u64,
    reading: Reading,
}

impl Paths {
    pub fn open(&self, notes: &mut Notes) -> Result<Exposure<'_>> {
        let options = self.reading.options()?;
        let mut exposure = match (&self.values, &self.portfolio) {
            (Some(values), _) => Exposure::of(values.values(&[], &options)?),
            (None, Some(portfolio)) => portfolio.simulated(self.paths.unwrap_or(0), &options, notes)?,
            (None, None) => return Err(Error::invalid("there are no values")),
        };
        let dates = exposure.grid().dates.clone();
        if let Some(lagged) = &self.lagged {
            exposure = exposure.with_lagged(lagged.values(&dates, &options)?)?;
        }
        // A numeraire or a driver belongs to no netting set.
        let options = Options { netting_set: None, ..options };
        if let Some(numeraire) = &self.numeraire {
            exposure = exposure.with_numeraire(numeraire.values(&dates, &options)?)?;
        }
        if let Some(driver) = &self.driver {
            exposure = exposure.with_driver(driver.values(&dates, &options)?)?;
        }
        if self.discounted {
            exposure = exposure.discounted();
        }
        Ok(self.paths.into_iter().fold(exposure.starting_at(self.first_path), Exposure::limited_to))
    }
}

impl Portfolio {
    fn simulated(&self, paths: u64, options: &Options, notes: &mut Notes) -> Result<Exposure<'static>> {
        let mut brownian = match &self.table {
            Some(table) => Brownian::read(&table.source(), options, self.seed, notes)?,
            None => Brownian::random(self.terms, self.sigma_scale, self.horizon, self.seed)?,
        };
        brownian.initial_value = self.initial_value;
        Exposure::simulated(brownian, self.dates.clone(), paths)
    }
}

/// Today and `steps` equal steps to the horizon, or a step a day.
#[pyfunction]
pub fn even_dates(py: Python<'_>, horizon: f64, steps: Option<usize>) -> PyResult<Vec<f64>> {
    let steps = steps.unwrap_or_else(|| daily_steps(horizon));
    if !(1..MAX_DATES).contains(&steps) {
        return raised(py, Err(Error::invalid(format!("steps must be from 1 to {}", MAX_DATES - 1))));
    }
    Ok(rxva_desk::even_dates(horizon, steps))
}
