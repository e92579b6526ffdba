//! Decides what each row and each column of a rating-by-rating table is.

use super::{defaults, margins, pairing};
use crate::input::cell::number::{Number, tidied};
use crate::input::cell::{headings, words};
use crate::input::error::{Error, Result, listed, quoted};
use crate::input::limits::MAX_RATINGS;
use crate::input::options::Options;
use crate::input::ratings::label::{self, is_default, is_repaid, is_withdrawn, same_label};
use crate::input::ratings::order::by_agency;
use crate::input::table::Table;

#[derive(Clone)]
pub struct State {
    pub label: String,
    pub column: usize,
    /// Only default may lack a row.
    pub row: Option<usize>,
}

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

/// What the numbers are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    Transitions,
    /// A row of zeros is then a state that is never left, and not an empty one.
    Rates,
}

pub struct Layout {
    /// In the order of the columns, but with default last.
    pub states: Vec<State>,
    /// Columns that count towards another: each with the column of its state.
    pub merged: Vec<(usize, usize)>,
    pub withdrawn_columns: Vec<usize>,
    /// Whether there were totals both ways, as there are in a table of counts.
    pub has_margins: bool,
}

impl Layout {
    pub fn of(table: &mut Table, options: &Options, holds: Holds) -> Result<Self> {
        let mut columns = move_columns(table)?;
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
        let mut layout = Self { states, merged: Vec::new(), withdrawn_columns: columns.withdrawn, has_margins };
        defaults::put_last(&mut layout, table, options)?;
        layout.settle_empty_grades(table, options, holds)?;
        if layout.states.len() < 2 {
            return Err(table.origin.invalid("there is no rating besides default; add a row and a column for each"));
        }
        Ok(layout)
    }

    /// The states' columns, then those that are merged into them, then those of withdrawals.
    pub fn columns(&self) -> Vec<usize> {
        self.rated_columns().chain(self.withdrawn_columns.iter().copied()).collect()
    }

    fn rated_columns(&self) -> impl Iterator<Item = usize> {
        self.states.iter().map(|state| state.column).chain(self.merged.iter().map(|&(column, _)| column))
    }

    /// Takes a value for each of [`Layout::columns`], and gives one for each state.
    pub fn folded(&self, values: &[f64]) -> Vec<f64> {
        let merged = || self.merged.iter().zip(&values[self.states.len()..]);
        let fold = |(state, &own): (&State, &f64)| {
            let more = merged().filter(|((_, into), _)| *into == state.column).map(|(_, &value)| value).sum::<f64>();
            if more == 0.0 { own } else { tidied(own + more) }
        };
        self.states.iter().zip(values).map(fold).collect()
    }

    /// Each rating's row of the table, without default.
    pub fn rating_rows(&self) -> Vec<usize> {
        self.states[..self.states.len() - 1].iter().filter_map(|state| state.row).collect()
    }

    /// Each rating's numbers, in the order of [`Layout::columns`].
    pub fn numbers(&self, table: &Table) -> Result<Vec<Vec<Number>>> {
        let columns = self.columns();
        let row = |row| columns.iter().map(|&column| Ok(table.number(row, column)?.without_dust())).collect();
        self.rating_rows().into_iter().map(row).collect()
    }

    /// The row of default and the number on its diagonal, if that is the row's only one.
    pub fn default_diagonal(&self, table: &Table) -> Result<Option<(usize, Number)>> {
        let Some(&State { column, row: Some(row), .. }) = self.states.last() else {
            return Ok(None);
        };
        let is_alone = self.columns().into_iter().all(|other| is_nil(table, row, other) != (other == column));
        if is_alone { Ok(Some((row, table.number(row, column)?))) } else { Ok(None) }
    }

    /// Whether any other state moves to this one.
    pub fn is_entered(&self, table: &Table, state: &State) -> bool {
        let rows = self.states.iter().filter(|other| other.column != state.column).filter_map(|other| other.row);
        rows.into_iter().any(|row| !is_nil(table, row, state.column))
    }

    /// Drops each grade that nobody holds or enters. One that is entered is merged with its neighbour, or refused.
    fn settle_empty_grades(&mut self, table: &mut Table, options: &Options, holds: Holds) -> Result<()> {
        let rated: Vec<usize> = self.rated_columns().collect();
        let is_held = |state: &State| {
            state
                .row
                .is_some_and(|row| holds == Holds::Rates || rated.iter().any(|&column| !is_nil(table, row, column)))
        };
        let grades = &self.states[..self.states.len() - 1];
        let labels: Vec<&str> = grades.iter().map(|state| state.label.as_str()).collect();
        let order = by_agency(&labels).unwrap_or_else(|| (0..grades.len()).collect());
        let (mut unused, mut merges, mut gone) = (Vec::new(), Vec::new(), Vec::new());
        for (place, state) in order.iter().map(|&index| &grades[index]).enumerate().filter(|(_, state)| !is_held(state))
        {
            gone.push(state.column);
            if !grades.iter().filter_map(|other| other.row).any(|row| !is_nil(table, row, state.column)) {
                unused.push(&state.label);
                continue;
            }
            let nearest_first = order[..place].iter().rev().chain(&order[place..]);
            let neighbour = nearest_first.map(|&index| &grades[index]).find(|other| is_held(other));
            match neighbour.filter(|_| options.merge_empty_grades) {
                Some(neighbour) => merges.push((state, neighbour)),
                None => return Err(entered_but_empty(table, state, neighbour)),
            }
        }
        if !unused.is_empty() {
            table.origin.note(format!("left out {}, which nobody holds or enters", listed(unused)));
        }
        for (state, neighbour) in merges {
            let (from, into) = (quoted(&state.label), quoted(&neighbour.label));
            table.origin.note(format!("counted the moves to {from}, which has no row, as moves to {into}"));
            self.merged.push((state.column, neighbour.column));
        }
        self.states.retain(|state| !gone.contains(&state.column));
        Ok(())
    }
}

fn entered_but_empty(table: &Table, state: &State, neighbour: Option<&State>) -> Error {
    let name = quoted(&state.label);
    let merge =
        neighbour.map(|other| format!(", or pass --merge-empty-grades to count it as {}", quoted(&other.label)));
    let merge = merge.unwrap_or_default();
    match state.row {
        Some(row) => {
            let problem = format!(
                "nothing in the row stays rated or defaults, though others move to \
                 it; fill it in{merge}"
            );
            table.at_row(table.origin.invalid(problem), row)
        }
        None if label::is_agency_rating(&state.label) => table.invalid_heading(
            state.column,
            format!(
                "there is no row for {name}, though others move to it; \
                 add it{merge}"
            ),
        ),
        None => table.invalid_heading(
            state.column,
            format!(
                "there is no row for {name}. If it is a grade, add its row{merge}; if \
                 it is a withdrawal, head it `NR`; \
                 if it is a default, name it with --default-state"
            ),
        ),
    }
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

pub fn row_of(table: &Table, heading: &str) -> Option<usize> {
    (0..table.rows.len()).find(|&row| !heading.is_empty() && same_label(table.label(row), heading))
}

/// Sorts the columns by their headings, and ignores those that describe a row.
fn move_columns(table: &mut Table) -> Result<Columns> {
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

/// Whether the cell holds no move. A row that nobody holds is often blank, or the `NaN` of zero divided by zero.
pub fn is_nil(table: &Table, row: usize, column: usize) -> bool {
    let cell = table.cell(row, column);
    cell.is_empty() || words::is_undefined(&cell.text) || table.number(row, column).is_ok_and(|number| number.is_dust())
}
