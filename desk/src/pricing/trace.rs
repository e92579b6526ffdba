//! Single paths in full: value, ratings, thresholds and collateral.

use std::borrow::Cow;

use rxva_core::xva::TracePoint;
use serde::{Deserialize, Serialize};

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

/// Gives `work` a function that traces a path under an agreement.
pub fn with_tracer<T>(
    deal: &Deal,
    grid: &Grid,
    work: impl FnOnce(&mut dyn FnMut(usize, &Paths<'_>) -> Result<Vec<TracePoint>>) -> Result<T>,
) -> Result<T> {
    let jobs = [Job::plain(Cow::Borrowed(deal))];
    run::with_totals(&jobs, grid, 1, |mut workers| {
        let tracer = &mut workers[0].totals[0];
        work(&mut |agreement, path| {
            let mut points = vec![TracePoint::default(); grid.dates.len()];
            tracer.trace(agreement, &path.block(), &mut points).map_err(|error| jobs[0].explain(error, grid))?;
            Ok(points)
        })
    })
}

impl Deal {
    pub(super) fn trace(&self, grid: &Grid, path: &Paths<'_>) -> Result<Vec<TraceRow>> {
        let rating = |party: &Party, state| party.model.scale.labels()[party.state(state)].clone();
        let finite = |amount: f64| amount.is_finite().then_some(amount);
        with_tracer(self, grid, |trace| {
            let mut rows = Vec::new();
            for (index, agreement) in self.agreements.iter().enumerate() {
                rows.extend(trace(index, path)?.iter().zip(&grid.dates).map(|(point, &years)| TraceRow {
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
