//! Questions that every step asks of a rating-by-rating table.

use crate::input::cell::words;
use crate::input::ratings::label::same_label;
use crate::input::table::Table;

/// The row that is labelled as a column is headed.
pub fn row_of(table: &Table, heading: &str) -> Option<usize> {
    (0..table.rows.len()).find(|&row| !heading.is_empty() && same_label(table.label(row), heading))
}

/// Whether the cell holds no move. A row that nobody holds is often blank, or the `NaN` of zero divided by zero.
pub fn is_nil(table: &Table, row: usize, column: usize) -> bool {
    let cell = table.cell(row, column);
    cell.is_empty() || words::is_undefined(&cell.text) || table.number(row, column).is_ok_and(|number| number.is_dust())
}
