//! Which columns of a rating-by-rating table hold moves.

use super::cells::{is_nil, row_of};
use crate::input::cell::{headings, words};
use crate::input::error::Result;
use crate::input::limits::MAX_RATINGS;
use crate::input::ratings::label::{is_default, is_repaid, is_withdrawn};
use crate::input::table::Table;

/// The columns that hold moves.
pub struct Columns {
    pub states: Vec<usize>,
    pub withdrawn: Vec<usize>,
}

impl Columns {
    pub fn all(&self) -> impl Iterator<Item = usize> {
        self.states.iter().chain(&self.withdrawn).copied()
    }
}

/// Sorts the columns by their headings, and ignores those that describe a row.
pub fn sort(table: &mut Table) -> Result<Columns> {
    let all = table.data_columns()?;
    if all.len() > MAX_RATINGS || table.rows.len() > MAX_RATINGS {
        return Err(table.origin.too_large(MAX_RATINGS, "ratings"));
    }
    let (mut columns, mut ignored) = (Columns { states: Vec::new(), withdrawn: Vec::new() }, Vec::new());
    let exits: Vec<usize> = all.iter().copied().filter(|&column| is_exit(table, column, &all)).collect();
    for column in all {
        let heading = table.heading(column);
        let describes = !heading.is_empty() && (words::is_descriptive(heading) || headings::is_time(heading));
        if exits.contains(&column) && !(exits.len() > 1 && describes) {
            columns.withdrawn.push(column);
        } else if is_default(heading) || (table.is_numeric(column) && !describes) || row_of(table, heading).is_some() {
            columns.states.push(column);
        } else {
            ignored.push(column);
        }
    }
    table.note_ignored(&ignored);
    Ok(columns)
}

/// Whether a column is a way out of the rated pool other than default. One such as `Paid on time`, which is left
/// again, is a grade.
fn is_exit(table: &Table, column: usize, all: &[usize]) -> bool {
    let heading = table.heading(column);
    let moves_on = |row: usize| {
        all.iter()
            .filter(|&&other| table.is_numeric(other) && !is_nil(table, row, other) && other != column)
            .any(|&other| row_of(table, table.heading(other)).is_some())
    };
    is_withdrawn(heading) || (is_repaid(heading) && !row_of(table, heading).is_some_and(moves_on))
}
