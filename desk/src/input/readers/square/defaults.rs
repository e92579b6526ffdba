//! Which states of a rating-by-rating table are default.

use super::cells::is_nil;
use super::layout::{Layout, Merged, State};
use crate::input::error::{Result, listed, quoted};
use crate::input::options::Options;
use crate::input::ratings::label::{self, is_default, is_kind_of_default, is_loss, is_repaid, key};
use crate::input::ratings::order::is_agency_rating;
use crate::input::table::Table;

const REMEDY: &str = "name it with --default-state NAME";

/// Makes default the last state, with every other kind of default merged into it.
pub fn put_last(layout: &mut Layout, table: &mut Table, options: &Options) -> Result<()> {
    let chosen = |state: &State| options.default_states.iter().any(|name| key(name) == key(&state.label));
    let was_chosen = layout.states.iter().any(chosen);
    if !was_chosen && !options.default_states.is_empty() && !layout.states.iter().any(|state| is_default(&state.label))
    {
        let labels = listed(layout.states.iter().map(|state| &state.label));
        let problem =
            format!("it has no state {}; pass --default-state one of {labels}", listed(&options.default_states));
        return Err(table.origin.invalid(problem));
    }
    let mut kinds = by_label(layout, table, chosen);
    let is_named = !kinds.is_empty();
    if !is_named {
        kinds.push(by_evidence(layout, table)?);
    }
    let (mut defaults, grades): (Vec<State>, Vec<State>) =
        std::mem::take(&mut layout.states).into_iter().partition(|state| kinds.contains(&state.column));
    layout.states = grades;
    let default = defaults.remove(defaults.iter().rposition(|state| is_default(&state.label)).unwrap_or(0));
    if !chosen(&default) {
        refuse_exits(layout, table, &default)?;
    }
    if !defaults.is_empty() {
        let names = listed(defaults.iter().map(|state| &state.label));
        table.origin.note(format!("counted {names} as default, which is never left"));
    }
    layout.merged.extend(defaults.iter().map(|state| Merged { column: state.column, into: default.column }));
    if !is_named && layout.withdrawn_columns.iter().any(|&column| is_repaid(table.heading(column))) {
        let repaid = listed(layout.withdrawn_columns.iter().map(|&column| table.heading(column)));
        table.origin.warn(format!(
            "took {} for default and {repaid} for a withdrawal; to be sure, {REMEDY}",
            quoted(&default.label)
        ));
    }
    let default_column = default.column;
    layout.states.push(default);
    settle_other_ends(layout, table, default_column, was_chosen);
    Ok(())
}

/// The first column of another state to which this one moves.
fn exit(states: &[State], table: &Table, state: &State) -> Option<usize> {
    let mut columns = states.iter().map(|other| other.column).filter(|&column| column != state.column);
    state.row.and_then(|row| columns.find(|&column| !is_nil(table, row, column)))
}

/// The columns whose labels say that they are default.
fn by_label(layout: &Layout, table: &Table, chosen: impl Fn(&State) -> bool) -> Vec<usize> {
    let states = &layout.states;
    let labels: Vec<&str> = states.iter().map(|state| state.label.as_str()).collect();
    let is_kind = |label: &str| is_default(label) || is_kind_of_default(label);
    let grades: Vec<State> = states.iter().filter(|state| !is_kind(&state.label)).cloned().collect();
    let is_left = |state: &State| exit(&grades, table, state).is_some();
    // On an agency's scale `SD` is a default even where some issuers come back from it.
    let is_agency_scale = grades.iter().all(|state| is_agency_rating(&state.label))
        && labels.iter().any(|label| label::is_partial_default(label));
    let ends_otherwise = states.iter().any(|state| {
        key(&state.label) == "default" || is_loss(&state.label) || (chosen(state) && !is_kind(&state.label))
    });
    let is_named = |state: &&State| match key(&state.label).as_str() {
        _ if chosen(state) => true,
        "default" => true,
        "d" => !((label::has_grade_d(&labels) || ends_otherwise) && is_left(state)),
        _ => is_kind_of_default(&state.label) && (is_agency_scale || !is_left(state)),
    };
    states.iter().filter(is_named).map(|state| state.column).collect()
}

