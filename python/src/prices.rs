//! A job's results, which `rxva.Prices` reads.

use numpy::PyArray1;
use pyo3::prelude::*;
use rxva_desk::pricing::{self, Deal, PathPrice, tables};

use crate::call::raised;
use crate::text::{TextTable, from_json, shown, to_json};

#[pyclass(frozen, module = "rxva._native")]
pub struct Prices(pub pricing::Prices);

impl Prices {
    /// The prices, and the tables that `rxva xva` prints of them.
    pub fn with_tables(deal: &Deal, prices: pricing::Prices) -> (Self, Vec<TextTable>) {
        let tables = shown([
            tables::xva(tables::summary(deal, &prices), &prices),
            tables::funding(&prices),
            tables::peaks(&prices),
            tables::outflows(deal, &prices),
            tables::survival(deal, &prices),
            tables::cva_by_rating(&prices),
            tables::sensitivities(&prices),
        ]);
        (Self(prices), tables)
    }
}

/// Each path's own prices under one agreement.
#[derive(IntoPyObject)]
struct ByPath<'py> {
    cva: Bound<'py, PyArray1<f64>>,
    dva: Bound<'py, PyArray1<f64>>,
    fca: Bound<'py, PyArray1<f64>>,
    fba: Bound<'py, PyArray1<f64>>,
    colva: Bound<'py, PyArray1<f64>>,
}

#[pymethods]
impl Prices {
    /// Reads what it pickles as.
    #[new]
    fn new(py: Python<'_>, json: &str) -> PyResult<Self> {
        raised(py, from_json(json).map(Self))
    }

    fn __getnewargs__(&self, py: Python<'_>) -> PyResult<(String,)> {
        Ok((raised(py, to_json(&self.0))?,))
    }

    /// All but the prices by path, as JSON.
    fn describe(&self, py: Python<'_>) -> PyResult<String> {
        let mut prices = self.0.clone();
        prices.by_agreement.iter_mut().for_each(|price| price.by_path.clear());
        raised(py, to_json(&prices))
    }

    fn by_path<'py>(&self, py: Python<'py>) -> Vec<ByPath<'py>> {
        let of_agreement = |price: &pricing::Price| {
            let column = |measure: fn(&PathPrice) -> f64| PyArray1::from_iter(py, price.by_path.iter().map(measure));
            ByPath {
                cva: column(|path| path.cva),
                dva: column(|path| path.dva),
                fca: column(|path| path.fca),
                fba: column(|path| path.fba),
                colva: column(|path| path.colva),
            }
        };
        self.0.by_agreement.iter().map(of_agreement).collect()
    }
}
