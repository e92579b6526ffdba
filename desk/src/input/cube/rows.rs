//! A cube's rows one at a time, with a view of those to come.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::numbers::Numbers;
use crate::input::cell::Cell;
use crate::input::cell::decimal::Prior;
use crate::input::cell::number::Number;
use crate::input::choices::DecimalMark;
use crate::input::error::{Error, ErrorKind, Origin, Result, quoted};
use crate::input::file::grid::Grid;
use crate::input::file::parquet::Parquet;
use crate::input::file::records::{self, Record, Records};
use crate::input::file::script_headers;
use crate::input::limits::{MAX_CUBE_DATES, MAX_LINE_BYTES, MAX_SKIPPED_LINES};
use crate::input::memory;
use crate::input::options::Options;

/// Notes that could come for every line stop once a file has this many notes.
pub const MAX_NOTED_LINES: usize = 12;
/// How many rows are in view, where they are not very long.
const ROWS_AHEAD: usize = 32;
/// The most that a reader keeps of a row besides its text, as for a new trade in one of ORE's cubes.
const KEPT_BYTES: usize = 1 << 10;
/// The free memory is checked whenever this much more may have been kept.
const CHECKED_BYTES: usize = 8 << 20;

/// The rows that are not yet in view.
pub enum Rest {
    Text(Box<Records>),
    Parquet(Box<Parquet>),
    /// A sheet is all in view.
    Nothing,
}

impl Rest {
    pub fn text(&mut self) -> Option<&mut Records> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// Fills `record`, and returns whether there was one.
    fn next(&mut self, record: &mut Record, origin: &Origin) -> Result<bool> {
        match self {
            Self::Text(text) => text.next(record, origin),
            Self::Parquet(parquet) => parquet.next_record(record, origin),
            Self::Nothing => Ok(false),
        }
    }
}

pub struct Rows {
    pub record: Record,
    pub numbers: Numbers,
    pub rest: Rest,
    stop: Option<Arc<AtomicBool>>,
    ahead: VecDeque<Record>,
    skipped: usize,
    /// What may have been kept of the rows since the free memory was last checked.
    unchecked_bytes: usize,
}

impl Rows {
    pub fn of_text(text: Box<Records>, options: &Options, origin: Origin) -> Result<Self> {
        let (numbers, separator) =
            (Numbers { origin, decimal: options.decimal, prior: text.decimal_prior() }, text.splitter.separator);
        let mut rows = Self { rest: Rest::Text(text), ..Self::new(numbers, options) };
        rows.look_ahead()?;
        script_headers::tidy(rows.ahead.make_contiguous(), separator);
        Ok(rows)
    }

    pub fn of_sheet(grid: Grid, options: &Options, origin: Origin) -> Self {
        let numbers = Numbers { origin, decimal: options.decimal, prior: grid.decimal_prior };
        let records = grid.rows.into_iter().map(|row| Record {
            line: row.line,
            fields: row.cells.into_iter().map(field).collect(),
            starts_quoted: false,
        });
        Self { ahead: records.collect(), ..Self::new(numbers, options) }
    }

    pub fn of_parquet(parquet: Box<Parquet>, options: &Options, origin: Origin) -> Result<Self> {
        let numbers = Numbers { origin, decimal: Some(DecimalMark::Point), prior: Prior::Nothing };
        let mut rows = Self { rest: Rest::Parquet(parquet), ..Self::new(numbers, options) };
        rows.look_ahead()?;
        Ok(rows)
    }

    fn new(numbers: Numbers, options: &Options) -> Self {
        Self {
            record: Record::default(),
            numbers,
            rest: Rest::Nothing,
            stop: options.stop.clone(),
            ahead: VecDeque::new(),
            skipped: 0,
            unchecked_bytes: 0,
        }
    }

    pub fn origin(&self) -> &Origin {
        &self.numbers.origin
    }

