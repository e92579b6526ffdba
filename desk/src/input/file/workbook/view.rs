//! What a sheet does not show: its hidden rows and columns, and the cells that a merged one covers.

use std::ops::RangeInclusive;

use crate::input::error::{Origin, Result};
use crate::input::file::grid::SparseCells;
use crate::input::limits::MAX_TABLE_CELLS;

/// Rows or columns, from zero.
pub type Run = RangeInclusive<u32>;

/// A sheet's cells are visited at most this many times in all, however its merged ones overlap.
const MAX_VISITS: usize = 8 * MAX_TABLE_CELLS;

#[derive(Default)]
pub struct View {
    hidden_rows: Vec<Run>,
    hidden_columns: Vec<Run>,
    /// The rows and the columns of each.
    merged: Vec<[Run; 2]>,
}

fn keep<T>(list: &mut Vec<T>, item: T) {
    if list.len() < MAX_TABLE_CELLS {
        list.push(item);
    }
}

/// The first of these rising places that one of the runs holds.
fn first_in(mut runs: Vec<Run>, places: impl Iterator<Item = u32>) -> Option<u32> {
    runs.sort_by_key(|run| *run.start());
    let mut runs = runs.into_iter().peekable();
    places.into_iter().find(|place| {
        while runs.next_if(|run| run.end() < place).is_some() {}
        runs.peek().is_some_and(|run| run.contains(place))
    })
}

impl View {
    pub fn hide_rows(&mut self, rows: Run) {
        keep(&mut self.hidden_rows, rows);
    }

    pub fn hide_columns(&mut self, columns: Run) {
        keep(&mut self.hidden_columns, columns);
    }

    pub fn merge(&mut self, rows: Run, columns: Run) {
        keep(&mut self.merged, [rows, columns]);
    }

    /// Drops the old values that merged cells cover, and warns of hidden cells, which are read.
    pub fn apply(self, cells: &mut SparseCells, origin: &mut Origin) -> Result<()> {
        let mut visits = 0;
        for [rows, columns] in self.merged.iter().filter(|runs| !runs.iter().any(Run::is_empty)) {
            let lines = u64::from(*rows.start()) + 1..=u64::from(*rows.end()) + 1;
            visits += cells.cover(lines, *columns.start() as usize..=*columns.end() as usize);
            if visits > MAX_VISITS {
                return Err(origin.too_large(MAX_VISITS, "cells beside merged ones"));
            }
        }
        let row = first_in(self.hidden_rows, cells.lines().map(|line| (line - 1) as u32));
        let column = first_in(self.hidden_columns, cells.positions().map(|position| position as u32));
        for (kind, first) in [("row", row), ("column", column)] {
            if let Some(number) = first.map(|index| u64::from(index) + 1) {
                origin.warn(format!(
                    "it has hidden {kind}s, such as {kind} {number}, which were read like the others; delete any that \
                     are not meant"
                ));
            }
        }
        Ok(())
    }
}
