//! Which column holds what.

use std::collections::HashSet;

use super::Table;
use crate::input::cell::{headings, words};
use crate::input::error::{Result, listed, quoted};
use crate::input::evidence::{self, Claim};
use crate::input::file::grid::Row;
use crate::input::limits::MAX_RATINGS;
use crate::input::ratings::order::{by_agency, is_agency_rating, picked};
use crate::input::ratings::{label, notches};

/// A column that a reader looks for.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// What messages call it.
    pub name: &'static str,
    /// The [keys](words::column_key) of the headings that it goes by, separated by spaces.
    pub keys: &'static str,
}

impl Table {
    /// Picks the text column that best tells the rows apart, or else numbers under a heading such as `rating`.
    pub fn find_labels(&mut self) -> Result<()> {
        let distinct = |column: usize| {
            let cells = self.rows.iter().map(|row| &row.cells[column]);
            cells.filter(|cell| !cell.is_empty()).map(|cell| &cell.text).collect::<HashSet<_>>().len()
        };
        let named = |column: usize| headings::is_corner(self.heading(column));
        let tells_apart = |column: usize| {
            distinct(column) * 2 > self.rows.len()
                || (distinct(column) > 1 && (named(column) || self.holds_agency_ratings(column) || column == 0))
        };
        let texts = (0..self.width()).filter(|&column| !self.numeric[column] && tells_apart(column));
        let text = texts.min_by_key(|&column| {
            (!self.holds_agency_ratings(column), !named(column), std::cmp::Reverse(distinct(column)))
        });
        let first = (0..self.width()).find(|&column| self.numeric[column]);
        let unnamed = first.filter(|&column| self.header.is_some() && self.heading(column).is_empty());
        let numbered = (0..self.width()).find(|&column| self.numeric[column] && named(column));
        self.label_column = text.map(|text| self.among_rival_ratings(text)).transpose()?.or(numbered).or(unnamed);
        self.supply_missing_corner();
        Ok(())
    }

    /// The column of ratings, of `likeliest` and any others that rate the rows differently.
    pub(super) fn among_rival_ratings(&mut self, likeliest: usize) -> Result<usize> {
        let texts = |column: usize| self.rows.iter().map(move |row| row.cells[column].text.as_str());
        let labels: HashSet<&str> = texts(likeliest).filter(|text| !text.is_empty()).collect();
        let differ =
            |(own, other): (&str, &str)| notches::are_apart(own, other) || (own != other && labels.contains(other));
        let is_rival = |&column: &usize| {
            let is_rated = words::is_rating(self.heading(column)) || self.holds_agency_ratings(column);
            !self.numeric[column] && is_rated && labels.len() > 1 && texts(likeliest).zip(texts(column)).any(differ)
        };
        let names: Vec<String> = (0..self.width()).map(|column| self.plain_column_name(column)).collect();
        let claim = |column: usize| {
            let repeats = texts(column).collect::<HashSet<_>>().len() < labels.len();
            let is_qualified =
                !words::among(&words::column_key(self.heading(column)), "rating ratings grade state from");
            let is_unnamed = !headings::is_corner(self.heading(column));
            let rank = 4 * usize::from(repeats) + 2 * usize::from(is_unnamed) + usize::from(is_qualified);
            Claim { column, heading: &names[column], rank }
        };
        let claims = [likeliest].into_iter().chain((0..self.width()).filter(is_rival)).map(claim).collect();
        Ok(evidence::best_column(claims, "ratings", &mut self.origin)?.unwrap_or(likeliest))
    }

    /// The columns of text that say what kind of quote each row is, as one headed `instrument` or `quote type` does.
    pub fn kind_columns(&self) -> impl Iterator<Item = usize> {
        let kinds = "instrument type kind quote quotation measure metric field quantity";
        (0..self.width()).filter(move |&column| !self.numeric[column] && words::mentions(self.heading(column), kinds))
    }

    /// Whether most of the column's cells are an agency's ratings.
    pub fn holds_agency_ratings(&self, column: usize) -> bool {
        let rows = &self.rows[..self.rows.len().min(MAX_RATINGS)];
        !self.numeric[column]
            && rows.iter().filter(|row| is_agency_rating(&row.cells[column].text)).count() * 2 > rows.len()
    }

    /// R and aligned text leave out the corner cell, so every heading is one column too far left.
    fn supply_missing_corner(&mut self) {
        let last = self.width() - 1;
        if let (Some(0), Some(header)) = (self.label_column, &mut self.header)
            && self.numeric[last]
            && header.cells.iter().position(|cell| cell.is_empty()) == Some(last)
            && !headings::is_corner(&header.cells[0].text)
        {
            header.cells.rotate_right(1);
        }
    }

