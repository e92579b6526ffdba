//! Files that hold several tables, one below another.

use std::collections::HashSet;

use super::Table;
use super::locate::is_units_row;
use crate::digits::counted;
use crate::input::cell::headings;
use crate::input::error::{Error, Result, quoted};
use crate::input::file::grid::Row;
use crate::input::ratings::label;

/// More tables than this are not told apart, and so are refused as one damaged table.
const MAX_TABLES: usize = 200;
/// The header of the first table is among this many rows that look like one.
const MAX_FIRST_HEADERS: usize = 8;

/// Cuts the rows wherever a header comes again. A table's titles stay with it.
pub fn split(mut rows: Vec<Row>) -> Vec<Vec<Row>> {
    let (mut headers, mut repeats): (Vec<usize>, Vec<(usize, usize)>) = (Vec::new(), Vec::new());
    let first_numbers = rows.iter().position(Row::has_values);
    for at in (0..rows.len()).filter(|&at| heads_numbers(&rows, at)) {
        match headers.iter().find(|&&header| is_like(&rows[header], &rows[at])) {
            Some(&header) if repeats.len() < MAX_TABLES => repeats.push((header, at)),
            None if headers.len() < MAX_FIRST_HEADERS && (!rows[at].has_values() || first_numbers == Some(at)) => {
                headers.push(at);
            }
            _ => {}
        }
    }
    if are_page_breaks(&rows, &repeats) {
        repeats.iter().rev().for_each(|&(_, at)| drop(rows.remove(at)));
        return vec![rows];
    }
    let mut blocks = Vec::new();
    for &(_, header) in repeats.iter().rev() {
        let start = rows[..header.min(rows.len())].iter().rposition(Row::has_values).map_or(0, |last| last + 1);
        blocks.push(rows.split_off(start));
    }
    blocks.push(rows);
    blocks.into_iter().rev().filter(|block| !block.is_empty()).collect()
}

/// The rows of the table with this number, where each header of any shape starts one and there are several.
pub fn under_any_header(rows: &[Row], number: usize) -> Option<Vec<Row>> {
    let is_header = |&at: &usize| {
        let (row, corner) = (&rows[at], &rows[at].cells[0].text);
        // Beside numbers, `Grade 1` and `time step` start rows of data.
        let is_plain = !corner.is_empty() && !corner.contains(|c: char| c.is_ascii_digit()) && row.filled().count() > 2;
        row.filled().count() > 1 && heads_numbers(rows, at) && (is_plain || !row.has_values())
    };
    let after_numbers = |header: usize| rows[..header].iter().rposition(Row::has_values).map_or(0, |last| last + 1);
    let mut starts: Vec<usize> = (0..rows.len()).filter(is_header).take(MAX_TABLES).map(after_numbers).collect();
    starts.dedup();
    let start = *starts.get(number.checked_sub(1)?).filter(|_| starts.len() > 1)?;
    Some(rows[start..starts.get(number).copied().unwrap_or(rows.len())].to_vec())
}

/// Takes off the last columns, where only wider tables in the file use, and returns the positions of the rest.
pub fn drop_empty_columns(rows: &mut [Row], positions: &[usize]) -> Vec<usize> {
    let is_used = |column: usize| rows.iter().any(|row| !row.cells[column].is_empty());
    let width = (0..positions.len()).rfind(|&column| is_used(column)).map_or(0, |last| last + 1);
    rows.iter_mut().for_each(|row| row.cells.truncate(width));
    positions[..width].to_vec()
}

/// Whether the row could be a header: text, or numbers beside a corner, with numbers below.
fn heads_numbers(rows: &[Row], at: usize) -> bool {
    let row = &rows[at];
    let has_corner = row.cells[0].is_empty() || headings::is_corner(&row.cells[0].text);
    (has_corner || !row.has_values())
        && !is_units_row(row)
        && rows[at + 1..].iter().take(2).find(|next| !is_units_row(next)).is_some_and(Row::has_values)
}

