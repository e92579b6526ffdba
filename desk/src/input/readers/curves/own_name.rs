//! One name's curve in a table of several.

use crate::input::cell::words;
use crate::input::error::{Error, Result, listed, quoted};
use crate::input::file::grid::Row;
use crate::input::ratings::label::key;
use crate::input::table::Table;

/// The column that says whose each row is.
pub fn column(table: &Table) -> Option<usize> {
    let names = "name names ticker entity issuer company counterparty obligor";
    (0..table.width()).find(|&column| !table.is_numeric(column) && words::mentions(table.heading(column), names))
}

/// Whether the column is headed by the name that was asked for.
pub fn heads(table: &Table, column: usize) -> bool {
    let heading = table.heading(column);
    let is_wanted = |name: &String| [heading, words::without_brackets(heading)].map(key).contains(&key(name));
    table.pick.name.as_ref().is_some_and(is_wanted)
}

/// Keeps the rows of the name that was asked for, unless it heads a column. Without one, all must be of one name.
pub fn keep_rows(table: &mut Table) -> Result<()> {
    let mut names: Vec<&str> =
        column(table).iter().flat_map(|&at| table.rows.iter().map(move |row| row.cells[at].text.as_str())).collect();
    names.retain(|name| !name.is_empty());
    names.dedup();
    let Some(name) = table.pick.name.clone() else {
        // Where the rows follow in blocks, a number picks one too.
        return if names.len() > 1 && table.pick.table.is_none() { Err(several(table, &names)) } else { Ok(()) };
    };
    if (0..table.width()).any(|column| heads(table, column)) {
        return Ok(());
    }
    let wanted = key(&name);
    let is_own = |row: &Row| row.filled().any(|cell| cell.is_text() && key(&cell.text) == wanted);
    if !table.rows.iter().any(is_own) {
        let known = if names.is_empty() { String::new() } else { format!("; it has {}", listed(names)) };
        return Err(table.origin.invalid(format!("no sheet, row or column is named {}{known}", quoted(&name))));
    }
    // A name is often written only on the first of its rows.
    let (names, mut is_kept) = (column(table), false);
    table.rows.retain(|row| {
        is_kept = is_own(row) || (is_kept && names.is_some_and(|column| row.cells[column].is_empty()));
        is_kept
    });
    Ok(())
}

pub fn several(table: &Table, names: &[impl AsRef<str>]) -> Error {
    let remedy = if table.pick.name.is_some() { "keep one of them" } else { "pick the name's own as FILE#NAME" };
    table.origin.invalid(format!("it has a curve for each of {}; {remedy}", listed(names)))
}
