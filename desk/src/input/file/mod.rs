//! From bytes to rows of cells, whatever the encoding, the separator or the file type.

mod encoding;
mod formats;
pub mod grid;
mod lines;
pub mod npy;
mod npz;
pub mod parquet;
pub mod records;
pub mod script_headers;
mod separator;
pub mod text;
pub mod unwind;
mod workbook;

use std::io::{Cursor, Read};

use super::error::{Origin, Result};
use super::limits::{MAX_HELD_BYTES, MAX_TABLE_BYTES};
use super::memory::{self, read_up_to};
use super::options::Options;
use super::source::{Progress, Source};
use grid::Grid;
use records::Records;

/// How much of a file is looked at to tell its encoding and its separator.
const HEAD_BYTES: u64 = 128 << 10;
const READABLE: &str = "save it as CSV in UTF-8, a workbook, Parquet or .npy";

pub enum Contents {
    Text(Box<Records>),
    Sheet(Grid),
    /// With its dates after their heading, if an archive has them beside it.
    Array(npy::Array, Option<Vec<String>>),
    Parquet(Box<parquet::Parquet>),
}

pub struct Opened {
    pub contents: Contents,
    pub origin: Origin,
    pub progress: Progress,
}

/// Tells the file's type from its first bytes, since a pipe has no extension.
///
/// `headings` are those that the table must have, if any. They tell the separator of a table without numbers.
pub fn open(source: &Source, options: &Options, headings: &[&str]) -> Result<Opened> {
    if let Some(rows) = source.values() {
        let origin = Origin::new(source.name());
        let contents = Contents::Sheet(Grid::from_values(rows.iter().map(Ok), &origin)?);
        return Ok(Opened { contents, origin, progress: Progress::default() });
    }
    let (mut bytes, progress, mut origin) = source.open()?;
    let mut head = Vec::new();
    read_up_to(&mut bytes, HEAD_BYTES, &mut head, &origin)?;
    let is_npz = npz::is_npz(&head);
    if is_npz || parquet::is_parquet(&head) {
        // Their index is at their end, so they are held whole.
        require_within_limit(progress.size.unwrap_or(0), &origin)?;
        memory::reserve(&mut head, progress.size.unwrap_or(0) as usize, &origin)?;
        read_up_to(&mut bytes, MAX_HELD_BYTES, &mut head, &origin)?;
        require_within_limit(head.len() as u64, &origin)?;
    }
    let contents = if head.starts_with(npy::MAGIC) {
        Contents::Array(npy::Array::open(Box::new(Cursor::new(head).chain(bytes)), &origin)?, None)
    } else if is_npz {
        let (array, dates) = npz::read(&head, source.sheet(), &mut origin)?;
        Contents::Array(array, dates)
    } else if parquet::is_parquet(&head) {
        Contents::Parquet(Box::new(parquet::Parquet::open(head, &origin)?))
    } else if workbook::is_workbook(&head) {
        read_up_to(&mut bytes, MAX_TABLE_BYTES as u64, &mut head, &origin)?;
        if head.len() > MAX_TABLE_BYTES {
            return Err(origin.too_large(MAX_TABLE_BYTES, "bytes in a workbook"));
        }
        Contents::Sheet(workbook::read(&head, source, options.sheet.as_deref(), &mut origin)?)
    } else {
        let encoding = encoding::detect(&head, options.encoding, &mut origin)?;
        let sample = encoding.decode(&head).0;
        if let Some(format) = formats::of_bytes(&head).or_else(|| formats::of_text(&sample)) {
            return Err(
                origin.unreadable(format!("this is {format}, which is not read as a table or a cube; {READABLE}"))
            );
        }
        if sample.contains('\0') {
            return Err(
                origin.unreadable(format!("this is neither text nor a known format; {READABLE}, or pass --encoding"))
            );
        }
        let separator = separator::detect(&sample, headings);
        Contents::Text(Box::new(Records::new(encoding::decoded(Cursor::new(head).chain(bytes), encoding), separator)))
    };
    let has_parts = is_npz || matches!(contents, Contents::Sheet(_));
    if !has_parts && source.sheet().is_some_and(|text| source.pick(text).is_none()) {
        return Err(origin.invalid("only a workbook has sheets; remove the #SHEET from its name"));
    }
    Ok(Opened { contents, origin, progress })
}

fn require_within_limit(bytes: u64, origin: &Origin) -> Result<()> {
    if bytes > MAX_HELD_BYTES {
        Err(origin.too_large(MAX_HELD_BYTES, "bytes in memory; save it as CSV or .npy"))
    } else {
        Ok(())
    }
}
