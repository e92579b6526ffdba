//! Pairs the rows of a rating-by-rating table with its columns, and finds default among them.

use crate::input::cell::number::Number;
use crate::input::cell::words;
use crate::input::error::{Result, listed, quoted};
use crate::input::limits::MAX_RATINGS;
use crate::input::ratings::label::{self, is_default, is_withdrawn, same_label};
use crate::input::table::Table;

#[derive(Clone)]
pub struct State {
    pub label: String,
    pub column: usize,
    /// Only default may lack a row.
    pub row: Option<usize>,
}

pub struct Layout {
    /// In the order of the columns, but with default last.
    pub states: Vec<State>,
    pub withdrawn_columns: Vec<usize>,
}

impl Layout {
    pub fn of(table: &mut Table) -> Result<Self> {
        if has_numbered_header(table) {
            table.promote_first_row()?;
        }
        table.drop_summary_rows()?;
        table.find_labels();
        if let Some(column) = table.label_column {
            table.rows.retain(|row| !is_withdrawn(&row.cells[column].text));
        }
        let (labels, columns) = (table.row_labels()?, table.data_columns()?);
        if columns.len() > MAX_RATINGS {
            return Err(table.origin.too_large(MAX_RATINGS, "ratings"));
        }
        let (withdrawn_columns, columns): (Vec<usize>, Vec<usize>) =
            columns.into_iter().partition(|&column| is_withdrawn(table.heading(column)));
        let (columns, ignored): (Vec<usize>, Vec<usize>) = columns.into_iter().partition(|&column| {
            let heading = table.heading(column);
            let has_row = labels.iter().any(|label| same_label(label, heading));
            has_row || is_default(heading) || (table.is_numeric(column) && !words::is_summary(heading))
        });
        table.note_ignored(&ignored);
        let headings: Vec<&str> = columns.iter().map(|&column| table.heading(column)).collect();
        if let Some(repeat) = label::first_repeat(&headings).filter(|_| table.header.is_some()) {
            return Err(
                table.invalid_heading(columns[repeat], "an earlier column has this rating too; rename or remove one")
            );
        }
        // Column numbers over named rows are no labels.
        let headed = table.header.is_some() && (!label::are_numbers(&headings) || label::are_numbers(&labels));
        let states = if headed && table.label_column.is_some() {
            by_label(table, &labels, &columns)?
        } else {
            by_position(table, &labels, &columns, headed)?
        };
        let mut layout = Self { states, withdrawn_columns };
        table.settle_decimal(&layout.columns())?;
        layout.put_default_last(table)?;
        Ok(layout)
    }

    /// The states' columns, then those of withdrawals.
    pub fn columns(&self) -> Vec<usize> {
        self.states.iter().map(|state| state.column).chain(self.withdrawn_columns.iter().copied()).collect()
    }

    /// Each rating's row of the table, without default.
    pub fn rating_rows(&self) -> Vec<usize> {
        self.states[..self.states.len() - 1].iter().filter_map(|state| state.row).collect()
    }

    /// Each rating's numbers, in the order of [`Layout::columns`].
    pub fn numbers(&self, table: &Table) -> Result<Vec<Vec<Number>>> {
        let columns = self.columns();
        self.rating_rows()
            .into_iter()
            .map(|row| columns.iter().map(|&column| table.number(row, column)).collect())
            .collect()
    }

    /// The row of default and the number on its diagonal, unless it is missing or zero.
    pub fn default_diagonal(&self, table: &Table) -> Result<Option<(usize, Number)>> {
        let Some(&State { column, row: Some(row), .. }) = self.states.last() else {
            return Ok(None);
        };
        if is_nil(table, row, column) { Ok(None) } else { Ok(Some((row, table.number(row, column)?))) }
    }

