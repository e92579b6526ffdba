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
use super::limits::MAX_TABLE_SIDE;
use super::options::Options;
use super::ratings::notches;
use super::source::{Pick, Source};

#[derive(Clone)]
pub struct Table {
    pub origin: Origin,
    pub sheet: Option<String>,
    pub pick: Pick,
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
        let (mut grid, origin) = Grid::read(source, options, &[])?;
        let rows = std::mem::take(&mut grid.rows);
        if rows.len().max(grid.positions.len()) > MAX_TABLE_SIDE {
            return Err(origin.too_large(MAX_TABLE_SIDE, "rows or columns in a table"));
        }
        // A remark such as `in millions` holds for every table in the file.
        let multiple = rows
            .iter()
            .find(|row| row.filled().any(|cell| cell.is_text() && words::spells_multiple(&cell.text)))
            .cloned();
        let in_block = |mut rows: Vec<Row>, is_one_of_several: bool| {
            let (mut origin, positions) = (origin.clone(), stack::drop_empty_columns(&mut rows, &grid.positions));
            mark(&mut rows);
            let locate::Parts { titles, header, subtitles, rows, mut footnotes, numeric } =
                locate::split(rows, &mut origin)?;
            footnotes.extend(multiple.iter().filter(|_| is_one_of_several).cloned());
            let mut table = Self {
                origin,
                sheet: grid.sheet.clone(),
                pick: grid.pick.clone(),
                header,
                rows,
                label_column: None,
                titles,
                subtitles,
                footnotes,
                numeric,
                positions,
                decimal_prior: grid.decimal_prior,
                decimal: options.decimal,
            };
            shape(&mut table)?;
            Ok(table.split_at_restarts())
        };
        let unlike = grid.pick.table.and_then(|number| stack::under_any_header(&rows, number));
        let blocks = stack::split(rows);
        let are_several = blocks.len() > 1;
        let tables: Result<Vec<Vec<Self>>> = blocks.into_iter().map(|rows| in_block(rows, are_several)).collect();
        let tables = tables
            .map(|tables| tables.into_iter().flatten().collect::<Vec<_>>())
            .and_then(|tables| if tables.is_empty() { Err(origin.invalid(locate::NO_DATA)) } else { Ok(tables) });
        let Some(number) = grid.pick.table else {
            return tables;
        };
        // Tables of one shape are counted first, so that a block of settings above them does not move their numbers.
        let mut table = match (tables.and_then(|tables| Self::numbered(tables, number)), unlike) {
            (Err(_), Some(rows)) => Self::only(in_block(rows, true)?)?,
            (Ok(mut table), Some(rows)) if rows.iter().all(|row| row.line != table.rows[0].line) => {
                let (line, other) = (table.rows[0].line, rows[0].line);
                table.origin.warn(format!(
                    "took the rows from line {line} for table {number}, counting only tables of their shape; if the \
                     one at line {other} is meant, keep it in a file of its own"
                ));
                table
            }
            (table, _) => table?,
        };
        table.origin.file = format!("{}#{number}", table.origin.file);
        Ok(vec![table])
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

    fn plain_column_name(&self, column: usize) -> String {
        match self.heading(column) {
            "" => (self.positions[column] + 1).to_string(),
            heading => heading.to_owned(),
        }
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
        // A heading such as `5y` among numbers no longer counts against its column.
        for (column, numeric) in self.numeric.iter_mut().enumerate() {
            *numeric |= self.rows.iter().all(|row| row.cells[column].is_value());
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
        error.column(&self.plain_column_name(column))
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