    /// Moves to the next row, if there is one.
    pub fn advance(&mut self) -> Result<bool> {
        if self.stop.as_ref().is_some_and(|stop| stop.load(Ordering::Relaxed)) {
            return Err(self.origin().error(ErrorKind::Stopped, "the reading was stopped"));
        }
        // A reader may keep something of each row, in pieces too small to be reserved one by one.
        self.unchecked_bytes += self.record.fields.as_slice().len() + KEPT_BYTES;
        if self.unchecked_bytes > CHECKED_BYTES {
            self.unchecked_bytes = 0;
            memory::require(0, self.origin())?;
        }
        if let Some(record) = self.ahead.pop_front() {
            self.record = record;
            return Ok(true);
        }
        self.rest.next(&mut self.record, &self.numbers.origin)
    }

    /// Makes the current row the next one again.
    pub fn put_back(&mut self) {
        self.ahead.push_front(self.record.clone());
    }

    pub fn look_ahead(&mut self) -> Result<()> {
        // Only roughly the size of those already in view, which is enough to bound the memory.
        let mut bytes: usize = self.ahead.iter().take(ROWS_AHEAD).map(|record| record.fields.len()).sum();
        while self.ahead.len() < ROWS_AHEAD && (bytes < MAX_LINE_BYTES / 4 || self.ahead.len() < 3) {
            let mut record = Record::default();
            if !self.rest.next(&mut record, &self.numbers.origin)? {
                break;
            }
            bytes += record.fields.as_slice().len() + record.fields.len();
            self.ahead.push_back(record);
        }
        Ok(())
    }

    pub fn next_filled(&mut self) -> Result<Option<&Record>> {
        self.look_ahead()?;
        Ok(self.ahead().take(ROWS_AHEAD).find(|record| record.width() > 0))
    }

    pub fn ahead(&self) -> impl Iterator<Item = &Record> {
        self.ahead.iter()
    }

    /// Counts a row without data, so that an endless stream of them ends in an error.
    pub fn skip(&mut self) -> Result<()> {
        self.skipped += 1;
        if self.skipped > MAX_SKIPPED_LINES {
            return Err(self.origin().too_large(MAX_SKIPPED_LINES, "lines without data").line(self.record.line));
        }
        Ok(())
    }

    pub fn field(&self, position: usize) -> &[u8] {
        self.record.field(position)
    }

    pub fn cell(&self, position: usize) -> Cell {
        self.record.cell(position)
    }

    pub fn cells_of(&self, record: &Record) -> Result<Vec<Cell>> {
        // The slack is for labels and blank columns.
        if record.fields.len() > MAX_CUBE_DATES + 100 {
            return Err(self.origin().too_large(MAX_CUBE_DATES, "dates").line(record.line));
        }
        Ok(record.fields.iter().map(records::cell).collect())
    }

    pub fn number(&mut self, position: usize, peers: &[usize]) -> Result<f64> {
        self.numbers.read(&self.record, position, peers)
    }

    pub fn invalid(&self, problem: impl std::fmt::Display) -> Error {
        self.origin().invalid(problem).line(self.record.line)
    }

    /// A field that counts dates or samples. A spreadsheet may have saved 2 as `2.00` or `2E+00`.
    pub fn index(&self, position: usize, name: &str) -> Result<usize> {
        let field = std::str::from_utf8(self.field(position)).unwrap_or_default();
        field.parse().or_else(|_| {
            let text = self.cell(position).text;
            let short = text.split_once(['e', 'E']).and(text.parse::<f64>().ok()).map(|number| number.to_string());
            let whole = text
                .trim_end_matches('0')
                .strip_suffix(['.', ','])
                .filter(|whole| text.len() - whole.len() <= 3)
                .unwrap_or(&text);
            short.as_deref().unwrap_or(whole).parse().map_err(|_| {
                self.invalid(format!("{} is not a whole number; export the cube again", quoted(&text))).column(name)
            })
        })
    }
}

/// A cell as text. A number that the workbook stores as one is written without a decimal mark, since the mark of the
/// workbook's text cells may be another.
fn field(cell: Cell) -> String {
    let number = Number::parse(&cell.text, DecimalMark::Point)
        .filter(|number| cell.typed && cell.text.contains('.') && number.unit.is_none());
    number.map_or(cell.text, |number| number.without_mark())
}
