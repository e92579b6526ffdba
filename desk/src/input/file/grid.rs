//! A small file in memory, without its blank rows and columns.

use std::collections::{BTreeMap, BTreeSet};

use csv::ByteRecord;

use super::records::{self, Records};
use super::source::Source;
use super::{Contents, open};
use crate::input::cell::Cell;
use crate::input::cell::decimal::Prior;
use crate::input::error::{Origin, Result};
use crate::input::limits::{MAX_TABLE_BYTES, MAX_TABLE_CELLS};
use crate::input::options::Options;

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
}

/// Every row has one cell for each of `positions`.
pub struct Grid {
    pub rows: Vec<Row>,
    /// Where each column is in the file, from zero.
    pub positions: Vec<usize>,
    pub sheet: Option<String>,
    pub decimal_prior: Prior,
}

impl Grid {
    pub fn read(source: &Source, options: &Options) -> Result<(Self, Origin)> {
        let (stream, mut origin) = source.open()?;
        let size = stream.progress.size;
        let grid = match open(source, stream, options, &mut origin)? {
            Contents::Sheet(grid) => grid,
            Contents::Text(_) if size.is_some_and(|size| size > MAX_TABLE_BYTES as u64) => {
                return Err(origin.too_large(MAX_TABLE_BYTES, "bytes in a table"));
            }
            Contents::Text(mut records) => Self::from_text(&mut records, &origin)?,
        };
        Ok((grid, origin))
    }

    fn from_text(records: &mut Records, origin: &Origin) -> Result<Self> {
        let (mut cells, mut budget, mut record) = (SparseCells::default(), Budget::default(), ByteRecord::new());
        while let Some(line) = records.next(&mut record, origin)? {
            budget.spend_bytes(record.as_slice().len() + record.len(), origin)?;
            for (position, field) in record.iter().enumerate().filter(|(_, field)| !field.is_empty()) {
                budget.spend_cell(origin)?;
                cells.insert(line, position, records::cell(field));
            }
        }
        cells.into_grid(None, records.decimal_prior(), origin)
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

    /// Tells a sheet of data from a sheet of notes.
    pub fn has_table(&self) -> bool {
        self.rows.values().filter(|cells| cells.len() > 1 && cells.iter().any(|(_, cell)| cell.is_value())).count() > 1
    }

    pub fn into_grid(self, sheet: Option<String>, decimal_prior: Prior, origin: &Origin) -> Result<Grid> {
        if self.rows.len().saturating_mul(self.positions.len()) > MAX_TABLE_CELLS {
            return Err(origin.too_large(MAX_TABLE_CELLS, "cells in a table"));
        }
        let positions: Vec<usize> = self.positions.into_iter().collect();
        let dense = |(line, filled): (u64, Vec<(usize, Cell)>)| {
            let mut cells = vec![Cell::default(); positions.len()];
            for (position, cell) in filled {
                cells[positions.partition_point(|&other| other < position)] = cell;
            }
            Row { line, cells }
        };
        let rows = self.rows.into_iter().map(dense).collect();
        Ok(Grid { rows, positions, sheet, decimal_prior })
    }
}
