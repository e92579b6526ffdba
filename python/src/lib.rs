//! `rxva._native`, the compiled part of the Python package. The package's own modules are its only callers.
//!
//! It holds no maths and reads no file: it turns Python's values into those of `rxva-desk`, and back.

mod array;
mod book;
mod call;
mod deal;
mod exposure;
mod input;
mod labels;
mod model;
mod prices;
mod text;

use pyo3::prelude::*;

/// Checks that this machine gives the bits that every other does.
#[pyfunction]
fn self_test(py: Python<'_>) -> PyResult<()> {
    // On the caller's own thread, since each thread has its own rounding mode.
    rxva_core::self_test().map_err(|error| call::exception(py, &error.into()))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::book::{BookPrices, Tally, price_book, seed_of};
    #[pymodule_export]
    use super::call::worded;
    #[pymodule_export]
    use super::deal::Deal;
    #[pymodule_export]
    use super::exposure::even_dates;
    #[pymodule_export]
    use super::input::{locate, read_levels, years};
    #[pymodule_export]
    use super::labels::{dates_of, paths_among};
    #[pymodule_export]
    use super::model::Model;
    #[pymodule_export]
    use super::prices::Prices;
    #[pymodule_export]
    use super::self_test;
    #[pymodule_export]
    use super::text::TextTable;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
