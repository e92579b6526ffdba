//! The tenors along one side of a table.

use crate::input::cell::tenor::{self, Period};
use crate::input::error::{Error, Result, quoted};
use crate::input::table::Table;

/// Tenors in rising order, each with the index of its row or column. Zero is allowed.
pub fn sorted<'a>(
    headings: impl Iterator<Item = (usize, &'a str)>,
    bare: Period,
    refuse: impl Fn(usize, String) -> Error,
) -> Result<Vec<(f64, usize)>> {
    let parse = |(index, text): (usize, &str)| {
        let problem = || format!("{} is not a tenor; write one such as 3m, 1y or 0.25", quoted(text));
        Ok((tenor::in_heading(text, bare).ok_or_else(|| refuse(index, problem()))?, index))
    };
    let mut tenors = headings.map(parse).collect::<Result<Vec<_>>>()?;
    tenors.sort_by(|one, other| one.0.total_cmp(&other.0));
    match tenors.windows(2).find(|pair| pair[1].0 - pair[0].0 < 1e-9) {
        Some(pair) => Err(refuse(pair[1].1, format!("the tenor of {} years is there twice; remove one", pair[1].0))),
        None => Ok(tenors),
    }
}

/// The period of bare numbers, which is the year unless the column's heading says otherwise.
pub fn bare_period(table: &Table, column: Option<usize>) -> Period {
    column.and_then(|column| table.captions(column).find_map(Period::in_heading)).unwrap_or(Period::Year)
}

/// The tenors down a column.
pub fn down(table: &Table, column: usize) -> Result<Vec<(f64, usize)>> {
    let cells = table.rows.iter().map(|row| row.cells[column].text.as_str()).enumerate();
    sorted(cells, bare_period(table, Some(column)), |row, problem| table.invalid_cell(row, column, problem))
}
