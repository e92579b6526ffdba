//! Single paths in full: value, ratings, thresholds and collateral.

use std::borrow::Cow;

use rxva_core::xva::{Accumulator, Side, TracePoint};
use serde::{Deserialize, Serialize};

use super::blame::blame;
use super::{Deal, Grid, Job, Party, Paths, run};
use crate::error::Result;

/// One date of one path under one agreement.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TraceRow {
    pub agreement: String,
    pub years: f64,
    pub value: f64,
    pub collateral: f64,
    pub bank_rating: String,
    pub counterparty_rating: String,
    /// `None` where the party never posts.
    pub bank_threshold: Option<f64>,
    pub counterparty_threshold: Option<f64>,
    /// Neither party has defaulted, and the set has not been terminated.
    pub open: bool,
}

/// Follows single paths through a compiled deal.
pub struct Tracer<'a, 'm> {
    totals: &'a mut Accumulator<'m>,
    deal: &'a Deal,
    grid: &'a Grid,
}

pub fn with_tracer<T>(deal: &Deal, grid: &Grid, work: impl FnOnce(&mut Tracer<'_, '_>) -> Result<T>) -> Result<T> {
    let jobs = [Job::plain(Cow::Borrowed(deal))];
    run::with_totals(&jobs, grid, 1, |mut workers| work(&mut Tracer { totals: &mut workers[0].totals[0], deal, grid }))
}

impl Tracer<'_, '_> {
    /// A point for each date, with the ratings that the path's index draws.
    pub fn trace(&mut self, agreement: usize, path: &Paths<'_>) -> Result<Vec<TracePoint>> {
        let mut points = vec![TracePoint::default(); self.grid.dates.len()];
        self.totals.trace(agreement, &path.block(), &mut points).map_err(|error| blame(error, self.deal, self.grid))?;
        Ok(points)
    }

    /// The probability of each of the counterparty's states on a date, given the path.
    pub fn counterparty_states(&mut self, date: usize, path: &Paths<'_>) -> Result<Vec<f64>> {
        let mut states = vec![0.0; self.deal.counterparty.model.scale.labels().len()];
        let found = self.totals.ratings_on(date, Side::Counterparty, &path.block(), &mut states);
        found.map(|()| states).map_err(|error| blame(error, self.deal, self.grid))
    }
}

impl Deal {
    pub(super) fn trace(&self, grid: &Grid, path: &Paths<'_>) -> Result<Vec<TraceRow>> {
        let rating = |party: &Party, state| party.model.scale.labels()[party.state(state)].clone();
        let finite = |amount: f64| amount.is_finite().then_some(amount);
        with_tracer(self, grid, |tracer| {
            let mut rows = Vec::new();
            for (index, agreement) in self.priced().iter().enumerate() {
                rows.extend(tracer.trace(index, path)?.iter().zip(&grid.dates).map(|(point, &years)| TraceRow {
                    agreement: agreement.name.clone(),
                    years,
                    value: point.value,
                    collateral: point.collateral,
                    bank_rating: rating(&self.bank, point.bank_rating),
                    counterparty_rating: rating(&self.counterparty, point.counterparty_rating),
                    bank_threshold: finite(point.bank_threshold),
                    counterparty_threshold: finite(point.counterparty_threshold),
                    open: point.open != 0,
                }));
            }
            Ok(rows)
        })
    }
}
