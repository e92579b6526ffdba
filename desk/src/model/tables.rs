//! A calibration's diagnostics as tables.

use super::diagnostics::Violation;
use super::{Calibration, Curves, Diagnostics, RatingModel, Repricing};
use crate::error::Result;
use crate::text::Table;
use crate::text::numbers::{basis_points, percent, scientific, tenor};

impl RatingModel {
    /// How each matrix became a generator, how each period's fit ended, and the error in every par spread.
    pub fn fit_tables(&self) -> Result<Vec<Table>> {
        let Some(record) = &self.calibration else {
            return Ok(Vec::new());
        };
        let mut tables = vec![extraction(&record.diagnostics), periods(record)];
        if let Some((repricing, curves)) = self.repricing()?.zip(record.inputs.curves.as_ref()) {
            tables.push(spread_errors(&repricing, self.scale.ratings(), curves));
        }
        Ok(tables)
    }
}

pub fn extraction(diagnostics: &Diagnostics) -> Table {
    let header = ["Matrix", "Repair", "Most withdrawn, %", "Negative rate removed", "Mean error", "Largest error"];
    let mut table = Table::new("Generators from the agency's matrices", header).with_name_columns(2);
    for fit in &diagnostics.matrices {
        let withdrawn = percent(fit.withdrawn.iter().copied().fold(0.0, f64::max), 2);
        let removed = if fit.no_logarithm { "no logarithm".to_owned() } else { scientific(fit.negative_rate_removed) };
        let errors = [fit.mean_error, fit.max_error].map(scientific);
        table.push(tenor(fit.tenor), [fit.repair.to_string(), withdrawn, removed].into_iter().chain(errors));
    }
    table
}

pub fn periods(calibration: &Calibration) -> Table {
    let Calibration { options, diagnostics, .. } = calibration;
    let jointly = if diagnostics.joint { ", all periods at once" } else { "" };
    let header = [
        "Until",
        "Outcome",
        "Iterations",
        "Objective",
        "Error in P",
        "Error in Q",
        "Out of order, P",
        "Out of order, Q",
    ];
    let title = format!("Fit by the {} change of measure{jointly}", options.measure);
    let mut table = Table::new(title, header).with_name_columns(2);
    let ordering = |violation: &Option<Violation>| match violation {
        Some(Violation { rating, rate }) => format!("{rating} by {}", scientific(*rate)),
        None => "none".to_owned(),
    };
    for fit in &diagnostics.periods {
        let progress = [fit.outcome.in_words().to_owned(), fit.iterations.to_string()];
        let errors = [fit.objective, fit.p_error, fit.q_error].map(scientific);
        let orderings = [&fit.p_ordering, &fit.q_ordering].map(ordering);
        table.push(tenor(fit.end), progress.into_iter().chain(errors).chain(orderings));
    }
    table
}

pub fn spread_errors(repricing: &Repricing, ratings: &[String], curves: &Curves) -> Table {
    let title = format!("Par spreads, model less market, in basis points ({})", curves.cds.in_words());
    let mut table =
        Table::across(title, "Rating", (0..repricing.tenors.len()).map(|index| tenor(curves.quoted_tenor(index))));
    for (rating, name) in ratings.iter().enumerate() {
        let error = |tenor| repricing.spread_error(rating, tenor).map_or("n/a".to_owned(), basis_points);
        table.push(name, (0..repricing.tenors.len()).map(error));
    }
    table
}
