//! Pairs the rows of a rating-by-rating table with its columns.

use std::cmp::Ordering;

use super::cells::is_nil;
use super::layout::State;
use crate::input::error::{Result, listed, quoted};
use crate::input::ratings::label::{self, is_default, key, same_label};
use crate::input::ratings::notches;
use crate::input::ratings::order::is_agency_rating;
use crate::input::table::Table;

/// One state for each column, with its row if it has one.
pub fn pair(table: &mut Table, columns: &[usize]) -> Result<Vec<State>> {
    let labels = table.row_labels()?;
    let headings: Vec<&str> = columns.iter().map(|&column| table.heading(column)).collect();
    if let Some(repeat) = label::first_repeat(&headings).filter(|_| table.header.is_some()) {
        let problem = "an earlier column has this rating too; keep one table, with one column for each rating";
        return Err(table.invalid_heading(columns[repeat], problem));
    }
    // Column numbers over named rows are no labels.
    let are_numbered = label::are_numbers(&headings)
        && !labels.iter().any(|label| headings.iter().any(|heading| same_label(heading, label)));
    let headed = table.header.is_some() && (!are_numbered || label::are_numbers(&labels));
    // A frame's index beside named columns is none either.
    let is_indexed = label::are_numbers(&labels) && headings.iter().all(|heading| label::as_number(heading).is_none());
    if headed && table.label_column.is_some() && !is_indexed {
        by_label(table, &labels, columns)
    } else {
        by_position(table, &labels, columns, headed)
    }
}

fn by_label(table: &mut Table, labels: &[String], columns: &[usize]) -> Result<Vec<State>> {
    let mut states: Vec<State> =
        columns.iter().map(|&column| State { label: table.heading(column).to_owned(), column, row: None }).collect();
    let mut strays: Vec<usize> = (0..labels.len()).collect();
    let likenesses: [fn(&str, &str) -> bool; 3] =
        [|one, other| key(one) == key(other), same_label, notches::are_aliases];
    for is_like in likenesses {
        for state in states.iter_mut().filter(|state| state.row.is_none()) {
            if let Some(at) = strays.iter().position(|&row| is_like(&labels[row], &state.label)) {
                let row = strays.remove(at);
                // Of `CCC` and `CCC/C`, the shorter is the likelier in other files and in flags.
                if same_label(&labels[row], &state.label) || labels[row].len() < state.label.len() {
                    state.label.clone_from(&labels[row]);
                }
                state.row = Some(row);
            }
        }
    }
    let all_have_rows = states
        .iter()
        .all(|state| state.row.is_some() || label::is_kind_of_default(&state.label) || is_default(&state.label));
    if let Some(row) =
        strays.pop_if(|row| all_have_rows && *row + 1 == labels.len() && is_average(table, *row, columns))
    {
        table.origin.note(format!("ignored line {}, which averages the others", table.rows[row].line));
    }
    let is_unused = |row: usize| columns.iter().all(|&column| is_nil(table, row, column));
    let Some(&stray) = strays.iter().find(|&&row| !is_unused(row)) else {
        return Ok(states);
    };
    let rowless = states.iter().filter(|state| state.row.is_none() && !is_default(&state.label));
    let problem = match (quoted(&labels[stray]), listed(rowless.map(|state| &state.label))) {
        (stray, rowless) if rowless.is_empty() => {
            format!("there is no column for {stray}; add it, or remove the row if it is no rating")
        }
        (stray, rowless) => {
            format!("the rows have {stray} where the columns have {rowless}; use the same labels for both")
        }
    };
    Err(table.at_row(table.origin.invalid(problem), stray))
}

/// Whether a row that is no agency's rating lies between the others in every column, as pandas' margin does.
fn is_average(table: &Table, row: usize, columns: &[usize]) -> bool {
    let is_between = |&column: &usize| {
        let others = || (0..row).filter_map(|other| table.figure(other, column));
        table
            .figure(row, column)
            .is_some_and(|own| others().any(|other| other <= own) && others().any(|other| other >= own))
    };
    row > 1 && !is_agency_rating(table.label(row)) && columns.iter().all(is_between)
}

fn by_position(table: &mut Table, labels: &[String], columns: &[usize], headed: bool) -> Result<Vec<State>> {
    let (rows, states) = (labels.len(), columns.len());
    let lacks_default_row = rows + 1 == states;
    let ends_in_default = || {
        let filled = columns.iter().filter(|&&column| !is_nil(table, rows - 1, column)).count();
        filled <= 1 && is_nil(table, rows - 1, columns[rows - 1])
            || is_default(&labels[rows - 1])
            || filled == 1 && !headed
    };
    if rows == 0 || rows != states && (!lacks_default_row || ends_in_default()) {
        let remedy = match rows.cmp(&states) {
            Ordering::Greater => "if there are several tables, keep one to a file; otherwise label rows and columns",
            _ => "label rows and columns, so that it is clear which is which",
        };
        let problem = format!("it has {rows} rows and {states} columns of ratings; {remedy}");
        return Err(table.origin.invalid(problem));
    }
    let mut names: Vec<String> =
        if headed { columns.iter().map(|&column| table.heading(column).to_owned()).collect() } else { labels.to_vec() };
    if !headed && (lacks_default_row || table.label_column.is_none()) {
        names.truncate(states - 1);
        names.push(label::DEFAULT.to_owned());
    }
    let without_row = lacks_default_row.then(|| names.iter().position(|name| is_default(name)).unwrap_or(rows));
    if without_row == Some(rows) && !is_default(&names[rows]) {
        if !label::are_numbers(&names) {
            return Err(table.origin.invalid("no column is for default; add one, or head it `D`"));
        }
        label::DEFAULT.clone_into(&mut names[rows]);
    }
    table.origin.note("rows and columns are not both labelled, so they are paired by position");
    let row = |index: usize| match without_row {
        Some(skipped) if index == skipped => None,
        Some(skipped) if index > skipped => Some(index - 1),
        _ => Some(index),
    };
    Ok(names
        .into_iter()
        .zip(columns)
        .enumerate()
        .map(|(index, (label, &column))| State { label, column, row: row(index) })
        .collect())
}
