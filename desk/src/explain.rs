//! The library's errors in the user's terms: files, flags, ratings and tenors in place of indices.

use rxva_core::Error;

use crate::text::numbers::tenor;

/// `subject` is the file or the flag at fault, and `states` names the rows and columns.
pub fn explain(error: Error, subject: &str, states: &[String]) -> crate::Error {
    let state = |index: u32| states.get(index as usize).cloned().unwrap_or_else(|| (index + 1).to_string());
    let places = [
        Some(subject.to_owned()),
        error.path.map(|path| format!("path {}", path + 1)),
        error.row.map(|row| format!("{} {}", if error.column.is_some() { "row" } else { "rating" }, state(row))),
        error.column.map(|column| format!("column {}", state(column))),
        error.years.map(|years| format!("at {}", tenor(years))),
    ];
    let place = places.into_iter().flatten().collect::<Vec<_>>().join(", ");
    let bound = error.bound.map(|bound| format!(" ({bound})")).unwrap_or_default();
    error!("{place}: {}{bound}", error.kind.description())
}

/// Also names the date, for an error about a grid of `dates`.
pub fn explain_on_grid(mut error: Error, subject: &str, states: &[String], dates: &[f64]) -> crate::Error {
    let date = error.date.or(error.index.filter(|_| error.input == "dates"));
    error.years = error.years.or_else(|| dates.get(date? as usize).copied());
    explain(error, subject, states)
}

/// The flag that is named like the library's field.
pub fn flag_of(error: &Error) -> String {
    format!("--{}", error.input.replace(['_', '.'], "-"))
}
