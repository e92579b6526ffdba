//! Which columns of a table hold its curves.

use super::layout::Whose;
use super::own_name;
use super::quantity::Quantity;
use crate::input::axis::is_time;
use crate::input::cell::{headings, words};
use crate::input::error::{Result, quoted};
use crate::input::ratings::order::is_agency_rating;
use crate::input::table::Table;

/// The columns of values. Every other is named in a note. `wanted` are the quantities that will do, from the best.
pub fn of_curves(table: &mut Table, tenors_run_down: bool, whose: Whose, wanted: &[Quantity]) -> Result<Vec<usize>> {
    let all = table.data_columns()?;
    let tenors = all.iter().filter(|&&column| is_time(table.heading(column))).count();
    let quantity = |column: usize| Quantity::named_in(table.heading(column));
    // A vendor's date, sector and recovery describe a row.
    let could_be_curve = |&column: &usize| {
        let heading = table.heading(column);
        let is_blank = table.rows.iter().all(|row| row.cells[column].is_empty());
        // Beside several tenors, a heading without a digit is no misspelt one.
        let is_other = !tenors_run_down && tenors > 1 && !heading.contains(|c: char| c.is_ascii_digit());
        let describes = (words::is_descriptive(heading) && quantity(column) != Some(Quantity::Upfront))
            || headings::is_time(heading);
        (is_time(heading) && !(is_blank && tenors > 1))
            || is_agency_rating(heading)
            || (table.is_numeric(column) && !describes && !is_other)
    };
    let mut columns: Vec<usize> = all.iter().copied().filter(could_be_curve).collect();
    let mut narrow = |keeps: &dyn Fn(usize) -> bool| {
        if columns.iter().any(|&column| keeps(column)) {
            columns.retain(|&column| keeps(column));
        }
    };
    narrow(&|column| own_name::heads(table, column));
    // Other quantities give way to curves, and are otherwise kept, to be refused by name.
    let best = wanted.iter().copied().find(|&kind| all.iter().any(|&column| quantity(column) == Some(kind)));
    let is_curve = |column: usize| is_agency_rating(table.heading(column)) || is_time(table.heading(column));
    if best.is_some() || all.iter().any(|&column| is_curve(column)) {
        narrow(&|column| quantity(column).is_none() || quantity(column) == best);
    }
    narrow(&|column| !words::mentions(table.heading(column), "upfront"));
    if whose == Whose::OneName {
        narrow(&|column| words::mentions(table.heading(column), "mid"));
    }
    let ignored: Vec<usize> = all.into_iter().filter(|column| columns.binary_search(column).is_err()).collect();
    table.note_ignored(&ignored);
    if let Some(&column) = ignored.iter().find(|&&column| words::mentions(table.heading(column), "recovery")) {
        table.origin.note(format!(
            "the recovery is not read from the file, whose first is {}; pass it as --recovery",
            quoted(&table.cell(0, column).text)
        ));
    }
    Ok(columns)
}
