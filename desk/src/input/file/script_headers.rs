//! Puts the headers that NumPy and R write over their columns.

use super::records::{self, Record};
use crate::input::axis;
use crate::input::cell::Cell;

/// A header is among a file's first records, if it has one.
const SEARCHED_RECORDS: usize = 64;

/// `records` are the first of a file.
pub fn tidy(records: &mut [Record], separator: u8) {
    let comments = records.iter().take(SEARCHED_RECORDS).take_while(|record| record.field(0).starts_with(b"#")).count();
    if let Some([comment, next]) = comments.checked_sub(1).and_then(|last| records.get_mut(last..last + 2)) {
        uncomment(comment, next, separator);
    }
    // R quotes its headings and its row names, and has no heading for the names.
    if let [header, rows @ ..] = records
        && header.starts_quoted
        && !rows.is_empty()
        && rows
            .iter()
            .take(SEARCHED_RECORDS)
            .all(|row| row.starts_quoted && row.fields.len() == header.fields.len() + 1)
    {
        header.fields = [&b""[..]].into_iter().chain(&header.fields).collect();
    }
}

/// NumPy writes its header as the last comment, over a row of nothing but numbers.
fn uncomment(comment: &mut Record, next: &Record, separator: u8) {
    let Some(first) = comment.field(0).strip_prefix(b"#").filter(|rest| !rest.is_empty() || separator == b' ') else {
        return;
    };
    let first = Some(first.trim_ascii()).filter(|first| !first.is_empty());
    let headings: Vec<&[u8]> = first.into_iter().chain(comment.fields.iter().skip(1)).collect();
    // Prose mixes words with numbers, where a header has names or times.
    let later: Vec<Cell> = headings.iter().skip(1).take(8).map(|heading| records::cell(heading)).collect();
    let is_mixed = later.iter().any(Cell::is_value) && !later.iter().all(|cell| axis::is_time(&cell.text));
    let is_prose = is_mixed || first.is_some_and(|first| first.contains(&b'=') || first.ends_with(b":"));
    let over_numbers = (0..next.fields.len().min(8)).all(|position| next.cell(position).is_value());
    if headings.len() == next.fields.len() && headings.len() > 1 && over_numbers && !is_prose {
        comment.fields = headings.into_iter().collect();
    }
}
