//! Which character separates the fields.

use std::io::Cursor;

use csv::ByteRecord;

use super::records::{Records, cell};
use crate::input::cell::Cell;
use crate::input::error::Origin;

/// Commas and spaces come last, because they also occur inside numbers.
const CANDIDATES: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
const SAMPLED_ROWS: usize = 200;
const SAMPLED_FIELDS: usize = 32;

pub fn detect(sample: &str) -> u8 {
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', stated, ..] = sample.trim_start_matches('"').as_bytes()
        && CANDIDATES.contains(stated)
    {
        return *stated;
    }
    let scores = CANDIDATES
        .map(|separator| if sample.as_bytes().contains(&separator) { data_rows(sample, separator) } else { 0 });
    // Titles are full of spaces, so spaces win only where nothing else splits the rows.
    let best = scores[..4].iter().copied().max().unwrap_or(0).max(scores[4] / 4);
    CANDIDATES.into_iter().zip(scores).find(|&(_, score)| score * 2 > best).map_or(b',', |(separator, _)| separator)
}

fn data_rows(sample: &str, separator: u8) -> usize {
    let mut records = Records::new(Cursor::new(sample.to_owned()), separator);
    let (mut record, origin) = (ByteRecord::new(), Origin::new(""));
    let rows = std::iter::from_fn(|| {
        records.next(&mut record, &origin).ok()??;
        Some(record.iter().take(SAMPLED_FIELDS).map(cell).filter(|cell| !cell.is_empty()).collect::<Vec<_>>())
    });
    rows.filter(|cells| !cells.is_empty()).take(SAMPLED_ROWS).filter(|cells| is_data(cells)).count()
}

fn is_data(cells: &[Cell]) -> bool {
    let values = cells.iter().filter(|cell| cell.is_value()).count();
    // A field that ends in a separator was split at the padding after the real one.
    cells.len() >= 2 && values * 3 >= cells.len() && !cells.iter().any(|cell| cell.text.ends_with([',', ';']))
}
