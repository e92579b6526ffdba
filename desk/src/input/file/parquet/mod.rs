//! Parquet files, as the rows of the CSV file that the same table would be saved as.

mod columns;
mod footer;
mod pages;

use std::fmt::Display;
use std::io::Write;

use bytes::Bytes;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use parquet::record::reader::{ReaderIter, TreeBuilder};

use super::records::Record;
use super::unwind::contained;
use crate::input::error::{Error, Origin, Result, printable};
use crate::input::limits::{MAX_CUBE_PATHS, MAX_LINE_BYTES};
use crate::input::memory;
use crate::input::source::{Progress, Value};
use columns::Column;
use pages::RowGroup;

const MAGIC: &[u8] = b"PAR1";
/// About this many values are decoded at a time, over all the columns.
const BATCH_VALUES: usize = 1 << 16;
/// The most memory that a byte of the footer takes once it is parsed.
const FOOTER_GROWTH: usize = 128;
/// What the reader of one column takes, besides its pages.
const COLUMN_BYTES: usize = 12 << 10;

pub struct Parquet {
    bytes: Bytes,
    about: ParquetMetaData,
    /// In the order in which they are shown.
    columns: Vec<Column>,
    next_group: usize,
    rows: Option<ReaderIter>,
    /// How many rows have been given, with the header.
    line: u64,
    progress: Progress,
}

/// Text may start with these letters too, but does not go on with the type of a page or a field.
pub fn is_parquet(head: &[u8]) -> bool {
    head.strip_prefix(MAGIC)
        .and_then(<[u8]>::first)
        .is_some_and(|byte| !byte.is_ascii_graphic() && !byte.is_ascii_whitespace())
}

fn damaged(origin: &Origin, cause: impl Display) -> Error {
    let cause = printable(cause.to_string().trim_start_matches("Parquet error: "));
    origin.unreadable(format!("not a readable Parquet file ({cause}); save it again with its writer's usual settings"))
}

/// Runs a part of the parser, whose panics and errors become ours.
fn parsed<T>(origin: &Origin, work: impl FnOnce() -> parquet::errors::Result<T>) -> Result<T> {
    match contained(work) {
        Some(Ok(value)) => Ok(value),
        Some(Err(error)) => Err(pages::refusal(&error, origin).unwrap_or_else(|| damaged(origin, error))),
        None => Err(damaged(origin, "its contents are malformed")),
    }
}

impl Parquet {
    pub fn open(bytes: Vec<u8>, origin: &Origin) -> Result<Self> {
        let footer = bytes
            .strip_suffix(MAGIC)
            .and_then(<[u8]>::split_last_chunk)
            .and_then(|(before, length)| before.get(before.len().checked_sub(u32::from_le_bytes(*length) as usize)?..));
        let footer = footer.ok_or_else(|| damaged(origin, "it is cut short"))?;
        if let Some(name) = footer::first_group(footer).ok_or_else(|| damaged(origin, "its footer is malformed"))? {
            return Err(columns::nested(&String::from_utf8_lossy(name), origin));
        }
        memory::require(footer.len().saturating_mul(FOOTER_GROWTH), origin)?;
        let bytes = Bytes::from(bytes);
        let about = parsed(origin, || ParquetMetaDataReader::new().parse_and_finish(&bytes))?;
        let columns = columns::of(about.file_metadata(), origin)?;
        memory::require(columns.len() * COLUMN_BYTES, origin)?;
        let rows = about.row_groups().iter().fold(0, |rows: u64, group| rows.saturating_add(group.num_rows() as u64));
        if rows > MAX_CUBE_PATHS as u64 {
            return Err(origin.too_large(MAX_CUBE_PATHS, "rows"));
        }
        Ok(Self { bytes, about, columns, next_group: 0, rows: None, line: 0, progress: Progress::of(rows) })
    }

    pub fn cells(&self) -> u64 {
        self.progress.size.unwrap_or(0) * self.columns.len() as u64
    }

    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// The header, and then each row.
    pub fn next(&mut self, origin: &Origin) -> Result<Option<Vec<Value>>> {
        self.line += 1;
        if self.line == 1 {
            return Ok(Some(self.columns.iter().map(|column| Value::Text(column.heading.clone())).collect()));
        }
        let (index, mut bytes) = (self.line - 2, 0);
        let row = parsed(origin, || {
            let Some(row) = self.next_stored()? else {
                return Ok(None);
            };
            let fields: Vec<_> = row.get_column_iter().map(|(_, field)| field).collect();
            Ok(Some(self.columns.iter().map(|column| column.value(&fields, index)).collect::<Vec<_>>()))
        })?;
        for value in row.iter().flatten() {
            bytes += if let Value::Text(text) = value { text.len() } else { 0 };
        }
        if bytes > MAX_LINE_BYTES {
            return Err(origin.too_large(MAX_LINE_BYTES, "bytes in a line").line(self.line));
        }
        self.progress.advance(1);
        Ok(row)
    }

    /// Fills `record` with the next row as text that reads back to the same bits, and returns whether there was one.
    pub fn next_record(&mut self, record: &mut Record, origin: &Origin) -> Result<bool> {
        let Some(row) = self.next(origin)? else {
            return Ok(false);
        };
        record.line = self.line;
        record.fields.clear();
        let mut digits = Vec::new();
        for value in &row {
            record.fields.push_field(match value {
                Value::Empty => b"",
                Value::Text(text) => text.as_bytes(),
                Value::Number(number) => {
                    digits.clear();
                    write!(digits, "{number}").map_err(|error| damaged(origin, error))?;
                    &digits
                }
            });
        }
        Ok(true)
    }

    fn next_stored(&mut self) -> parquet::errors::Result<Option<parquet::record::Row>> {
        loop {
            if let Some(row) = self.rows.as_mut().and_then(Iterator::next) {
                return row.map(Some);
            }
            self.rows = None;
            let Some(about) = self.about.row_groups().get(self.next_group) else {
                return Ok(None);
            };
            self.next_group += 1;
            let builder = TreeBuilder::new().with_batch_size((BATCH_VALUES / self.columns.len()).clamp(8, 1024));
            self.rows = Some(builder.as_iter(about.schema_descr_ptr(), &RowGroup { bytes: &self.bytes, about })?);
        }
    }
}