    fn put_default_last(&mut self, table: &mut Table) -> Result<()> {
        let columns = self.columns();
        let exit = |state: &State| {
            let row = state.row?;
            columns
                .iter()
                .find(|&&column| column != state.column && !is_nil(table, row, column))
                .map(|&column| (row, column))
        };
        let named = self.states.iter().position(|state| is_default(&state.label));
        let absorbing = || self.states.iter().rposition(|state| state.row.is_some() && exit(state).is_none());
        let Some(default) = named.or_else(absorbing) else {
            return Err(table.origin.invalid("no column is for default; add one, or head it `D`"));
        };
        let default = self.states.remove(default);
        if let Some(state) = self.states.iter().find(|state| state.row.is_none()) {
            let problem = format!("there is no row for {}; add it, or remove the column", quoted(&state.label));
            return Err(table.invalid_heading(state.column, problem));
        }
        if let Some((row, column)) = exit(&default) {
            let problem = "nothing may leave default; write 0 here, and check that rows are the ratings moved from and that default is last or labelled `D`";
            return Err(table.invalid_cell(row, column, problem));
        }
        if self.states.is_empty() {
            return Err(table.origin.invalid("there is no rating besides default; add a row and a column for each"));
        }
        self.states.push(default);
        Ok(())
    }
}

/// The row of default is often left blank.
fn is_nil(table: &Table, row: usize, column: usize) -> bool {
    table.cell(row, column).is_empty() || table.number(row, column).is_ok_and(|number| number.as_written() == 0.0)
}

/// A first row such as `0,1,2,3` or `from,1,2,3,D`.
fn has_numbered_header(table: &Table) -> bool {
    let numbers: Vec<&str> =
        table.rows[0].filled().filter(|cell| cell.is_value()).map(|cell| cell.text.as_str()).collect();
    let rising = numbers.is_sorted_by_key(|text| label::as_number(text));
    numbers.len() >= 2 && rising && label::are_numbers(&numbers) && (table.header.is_none() || numbers.len() > 2)
}

fn by_label(table: &Table, labels: &[String], columns: &[usize]) -> Result<Vec<State>> {
    let state = |&column: &usize| {
        let row = labels.iter().position(|label| same_label(label, table.heading(column)));
        State { label: row.map_or(table.heading(column), |row| &labels[row]).to_owned(), column, row }
    };
    let states: Vec<State> = columns.iter().map(state).collect();
    let Some(stray) = (0..labels.len()).find(|&row| states.iter().all(|state| state.row != Some(row))) else {
        return Ok(states);
    };
    let rowless = states.iter().filter(|state| state.row.is_none() && !is_default(&state.label));
    let problem = match listed(rowless.map(|state| &state.label)) {
        rowless if rowless.is_empty() => {
            format!("there is no column for {}; add it, or remove the row", quoted(&labels[stray]))
        }
        rowless => format!(
            "the rows have {} where the columns have {rowless}; use the same labels for both",
            quoted(&labels[stray])
        ),
    };
    Err(table.at_row(table.origin.invalid(problem), stray))
}

fn by_position(table: &mut Table, labels: &[String], columns: &[usize], headed: bool) -> Result<Vec<State>> {
    let (rows, states) = (labels.len(), columns.len());
    let lacks_default_row = rows + 1 == states;
    let ends_in_default = || {
        let filled = columns.iter().filter(|&&column| !is_nil(table, rows - 1, column)).count();
        filled <= 1 && is_nil(table, rows - 1, columns[rows - 1])
            || is_default(&labels[rows - 1])
            || filled == 1 && !headed
    };
    if rows == 0 || rows != states && (!lacks_default_row || ends_in_default()) {
        let problem = format!(
            "it has {rows} rows and {states} columns of ratings; add the row that is missing, or label rows and columns"
        );
        return Err(table.origin.invalid(problem));
    }
    let mut names: Vec<String> =
        if headed { columns.iter().map(|&column| table.heading(column).to_owned()).collect() } else { labels.to_vec() };
    if !headed && (lacks_default_row || table.label_column.is_none()) {
        names.truncate(states - 1);
        names.push(label::DEFAULT.to_owned());
    }
    let without_row = lacks_default_row.then(|| names.iter().position(|name| is_default(name)).unwrap_or(rows));
    if without_row == Some(rows) && !is_default(&names[rows]) {
        if !label::are_numbers(&names) {
            return Err(table.origin.invalid("no column is for default; add one, or head it `D`"));
        }
        label::DEFAULT.clone_into(&mut names[rows]);
    }
    table.origin.note("rows and columns are not both labelled, so they are paired by position");
    let row = |index: usize| match without_row {
        Some(skipped) if index == skipped => None,
        Some(skipped) if index > skipped => Some(index - 1),
        _ => Some(index),
    };
    Ok(names
        .into_iter()
        .zip(columns)
        .enumerate()
        .map(|(index, (label, &column))| State { label, column, row: row(index) })
        .collect())
}
