//! The table inside a file: its header and its rows of data, without the titles and footnotes around them.

pub mod columns;
pub mod deviations;
mod locate;
mod long;
mod stack;
pub mod times;
mod values;

use super::cell::decimal::Prior;
use super::cell::{Cell, words};
use super::choices::DecimalMark;
use super::error::{Error, Origin, Result, quoted};
use super::file::grid::{Grid, Row};
use super::options::Options;
use super::ratings::notches;
use super::source::Source;

#[derive(Clone)]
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
    /// The one table in a file.
    pub fn read(source: &Source, options: &Options) -> Result<Self> {
        Self::only(Self::read_all(source, options, |_| {}, |_| Ok(()))?)
    }

    /// The tables in a file, of which there is at least one, or the one that was asked for by its number.
    ///
    /// `mark` may change the cells of each before its header is looked for, and `shape` then finds its labels.
    pub fn read_all(
        source: &Source,
        options: &Options,
        mark: fn(&mut [Row]),
        shape: impl Fn(&mut Self) -> Result<()>,
    ) -> Result<Vec<Self>> {
        let (Grid { rows, positions, sheet, wanted_table, decimal_prior }, origin) = Grid::read(source, options, &[])?;
        // A remark such as `in millions` holds for every table in the file.
        let multiples: Vec<Row> = rows
            .iter()
            .filter(|row| row.filled().any(|cell| cell.is_text() && words::spells_multiple(&cell.text)))
            .take(1)
            .cloned()
            .collect();
        let (blocks, mut tables) = (stack::split(rows), Vec::new());
        let are_several = blocks.len() > 1;
        for mut rows in blocks {
            let mut origin = origin.clone();
            mark(&mut rows);
            let locate::Parts { titles, header, subtitles, rows, mut footnotes, numeric } =
                locate::split(rows, &mut origin)?;
            footnotes.extend(multiples.iter().filter(|_| are_several).cloned());
            let (sheet, positions, decimal) = (sheet.clone(), positions.clone(), options.decimal);
            let mut table = Self {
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
            };
            shape(&mut table)?;
            tables.extend(table.split_at_restarts());
        }
        if tables.is_empty() {
            return Err(origin.invalid(locate::NO_DATA));
        }
        Self::wanted(tables, wanted_table)
    }

    pub fn width(&self) -> usize {
        self.positions.len()
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.numeric[column]
    }

    pub fn is_constant(&self, column: usize) -> bool {
        self.rows.iter().all(|row| row.cells[column].text == self.cell(0, column).text)
    }

    pub fn cell(&self, row: usize, column: usize) -> &Cell {
        &self.rows[row].cells[column]
    }

    /// Empty if the column has none.
    pub fn heading(&self, column: usize) -> &str {
        self.header.as_ref().map_or("", |header| &header.cells[column].text)
    }

    /// The column's heading in quotes, or its number in the file.
    pub fn column_name(&self, column: usize) -> String {
        Some(self.heading(column))
            .filter(|heading| !heading.is_empty())
            .map_or((self.positions[column] + 1).to_string(), quoted)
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

    /// Drops the rows that sum up an agency's ratings in other rows, such as `Investment grade`.
    pub fn drop_rating_groups(&mut self) {
        let Some(column) = self.label_column.filter(|&column| self.holds_agency_ratings(column)) else {
            return;
        };
        let grades: Vec<bool> =
            self.rows.iter().filter_map(|row| notches::is_investment_grade(&row.cells[column].text)).collect();
        let headings: Vec<String> = (0..self.width()).map(|column| words::column_key(self.heading(column))).collect();
        let is_group = |row: &mut Row| match words::column_key(&row.cells[column].text).as_str() {
            key if headings.iter().any(|heading| heading == key) => false,
            "investmentgrade" | "ig" => grades.contains(&true),
            "speculativegrade" | "sg" => grades.contains(&false),
            key => words::among(key, "all allrated allratings"),
        };
        let groups: Vec<Row> = self.rows.extract_if(.., is_group).collect();
        for row in groups.iter().take(4) {
            self.origin.note(format!("ignored line {}, which sums up several ratings", row.line));
        }
    }

    pub fn require_rows(&self) -> Result<()> {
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
        self.at_column(self.at_row(error, row), column).line(self.cell(row, column).line.unwrap_or(self.rows[row].line))
    }

    pub fn at_heading(&self, error: Error, column: usize) -> Error {
        let line = self.header.as_ref().map(|header| header.cells[column].line.unwrap_or(header.line));
        line.into_iter().fold(self.at_column(error, column), Error::line)
    }

    pub fn invalid_cell(&self, row: usize, column: usize, problem: impl std::fmt::Display) -> Error {
        self.at_cell(self.origin.invalid(problem), row, column)
    }

    pub fn invalid_heading(&self, column: usize, problem: impl std::fmt::Display) -> Error {
        self.at_heading(self.origin.invalid(problem), column)
    }
}
