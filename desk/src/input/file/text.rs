//! A whole text file that is not a table.

use std::io::{Cursor, Read};

use super::encoding;
use crate::input::error::Result;
use crate::input::limits::MAX_TABLE_BYTES;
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
    let (stream, _, mut origin) = source.open()?;
    let (mut bytes, mut decoded) = (Vec::new(), Vec::new());
    let read = stream.take(MAX_TABLE_BYTES as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| origin.unreadable(format!("cannot read it: {error}")))?;
    if bytes.len() > MAX_TABLE_BYTES {
        return Err(origin.too_large(MAX_TABLE_BYTES, "bytes"));
    }
    let encoding = encoding::detect(&bytes, options.encoding, &mut origin)?;
    let read = encoding::decoded(Cursor::new(bytes), encoding).read_to_end(&mut decoded);
    read.map_err(|error| origin.unreadable(format!("cannot decode it: {error}")))?;
    let text = encoding::field_text(&decoded).replace("\r\n", "\n").replace('\r', "\n");
    Ok(Text { file: origin.file, text, notes: origin.notes })
}