/// Whether two rows head the same columns alike, whatever their corners say.
fn is_like(header: &Row, other: &Row) -> bool {
    let pairs = || header.cells.iter().zip(&other.cells).skip(1).filter(|(one, _)| !one.is_empty());
    let same = pairs().filter(|(one, other)| one.text.eq_ignore_ascii_case(&other.text)).count();
    let is_title = header.filled().count() == 1 && header.cells.len() > 2;
    if header.has_values() || other.has_values() {
        return same > 1
            && same == pairs().count()
            && header.cells[0].text == other.cells[0].text
            && headings::is_corner(&other.cells[0].text);
    }
    same > 0 && same * 2 >= pairs().count() && !is_title
}

/// Whether the very same header comes again with no title, over rows that are all new, as on a printed page.
fn are_page_breaks(rows: &[Row], repeats: &[(usize, usize)]) -> bool {
    let Some(&(first, _)) = repeats.first() else {
        return false;
    };
    let is_copy = |at: usize| rows[at].cells.iter().zip(&rows[first].cells).all(|(one, other)| one.text == other.text);
    let mut seen = HashSet::new();
    let mut labels = (first..rows.len()).filter(|&at| !is_copy(at)).filter_map(|at| rows[at].filled().next());
    repeats.iter().all(|&(_, at)| is_copy(at) && rows[at - 1].has_values())
        && labels.all(|cell| cell.is_text() && seen.insert(label::key(&cell.text)))
}

impl Table {
    /// Cuts a table under one header wherever its labels start again, as with a block of rows for each horizon.
    pub(super) fn split_at_restarts(mut self) -> Vec<Self> {
        let keys: Vec<String> = (0..self.rows.len()).map(|row| label::key(self.label(row))).collect();
        let period = keys.iter().skip(1).position(|key| *key == keys[0]).map_or(keys.len(), |at| at + 1);
        let repeats = keys.iter().enumerate().all(|(at, key)| *key == keys[at % period]);
        if period < 2 || !repeats || !keys.len().is_multiple_of(period) || keys.len() / period > MAX_TABLES {
            return vec![self];
        }
        let (rows, remarks) = (std::mem::take(&mut self.rows), self.footnotes.clone());
        let part = |rows: &[Row]| {
            let mut table = Self { rows: rows.to_vec(), ..self.clone() };
            // A line of text just above a later block is its title.
            if let Some(title) = remarks.iter().rfind(|remark| remark.line < rows[0].line) {
                table.titles = vec![title.clone()];
            }
            table
        };
        rows.chunks(period).map(part).collect()
    }

    /// The table with this number, from one.
    pub(super) fn numbered(mut tables: Vec<Self>, number: usize) -> Result<Self> {
        if (1..=tables.len()).contains(&number) {
            return Ok(tables.swap_remove(number - 1));
        }
        let problem = format!("it holds {}, so there is no table {number}", counted(tables.len() as u64, "table"));
        Err(tables[0].origin.invalid(problem))
    }

    pub fn only(mut tables: Vec<Self>) -> Result<Self> {
        if tables.len() > 1 { Err(Self::too_many(&tables)) } else { Ok(tables.swap_remove(0)) }
    }

    /// The error for two or more tables where one is wanted.
    pub fn too_many(tables: &[Self]) -> Error {
        let start = |table: &Self| {
            let own_header = table.header.iter().find(|header| header.line > tables[0].rows[0].line);
            own_header.unwrap_or(&table.rows[0]).line
        };
        let title = |table: &Self| Some(quoted(&table.titles.last()?.filled().next()?.text));
        let titles: Vec<String> = tables.iter().take(4).filter_map(title).collect();
        let titles = if titles.len() > 1 { format!(" ({})", titles.join(", ")) } else { String::new() };
        let problem = format!(
            "a second table starts here, and there are {} in all{titles}; keep \
             one table to a file, or pick one by its number as FILE#2",
            tables.len()
        );
        tables[0].origin.invalid(problem).line(start(&tables[1]))
    }
}
