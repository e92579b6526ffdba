//! The deal of an `rxva.Job`, and the calls that price it.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rxva_desk::input::Options;
use rxva_desk::model::{CdsConventions, RatingModel};
use rxva_desk::pricing::{self, DealSettings, Exposure, Funding, Levels, Totals, Watcher, WrongWay};
use rxva_desk::{Error, Notes, Result, report};

use crate::call::{ONE_THREAD, call};
use crate::exposure::Paths;
use crate::input::{Curve, Input, Rates, Reading, arguments, parsed, parsed_if};
use crate::model::model_of;
use crate::prices::Prices;
use crate::text::TextTable;

/// The fields of `rxva.Party`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Party {
    #[pyo3(from_py_with = model_of)]
    model: Arc<RatingModel>,
    rating: String,
    /// `None` for a bank that cannot default.
    lgd: Option<f64>,
    pd: Option<Input>,
    spreads: Option<Input>,
    wrong_way: Option<String>,
    stress: String,
}

impl Party {
    pub fn as_bank(&self, cds: &CdsConventions, options: &Options, notes: &mut Notes) -> Result<pricing::Party> {
        let bank = match self.lgd {
            Some(lgd) => pricing::Party::bank(Arc::clone(&self.model), &self.rating, lgd)?,
            None => pricing::Party::default_free_bank(Arc::clone(&self.model), Some(&self.rating))?,
        };
        self.with_credit(bank, cds, options, notes)
    }

    fn as_counterparty(&self, cds: &CdsConventions, options: &Options, notes: &mut Notes) -> Result<pricing::Party> {
        let lgd = self.lgd.ok_or_else(|| Error::invalid("only the bank can be free of default"))?;
        self.with_credit(pricing::Party::counterparty(Arc::clone(&self.model), &self.rating, lgd)?, cds, options, notes)
    }

    fn with_credit(
        &self,
        mut party: pricing::Party,
        cds: &CdsConventions,
        options: &Options,
        notes: &mut Notes,
    ) -> Result<pricing::Party> {
        match (&self.pd, &self.spreads) {
            (Some(_), Some(_)) => return Err(Error::invalid("give a party pd or spreads, but not both")),
            (Some(pd), None) => party.read_default_probabilities(&pd.source(), cds, options, notes)?,
            (None, Some(spreads)) => party.read_spreads(&spreads.source(), cds, options, notes)?,
            (None, None) => {}
        }
        (party.wrong_way, party.stress) = (parsed_if("wrong_way", &self.wrong_way)?, parsed("stress", &self.stress)?);
        Ok(party)
    }
}

/// The bank's funding, by rating or as two curves.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct FundingRates {
    funding: Option<Input>,
    borrowing_curve: Option<Curve>,
    lending_curve: Option<Curve>,
}

impl FundingRates {
    fn read(&self, bank: &pricing::Party, options: &Options, notes: &mut Notes) -> Result<Option<Funding>> {
        match (&self.funding, &self.borrowing_curve, &self.lending_curve) {
            (None, None, None) => Ok(None),
            (Some(spreads), None, None) => Funding::read(&spreads.source(), bank, options, notes).map(Some),
            (None, Some(borrowing), Some(lending)) => {
                Ok(Some(Funding::of_curves(borrowing.read(options, notes)?, lending.read(options, notes)?)))
            }
            _ => Err(Error::invalid("pass either funding, or both borrowing_curve and lending_curve")),
        }
    }
}

/// The arguments that `rxva.Job` and `rxva.price_book` share.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    funding: FundingRates,
    margin_period: Option<f64>,
    freeze_triggers: bool,
    preset: Option<String>,
    estimator: Option<String>,
    rating_curves: Option<bool>,
    seed: u64,
}

impl Settings {
    pub fn read(
        &self,
        bank: &pricing::Party,
        cds: &CdsConventions,
        options: &Options,
        notes: &mut Notes,
    ) -> Result<DealSettings> {
        let mut settings = DealSettings::new(parsed_if("preset", &self.preset)?);
        (settings.discount, settings.funding) = (cds.discount.clone(), self.funding.read(bank, options, notes)?);
        (settings.margin_period, settings.freeze_triggers) = (self.margin_period, self.freeze_triggers);
        settings.estimator = parsed_if("estimator", &self.estimator)?.unwrap_or(settings.estimator);
        (settings.rating_curves, settings.seed) = (self.rating_curves.unwrap_or(settings.rating_curves), self.seed);
        Ok(settings)
    }
}

/// The arguments of `rxva.Job`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Terms {
    bank: Party,
    counterparty: Party,
    thresholds: Option<Input>,
    csa: Vec<Input>,
    rates: Rates,
    settings: Settings,
    levels: Option<Input>,
    baselines: bool,
    reading: Reading,
}

