//! A cube's rows one at a time, with a fast way to read their numbers.

use csv::ByteRecord;

use crate::input::cell::Cell;
use crate::input::cell::decimal::{self, Prior};
use crate::input::cell::number::Number;
use crate::input::error::{Error, Origin, Result, quoted};
use crate::input::file::grid::Row;
use crate::input::file::records::{self, Records};
use crate::input::file::source::{Progress, Source};
use crate::input::file::{self, Contents};
use crate::input::limits::{MAX_CUBE_DATES, MAX_SKIPPED_LINES};
use crate::input::options::{DecimalMark, Options};

enum Feed {
    Text(Box<Records>),
    Sheet(std::vec::IntoIter<Row>),
}

pub struct Rows {
    pub origin: Origin,
    pub record: ByteRecord,
    pub line: u64,
    /// Unknown until a number needs one.
    pub decimal: Option<DecimalMark>,
    feed: Feed,
    decimal_prior: Prior,
    skipped: usize,
}

impl Rows {
    pub fn open(source: &Source, options: &Options) -> Result<(Self, Progress)> {
        let (stream, mut origin) = source.open()?;
        let progress = stream.progress.clone();
        let (decimal_prior, feed) = match file::open(source, stream, options, &mut origin)? {
            Contents::Text(records) => (records.decimal_prior(), Feed::Text(records)),
            Contents::Sheet(grid) => (grid.decimal_prior, Feed::Sheet(grid.rows.into_iter())),
        };
        Ok((
            Self {
                origin,
                record: ByteRecord::new(),
                line: 0,
                decimal: options.decimal,
                feed,
                decimal_prior,
                skipped: 0,
            },
            progress,
        ))
    }

    /// Moves to the next row, if there is one.
    pub fn advance(&mut self) -> Result<bool> {
        let line = match &mut self.feed {
            Feed::Text(records) => records.next(&mut self.record, &self.origin)?,
            Feed::Sheet(rows) => rows.next().map(|row| {
                self.record = row.cells.into_iter().map(field).collect();
                row.line
            }),
        };
        self.line = line.unwrap_or(self.line);
        Ok(line.is_some())
    }

    /// Counts a row without data, so that an endless stream of them ends in an error.
    pub fn skip(&mut self) -> Result<()> {
        self.skipped += 1;
        if self.skipped > MAX_SKIPPED_LINES {
            return Err(self.origin.too_large(MAX_SKIPPED_LINES, "lines without data").line(self.line));
        }
        Ok(())
    }

    pub fn field(&self, position: usize) -> &[u8] {
        self.record.get(position).unwrap_or_default().trim_ascii()
    }

    pub fn cell(&self, position: usize) -> Cell {
        records::cell(self.field(position))
    }

    pub fn cells(&self) -> Result<Vec<Cell>> {
        // The slack is for labels and blank columns.
        if self.record.len() > MAX_CUBE_DATES + 100 {
            return Err(self.origin.too_large(MAX_CUBE_DATES, "dates").line(self.line));
        }
        Ok(self.record.iter().map(records::cell).collect())
    }

    pub fn invalid(&self, problem: impl std::fmt::Display) -> Error {
        self.origin.invalid(problem).line(self.line)
    }

    /// The field's value if it is a plain finite number, as nearly all are.
    pub fn quick_number(&self, position: usize) -> Option<f64> {
        let field = self.field(position);
        let value: f64 = match self.decimal {
            Some(DecimalMark::Point) => fast_float2::parse(field).ok()?,
            _ if field.contains(&b'.') => return None,
            None => fast_float2::parse(field).ok()?,
            Some(DecimalMark::Comma) => {
                let mut buffer = [0; 40];
                let copy = buffer.get_mut(..field.len())?;
                copy.iter_mut().zip(field).for_each(|(to, &from)| *to = if from == b',' { b'.' } else { from });
                fast_float2::parse(copy).ok()?
            }
        };
        value.is_finite().then_some(value + 0.0)
    }

    /// The field's value however it is written. `peers` are the fields that help to settle the decimal mark.
    pub fn number(&mut self, position: usize, peers: &[usize]) -> Result<f64> {
        if let Some(value) = self.quick_number(position) {
            return Ok(value);
        }
        let cell = self.cell(position);
        if self.decimal.is_none() && cell.is_value() && cell.text.contains(['.', ',']) {
            let cells: Vec<Cell> = peers.iter().map(|&peer| self.cell(peer)).collect();
            let found = decimal::detect(cells.iter().map(|cell| ((), cell)), self.decimal_prior, &mut self.origin);
            self.decimal = found.map_err(|((), error)| error.line(self.line))?;
        }
        match Number::parse(&cell.text, self.decimal.unwrap_or(DecimalMark::Point)) {
            Some(number) if number.unit.is_none() => Ok(number.as_written()),
            Some(_) => {
                Err(self.invalid(format!("{} is not an amount; write it in currency units", quoted(&cell.text))))
            }
            None => Err(self.invalid(cell.complaint())),
        }
    }
}

/// A workbook's numbers must not sway, or be swayed by, the decimal mark of its text cells.
fn field(cell: Cell) -> String {
    let number = Number::parse(&cell.text, DecimalMark::Point).filter(|_| cell.typed && cell.text.contains('.'));
    number.map_or(cell.text, |number| number.without_mark())
}
