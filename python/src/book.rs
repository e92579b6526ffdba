//! A whole book: priced here from its table, or added up from prices.

use std::collections::HashMap;
use std::sync::Arc;

use pyo3::prelude::*;
use rxva_desk::book::{self, Book, Common, Request};
use rxva_desk::input::Options;
use rxva_desk::model::RatingModel;
use rxva_desk::{Error, Notes, Result, report};

use crate::call::{call, raised, told};
use crate::deal::{Deal, Party, Settings};
use crate::exposure::Layer;
use crate::input::{Input, Rates, Reading, arguments, parsed};
use crate::model::model_of;
use crate::prices::Prices;
use crate::text::{TextTable, from_json, shown, to_json};

/// The arguments of `rxva.price_book`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Terms {
    book: Input,
    bank: Party,
    #[pyo3(from_py_with = model_of)]
    model: Arc<RatingModel>,
    lgd: Option<f64>,
    cubes: HashMap<String, Layer>,
    rates: Rates,
    settings: Settings,
    stress: String,
    discounted: bool,
    numeraire: Option<Input>,
    paths: Option<u64>,
    savings: bool,
    threads: Option<usize>,
    reading: Reading,
}

impl Terms {
    fn common(&self, options: &Options, notes: &mut Notes) -> Result<Common> {
        let cds = self.rates.read(options, notes)?;
        let mut common = Common::new(self.bank.as_bank(&cds, options, notes)?, Arc::clone(&self.model), self.lgd);
        common.set(self.settings.read(&common.bank, &cds, options, notes)?);
        (common.cds, common.stress) = (cds, parsed("stress", &self.stress)?);
        (common.discounted, common.paths) = (self.discounted, self.paths);
        common.numeraire = self.numeraire.as_ref().map(Input::source);
        Ok(common)
    }
}

#[pyfunction]
pub fn price_book(py: Python<'_>, #[pyo3(from_py_with = arguments)] terms: Terms) -> PyResult<BookPrices> {
    call(py, terms.threads, move |notes, watcher| {
        let options = terms.reading.options()?;
        let (common, book) = (terms.common(&options, notes)?, Book::read(&terms.book.source(), &options, notes)?);
        let cubes = |cell: &str| terms.cubes.get(cell).map(|layer| layer.values(&[], &options));
        let mut request = Request::default();
        (request.savings, request.watcher) = (terms.savings, Some(watcher));
        request.cubes = Some(&cubes);
        book.price(&common, &request, notes).map(BookPrices)
    })
}

#[pyfunction]
pub fn seed_of(name: &str, book_seed: u64) -> u64 {
    book::seed_of(name, book_seed)
}

/// It takes its bank from the first netting set.
#[pyclass(module = "rxva._native")]
pub struct Tally(Option<book::Tally>);

#[pymethods]
impl Tally {
    #[new]
    fn new() -> Self {
        Self(None)
    }

    fn add(&mut self, py: Python<'_>, name: &str, deal: &Deal, prices: &Prices) -> PyResult<()> {
        let tally = self.0.get_or_insert_with(|| book::Tally::new(deal.0.bank()));
        raised(py, py.detach(|| tally.add(name, &deal.0, &prices.0)))
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<BookPrices> {
        let mut notes = Notes::default();
        let tally = self.0.take().ok_or_else(|| Error::invalid("there are no netting sets to add up"));
        let prices = tally.map(|tally| BookPrices(tally.finish(&mut notes)));
        told(py, prices, notes)
    }
}

#[pyclass(frozen, module = "rxva._native")]
pub struct BookPrices(book::BookPrices);

#[pymethods]
impl BookPrices {
    /// Reads what it pickles as, which is the JSON of `rxva book`.
    #[new]
    fn new(py: Python<'_>, json: &str) -> PyResult<Self> {
        raised(py, from_json(json).map(Self))
    }

    fn __getnewargs__(&self, py: Python<'_>) -> PyResult<(String,)> {
        Ok((self.to_json(py)?,))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        raised(py, to_json(&self.0))
    }

    fn to_csv(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        raised(py, self.0.to_csv())
    }

    fn tables(&self) -> Vec<TextTable> {
        shown(self.0.tables())
    }

    fn report(&self, py: Python<'_>, title: Option<&str>) -> String {
        py.detach(|| report::of_book(&self.0, title))
    }
}
