//! Finds the header and the labels of a rating-by-rating table, however its program wrote them.

use std::collections::HashSet;

use crate::input::cell::{Cell, Kind};
use crate::input::error::Result;
use crate::input::file::grid::Row;
use crate::input::limits::MAX_RATINGS;
use crate::input::options::Options;
use crate::input::ratings::label;
use crate::input::source::Source;
use crate::input::table::{Table, deviations};

/// A header is among this many rows at the top.
const SEARCHED_ROWS: usize = 32;

/// The file's tables, each wide and with its labels found.
pub fn read_tables(source: &Source, options: &Options) -> Result<Vec<Table>> {
    let mark = |rows: &mut [Row]| {
        deviations::strip_from_cells(rows);
        mark_numbered_grades(rows);
    };
    Table::read_all(source, options, mark, |table| {
        // Long form has a line for each pair of ratings.
        if table.rows.len() > MAX_RATINGS * MAX_RATINGS {
            return Err(table.origin.too_large(MAX_RATINGS, "ratings"));
        }
        table.drop_summary_rows()?;
        if !table.widen_transitions()? {
            if has_numbered_header(table) {
                table.promote_first_row()?;
            }
            table.drop_deviation_rows();
            table.drop_summary_rows()?;
            table.find_labels()?;
            undo_r_names(table);
        }
        Ok(())
    })
}

/// Grades that are numbers look like data, but a header of them comes again down the side. Marks both as text.
fn mark_numbered_grades(rows: &mut [Row]) {
    let width = rows.first().map_or(0, |row| row.cells.len());
    if width > MAX_RATINGS || rows.len() > 2 * MAX_RATINGS {
        return;
    }
    let is_mirrored = |&(at, column): &(usize, usize)| {
        let (corner, headings) = (&rows[at].cells[column], &rows[at].cells[column + 1..]);
        if corner.is_value() || !headings.iter().any(Cell::is_value) {
            return false;
        }
        let keys: Vec<String> =
            headings.iter().filter(|cell| !cell.is_empty()).map(|cell| label::key(&cell.text)).collect();
        let sides = rows[at + 1..].iter().filter(|row| row.has_values()).map(|row| &row.cells[column]);
        let labels: HashSet<String> =
            sides.filter(|cell| !cell.is_empty()).map(|cell| label::key(&cell.text)).collect();
        let shared = keys.iter().filter(|key| labels.contains(*key)).count();
        shared > 1 && shared * 2 > keys.len().max(labels.len()) && label::first_repeat(&keys).is_none()
    };
    let mut places =
        (0..rows.len().min(SEARCHED_ROWS)).flat_map(|at| (0..width.min(2)).map(move |column| (at, column)));
    if let Some((at, column)) = places.find(is_mirrored) {
        let (header, below) = rows[at..].split_at_mut(1);
        let cells = header[0].cells.iter_mut().chain(below.iter_mut().map(|row| &mut row.cells[column]));
        cells.filter(|cell| cell.is_value()).for_each(|cell| cell.kind = Kind::Text);
    }
}

/// A first row such as `0,1,2,3` or `from,1,2,3,D`.
fn has_numbered_header(table: &Table) -> bool {
    let numbers: Vec<&str> =
        table.rows[0].filled().filter(|cell| cell.is_value()).map(|cell| cell.text.as_str()).collect();
    let rising = numbers.is_sorted_by_key(|text| label::as_number(text));
    numbers.len() >= 2 && rising && label::are_numbers(&numbers) && (table.header.is_none() || numbers.len() > 2)
}

/// R heads unnamed columns `V1` or `[,1]`, and turns the headings `AA+` and `AA-` into `AA.` and `AA..1`.
fn undo_r_names(table: &mut Table) {
    let mut labels: Vec<String> =
        (0..table.rows.len().min(MAX_RATINGS)).map(|row| table.label(row).to_owned()).collect();
    let (Some(header), label_column) = (&mut table.header, table.label_column) else {
        return;
    };
    let mut headings: Vec<&mut Cell> = header
        .cells
        .iter_mut()
        .zip(0..)
        .filter(|(cell, column)| !cell.is_empty() && Some(*column) != label_column)
        .map(|(cell, _)| cell)
        .collect();
    let is_unnamed = |(cell, number): (&&mut Cell, usize)| {
        ["V", "X", "[,"].iter().any(|start| cell.text.trim_end_matches(']') == format!("{start}{number}"))
    };
    if headings.iter().zip(1..).all(is_unnamed) && !headings.iter().any(|cell| labels.contains(&cell.text)) {
        headings.iter_mut().zip(1..).for_each(|(cell, number): (_, usize)| cell.text = number.to_string());
        for (row, number) in table.rows.iter_mut().zip(1_usize..) {
            row.cells
                .iter_mut()
                .filter(|cell| cell.text == format!("[{number},]"))
                .for_each(|cell| cell.text = number.to_string());
        }
        return;
    }
    labels.retain(|label| headings.iter().all(|cell| cell.text != *label));
    for cell in headings.iter_mut().take(MAX_RATINGS) {
        let is_mangled = |label: &String| {
            let start = if label.starts_with(char::is_alphabetic) { "" } else { "X" };
            let name = format!("{start}{}", label.replace(|c: char| !c.is_alphanumeric() && c != '_', "."));
            !label.is_empty() && cell.text.strip_prefix(&name).is_some_and(|rest| ["", ".1", ".2"].contains(&rest))
        };
        if let Some(at) = labels.iter().position(is_mangled) {
            cell.text = labels.remove(at);
        }
    }
}