/// The column of default where no label names it: the one state that is never left.
fn by_evidence(layout: &Layout, table: &mut Table) -> Result<usize> {
    let states = &layout.states;
    let is_end = |state: &&State| exit(states, table, state).is_none();
    let is_at = |state: &State, place: Option<&State>| place.is_some_and(|other| other.column == state.column);
    let losses: Vec<&State> = states.iter().filter(is_end).filter(|state| is_loss(&state.label)).collect();
    let ends: Vec<&State> = states
        .iter()
        .filter(is_end)
        .filter(|state| state.row.is_some() && (!is_agency_rating(&state.label) || is_at(state, states.last())))
        .collect();
    let entered: Vec<&State> = ends.iter().copied().filter(|state| layout.is_entered(table, state)).collect();

    match (losses.as_slice(), entered.as_slice(), ends.last(), states.last()) {
        ([only], ..) | ([], [only], ..) | ([], [], Some(only), _) => Ok(only.column),
        // The best rating may just have had no moves.
        ([], [best, worst], ..) if is_at(best, states.first()) && is_at(worst, states.last()) => Ok(worst.column),
        ([], [], None, Some(last)) if last.row.is_none() && label::as_number(&last.label).is_some() => {
            table.origin.warn(format!(
                "took the last grade, {}, for default, since it has no row; to be sure, {REMEDY}",
                quoted(&last.label)
            ));
            Ok(last.column)
        }
        ([], [], ..) => {
            Err(table.origin.invalid(format!("no column is for default; add one, or if there is one, {REMEDY}")))
        }
        (losses, entered, ..) => {
            let names = listed(if losses.is_empty() { entered } else { losses }.iter().map(|state| &state.label));
            Err(table.origin.ambiguous(format!("nothing leaves {names}, so any of them may be default; {REMEDY}")))
        }
    }
}

fn refuse_exits(layout: &Layout, table: &Table, default: &State) -> Result<()> {
    let Some((row, column)) = default.row.zip(exit(&layout.states, table, default)) else {
        return Ok(());
    };
    let problem = if layout.is_entered(table, default) {
        "nothing may leave default; if this is default and rows are the ratings moved from, remove its row"
    } else {
        "nothing enters default and this leaves it, so the columns seem to be \
         the ratings moved from; transpose the table"
    };
    Err(table.invalid_cell(row, column, problem))
}

/// A state besides default that is entered and never left is likelier a repayment than a rating.
fn settle_other_ends(layout: &mut Layout, table: &mut Table, default: usize, was_chosen: bool) {
    let is_other_end = |state: &&State| {
        let stays = state.row.is_some_and(|row| !is_nil(table, row, state.column));
        state.column != default
            && stays
            && !is_agency_rating(&state.label)
            && exit(&layout.states, table, state).is_none()
            && layout.is_entered(table, state)
    };
    let ends: Vec<State> = layout.states.iter().filter(is_other_end).cloned().collect();
    let default_label = &layout.states[layout.states.len() - 1].label.clone();
    let (best, default) = (layout.states[0].column, quoted(default_label));
    // The best rating may just have had no moves, where a label says which state is default.
    let is_labelled = table.header.is_some() && (is_default(default_label) || is_loss(default_label) || was_chosen);
    for state in ends.into_iter().filter(|state| !(is_labelled && state.column == best)) {
        let name = quoted(&state.label);
        if was_chosen && state.column != best {
            table.origin.note(format!("read {name}, which is never left, as a withdrawal"));
            layout.states.retain(|other| other.column != state.column);
            layout.withdrawn_columns.push(state.column);
        } else {
            table.origin.warn(format!(
                "nothing leaves {name} or {default}; took {default} for default and {name} for a rating. \
                 If {name} is a withdrawal, label it `NR`; if it is a default, {REMEDY}"
            ));
        }
    }
}
