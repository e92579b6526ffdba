//! Transition matrices.

use super::matrix_unit::{self, REMEDY};
use super::square::RatingMatrix;
use super::square_layout::Layout;
use crate::input::cell::number::{Number, Unit};
use crate::input::error::{Result, listed, quoted};
use crate::input::file::source::Source;
use crate::input::options::{MatrixUnit, Options};
use crate::input::table::Table;

/// Published rows are rounded, so they may sum to a little over one.
const MAX_ROW_SUM: f64 = 1.01;
/// A row that lists its withdrawals has nothing left out.
const MIN_COMPLETE_ROW_SUM: f64 = 0.95;
/// Below this, fractions have been read as percentages.
const MIN_ROW_SUM: f64 = 0.02;

/// Reads a transition matrix as fractions.
///
/// Withdrawals are left out and the rows are not rescaled, so each sums to more than 0 and at most 1.01.
/// Counts are divided by their row's total, withdrawals included. The row of default is always `0, …, 0, 1`.
pub fn read_matrix(source: &Source, options: &Options) -> Result<RatingMatrix> {
    let mut table = Table::read(source, options)?;
    let layout = Layout::of(&mut table)?;
    let (columns, rows, states) = (layout.columns(), layout.rating_rows(), layout.states.len());
    let numbers = layout.numbers(&table)?;
    for (&row, numbers) in rows.iter().zip(&numbers) {
        if let Some(at) = numbers.iter().position(|number| number.as_written() < 0.0) {
            let problem = format!(
                "{} is negative; a transition matrix holds probabilities or counts",
                quoted(&table.cell(row, columns[at]).text)
            );
            return Err(table.invalid_cell(row, columns[at], problem));
        }
    }
    let diagonal = layout.default_diagonal(&table)?;
    let unit = match options.matrix_unit {
        Some(unit) => unit,
        None => matrix_unit::infer(&mut table, &columns, &numbers, diagonal.as_ref().map(|(_, number)| number))?,
    };
    if let Some((row, number)) = diagonal
        && unit != MatrixUnit::Counts
        && ![Unit::Percent, Unit::Fraction].into_iter().any(|unit| (number.value(unit) - 1.0).abs() < 1e-9)
    {
        return Err(table.invalid_cell(
            row,
            columns[states - 1],
            "default is never left; write 100% here, or remove the row",
        ));
    }

    let mut values = Vec::with_capacity(states * states);
    let mut short_rows = Vec::new();
    for ((&row, numbers), state) in rows.iter().zip(&numbers).zip(&layout.states) {
        let fractions = fractions(numbers, unit);
        check_sum(&table, row, &fractions, states)?;
        if let Some(at) = fractions.iter().position(|&fraction| fraction > 1.0) {
            return Err(table.invalid_cell(row, columns[at], "the probability is over 100%; correct it"));
        }
        if fractions.iter().sum::<f64>() < 0.5 {
            short_rows.push(&state.label);
        }
        values.extend(&fractions[..states]);
    }
    values.extend((1..=states).map(|state| f64::from(state == states)));

    if unit == MatrixUnit::Counts {
        table.origin.note("read as counts, and divided by each row's total");
    }
    if !layout.withdrawn_columns.is_empty() {
        let names = listed(layout.withdrawn_columns.iter().map(|&column| table.heading(column)));
        table.origin.note(format!("read the column {names} as withdrawn ratings"));
    }
    if !short_rows.is_empty() {
        table
            .origin
            .note(format!("less than half of {} is accounted for; the rest counts as withdrawn", listed(short_rows)));
    }
    RatingMatrix::sorted(&layout, &values, table.origin)
}

fn fractions(numbers: &[Number], unit: MatrixUnit) -> Vec<f64> {
    let bare = if unit == MatrixUnit::Percent { Unit::Percent } else { Unit::Fraction };
    let values: Vec<f64> = numbers.iter().map(|number| number.value(bare)).collect();
    if unit != MatrixUnit::Counts || !numbers.iter().any(Number::needs_unit) {
        return values;
    }
    // Weighted counts are not whole, and their sum must not depend on the order of the columns.
    let mut rising = values.clone();
    rising.sort_by(f64::total_cmp);
    let total: f64 = rising.iter().sum();
    values.iter().map(|count| count / total).collect()
}

fn check_sum(table: &Table, row: usize, fractions: &[f64], states: usize) -> Result<()> {
    let (rated, total): (f64, f64) = (fractions[..states].iter().sum(), fractions.iter().sum());
    let least = if fractions.len() > states { MIN_COMPLETE_ROW_SUM } else { MIN_ROW_SUM };
    let problem = if rated < f64::MIN_POSITIVE {
        "nothing in the row stays rated or defaults; fill it in, or remove the rating's row and column".to_owned()
    } else if !(least..=MAX_ROW_SUM).contains(&total) {
        let side = if total < least { "under" } else { "over" };
        format!("the row sums to {:.2}%, well {side} 100%; correct it, or {REMEDY}", (total * 100.0).min(1e15))
    } else {
        return Ok(());
    };
    Err(table.at_row(table.origin.invalid(problem), row))
}
