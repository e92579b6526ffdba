//! A small file in memory, without its blank rows and columns.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::npy::Array;
use super::parquet::Parquet;
use super::records::{self, Record, Records};
use super::{Contents, Opened, open, script_headers};
use crate::input::cell::Cell;
use crate::input::cell::decimal::Prior;
use crate::input::error::{Origin, Result};
use crate::input::limits::{MAX_TABLE_BYTES, MAX_TABLE_CELLS};
use crate::input::memory;
use crate::input::options::Options;
use crate::input::source::{Pick, Source, Value};

#[derive(Clone, Debug)]
pub struct Row {
    /// The line of the file or the row of the sheet, from one.
    pub line: u64,
    pub cells: Vec<Cell>,
}

impl Row {
    pub fn filled(&self) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(|cell| !cell.is_empty())
    }

    pub fn has_values(&self) -> bool {
        self.cells.iter().any(Cell::is_value)
    }
}

/// Every row has one cell for each of `positions`.
pub struct Grid {
    pub rows: Vec<Row>,
    /// Where each column is in the file, from zero.
    pub positions: Vec<usize>,
    pub sheet: Option<String>,
    pub pick: Pick,
    pub decimal_prior: Prior,
}

/// The records at the top of a file in which a script's header is looked for.
const LEADING_RECORDS: usize = 66;
/// The most memory that a reader takes for each cell of a table, with its copies and its keys.
const WORKING_BYTES: usize = 5 * size_of::<Cell>();
/// The free memory is checked after each run of this many cells.
const CHECKED_CELLS: usize = 1 << 15;

impl Grid {
    /// `headings` are those that the table must have, if any.
    pub fn read(source: &Source, options: &Options, headings: &[&str]) -> Result<(Self, Origin)> {
        let Opened { contents, origin, progress } = open(source, options, headings)?;
        let grid = match contents {
            Contents::Sheet(grid) => return Ok((grid, origin)),
            _ if progress.size.is_some_and(|size| size > MAX_TABLE_BYTES as u64) => {
                return Err(origin.too_large(MAX_TABLE_BYTES, "bytes in a table"));
            }
            Contents::Text(mut records) => Self::from_text(&mut records, &origin)?,
            Contents::Array(mut array, _) => return Ok((Self::from_array(&mut array, &origin)?, origin)),
            Contents::Parquet(mut rows) => Self::from_parquet(&mut rows, &origin)?,
        };
        Ok((Self { pick: source.sheet().and_then(|text| source.pick(text)).unwrap_or_default(), ..grid }, origin))
    }

    fn from_text(records: &mut Records, origin: &Origin) -> Result<Self> {
        let (mut cells, mut budget, mut record) = (SparseCells::default(), Budget::default(), Record::default());
        let (mut leading, mut last_line) = (Vec::new(), 0);
        let mut insert = |record: &Record| {
            for (position, field) in record.fields.iter().enumerate().filter(|(_, field)| !field.is_empty()) {
                cells.insert(record.line, position, records::cell(field));
            }
        };
        while records.next(&mut record, origin)? {
            let empty_lines = (record.line - std::mem::replace(&mut last_line, record.line)) as usize - 1;
            budget.spend_bytes(record.fields.as_slice().len() + record.fields.len() + empty_lines, origin)?;
            if record.fields.len() > MAX_TABLE_CELLS {
                return Err(origin.too_large(MAX_TABLE_CELLS, "cells in a table"));
            }
            record.fields.iter().filter(|field| !field.is_empty()).try_for_each(|_| budget.spend_cell(origin))?;
            if leading.len() < LEADING_RECORDS { leading.push(record.clone()) } else { insert(&record) }
        }
        script_headers::tidy(&mut leading, records.splitter.separator);
        leading.iter().for_each(insert);
        cells.into_grid(None, records.decimal_prior(), origin)
    }

    fn from_array(array: &mut Array, origin: &Origin) -> Result<Self> {
        if array.rows * array.columns > MAX_TABLE_CELLS {
            return Err(origin.too_large(MAX_TABLE_CELLS, "cells in a table"));
        }
        let (mut cells, mut values) = (SparseCells::default(), Vec::new());
        array.read_rest(&mut values, origin)?;
        for (at, &value) in values.iter().enumerate() {
            let (row, column) = if array.by_column {
                (at % array.rows, at / array.rows)
            } else {
                (at / array.columns, at % array.columns)
            };
            cells.insert(row as u64 + 1, column, Cell::typed(&array.text(value)));
        }
        cells.into_grid(None, Prior::Nothing, origin)
    }

