//! Transition matrices.

use super::classify::layout_of;
use super::layout::Holds;
use super::unit::{self, REMEDY};
use super::{RatingMatrix, headings, rounding};
use crate::input::cell::number::{DUST, Number, Unit};
use crate::input::choices::MatrixUnit;
use crate::input::error::{Result, listed, quoted};
use crate::input::options::Options;
use crate::input::source::Source;
use crate::input::table::Table;

/// The library takes rows up to this sum. One that its rounding takes further is scaled to one.
const MAX_ROW_SUM: f64 = 1.01;
/// A row that lists its withdrawals has nothing left out.
const MIN_COMPLETE_ROW_SUM: f64 = 0.95;
/// Below this, fractions have been read as percentages.
const MIN_ROW_SUM: f64 = 0.02;
/// How far a rate that is printed in whole percent may be from its counts.
const PRINTED_ROUNDING: f64 = 0.0051;

/// Reads a transition matrix as fractions.
///
/// Withdrawals are left out, so each row sums to more than 0 and at most 1.01. It is rescaled only if the rounding of
/// its printed figures takes it past that.
/// Counts are divided by their row's total, withdrawals included. The row of default is always `0, …, 0, 1`.
pub fn read_matrix(source: &Source, options: &Options) -> Result<RatingMatrix> {
    let mut tables = headings::read_tables(source, options)?;
    if tables.len() == 1 {
        return read_table(tables.remove(0), options).map(|(matrix, _)| matrix);
    }
    counts_beside_rates(&tables, options).ok_or_else(|| Table::too_many(&tables))
}

/// Regulators publish one matrix twice in a file. The counts are the more exact.
fn counts_beside_rates(tables: &[Table], options: &Options) -> Option<RatingMatrix> {
    let [one, other] = tables else {
        return None;
    };
    let (mut counts, rates) = match [one, other].map(|table| read_table(table.clone(), options).ok()) {
        [Some((counts, true)), Some((rates, false))] | [Some((rates, false)), Some((counts, true))] => (counts, rates),
        _ => return None,
    };
    let rates = rates.aligned_to(&counts.scale).ok()?;
    counts.notes.push(format!("{}: it has one matrix as counts and as rates; read the counts", counts.file));
    counts
        .values
        .iter()
        .zip(&rates.values)
        .all(|(one, other)| (one - other).abs() <= PRINTED_ROUNDING)
        .then_some(counts)
}

/// Also returns whether the table held counts.
fn read_table(mut table: Table, options: &Options) -> Result<(RatingMatrix, bool)> {
    let layout = layout_of(&mut table, options, Holds::Transitions)?;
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
        None => unit::infer(&mut table, &layout, &numbers, diagonal.as_ref().map(|(_, number)| number))?,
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
    let (mut short_rows, mut long_rows) = (Vec::new(), Vec::new());
    let precision = rounding::precision(&numbers, bare_unit(unit));
    for ((&row, numbers), state) in rows.iter().zip(&numbers).zip(&layout.states) {
        let (moves, total) = moves(numbers, unit);
        let mut rated: Vec<f64> = layout.folded(&moves).iter().map(|moved| moved / total).collect();
        let all = moves.iter().sum::<f64>() / total;
        if !rounding::sums(&moves, precision).contains(&all) {
            check_sum(&table, row, all, !layout.withdrawn_columns.is_empty())?;
        }
        if let Some(at) = rated.iter().position(|&fraction| fraction > 1.0 + DUST) {
            return Err(table.invalid_cell(row, columns[at], "the probability is over 100%; correct it"));
        }
        if all > MAX_ROW_SUM {
            rated.iter_mut().for_each(|fraction| *fraction /= all);
            long_rows.push(&state.label);
        }
        if all < 0.5 {
            short_rows.push(&state.label);
        }
        if rated.iter().sum::<f64>() < f64::MIN_POSITIVE {
            return Err(
                table.at_row(table.origin.invalid("nothing in the row stays rated or defaults; fill it in"), row)
            );
        }
        values.extend(rated.iter().map(|fraction| fraction.min(1.0)));
    }
    values.extend((1..=states).map(|state| f64::from(state == states)));

    let are_counts = unit == MatrixUnit::Counts && numbers.iter().flatten().any(Number::needs_unit);
    if are_counts {
        table.origin.note("read as counts, and divided by each row's total");
    }
    if !layout.withdrawn_columns.is_empty() {
        let names = listed(layout.withdrawn_columns.iter().map(|&column| table.heading(column)));
        table.origin.note(format!("read the column {names} as withdrawn ratings"));
    }
    if !long_rows.is_empty() {
        table.origin.note(format!("scaled the row {} to 100%, which its rounded figures pass", listed(long_rows)));
    }
    if !short_rows.is_empty() {
        table
            .origin
            .note(format!("less than half of {} is accounted for; the rest counts as withdrawn", listed(short_rows)));
    }
    Ok((RatingMatrix::sorted(&layout, &values, table.origin)?, are_counts))
}

fn bare_unit(unit: MatrixUnit) -> Unit {
    if unit == MatrixUnit::Percent { Unit::Percent } else { Unit::Fraction }
}

/// A row's moves, and what they are to be divided by.
fn moves(numbers: &[Number], unit: MatrixUnit) -> (Vec<f64>, f64) {
    let values: Vec<f64> = numbers.iter().map(|number| number.value(bare_unit(unit))).collect();
    if unit != MatrixUnit::Counts || !numbers.iter().any(Number::needs_unit) {
        return (values, 1.0);
    }
    // Weighted counts are not whole, and their sum must not depend on the order of the columns.
    let mut rising = values.clone();
    rising.sort_by(f64::total_cmp);
    (values, rising.iter().sum())
}

fn check_sum(table: &Table, row: usize, total: f64, lists_withdrawals: bool) -> Result<()> {
    let least = if lists_withdrawals { MIN_COMPLETE_ROW_SUM } else { MIN_ROW_SUM };
    if (least..=MAX_ROW_SUM).contains(&total) {
        return Ok(());
    }
    let side = if total < least { "under" } else { "over" };
    let problem = format!(
        "the row sums to {:.2}%, well {side} 100%; correct it, or if the whole table is in another unit, {REMEDY}",
        (total * 100.0).min(1e15)
    );
    Err(table.at_row(table.origin.invalid(problem), row))
}
