//! A whole text file that is not a table.

use std::io::{Cursor, Read};

use super::{encoding, formats};
use crate::input::error::{Origin, Result};
use crate::input::limits::MAX_TABLE_BYTES;
use crate::input::memory;
use crate::input::options::Options;
use crate::input::source::Source;

/// A file's text as UTF-8, without a byte-order mark.
#[derive(Clone, Debug)]
pub struct Text {
    /// The file, as messages name it.
    pub file: String,
    /// Its lines end in `\n`, however they were saved.
    pub text: String,
    /// What the user should be told. Each names the file.
    pub notes: Vec<String>,
}

/// Reads text, such as TOML or JSON, in any encoding that a table may have.
pub fn read_text(source: &Source, options: &Options) -> Result<Text> {
    let (bytes, origin) = read_bytes(source, MAX_TABLE_BYTES, "bytes")?;
    decode(bytes, options, origin)
}

/// A kind of file that a parser holds whole.
pub struct Document {
    /// Such as `a CSA`.
    pub name: &'static str,
    /// `TOML` or `JSON`.
    pub format: &'static str,
    pub max_bytes: usize,
    /// The most memory that the parser takes for each byte.
    pub growth: usize,
}

/// As [`read_text`], but a file of another format is refused by that format's name, and one that could not be parsed in
/// the free memory is refused too.
pub fn read_document(source: &Source, options: &Options, kind: &Document) -> Result<Text> {
    let (bytes, origin) = read_bytes(source, kind.max_bytes, &format!("bytes in {}", kind.name))?;
    let other =
        |format: &str| origin.invalid(format!("this is {format}, and {} is written in {}", kind.name, kind.format));
    formats::of_bytes(&bytes).map_or(Ok(()), |format| Err(other(format)))?;
    memory::require(bytes.len() * kind.growth, &origin)?;
    let read = decode(bytes, options, origin.clone())?;
    formats::of_text(&read.text).filter(|&format| format != kind.format).map_or(Ok(read), |format| Err(other(format)))
}

fn read_bytes(source: &Source, most: usize, of_what: &str) -> Result<(Vec<u8>, Origin)> {
    let ((mut stream, _, origin), mut bytes) = (source.open()?, Vec::new());
    memory::read_up_to(&mut stream, most as u64 + 1, &mut bytes, &origin)?;
    if bytes.len() > most { Err(origin.too_large(most, of_what)) } else { Ok((bytes, origin)) }
}

fn decode(bytes: Vec<u8>, options: &Options, mut origin: Origin) -> Result<Text> {
    let (encoding, mut decoded) = (encoding::detect(&bytes, options.encoding, &mut origin)?, Vec::new());
    let read = encoding::decoded(Cursor::new(bytes), encoding).read_to_end(&mut decoded);
    read.map_err(|error| origin.unreadable(format!("cannot decode it: {error}")))?;
    let text = encoding::field_text(&decoded).replace("\r\n", "\n").replace('\r', "\n");
    Ok(Text { file: origin.file, text, notes: origin.notes })
}
