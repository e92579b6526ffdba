//! The table inside a file: its header and its rows of data, without the titles and footnotes around them.

pub mod columns;
mod locate;
mod values;

use super::cell::decimal::Prior;
use super::cell::{Cell, words};
use super::error::{Error, Origin, Result};
use super::file::grid::{Grid, Row};
use super::file::source::Source;
use super::options::{DecimalMark, Options};

pub struct Table {
    pub origin: Origin,
    pub sheet: Option<String>,
    pub header: Option<Row>,
    pub rows: Vec<Row>,
    /// The column that names the rows, once [`Table::find_labels`] has found one.
    pub label_column: Option<usize>,
    /// The rows above the header.
    titles: Vec<Row>,
    /// The rows between the header and the data.
    subtitles: Vec<Row>,
    footnotes: Vec<Row>,
    /// For each column, whether it is mostly values.
    numeric: Vec<bool>,
    positions: Vec<usize>,
    decimal_prior: Prior,
    decimal: Option<DecimalMark>,
}

impl Table {
    pub fn read(source: &Source, options: &Options) -> Result<Self> {
        let (Grid { rows, positions, sheet, decimal_prior }, mut origin) = Grid::read(source, options)?;
        let locate::Parts { titles, header, subtitles, rows, footnotes, numeric } = locate::split(rows, &mut origin)?;
        let decimal = options.decimal;
        Ok(Self {
            origin,
            sheet,
            header,
            rows,
            label_column: None,
            titles,
            subtitles,
            footnotes,
            numeric,
            positions,
            decimal_prior,
            decimal,
        })
    }

    pub fn width(&self) -> usize {
        self.positions.len()
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.numeric[column]
    }

    pub fn cell(&self, row: usize, column: usize) -> &Cell {
        &self.rows[row].cells[column]
    }

    /// Empty if the column has none.
    pub fn heading(&self, column: usize) -> &str {
        self.header.as_ref().map_or("", |header| &header.cells[column].text)
    }

    /// Empty if the row has none.
    pub fn label(&self, row: usize) -> &str {
        self.label_column.map_or("", |column| &self.cell(row, column).text)
    }

    /// For a header of numbers, which only the reader can tell from data.
    pub fn promote_first_row(&mut self) -> Result<()> {
        self.titles.extend(self.header.replace(self.rows.remove(0)));
        self.titles.append(&mut self.subtitles);
        if self.rows.first().is_some_and(locate::is_units_row) {
            self.subtitles.push(self.rows.remove(0));
        }
        self.require_rows()
    }

    /// Drops totals and averages at the foot. Higher up, `Average` may well be a rating.
    pub fn drop_summary_rows(&mut self) -> Result<()> {
        let is_summary =
            |row: &Row| row.filled().find(|cell| cell.is_text()).is_some_and(|cell| words::is_summary(&cell.text));
        while let Some(row) = self.rows.pop_if(|row| is_summary(row)) {
            self.origin.note(format!("ignored line {}, which sums up the others", row.line));
        }
        self.require_rows()
    }

    fn require_rows(&self) -> Result<()> {
        if self.rows.is_empty() { Err(self.origin.invalid(locate::NO_DATA)) } else { Ok(()) }
    }

    pub fn at_row(&self, error: Error, row: usize) -> Error {
        error.line(self.rows[row].line).row(self.label(row))
    }

    pub fn at_column(&self, error: Error, column: usize) -> Error {
        match self.heading(column) {
            "" => error.column(&(self.positions[column] + 1).to_string()),
            heading => error.column(heading),
        }
    }

    pub fn at_cell(&self, error: Error, row: usize, column: usize) -> Error {
        self.at_column(self.at_row(error, row), column)
    }

    pub fn invalid_cell(&self, row: usize, column: usize, problem: impl std::fmt::Display) -> Error {
        self.at_cell(self.origin.invalid(problem), row, column)
    }

    pub fn invalid_heading(&self, column: usize, problem: impl std::fmt::Display) -> Error {
        let error = self.at_column(self.origin.invalid(problem), column);
        self.header.iter().fold(error, |error, header| error.line(header.line))
    }
}
