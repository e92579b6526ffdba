//! The table that lists a book's netting sets.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};
use std::str::FromStr;

use super::column::Column;
use super::seed::canonical;
use crate::error::{Error, Result};
use crate::input::{Options, Source, TextTable, parse_tenor, read_text_table};
use crate::notes::Notes;

/// What people write for a cell with nothing in it.
const BLANKS: [&str; 5] = ["", "-", "–", "—", "none"];
/// What programs write for one, but also for a value that they failed to find.
const MISSING: [&str; 4] = ["n/a", "na", "nan", "null"];

/// A table with a row for each netting set. The files that it names are opened only as each set is priced.
pub struct Book {
    table: TextTable,
    /// Where each column that the table has stands in it.
    positions: HashMap<Column, usize>,
    /// What the paths in the table are relative to.
    folder: PathBuf,
    /// The first row of each name.
    first_rows: HashMap<String, usize>,
    pub(super) options: Options,
}

impl Book {
    /// Reads the table. `options` hold for the files that it names too.
    pub fn read(source: &Source, options: &Options, notes: &mut Notes) -> Result<Self> {
        let table = read_text_table(source, options, &Column::REQUIRED.map(Column::heading))?;
        notes.extend(table.notes());
        let position =
            |column: Column| table.column(column.heading()).or_else(|| table.column(column.other_heading()?));
        let positions: HashMap<_, _> = Column::all().filter_map(|column| Some((column, position(column)?))).collect();
        // A misspelt heading would otherwise drop a term from every price without a word.
        let unknown = table
            .headings()
            .enumerate()
            .filter(|&(at, text)| !text.is_empty() && !positions.values().any(|&known| known == at));
        let unknown: Vec<String> = unknown.map(|(_, heading)| format!("`{heading}`")).collect();
        if !unknown.is_empty() {
            let (file, unknown, known) =
                (table.file(), unknown.join(", "), Column::OPTIONAL.map(Column::heading).join(", "));
            notes.warn(format!("{file}: no price uses {unknown}; the optional columns are {known}"));
        }
        let folder = source.location().and_then(Path::parent).map(Path::to_owned).unwrap_or_default();
        let mut book = Self { table, positions, folder, first_rows: HashMap::new(), options: options.clone() };
        book.first_rows = book.rows().rev().map(|row| (canonical(row.name()), row.index)).collect();
        Ok(book)
    }

    /// The table's name in messages.
    pub fn file(&self) -> &str {
        self.table.file()
    }

    /// Every file that the table names, with repeats.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let columns = || Column::CUBES.into_iter().chain(Column::TABLES);
        self.rows().flat_map(move |row| columns().filter_map(move |column| row.path(column)))
    }

    pub(super) fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> {
        (0..self.table.rows()).map(|index| Row { book: self, index })
    }
}

/// One netting set's cells.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    book: &'a Book,
    pub index: usize,
}

impl<'a> Row<'a> {
    fn position(self, column: Column) -> Option<usize> {
        self.book.positions.get(&column).copied()
    }

    fn written(self, column: Column) -> &'a str {
        self.position(column).map_or("", |position| self.book.table.text(self.index, position))
    }

    pub fn name(self) -> &'a str {
        self.written(Column::NettingSet)
    }

    /// Its cells must be in their columns, and its name its own: a repeated one would count a set twice.
    pub fn check(self, notes: &mut Notes) -> Result<()> {
        self.book.table.check_row(self.index)?;
        for column in Column::all().filter(|column| !matches!(column, Column::NettingSet | Column::Rating)) {
            let text = self.written(column);
            if is_among(&MISSING, text) {
                notes.warn(format!("took `{text}` in its {} for an empty cell", column.heading()));
            }
        }
        match self.name() {
            "" => Err(self.invalid(Column::NettingSet, "it is empty; name the netting set")),
            name if self.book.first_rows[&canonical(name)] != self.index => {
                Err(self.invalid(Column::NettingSet, "an earlier row has this name too; rename or remove one"))
            }
            _ => Ok(()),
        }
    }

    /// `None` if the cell is blank, or the table has no such column.
    pub fn text(self, column: Column) -> Option<&'a str> {
        Some(self.written(column)).filter(|text| !is_among(&BLANKS, text) && !is_among(&MISSING, text))
    }

    pub fn is_empty(self, column: Column) -> bool {
        self.written(column).is_empty()
    }

    pub fn number(self, column: Column) -> Result<Option<f64>> {
        let position = self.text(column).and(self.position(column));
        Ok(position.map(|position| self.book.table.number(self.index, position)).transpose()?)
    }

    pub fn tenor(self, column: Column) -> Result<Option<f64>> {
        self.text(column).map(parse_tenor).transpose().map_err(|error| self.invalid(column, error))
    }

    pub fn parsed<T: FromStr<Err = Error>>(self, column: Column) -> Result<Option<T>> {
        self.text(column).map(str::parse).transpose().map_err(|error| self.invalid(column, error))
    }

    pub fn path(self, column: Column) -> Option<PathBuf> {
        let text = self.text(column)?;
        let path = self.book.folder.join(text);
        // A book that was made on Windows.
        let has_backslashes = text.contains('\\') && !path.exists();
        Some(if has_backslashes { self.book.folder.join(text.replace('\\', MAIN_SEPARATOR_STR)) } else { path })
    }

    pub fn source(self, column: Column) -> Option<Source> {
        self.path(column).map(Source::path)
    }

    /// The cell, as a message names it.
    pub fn place(self, column: Column) -> String {
        format!("{}, line {}, column {}", self.book.file(), self.book.table.line(self.index), column.heading())
    }

    /// Names the line and the column, or the line's first cell if the table has no such column.
    pub fn invalid(self, column: Column, problem: impl Display) -> Error {
        let position = self.position(column).or(self.position(Column::NettingSet)).unwrap_or_default();
        self.book.table.invalid(self.index, position, problem).into()
    }
}

fn is_among(words: &[&str], text: &str) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}