impl Terms {
    fn deal(&self, notes: &mut Notes) -> Result<pricing::Deal> {
        let options = &self.reading.options()?;
        let cds = self.rates.read(options, notes)?;
        let bank = self.bank.as_bank(&cds, options, notes)?;
        let mut deal = pricing::Deal::new(bank, self.counterparty.as_counterparty(&cds, options, notes)?);
        self.thresholds.iter().try_for_each(|table| deal.add_thresholds(&table.source(), options, notes))?;
        self.csa.iter().try_for_each(|csa| deal.add_csa(&csa.source(), options, notes))?;
        deal.set(self.settings.read(deal.bank(), &cds, options, notes)?);
        deal.baselines = self.baselines;
        deal.levels = self.levels.as_ref().map(|levels| Levels::read(&levels.source())).transpose()?;
        Ok(deal)
    }
}

/// What a call works out beside the totals.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Request {
    profiles: bool,
    sensitivities: bool,
    pfe: Vec<f64>,
    by_path: bool,
    trace: Option<u64>,
    threads: Option<usize>,
}

impl Request {
    fn under<'a>(&'a self, watcher: Watcher<'a>) -> pricing::Request<'a> {
        let mut request = pricing::Request::default();
        (request.profiles, request.pfe) = (self.profiles || !self.pfe.is_empty(), &self.pfe);
        (request.sensitivities, request.by_path) = (self.sensitivities, self.by_path);
        (request.trace, request.watcher) = (self.trace, Some(watcher));
        request
    }
}

#[pyclass(frozen, module = "rxva._native")]
pub struct Deal(pub Arc<pricing::Deal>);

impl Deal {
    fn on_paths<T: Send + 'static>(
        &self,
        py: Python<'_>,
        paths: Paths,
        request: Request,
        work: impl FnOnce(&pricing::Deal, Exposure<'_>, &pricing::Request<'_>, &mut Notes) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let deal = Arc::clone(&self.0);
        call(py, request.threads, move |notes, watcher| work(&deal, paths.open(notes)?, &request.under(watcher), notes))
    }
}

#[pymethods]
impl Deal {
    /// It is `quiet` where the same terms have had their notes already, as after pickling.
    #[new]
    fn new(py: Python<'_>, #[pyo3(from_py_with = arguments)] terms: Terms, quiet: bool) -> PyResult<Self> {
        call(py, ONE_THREAD, move |notes, _| {
            let deal = if quiet { terms.deal(&mut Notes::default()) } else { terms.deal(notes) };
            Ok(Self(deal?.into()))
        })
    }

    fn needs_levels(&self) -> bool {
        let slopes = [self.0.bank(), self.0.counterparty()].map(|party| party.wrong_way.map_or(0.0, WrongWay::slope));
        self.0.levels.is_none() && slopes != [0.0; 2]
    }

    fn price(
        &self,
        py: Python<'_>,
        #[pyo3(from_py_with = arguments)] paths: Paths,
        #[pyo3(from_py_with = arguments)] request: Request,
    ) -> PyResult<(Prices, Vec<TextTable>)> {
        self.on_paths(py, paths, request, |deal, exposure, request, notes| {
            Ok(Prices::with_tables(deal, deal.price(exposure, request, notes)?))
        })
    }

    /// The saved totals, and the first and one past the last of their paths.
    fn totals(
        &self,
        py: Python<'_>,
        #[pyo3(from_py_with = arguments)] paths: Paths,
        #[pyo3(from_py_with = arguments)] request: Request,
    ) -> PyResult<(Vec<u8>, u64, u64)> {
        self.on_paths(py, paths, request, |deal, exposure, request, notes| {
            let totals = deal.totals(exposure, request, notes)?;
            Ok((totals.to_bytes()?, totals.paths().start, totals.paths().end))
        })
    }

    fn merge(
        &self,
        py: Python<'_>,
        parts: Vec<PyBackedBytes>,
        #[pyo3(from_py_with = arguments)] request: Request,
    ) -> PyResult<(Prices, Vec<TextTable>)> {
        let deal = Arc::clone(&self.0);
        call(py, request.threads, move |notes, watcher| {
            let parts = parts.iter().map(|bytes| Totals::from_bytes(bytes)).collect::<Result<Vec<_>>>()?;
            Ok(Prices::with_tables(&deal, deal.prices_of(&parts, &request.under(watcher), notes)?))
        })
    }

    fn fit_levels(
        &self,
        py: Python<'_>,
        #[pyo3(from_py_with = arguments)] paths: Paths,
        #[pyo3(from_py_with = arguments)] request: Request,
    ) -> PyResult<String> {
        self.on_paths(py, paths, request, |deal, exposure, request, notes| {
            deal.fit_levels(exposure, request, notes)?.to_json()
        })
    }

    fn report(
        &self,
        py: Python<'_>,
        #[pyo3(from_py_with = arguments)] paths: Paths,
        #[pyo3(from_py_with = arguments)] request: Request,
        title: Option<String>,
    ) -> PyResult<String> {
        self.on_paths(py, paths, request, move |deal, exposure, request, notes| {
            report::of_deal(deal, exposure, request, title.as_deref(), notes)
        })
    }
}
