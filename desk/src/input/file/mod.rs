//! From bytes to rows of cells, whatever the encoding, the separator or the file type.

mod encoding;
pub mod grid;
mod lines;
pub mod npy;
pub mod records;
pub mod script_headers;
mod separator;
pub mod text;
mod workbook;

use std::io::{Cursor, Read};

use super::error::{Origin, Result};
use super::limits::MAX_TABLE_BYTES;
use super::options::Options;
use super::source::{Progress, Source};
use grid::Grid;
use records::Records;

/// How much of a file is looked at to tell its encoding and its separator.
const HEAD_BYTES: u64 = 128 << 10;

pub enum Contents {
    Text(Box<Records>),
    Sheet(Grid),
    Array(npy::Array),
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
        let contents = Contents::Sheet(Grid::from_values(rows, &origin)?);
        return Ok(Opened { contents, origin, progress: Progress::default() });
    }
    let (mut bytes, progress, mut origin) = source.open()?;
    let mut head = Vec::new();
    read_up_to(&mut bytes, npy::MAGIC.len() as u64, &mut head, &origin)?;
    let contents = if head == npy::MAGIC {
        Contents::Array(npy::Array::open(Box::new(Cursor::new(head).chain(bytes)), &origin)?)
    } else if workbook::is_workbook(&head) {
        read_up_to(&mut bytes, MAX_TABLE_BYTES as u64, &mut head, &origin)?;
        if head.len() > MAX_TABLE_BYTES {
            return Err(origin.too_large(MAX_TABLE_BYTES, "bytes in a workbook"));
        }
        Contents::Sheet(workbook::read(&head, source.sheet(), options.sheet.as_deref(), &mut origin)?)
    } else {
        read_up_to(&mut bytes, HEAD_BYTES, &mut head, &origin)?;
        let encoding = encoding::detect(&head, options.encoding, &mut origin)?;
        let sample = encoding.decode(&head).0;
        if sample.contains('\0') {
            let problem = "this is neither text, a workbook nor .npy; save it as CSV in UTF-8, or pass --encoding";
            return Err(origin.unreadable(problem));
        }
        let separator = separator::detect(&sample, headings);
        Contents::Text(Box::new(Records::new(encoding::decoded(Cursor::new(head).chain(bytes), encoding), separator)))
    };
    if !matches!(contents, Contents::Sheet(_)) && source.sheet().is_some_and(|name| name.parse::<usize>().is_err()) {
        return Err(origin.invalid("only a workbook has sheets; remove the #SHEET from its name"));
    }
    Ok(Opened { contents, origin, progress })
}

fn read_up_to(stream: &mut impl Read, bytes: u64, into: &mut Vec<u8>, origin: &Origin) -> Result<()> {
    let read = stream.take(bytes).read_to_end(into);
    read.map(drop).map_err(|error| origin.unreadable(format!("cannot read it: {error}")))
}
