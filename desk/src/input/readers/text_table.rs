//! A headed table of text, such as a list of netting sets and their files.

use std::collections::HashSet;
use std::fmt::Display;

use crate::input::cell::decimal::{self, Prior};
use crate::input::cell::number::{Number, Unit};
use crate::input::cell::words;
use crate::input::choices::DecimalMark;
use crate::input::error::{Error, Origin, Result, listed, quoted};
use crate::input::file::grid::{Grid, Row};
use crate::input::options::Options;
use crate::input::source::Source;

/// The rows below a header, with their cells as they are written. Rows and columns count from zero.
#[derive(Clone, Debug)]
pub struct TextTable {
    origin: Origin,
    header: Row,
    rows: Vec<Row>,
    decimal: Option<DecimalMark>,
    decimal_prior: Prior,
}

/// Reads the table whose header has all the `required` headings, in any order and case, and has a row below it.
///
/// Titles above the header are passed over, and so are blank lines, comments and footnotes below it. Call
/// [`TextTable::check_row`] before using a row.
pub fn read_text_table(source: &Source, options: &Options, required: &[&str]) -> Result<TextTable> {
    let (Grid { mut rows, decimal_prior, .. }, mut origin) = Grid::read(source, options, required)?;
    let missing = |row: &Row| required.iter().filter(|name| position(row, name).is_none()).collect::<Vec<_>>();
    let Some(at) = (0..rows.len()).min_by_key(|&at| missing(&rows[at]).len()) else {
        return Err(origin.invalid(format!("it is empty; start with a header of {}", listed(required))));
    };
    if let [name, ..] = *missing(&rows[at]) {
        let found = listed(rows[at].filled().map(|cell| &cell.text));
        return Err(origin
            .invalid(format!("there is no `{name}` column among {found}; add or rename one"))
            .line(rows[at].line));
    }
    let header = rows.remove(at);
    rows.drain(..at);
    let mut seen = HashSet::new();
    if let Some(cell) = header.filled().find(|cell| !seen.insert(words::split(&cell.text).concat())) {
        return Err(origin
            .invalid("an earlier column has this heading too; remove one")
            .line(header.line)
            .column(&cell.text));
    }
    let is_remark = |row: &mut Row| {
        let first = row.filled().next().map_or("", |cell| cell.text.as_str());
        row.filled().count() == 1 && required.len() > 1 && words::is_remark(first)
    };
    for remark in rows.extract_if(.., is_remark).collect::<Vec<_>>().iter().take(8) {
        origin.note(format!("took line {} for a remark", remark.line));
    }
    if rows.is_empty() {
        return Err(origin.invalid("there are no rows below the header; add them").line(header.line));
    }
    Ok(TextTable { origin, header, rows, decimal: options.decimal, decimal_prior })
}

/// `Netting Set`, `netting_set` and `NettingSet` are one heading.
fn position(header: &Row, name: &str) -> Option<usize> {
    let wanted = words::split(name).concat();
    header.cells.iter().position(|cell| !cell.is_empty() && words::split(&cell.text).concat() == wanted)
}

impl TextTable {
    /// The file, as messages name it.
    pub fn file(&self) -> &str {
        &self.origin.file
    }

    /// What the user should be told. Each names the file.
    pub fn notes(&self) -> &[String] {
        &self.origin.notes
    }

    /// How many rows there are below the header.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// Each column's heading. That of a leading index column is empty.
    pub fn headings(&self) -> impl Iterator<Item = &str> {
        self.header.cells.iter().map(|cell| cell.text.as_str())
    }

    /// The column with this heading, without regard to case, spaces or punctuation.
    pub fn column(&self, name: &str) -> Option<usize> {
        position(&self.header, name)
    }

    /// The row's line in the file, from one.
    pub fn line(&self, row: usize) -> u64 {
        self.rows.get(row).unwrap_or(&self.header).line
    }

    /// Fails if the row has a cell under no heading, since a stray separator may have moved all its cells.
    pub fn check_row(&self, row: usize) -> Result<()> {
        let cells = self.rows.get(row).into_iter().flat_map(|row| &row.cells);
        let mut headed = cells.zip(&self.header.cells).skip_while(|(_, heading)| heading.is_empty());
        if headed.any(|(cell, heading)| heading.is_empty() && !cell.is_empty()) {
            let problem = "a cell is outside the table's columns; add a heading, or look for a stray separator";
            return Err(self.origin.invalid(problem).line(self.line(row)));
        }
        Ok(())
    }

    /// The cell without the spaces around it. It is empty outside the table.
    pub fn text(&self, row: usize, column: usize) -> &str {
        self.rows.get(row).and_then(|row| row.cells.get(column)).map_or("", |cell| cell.as_written())
    }

    /// The cell as a finite number in any spelling. `60%` is 0.6.
    pub fn number(&self, row: usize, column: usize) -> Result<f64> {
        let cell = self.rows.get(row).and_then(|row| row.cells.get(column)).cloned().unwrap_or_default();
        let readings = [DecimalMark::Point, DecimalMark::Comma].map(|mark| Number::parse(&cell.text, mark));
        let mark = match (self.decimal, &readings) {
            _ if cell.typed => DecimalMark::Point,
            (Some(mark), _) => mark,
            (None, [None, Some(_)]) => DecimalMark::Comma,
            (None, [Some(_), Some(_)]) if cell.text.contains(['.', ',']) => {
                let cells = self.rows.iter().map(|row| ((), &row.cells[column]));
                let found = decimal::detect(cells, self.decimal_prior, &mut self.origin.clone());
                found.map_err(|((), error)| self.placed(error, row, column))?.unwrap_or(DecimalMark::Point)
            }
            (None, _) => DecimalMark::Point,
        };
        match Number::parse(&cell.text, mark) {
            Some(_) if cell.is_dash() => {
                Err(self.invalid(row, column, format!("{} is not a number; write its value", quoted(&cell.text))))
            }
            Some(number) => Ok(number.value(Unit::Fraction)),
            None => Err(self.invalid(row, column, cell.complaint())),
        }
    }

    /// An error that names the file, the line and the column of a cell.
    pub fn invalid(&self, row: usize, column: usize, problem: impl Display) -> Error {
        self.placed(self.origin.invalid(problem), row, column)
    }

    fn placed(&self, error: Error, row: usize, column: usize) -> Error {
        let error = error.line(self.line(row));
        self.headings().nth(column).into_iter().fold(error, Error::column)
    }
}
