//! A table's numbers and their unit.

use super::Table;
use crate::input::cell::decimal::{self, Prior};
use crate::input::cell::number::{Number, Unit};
use crate::input::cell::{Cell, words};
use crate::input::choices::DecimalMark;
use crate::input::error::{Result, quoted};
use crate::input::file::grid::Row;

impl Table {
    /// Settles the decimal mark for columns whose values may reach a thousand.
    pub fn settle_decimal(&mut self, columns: &[usize]) -> Result<()> {
        if self.decimal.is_none() {
            let cells = self
                .rows
                .iter()
                .enumerate()
                .flat_map(|(at, row)| columns.iter().map(move |&column| ((at, column), &row.cells[column])));
            let found = decimal::detect(cells, self.decimal_prior, &mut self.origin);
            self.decimal = found.map_err(|((row, column), error)| self.at_cell(error, row, column))?;
        }
        Ok(())
    }

    /// Settles it for columns of probabilities or rates, in which `1,234` cannot be a thousand.
    pub fn settle_decimal_of_small_values(&mut self, columns: &[usize]) -> Result<()> {
        self.decimal_prior = Prior::NoThousands;
        self.settle_decimal(columns)
    }

    pub fn number(&self, row: usize, column: usize) -> Result<Number> {
        let cell = self.cell(row, column);
        let mark = self.decimal.filter(|_| !cell.typed).unwrap_or(DecimalMark::Point);
        Number::parse(&cell.text, mark).ok_or_else(|| self.invalid_cell(row, column, cell.complaint()))
    }

    /// A quote, for which a dash stands for a missing one and not for zero. `what` names it.
    pub fn quote(&self, row: usize, column: usize, what: &str) -> Result<Number> {
        let cell = self.cell(row, column);
        if cell.is_empty() || cell.is_dash() {
            let state = if cell.is_empty() { "empty" } else { "a dash" };
            let problem = format!(
                "the cell is {state}, so its {what} is missing; fill in the market's figure, or remove that tenor"
            );
            return Err(self.invalid_cell(row, column, problem));
        }
        self.number(row, column)
    }

    /// The number as it is written, if the cell holds one.
    pub fn figure(&self, row: usize, column: usize) -> Option<f64> {
        self.number(row, column).ok().map(|number| number.as_written())
    }

    /// A sum of money.
    pub fn amount(&self, row: usize, column: usize) -> Result<f64> {
        let number = self.number(row, column)?;
        if number.unit.is_some() {
            let problem =
                format!("{} is not an amount; write it in currency units", quoted(&self.cell(row, column).text));
            return Err(self.invalid_cell(row, column, problem));
        }
        Ok(number.as_written())
    }

    /// The column's heading and what is written below it.
    pub fn captions(&self, column: usize) -> impl Iterator<Item = &str> {
        self.header.iter().chain(&self.subtitles).map(move |row| row.cells[column].text.as_str())
    }

    /// The captions of the labels and of `columns`.
    pub fn captions_of<'a>(&'a self, columns: &'a [usize]) -> impl Iterator<Item = &'a str> {
        self.label_column.iter().chain(columns).flat_map(|&column| self.captions(column))
    }

    /// Counts the label of the only row as a caption, since in `PD (%),1,5` it says what the numbers are.
    pub fn caption_with_label(&mut self) {
        if let (Some(column), [row]) = (self.label_column, self.rows.as_slice()) {
            let mut cells = vec![Cell::default(); self.width()];
            cells[column] = row.cells[column].clone();
            self.subtitles.push(Row { line: row.line, cells });
        }
    }

    pub fn title_texts(&self) -> impl Iterator<Item = &str> {
        self.titles.iter().flat_map(Row::filled).map(|cell| cell.text.as_str())
    }

    /// The unit stated in the corner or over `columns`, or failing that in a title.
    pub fn stated_unit(&mut self, columns: &[usize], remedy: &str) -> Result<Option<Unit>> {
        let captions = self.captions_of(columns);
        let mut stated: Vec<(&str, Unit)> = captions.filter_map(|text| Some((text, words::unit_in(text)?))).collect();
        let in_title = stated.is_empty();
        if in_title {
            stated.extend(self.title_texts().filter_map(|text| Some((text, words::unit_in(text)?))));
        }
        let Some(&(text, unit)) = stated.first() else {
            return Ok(None);
        };
        if let Some((other, _)) = stated.iter().find(|&&(_, other)| other != unit) {
            return Err(self.origin.ambiguous(format!(
                "{} and {} state different units; {remedy}",
                quoted(text),
                quoted(other)
            )));
        }
        if in_title {
            let note = format!("read as {}, as the title {} says; if not, {remedy}", unit.name(), quoted(text));
            self.origin.note(note);
        }
        Ok(Some(unit))
    }

    /// Refuses amounts headed `EUR m` or titled `in thousands`, which would be read far too small. A short form in a
    /// title is less sure, and gets a warning.
    pub fn require_whole_amounts(&mut self, columns: &[usize]) -> Result<()> {
        let footnotes = self.footnotes.iter().flat_map(Row::filled).map(|cell| cell.text.as_str());
        let remarks: Vec<&str> = self.title_texts().chain(footnotes).collect();
        let in_captions =
            self.captions_of(columns).find(|text| words::abbreviates_multiple(text) || words::spells_multiple(text));
        if let Some(text) = in_captions.or_else(|| remarks.iter().copied().find(|text| words::spells_multiple(text))) {
            return Err(self.origin.ambiguous(format!(
                "{} suggests amounts in thousands or millions; write them in full and remove that text",
                quoted(text)
            )));
        }
        if let Some(text) = remarks.into_iter().find(|text| words::states_multiple(text)).map(str::to_owned) {
            self.origin.warn_of_multiple(&text);
        }
        Ok(())
    }
}