    /// Every column that has a heading or numbers, but for the labels.
    pub fn data_columns(&self) -> Result<Vec<usize>> {
        let mut columns = Vec::new();
        for column in (0..self.width()).filter(|&column| Some(column) != self.label_column) {
            let in_table = if self.header.is_some() { !self.heading(column).is_empty() } else { self.numeric[column] };
            if in_table && !self.is_row_index(column) {
                columns.push(column);
            } else if let Some(row) = self.rows.iter().position(|row| row.cells[column].is_value())
                && !self.is_row_index(column)
            {
                let problem =
                    "this number is outside the table's columns; add a heading, or look for a stray separator";
                return Err(self.invalid_cell(row, column, problem));
            }
        }
        Ok(columns)
    }

    /// Whether the column is one in which pandas or R numbers the rows, perhaps with gaps.
    pub fn is_row_index(&self, column: usize) -> bool {
        let leads = column < 2 && words::is_index(self.heading(column)) && (column == 0 || self.is_row_index(0));
        let mut seen = HashSet::new();
        let is_new_number =
            |row: &Row| label::as_number(&row.cells[column].text).is_some_and(|number| seen.insert(number));
        self.header.is_some() && leads && self.rows.iter().all(is_new_number)
    }

    pub fn note_ignored(&mut self, columns: &[usize]) {
        if !columns.is_empty() {
            let names = listed(columns.iter().map(|&column| self.heading(column)));
            self.origin.note(format!("ignored the column {names}"));
        }
    }

    fn column_named(&self, Wanted { name, keys }: Wanted) -> Result<Option<usize>> {
        let mut found =
            (0..self.width()).filter(|&column| words::among(&words::column_key(self.heading(column)), keys));
        match (found.next(), found.next()) {
            (_, Some(second)) => {
                Err(self.invalid_heading(second, format!("this is a second `{name}` column; remove one")))
            }
            (first, None) => Ok(first),
        }
    }

    /// The wanted columns by name, or by position in a table without a header.
    pub fn named_columns<const N: usize>(&mut self, wanted: [Wanted; N]) -> Result<[usize; N]> {
        let mut others = self.data_columns()?;
        let names = listed(wanted.map(|wanted| wanted.name));
        let Some(header) = &self.header else {
            self.origin.note(format!("there is no header, so the columns are read as {names}"));
            return others
                .try_into()
                .map_err(|_| self.origin.invalid(format!("add a header that names the columns {names}")));
        };
        let mut columns = [0; N];
        for (column, wanted) in columns.iter_mut().zip(wanted) {
            *column = self.column_named(wanted)?.ok_or_else(|| {
                let found = listed(header.filled().map(|cell| &cell.text));
                self.origin
                    .invalid(format!("there is no `{}` column among {found}; add or rename one", wanted.name))
                    .line(header.line)
            })?;
        }
        others.retain(|column| !columns.contains(column));
        self.note_ignored(&others);
        Ok(columns)
    }

    /// The labels and the rows of a table of amounts by rating, without default and with an agency's ratings in order.
    pub fn rating_rows(&self, columns: &[usize]) -> Result<(Vec<String>, Vec<usize>)> {
        let labels = self.row_labels()?;
        let default =
            label::default_among(&labels, |row| columns.iter().all(|&column| self.figure(row, column).is_some()));
        let mut rows: Vec<usize> = (0..labels.len()).filter(|&row| Some(row) != default).collect();
        if rows.is_empty() {
            return Err(self.origin.invalid("there is no rating besides default; add a row for each"));
        }
        if let Some(order) = by_agency(&picked(&labels, &rows)) {
            rows = picked(&rows, &order);
        }
        Ok((picked(&labels, &rows), rows))
    }

    /// One distinct label for each row. Rows without any are numbered.
    pub fn row_labels(&self) -> Result<Vec<String>> {
        if self.rows.len() > MAX_RATINGS {
            return Err(self.origin.too_large(MAX_RATINGS, "ratings"));
        }
        if self.label_column.is_none() {
            return Ok(label::numbered(self.rows.len()));
        }
        let labels: Vec<String> = (0..self.rows.len()).map(|row| self.label(row).to_owned()).collect();
        if let Some(row) = labels.iter().position(String::is_empty) {
            return Err(self.at_row(self.origin.invalid("the row has no label; write its rating"), row));
        }
        if let Some(row) = label::first_repeat(&labels) {
            let problem = format!(
                "{} labels an earlier row too; keep one table, with one row for each rating",
                quoted(&labels[row])
            );
            return Err(self.at_row(self.origin.invalid(problem), row));
        }
        Ok(labels)
    }
}
