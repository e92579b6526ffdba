//! Grades that nobody holds, as small samples have at the ends of a scale.

use super::cells::is_nil;
use super::layout::{Holds, Layout, Merged, State};
use crate::input::error::{Error, Result, listed, quoted};
use crate::input::options::Options;
use crate::input::ratings::order::{by_agency, is_agency_rating};
use crate::input::table::Table;

/// Drops each grade that nobody holds or enters. One that is entered is merged with its neighbour, or refused.
pub fn settle(layout: &mut Layout, table: &mut Table, options: &Options, holds: Holds) -> Result<()> {
    let rated: Vec<usize> = layout.rated_columns().collect();
    let is_held = |state: &State| {
        state.row.is_some_and(|row| holds == Holds::Rates || rated.iter().any(|&column| !is_nil(table, row, column)))
    };
    let grades = &layout.states[..layout.states.len() - 1];
    let labels: Vec<&str> = grades.iter().map(|state| state.label.as_str()).collect();
    let order = by_agency(&labels).unwrap_or_else(|| (0..grades.len()).collect());
    let (mut unused, mut merges, mut gone) = (Vec::new(), Vec::new(), Vec::new());
    for (place, state) in order.iter().map(|&index| &grades[index]).enumerate().filter(|(_, state)| !is_held(state)) {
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
        layout.merged.push(Merged { column: state.column, into: neighbour.column });
    }
    layout.states.retain(|state| !gone.contains(&state.column));
    Ok(())
}

fn entered_but_empty(table: &Table, state: &State, neighbour: Option<&State>) -> Error {
    let name = quoted(&state.label);
    let merge =
        neighbour.map(|other| format!(", or pass --merge-empty-grades to count it as {}", quoted(&other.label)));
    let merge = merge.unwrap_or_default();
    match state.row {
        Some(row) => {
            let problem = format!(
                "nothing in the row stays rated or defaults, though others move to it; fill it in{merge}"
            );
            table.at_row(table.origin.invalid(problem), row)
        }
        None if is_agency_rating(&state.label) => table.invalid_heading(
            state.column,
            format!(
                "there is no row for {name}, though others move to it; add it{merge}"
            ),
        ),
        None => table.invalid_heading(
            state.column,
            format!(
                "there is no row for {name}. If it is a grade, add its row{merge}; if it is a withdrawal, head it `NR`; \
                 if it is a default, name it with --default-state"
            ),
        ),
    }
}
