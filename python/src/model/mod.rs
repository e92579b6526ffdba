//! A rating model.

mod calibration;
mod paths;

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use rxva_desk::model::RatingModel;
use rxva_desk::{Error, Notes, report};

use crate::call::{ONE_THREAD, call, raised};
use crate::input::{Input, Reading, arguments, dated_sources, parsed};
use crate::text::{TextTable, shown, to_json};
use calibration::Calibration;
use paths::{Draw, Jumps};

#[pyclass(frozen, module = "rxva._native")]
pub struct Model(pub Arc<RatingModel>);

/// The model of an `rxva.Model`.
pub fn model_of(object: &Bound<'_, PyAny>) -> PyResult<Arc<RatingModel>> {
    Ok(Arc::clone(&object.cast::<Model>()?.get().0))
}

#[pymethods]
impl Model {
    /// Reads a model file.
    #[new]
    fn new(py: Python<'_>, input: Input) -> PyResult<Self> {
        call(py, ONE_THREAD, move |notes, _| Ok(Self(RatingModel::read(&input.source(), notes)?.into())))
    }

    #[staticmethod]
    fn calibrate(py: Python<'_>, #[pyo3(from_py_with = arguments)] calibration: Calibration) -> PyResult<Self> {
        call(py, None, move |notes, _| Ok(Self(calibration.run(notes)?.into())))
    }

    #[staticmethod]
    fn of_generators(
        py: Python<'_>,
        q: Vec<(f64, Input)>,
        p: Vec<(f64, Input)>,
        #[pyo3(from_py_with = arguments)] reading: Reading,
    ) -> PyResult<Self> {
        let import = move |notes: &mut Notes| {
            RatingModel::import(&dated_sources(&q), &dated_sources(&p), &reading.options()?, notes)
        };
        call(py, ONE_THREAD, move |notes, _| Ok(Self(import(notes)?.into())))
    }

    fn name(&self) -> &str {
        self.0.scale().file()
    }

    fn states(&self) -> Vec<String> {
        self.0.scale().labels().to_vec()
    }

    fn period_ends(&self) -> Vec<f64> {
        self.0.chains().period_ends().to_vec()
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        raised(py, self.0.to_json())
    }

    fn to_bytes(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let mut bytes = vec![0; self.0.chains().byte_len()];
        raised(py, self.0.chains().save(&mut bytes).map_err(|error| self.0.explain(error)))?;
        Ok(bytes)
    }

    fn transition(&self, py: Python<'_>, under: &str, start: f64, end: f64) -> PyResult<Vec<f64>> {
        raised(py, parsed("under", under).and_then(|under| self.0.transition(under, start, end)))
    }

    fn pre_default(&self, py: Python<'_>, under: &str, horizon: f64) -> PyResult<Vec<f64>> {
        raised(py, parsed("under", under).and_then(|under| self.0.pre_default(under, horizon)))
    }

    fn generator(&self, py: Python<'_>, under: &str, period: usize) -> PyResult<Vec<f64>> {
        let chain = self.0.chain(raised(py, parsed("under", under))?);
        raised(py, chain.generator(period).map(<[f64]>::to_vec).map_err(Error::from))
    }

    fn repricing(&self, py: Python<'_>) -> PyResult<String> {
        raised(py, self.0.repricing().and_then(|repricing| to_json(&repricing)))
    }

    fn tables(&self, py: Python<'_>) -> PyResult<Vec<TextTable>> {
        raised(py, self.0.fit_tables().map(shown))
    }

    /// Each path's state on each date, path after path.
    fn grid<'py>(
        &self,
        py: Python<'py>,
        #[pyo3(from_py_with = arguments)] draw: Draw,
        dates: Vec<f64>,
    ) -> PyResult<Bound<'py, PyArray1<u8>>> {
        let model = Arc::clone(&self.0);
        Ok(call(py, draw.threads, move |_, watcher| draw.grid(&model, &dates, watcher))?.into_pyarray(py))
    }

    fn jumps<'py>(&self, py: Python<'py>, #[pyo3(from_py_with = arguments)] draw: Draw) -> PyResult<Jumps<'py>> {
        let model = Arc::clone(&self.0);
        Ok(Jumps::of(py, &call(py, draw.threads, move |_, watcher| draw.jumps(&model, watcher))?))
    }

    fn report(&self, py: Python<'_>, title: Option<String>, seed: u64) -> PyResult<String> {
        let model = Arc::clone(&self.0);
        call(py, None, move |_, _| report::of_model(&model, title.as_deref(), seed))
    }
}
