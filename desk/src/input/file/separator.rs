//! Which character separates the fields.

use std::io::Cursor;

use super::records::{Record, Records, cell};
use crate::input::cell::{Cell, words};
use crate::input::error::Origin;

/// Commas and spaces come last, because they also occur inside numbers.
const CANDIDATES: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
const SAMPLED_ROWS: usize = 200;
const SAMPLED_FIELDS: usize = 32;

pub fn detect(sample: &str, headings: &[&str]) -> u8 {
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', stated, ..] = sample.trim_start_matches('"').as_bytes()
        && CANDIDATES.contains(stated)
    {
        return *stated;
    }
    let rows = CANDIDATES.map(|separator| sampled_rows(sample, separator));
    let keys: Vec<String> = headings.iter().map(|name| words::column_key(name)).collect();
    let is_heading = |cell: &&Cell| !keys.is_empty() && cell.is_text() && keys.contains(&words::column_key(&cell.text));
    let named = |cells: &Vec<Cell>| cells.iter().filter(is_heading).count();
    if let Some(at) = rows.iter().position(|rows| rows.iter().any(|cells| named(cells) >= 2)) {
        return CANDIDATES[at];
    }
    let scores = rows.each_ref().map(|rows| rows.iter().filter(|cells| is_data(cells)).count());
    // A vendor's rows may have few numbers among many descriptions.
    let with_numbers = |least: usize| {
        let has_enough =
            |cells: &Vec<Cell>| cells.len() > 3 && cells.iter().filter(|cell| cell.is_value()).count() >= least;
        rows[..4].iter().position(|rows| rows.iter().any(has_enough)).map(|at| CANDIDATES[at])
    };
    let best = scores[..4].iter().copied().max().unwrap_or(0);
    // Titles are full of spaces, so spaces win only where nothing else splits the rows.
    let by_score = CANDIDATES.into_iter().zip(scores).find(|&(_, score)| score * 2 > best.max(scores[4] / 4));
    let by_few = with_numbers(2).filter(|_| best == 0);
    by_few.or(by_score.map(|(separator, _)| separator)).or_else(|| with_numbers(1)).unwrap_or(b',')
}

/// The filled cells of the first rows, without comments.
fn sampled_rows(sample: &str, separator: u8) -> Vec<Vec<Cell>> {
    if !sample.as_bytes().contains(&separator) {
        return Vec::new();
    }
    let mut records = Records::new(Cursor::new(sample.to_owned()), separator);
    let (mut record, origin) = (Record::default(), Origin::new(""));
    let rows = std::iter::from_fn(|| {
        records.next(&mut record, &origin).ok().filter(|&found| found)?;
        Some(record.fields.iter().take(SAMPLED_FIELDS).map(cell).filter(|cell| !cell.is_empty()).collect::<Vec<_>>())
    });
    let is_comment = |first: &Cell| first.text == "#" || first.text.starts_with("# ");
    rows.filter(|cells| cells.first().is_some_and(|first| !is_comment(first) || (separator != b' ' && cells.len() > 1)))
        .take(SAMPLED_ROWS)
        .collect()
}

fn is_data(cells: &[Cell]) -> bool {
    let values = cells.iter().filter(|cell| cell.is_value()).count();
    // A field that ends in a separator was split at the padding after the real one.
    cells.len() >= 2 && values * 3 >= cells.len() && !cells.iter().any(|cell| cell.text.ends_with([',', ';']))
}
