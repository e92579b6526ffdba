//! A deal as the library's job.

use std::borrow::Cow;

use rxva_core::collateral::Csa;
use rxva_core::xva::{self, CreditShift, Pricer, Shift};

use super::blame::blame;
use super::levels::{Fit, digest};
use super::{Deal, Grid, Party};
use crate::choices::{Side, Under};
use crate::error::{Context, Result};

/// One of the jobs that a pass over the paths prices.
pub struct Job<'a> {
    pub deal: Cow<'a, Deal>,
    pub shifts: Vec<Shifted>,
    pub profiles: bool,
    /// The levels of PFE.
    pub pfe: Vec<f64>,
}

/// A party as it would be with its spread at one tenor a little higher.
#[derive(Clone)]
pub struct Shifted {
    pub side: Side,
    pub tenor: f64,
    pub party: Party,
    /// A basis point over the size of the shift.
    pub per_basis_point: f64,
}

impl<'a> Job<'a> {
    /// The totals alone.
    pub fn plain(deal: Cow<'a, Deal>) -> Self {
        Self { deal, shifts: Vec::new(), profiles: false, pfe: Vec::new() }
    }

    /// The same totals and sensitivities, and nothing by date.
    pub fn without_profiles(&self) -> Job<'_> {
        Job { shifts: self.shifts.clone(), ..Job::plain(Cow::Borrowed(&*self.deal)) }
    }

    /// Whether the profiles include payments on termination. They are zero in any other job, which need not sum them.
    pub fn has_termination_outflows(&self) -> bool {
        self.profiles && self.deal.priced().iter().any(|agreement| agreement.bank.termination_rating.is_some())
    }

    pub fn compile<'m>(&self, grid: &Grid, memory: &'m mut Vec<f64>) -> Result<Pricer<'m>> {
        let deal = &*self.deal;
        let csas = deal.csas();
        let shifts = self.shifts.iter().map(|shift| shift.for_library(deal, grid)).collect::<Result<Vec<_>>>()?;
        let mut job = deal.for_library(grid, &csas)?;
        job.bank.levels = deal.levels_of(Side::Bank, &deal.bank, grid)?;
        job.counterparty.levels = deal.levels_of(Side::Counterparty, &deal.counterparty, grid)?;
        (job.shifts, job.profiles, job.quantiles) = (&shifts, self.profiles, !self.pfe.is_empty());
        job.termination_outflows = self.has_termination_outflows();
        memory.resize(Pricer::memory_len(&job).map_err(|error| blame(error, deal, grid))?, 0.0);
        Pricer::new(&job, memory).map_err(|error| blame(error, deal, grid))
    }
}

impl Deal {
    pub(super) fn csas(&self) -> Vec<Csa<'_>> {
        let mut csas: Vec<_> =
            self.priced().iter().map(|csa| csa.for_library(&self.bank, &self.counterparty)).collect();
        csas.iter_mut().for_each(|csa| csa.frozen_triggers |= self.freeze_triggers);
        csas
    }

    /// Whether the values are discounted, and neither a numeraire nor a curve turns them back into real amounts.
    pub(super) fn leaves_discounted(&self, grid: &Grid) -> bool {
        grid.is_discounted && grid.numeraire.is_none() && self.discount.tenors.is_empty()
    }

    /// The totals alone, and without the parties' levels.
    pub(super) fn for_library<'a>(&'a self, grid: &'a Grid, csas: &'a [Csa<'a>]) -> Result<xva::Job<'a>> {
        let mut job =
            xva::Job::new(&grid.dates, self.bank.for_library(grid), self.counterparty.for_library(grid), csas);
        (job.estimator, job.seed, job.margin_period_of_risk) = (self.estimator.into(), self.seed, self.margin_period);
        (job.discount, job.values_are_discounted) = (self.discount.curve()?, grid.is_discounted);
        job.numeraire = grid.numeraire.is_some();
        job.funding = self.funding.as_ref().map(|funding| funding.for_library(&self.bank)).transpose()?;
        Ok(job)
    }

    /// The fit for `party` in the place of `side`, if its ratings follow the paths.
    pub(super) fn fit_of(&self, side: Side, party: &Party, grid: &Grid) -> Result<Option<&Fit>> {
        if !party.follows_paths() {
            return Ok(None);
        }
        let levels = self.levels.as_ref().context("wrong-way risk in parts needs --levels that were fitted first")?;
        let fit = levels.find(side, &digest(party, self, grid)?).with_context(|| {
            format!(
                "{}: they were not fitted for the {side} as it is priced here; its model, rating, curve, slope and \
                 stress, the dates and --sensitivities must be the same, so fit them again",
                levels.name()
            )
        })?;
        Ok(Some(fit))
    }

    fn levels_of(&self, side: Side, party: &Party, grid: &Grid) -> Result<&[f64]> {
        Ok(self.fit_of(side, party, grid)?.map_or(&[], |fit| &fit.levels))
    }
}

impl Shifted {
    fn for_library<'a>(&'a self, deal: &'a Deal, grid: &Grid) -> Result<Shift<'a>> {
        let chain = self.party.model.chain(Under::Q);
        if !self.party.is_stressed() {
            return Ok(if self.side == Side::Bank { Shift::Bank(chain) } else { Shift::Counterparty(chain) });
        }
        let mut shift = CreditShift::new(self.side.in_job());
        match &self.party.curve {
            Some(curve) => shift.default_probabilities = &curve.default_probabilities[0],
            None => shift.chain = Some(chain),
        }
        shift.levels = deal.levels_of(self.side, &self.party, grid)?;
        Ok(Shift::Credit(shift))
    }
}
