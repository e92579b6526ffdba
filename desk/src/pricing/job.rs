//! A deal as the library's job, and the library's errors about it in the user's terms.

use std::borrow::Cow;

use rxva_core::xva::{self, Pricer};

use super::sensitivities::Shifted;
use super::{Deal, Grid};
use crate::error::{Error, Result};
use crate::explain::{explain, explain_on_grid, flag_of};

/// One of the jobs that a pass over the paths prices.
pub struct Job<'a> {
    pub deal: Cow<'a, Deal>,
    pub shifts: Vec<Shifted>,
    pub profiles: bool,
}

impl<'a> Job<'a> {
    /// The totals alone.
    pub fn plain(deal: Cow<'a, Deal>) -> Self {
        Self { deal, shifts: Vec::new(), profiles: false }
    }

    pub(super) fn compile<'m>(&self, grid: &Grid, memory: &'m mut Vec<f64>) -> Result<Pricer<'m>> {
        let deal = &*self.deal;
        let csas: Vec<_> = deal.agreements.iter().map(|csa| csa.for_library(&deal.bank, &deal.counterparty)).collect();
        let shifts: Vec<_> = self.shifts.iter().map(Shifted::for_library).collect();
        let mut job = xva::Job::new(&grid.dates, deal.bank.for_library(), deal.counterparty.for_library(), &csas);
        (job.estimator, job.seed, job.margin_period_of_risk) = (deal.estimator.into(), deal.seed, deal.margin_period);
        (job.discount, job.values_are_discounted) = (deal.discount.curve()?, grid.is_discounted);
        (job.shifts, job.profiles) = (&shifts, self.profiles);
        memory.resize(Pricer::memory_len(&job).map_err(|error| self.explain(error, grid))?, 0.0);
        Pricer::new(&job, memory).map_err(|error| self.explain(error, grid))
    }

    pub(super) fn explain(&self, error: rxva_core::Error, grid: &Grid) -> Error {
        let deal = &*self.deal;
        let on_grid = |subject: &str| explain_on_grid(error, subject, &[], &grid.dates);
        let agreement = error.index.and_then(|index| deal.agreements.get(index as usize));
        match (error.input, agreement.and_then(|agreement| agreement.file.as_ref())) {
            ("dates" | "values", _) => on_grid(&grid.name),
            ("lagged_values", _) => on_grid("--lagged-cube"),
            ("margin_period_of_risk", _) => on_grid("--margin-period"),
            ("zero_rates", _) => on_grid(&deal.discount.subject()),
            ("shifts", _) => on_grid("--sensitivities"),
            (term, Some(file)) => {
                let party = if term.starts_with("bank") { &deal.bank } else { &deal.counterparty };
                explain(error, &format!("{file}, {term}"), &party.model.scale.labels()[party.state(0)..])
            }
            _ if error.path.is_some() => on_grid("the simulated ratings"),
            _ => on_grid(&flag_of(&error)),
        }
    }
}
