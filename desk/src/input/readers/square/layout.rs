//! Where each state of a rating-by-rating table has its row and its column.

use super::cells::is_nil;
use crate::input::cell::number::{Number, tidied};
use crate::input::error::Result;
use crate::input::table::Table;

#[derive(Clone)]
pub struct State {
    pub label: String,
    pub column: usize,
    /// Only default may lack a row.
    pub row: Option<usize>,
}

/// A column whose moves count as moves to the state of another column.
pub struct Merged {
    pub column: usize,
    pub into: usize,
}

/// What the numbers are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    Transitions,
    /// A row of zeros is then a state that is never left, and not an empty one.
    Rates,
}

pub struct Layout {
    /// In the order of the columns, but with default last.
    pub states: Vec<State>,
    pub merged: Vec<Merged>,
    pub withdrawn_columns: Vec<usize>,
    /// Whether there were totals both ways, as there are in a table of counts.
    pub has_margins: bool,
}

impl Layout {
    /// The states' columns, then those that are merged into them, then those of withdrawals.
    pub fn columns(&self) -> Vec<usize> {
        self.rated_columns().chain(self.withdrawn_columns.iter().copied()).collect()
    }

    pub fn rated_columns(&self) -> impl Iterator<Item = usize> {
        self.states.iter().map(|state| state.column).chain(self.merged.iter().map(|merged| merged.column))
    }

    /// Takes a value for each of [`Layout::columns`], and gives one for each state.
    pub fn folded(&self, values: &[f64]) -> Vec<f64> {
        let merged = || self.merged.iter().zip(&values[self.states.len()..]);
        let fold = |(state, &own): (&State, &f64)| {
            let more = merged().filter(|(merged, _)| merged.into == state.column).map(|(_, &value)| value).sum::<f64>();
            if more == 0.0 { own } else { tidied(own + more) }
        };
        self.states.iter().zip(values).map(fold).collect()
    }

    /// Each rating's row of the table, without default.
    pub fn rating_rows(&self) -> Vec<usize> {
        self.states[..self.states.len() - 1].iter().filter_map(|state| state.row).collect()
    }

    /// Each rating's numbers, in the order of [`Layout::columns`].
    pub fn numbers(&self, table: &Table) -> Result<Vec<Vec<Number>>> {
        let columns = self.columns();
        let row = |row| columns.iter().map(|&column| Ok(table.number(row, column)?.without_dust())).collect();
        self.rating_rows().into_iter().map(row).collect()
    }

    /// The row of default and the number on its diagonal, if that is the row's only one.
    pub fn default_diagonal(&self, table: &Table) -> Result<Option<(usize, Number)>> {
        let Some(&State { column, row: Some(row), .. }) = self.states.last() else {
            return Ok(None);
        };
        let is_alone = self.columns().into_iter().all(|other| is_nil(table, row, other) != (other == column));
        if is_alone { Ok(Some((row, table.number(row, column)?))) } else { Ok(None) }
    }

    /// Whether any other state moves to this one.
    pub fn is_entered(&self, table: &Table, state: &State) -> bool {
        let rows = self.states.iter().filter(|other| other.column != state.column).filter_map(|other| other.row);
        rows.into_iter().any(|row| !is_nil(table, row, state.column))
    }
}
