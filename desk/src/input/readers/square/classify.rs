//! Decides what each row and each column of a rating-by-rating table is, step by step.

use super::layout::{Holds, Layout};
use super::{columns, defaults, empty_grades, margins, pairing};
use crate::input::error::Result;
use crate::input::options::Options;
use crate::input::ratings::label::{is_withdrawn, same_label};
use crate::input::table::Table;

/// Also takes the rows that are no states out of the table.
pub fn layout_of(table: &mut Table, options: &Options, holds: Holds) -> Result<Layout> {
    let mut columns = columns::sort(table)?;
    table.settle_decimal(&columns.all().collect::<Vec<_>>())?;
    let has_margins = margins::remove(table, &mut columns);
    table.drop_rating_groups();
    if let Some(column) = table.label_column {
        let exits: Vec<String> = columns.withdrawn.iter().map(|&exit| table.heading(exit).to_owned()).collect();
        let is_exit = |label: &str| is_withdrawn(label) || exits.iter().any(|exit| same_label(exit, label));
        table.rows.retain(|row| !is_exit(&row.cells[column].text));
    }
    table.require_rows()?;
    let states = pairing::pair(table, &columns.states)?;
    let mut layout = Layout { states, merged: Vec::new(), withdrawn_columns: columns.withdrawn, has_margins };
    defaults::put_last(&mut layout, table, options)?;
    empty_grades::settle(&mut layout, table, options, holds)?;
    if layout.states.len() < 2 {
        return Err(table.origin.invalid("there is no rating besides default; add a row and a column for each"));
    }
    Ok(layout)
}
