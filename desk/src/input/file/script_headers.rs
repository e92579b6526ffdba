//! Puts the headers that NumPy and R write over their columns.

use super::records::{self, Record};
use crate::input::axis;
use crate::input::cell::Cell;

/// A header is among a file's first records, if it has one.
const SEARCHED_RECORDS: usize = 64;
const SAMPLED_FIELDS: usize = 8;

/// `records` are the first of a file.
pub fn tidy(records: &mut [Record], separator: u8) {
    let has_numbers = |record: &Record| {
        !record.field(0).starts_with(b"#") && (0..SAMPLED_FIELDS).filter(|&at| record.cell(at).is_value()).count() > 1
    };
    if let Some(first) = records.iter().take(SEARCHED_RECORDS).position(has_numbers)
        && let (above, [next, ..]) = records.split_at_mut(first)
        && let Some(comment) = above.iter_mut().rfind(|record| record.width() > 0)
    {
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
    let later = headings.iter().skip(1).take(SAMPLED_FIELDS).map(|heading| records::cell(heading));
    let later: Vec<Cell> = later.filter(|cell| !cell.is_empty()).collect();
    let is_mixed = later.iter().any(Cell::is_value) && !later.iter().all(|cell| axis::is_time(&cell.text));
    let is_prose = is_mixed || first.is_some_and(|first| first.contains(&b'=') || first.ends_with(b":"));
    let over_numbers = !(0..SAMPLED_FIELDS).any(|position| next.cell(position).is_text());
    let uncommented = Record { fields: headings.into_iter().collect(), ..comment.clone() };
    if uncommented.width() == next.width() && over_numbers && !is_prose {
        *comment = uncommented;
    }
}
