//! Delimited text, one record at a time.

use std::io::Read;

use csv::ByteRecord;

use super::encoding::field_text;
use super::lines::Lines;
use crate::input::cell::Cell;
use crate::input::cell::decimal::Prior;
use crate::input::error::{Origin, Result};
use crate::input::limits::MAX_LINE_BYTES;

pub struct Records {
    parser: csv::Reader<Lines>,
    separator: u8,
}

impl Records {
    pub fn new(text: impl Read + Send + 'static, separator: u8) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(separator).has_headers(false).flexible(true).buffer_capacity(64 << 10);
        Self { parser: builder.from_reader(Lines::new(text)), separator }
    }

    pub fn decimal_prior(&self) -> Prior {
        if self.separator == b',' { Prior::CommaSeparated } else { Prior::Nothing }
    }

    /// Fills `record` and returns the line on which it ends, or `None` at the end of the file.
    pub fn next(&mut self, record: &mut ByteRecord, origin: &Origin) -> Result<Option<u64>> {
        self.parser.get_mut().start_record();
        let start = self.parser.position().line();
        match self.parser.read_byte_record(record) {
            Ok(false) => return Ok(None),
            Ok(true) => {}
            Err(_) if self.parser.get_ref().overflowed() => {
                return Err(origin.too_large(MAX_LINE_BYTES, "bytes in a line; is a quote left open?").line(start));
            }
            Err(error) => return Err(origin.unreadable(format!("cannot read it: {error}")).line(start)),
        }
        // Columns that are lined up with spaces have no empty cells.
        if self.separator == b' ' {
            *record = record.iter().filter(|field| !field.is_empty()).collect();
        }
        Ok(Some(self.parser.position().line() - 1))
    }
}

pub fn cell(field: &[u8]) -> Cell {
    Cell::new(&field_text(field))
}
