//! Generators: transition rates per year.

use super::classify::layout_of;
use super::layout::Holds;
use super::{RatingMatrix, headings};
use crate::input::cell::number::Unit;
use crate::input::error::Result;
use crate::input::options::Options;
use crate::input::source::Source;
use crate::input::table::Table;

/// A printed row may miss a sum of zero by this share of its exit rate, and by [`ABSOLUTE_ROUNDING`] on top.
const RELATIVE_ROUNDING: f64 = 0.01;
const ABSOLUTE_ROUNDING: f64 = 5e-4;

/// Reads a generator in rates per year.
///
/// Printed rows are rounded, so each diagonal entry is checked and then set to minus the sum of the rest of its row.
/// A withdrawn column is left out of that sum. The row of default is zero.
pub fn read_generator(source: &Source, options: &Options) -> Result<RatingMatrix> {
    let mut table = Table::only(headings::read_tables(source, options)?)?;
    let layout = layout_of(&mut table, options, Holds::Rates)?;
    let (columns, states) = (layout.columns(), layout.states.len());
    let numbers = layout.numbers(&table)?;
    let unit = table.stated_unit(&columns, "write the unit in the corner cell")?;
    if let Some((row, _)) = layout.default_diagonal(&table)? {
        return Err(table.invalid_cell(
            row,
            columns[states - 1],
            "a generator has 0 here; is this a transition matrix?",
        ));
    }
    let mut values = Vec::with_capacity(states * states);
    let mut largest_gap = 0.0_f64;
    for (state, (row, numbers)) in layout.rating_rows().into_iter().zip(&numbers).enumerate() {
        let mut rates: Vec<f64> = numbers.iter().map(|number| number.value(unit.unwrap_or(Unit::Fraction))).collect();
        let diagonal = std::mem::take(&mut rates[state]);
        if let Some(at) = rates.iter().position(|&rate| rate < 0.0) {
            return Err(table.invalid_cell(
                row,
                columns[at],
                "only a generator's diagonal may be negative; repair the generator, \
                 or pass the transition matrix to calibration",
            ));
        }
        let exit: f64 = rates.iter().sum();
        let gap = (exit + diagonal).abs();
        if !exit.is_finite() || diagonal > 0.0 || gap > RELATIVE_ROUNDING * exit + ABSOLUTE_ROUNDING {
            let problem =
                format!("a generator's row sums to zero, so this should be {:.6}; correct the row", -exit.min(1e15));
            return Err(table.invalid_cell(row, columns[state], problem));
        }
        largest_gap = largest_gap.max(gap);
        let mut folded = layout.folded(&rates);
        folded[state] = 0.0;
        values.extend(folded);
    }
    values.resize(states * states, 0.0);
    if largest_gap > 1e-9 {
        table.origin.note(format!("moved the diagonal by up to {largest_gap:.1e}, so that the rows sum to zero"));
    }
    table.note_ignored(&layout.withdrawn_columns);
    let mut generator = RatingMatrix::sorted(&layout, &values, table.origin)?;
    // Summing after sorting keeps the bits the same for any order of the file's columns.
    for (state, row) in generator.values.chunks_mut(states).enumerate() {
        row[state] = 0.0 - row.iter().sum::<f64>();
    }
    Ok(generator)
}
