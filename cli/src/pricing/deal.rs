//! Everything about a netting set but its paths.

use anyhow::Result;
use rxva_core::xva::{Job, Pricer, Shift};

use super::{Agreement, Exposure, Party};
use crate::explain::{explain, explain_on_grid, flag_of};
use crate::flags::Discount;
use crate::flags::choices::Estimator;

#[derive(Clone)]
pub struct Deal {
    pub bank: Party,
    pub counterparty: Party,
    /// No collateral comes first, then the user's agreements, and perfect collateral last.
    pub agreements: Vec<Agreement>,
    pub discount: Discount,
    pub estimator: Estimator,
    pub seed: u64,
    pub margin_period: Option<f64>,
}

impl Deal {
    pub(super) fn compile<'m>(
        &self,
        exposure: &Exposure,
        shifts: &[Shift<'_>],
        profiles: bool,
        memory: &'m mut Vec<f64>,
    ) -> Result<Pricer<'m>> {
        let csas: Vec<_> = self.agreements.iter().map(|csa| csa.for_library(&self.bank, &self.counterparty)).collect();
        let mut job = Job::new(&exposure.dates, self.bank.for_library(), self.counterparty.for_library(), &csas);
        (job.estimator, job.seed, job.margin_period_of_risk) = (self.estimator.into(), self.seed, self.margin_period);
        (job.discount, job.values_are_discounted) = (self.discount.curve()?, exposure.is_discounted);
        (job.shifts, job.profiles) = (shifts, profiles);
        memory.resize(Pricer::memory_len(&job).map_err(|error| self.explain(error, exposure))?, 0.0);
        Pricer::new(&job, memory).map_err(|error| self.explain(error, exposure))
    }

    pub(super) fn explain(&self, error: rxva_core::Error, exposure: &Exposure) -> anyhow::Error {
        let on_grid = |subject: &str| explain_on_grid(error, subject, &[], &exposure.dates);
        let agreement = error.index.and_then(|index| self.agreements.get(index as usize));
        match (error.input, agreement.and_then(|agreement| agreement.file.as_ref())) {
            ("dates" | "values", _) => on_grid(&exposure.name),
            ("lagged_values", _) => on_grid("--lagged-cube"),
            ("zero_rates", _) => on_grid(&self.discount.subject()),
            ("shifts", _) => on_grid("--sensitivities"),
            (term, Some(file)) => {
                let party = if term.starts_with("bank") { &self.bank } else { &self.counterparty };
                explain(error, &format!("{file}, {term}"), &party.model.scale.labels()[party.state(0)..])
            }
            _ if error.path.is_some() => on_grid("the simulated ratings"),
            _ => on_grid(&flag_of(&error)),
        }
    }
}