    fn from_parquet(rows: &mut Parquet, origin: &Origin) -> Result<Self> {
        if rows.cells() > MAX_TABLE_CELLS as u64 {
            return Err(origin.too_large(MAX_TABLE_CELLS, "cells in a table"));
        }
        Self::from_values(std::iter::from_fn(|| rows.next(origin).transpose()), origin)
    }

    pub(super) fn from_values(
        rows: impl Iterator<Item = Result<impl AsRef<[Value]>>>,
        origin: &Origin,
    ) -> Result<Self> {
        let (mut cells, mut budget) = (SparseCells::default(), Budget::default());
        for (line, row) in (1..).zip(rows) {
            for (position, value) in row?.as_ref().iter().enumerate() {
                let cell = match value {
                    Value::Empty => continue,
                    Value::Number(number) => Cell::typed(&number.to_string()),
                    Value::Text(text) => Cell::new(text),
                };
                budget.spend_cell(origin)?;
                budget.spend_bytes(cell.as_written().len(), origin)?;
                cells.insert(line, position, cell);
            }
        }
        cells.into_grid(None, Prior::Nothing, origin)
    }
}

/// What has been read of a file, over all its sheets.
#[derive(Default)]
pub struct Budget {
    bytes: usize,
    cells: usize,
}

impl Budget {
    pub fn spend_bytes(&mut self, bytes: usize, origin: &Origin) -> Result<()> {
        self.bytes += bytes;
        if self.bytes > MAX_TABLE_BYTES { Err(origin.too_large(MAX_TABLE_BYTES, "bytes in a table")) } else { Ok(()) }
    }

    pub fn spend_cell(&mut self, origin: &Origin) -> Result<()> {
        self.cells += 1;
        if self.cells.is_multiple_of(CHECKED_CELLS) {
            memory::require(2 * self.bytes, origin)?;
        }
        if self.cells > MAX_TABLE_CELLS { Err(origin.too_large(MAX_TABLE_CELLS, "cells in a table")) } else { Ok(()) }
    }
}

/// Holds only the filled cells, so that one in a sheet's far corner costs no more than any other.
#[derive(Default)]
pub struct SparseCells {
    rows: BTreeMap<u64, Vec<(usize, Cell)>>,
    positions: BTreeSet<usize>,
}

impl SparseCells {
    pub fn insert(&mut self, line: u64, position: usize, cell: Cell) {
        let is_rule = cell.text.len() > 2 && cell.text.bytes().all(|byte| b"-=:".contains(&byte));
        if !cell.is_empty() && !is_rule {
            self.positions.insert(position);
            self.rows.entry(line).or_default().push((position, cell));
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = u64> {
        self.rows.keys().copied()
    }

    pub fn positions(&self) -> impl Iterator<Item = usize> {
        self.positions.iter().copied()
    }

    /// Empties the cells of a block that differ from its first, and returns how many cells were looked at.
    pub fn cover(&mut self, lines: RangeInclusive<u64>, positions: RangeInclusive<usize>) -> usize {
        let top = self.rows.get(lines.start()).into_iter().flatten();
        let shown = top.rev().find(|(position, _)| position == positions.start()).map(|(_, cell)| cell.text.clone());
        let mut visits = 0;
        for (_, cells) in self.rows.range_mut(lines) {
            visits += 1 + cells.len();
            cells.retain(|(position, cell)| !positions.contains(position) || Some(&cell.text) == shown.as_ref());
        }
        visits
    }

    /// Tells a sheet of data from a sheet of notes.
    pub fn has_table(&self) -> bool {
        self.rows.values().filter(|cells| cells.len() > 1 && cells.iter().any(|(_, cell)| cell.is_value())).count() > 1
    }

    pub fn into_grid(self, sheet: Option<String>, decimal_prior: Prior, origin: &Origin) -> Result<Grid> {
        if self.rows.len().saturating_mul(self.positions.len()) > MAX_TABLE_CELLS {
            return Err(origin.too_large(MAX_TABLE_CELLS, "cells in a table"));
        }
        memory::require(self.rows.len() * self.positions.len() * WORKING_BYTES, origin)?;
        let positions: Vec<usize> = self.positions.into_iter().collect();
        let dense = |(line, filled): (u64, Vec<(usize, Cell)>)| {
            let mut cells = vec![Cell::default(); positions.len()];
            for (position, cell) in filled {
                cells[positions.partition_point(|&other| other < position)] = cell;
            }
            Row { line, cells }
        };
        let rows = self.rows.into_iter().filter(|(_, filled)| !filled.is_empty()).map(dense).collect();
        Ok(Grid { rows, positions, sheet, pick: Pick::default(), decimal_prior })
    }
}
