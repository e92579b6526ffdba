//! From bytes to rows of cells, whatever the encoding, the separator or the file type.

mod encoding;
pub mod grid;
mod lines;
pub mod records;
mod separator;
pub mod source;
pub mod text;
mod unwind;
pub mod workbook;

use std::io::{Cursor, Read};

use super::error::{Origin, Result};
use super::limits::MAX_TABLE_BYTES;
use super::options::Options;
use grid::Grid;
use records::Records;
use source::{Source, Stream};

/// How much of a file is looked at to tell its encoding and its separator.
const HEAD_BYTES: u64 = 128 << 10;

pub enum Contents {
    Text(Box<Records>),
    Sheet(Grid),
}

/// Tells the file's type from its first bytes, since a pipe has no extension.
pub fn open(source: &Source, mut stream: Stream, options: &Options, origin: &mut Origin) -> Result<Contents> {
    let mut head = Vec::new();
    read_up_to(&mut stream, HEAD_BYTES, &mut head, origin)?;
    if head.starts_with(b"PK\x03\x04") {
        read_up_to(&mut stream, MAX_TABLE_BYTES as u64, &mut head, origin)?;
        if head.len() > MAX_TABLE_BYTES {
            return Err(origin.too_large(MAX_TABLE_BYTES, "bytes in a workbook"));
        }
        return workbook::read(&head, source.sheet(), options.sheet.as_deref(), origin).map(Contents::Sheet);
    }
    if head.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(origin.unreadable("this is an .xls or a password-protected workbook; save it as .xlsx or CSV"));
    }
    if head.starts_with(b"\x1f\x8b") {
        return Err(origin.unreadable("the file is compressed; unpack it, or pipe it in with gunzip -c"));
    }
    if source.sheet().is_some() {
        return Err(origin.invalid("a text file has no sheets; remove the #SHEET from its name"));
    }
    let encoding = encoding::detect(&head, options.encoding, origin)?;
    let sample = encoding.decode(&head).0;
    if sample.contains('\0') {
        return Err(origin
            .unreadable("this is neither text nor an .xlsx workbook; save it as CSV in UTF-8, or pass --encoding"));
    }
    let separator = separator::detect(&sample);
    let text = encoding::decoded(Cursor::new(head).chain(stream), encoding);
    Ok(Contents::Text(Box::new(Records::new(text, separator))))
}

fn read_up_to(stream: &mut Stream, bytes: u64, into: &mut Vec<u8>, origin: &Origin) -> Result<()> {
    stream
        .take(bytes)
        .read_to_end(into)
        .map(drop)
        .map_err(|error| origin.unreadable(format!("cannot read it: {error}")))
}
