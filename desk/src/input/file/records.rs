//! Delimited text, one record at a time.

use std::io::Read;

use csv::ByteRecord;
use csv_core::ReadFieldResult;

use super::encoding::field_text;
use super::lines::Lines;
use crate::input::cell::Cell;
use crate::input::cell::decimal::Prior;
use crate::input::error::{Origin, Result};

#[derive(Clone, Default)]
pub struct Record {
    /// The line on which it ends, from one.
    pub line: u64,
    pub fields: ByteRecord,
    pub starts_quoted: bool,
}

impl Record {
    /// Empty past the last.
    pub fn field(&self, position: usize) -> &[u8] {
        self.fields.get(position).unwrap_or_default().trim_ascii()
    }

    /// How many fields there are up to the last that is not empty.
    pub fn width(&self) -> usize {
        (0..self.fields.len()).rfind(|&position| !self.field(position).is_empty()).map_or(0, |last| last + 1)
    }

    pub fn cell(&self, position: usize) -> Cell {
        cell(self.field(position))
    }
}

pub struct Records {
    pub lines: Lines,
    pub splitter: Splitter,
}

impl Records {
    pub fn new(text: impl Read + Send + 'static, separator: u8) -> Self {
        Self { lines: Lines::new(text, separator), splitter: Splitter::new(separator) }
    }

    pub fn decimal_prior(&self) -> Prior {
        if self.splitter.separator == b',' { Prior::CommaSeparated } else { Prior::Nothing }
    }

    /// Fills `record`, and returns whether there was one.
    pub fn next(&mut self, record: &mut Record, origin: &Origin) -> Result<bool> {
        let found = self.lines.next(origin)?;
        Ok(found.inspect(|&(line, text)| self.splitter.split(line, text, record)).is_some())
    }
}

/// Cuts a line into its fields.
pub struct Splitter {
    pub separator: u8,
    /// It takes a while to build, and most files have no quotes.
    parser: Option<Box<csv_core::Reader>>,
    unquoted: Vec<u8>,
}

impl Splitter {
    pub fn new(separator: u8) -> Self {
        Self { separator, parser: None, unquoted: Vec::new() }
    }

    pub fn split(&mut self, line: u64, mut text: &[u8], record: &mut Record) {
        (record.line, record.starts_quoted) = (line, text.starts_with(b"\""));
        record.fields.clear();
        let separator = self.separator;
        // Columns that are lined up with spaces have no empty cells.
        let mut push = |field: &[u8]| {
            if separator != b' ' || !field.is_empty() {
                record.fields.push_field(field);
            }
        };
        if memchr::memchr(b'"', text).is_none() {
            return text.split(|&byte| byte == separator).for_each(push);
        }
        let parser =
            self.parser.get_or_insert_with(|| csv_core::ReaderBuilder::new().delimiter(separator).build().into());
        parser.reset();
        self.unquoted.resize(text.len() + 1, 0);
        let mut length = 0;
        loop {
            let (outcome, read, written) = parser.read_field(text, &mut self.unquoted[length..]);
            (text, length) = (&text[read..], length + written);
            match outcome {
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::Field { .. } => push(&self.unquoted[..std::mem::take(&mut length)]),
                ReadFieldResult::End | ReadFieldResult::OutputFull => return,
            }
        }
    }
}

pub fn cell(field: &[u8]) -> Cell {
    Cell::new(&field_text(field))
}
