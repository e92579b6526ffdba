//! Tables of ratings by tenors, either way round.

use super::tenors;
use crate::input::cell::number::{Number, Unit};
use crate::input::cell::tenor::{self, Period};
use crate::input::cell::words;
use crate::input::error::{Error, Origin, Result, quoted};
use crate::input::limits::MAX_RATINGS;
use crate::input::ratings::label;
use crate::input::ratings::order::{by_agency, picked};
use crate::input::ratings::scale::Scale;
use crate::input::table::Table;

/// Default probabilities or par spreads: one curve for each rating but default.
#[derive(Clone, Debug, PartialEq)]
pub struct RatingCurves {
    /// The file, as messages name it.
    pub file: String,
    /// The ratings without default. They are numbered from one if the file has no labels.
    pub ratings: Vec<String>,
    /// In years, positive and rising.
    pub tenors: Vec<f64>,
    /// Fractions, row-major: one row for each rating, and one column for each tenor.
    pub values: Vec<f64>,
    /// What the user should be told. Each names the file.
    pub notes: Vec<String>,
}

impl RatingCurves {
    /// The same curves with the labels and the order of `scale`.
    pub fn aligned_to(self, scale: &Scale) -> Result<Self> {
        let mut origin = Origin { file: self.file, notes: self.notes };
        let width = self.tenors.len();
        let rows = scale.rows_among(&self.ratings, &mut origin)?;
        let values = rows.iter().flat_map(|&row| &self.values[row * width..][..width]).copied().collect();
        Ok(Self {
            file: origin.file,
            ratings: scale.ratings().to_vec(),
            tenors: self.tenors,
            values,
            notes: origin.notes,
        })
    }
}

/// A table whose ratings and tenors each come with their row or column.
pub(super) struct CurveTable {
    pub table: Table,
    pub columns: Vec<usize>,
    pub ratings: Vec<(String, usize)>,
    /// The row or column of default.
    pub default: Option<usize>,
    tenors: Vec<(f64, usize)>,
    transposed: bool,
}

impl CurveTable {
    pub fn of(mut table: Table) -> Result<Self> {
        if has_numeric_header(&table) {
            table.promote_first_row()?;
        }
        if table.header.is_none() {
            return Err(table.origin.invalid("no row names the tenors; add a header such as rating,1y,5y"));
        }
        table.drop_summary_rows()?;
        table.find_labels();
        let transposed = !has_tenor_headings(&table) && has_tenors_down(&mut table);
        let (columns, ignored): (Vec<usize>, Vec<usize>) = table.data_columns()?.into_iter().partition(|&column| {
            let heading = table.heading(column);
            (table.is_numeric(column) && !words::is_summary(heading))
                || is_tenor(heading)
                || by_agency(&[heading]).is_some()
        });
        table.note_ignored(&ignored);
        let (mut ratings, tenors) = match table.label_column.filter(|_| transposed) {
            Some(column) => (ratings_across(&table, &columns)?, tenors::down(&table, column)?),
            None => (table.row_labels()?.into_iter().zip(0..).collect(), tenors_across(&mut table, &columns)?),
        };
        let default = ratings.iter().position(|(name, _)| label::is_default(name)).map(|at| ratings.remove(at).1);
        if let Some(order) = by_agency(&ratings.iter().map(|(name, _)| name).collect::<Vec<_>>()) {
            ratings = picked(&ratings, &order);
        }
        let curves = Self { table, columns, ratings, default, tenors, transposed };
        match (curves.ratings.first(), curves.tenors.first()) {
            (Some(&(_, rating)), Some((0.0, _))) => {
                Err(curves.invalid(rating, 0, "tenors must be positive; remove this one"))
            }
            (Some(_), Some(_)) => Ok(curves),
            _ => Err(curves.table.origin.invalid("it needs a rating besides default and a tenor; add them")),
        }
    }

    fn place(&self, rating: usize, tenor: usize) -> (usize, usize) {
        let tenor = self.tenors[tenor].1;
        if self.transposed { (tenor, rating) } else { (rating, tenor) }
    }

    /// `rating` is a row or column, and `tenor` an index into a curve.
    pub fn at(&self, error: Error, rating: usize, tenor: usize) -> Error {
        let (row, column) = self.place(rating, tenor);
        self.table.at_cell(error, row, column)
    }

    pub fn invalid(&self, rating: usize, tenor: usize, problem: impl std::fmt::Display) -> Error {
        self.at(self.table.origin.invalid(problem), rating, tenor)
    }

    pub fn curve(&self, rating: usize) -> Result<Vec<Number>> {
        (0..self.tenors.len())
            .map(|tenor| self.place(rating, tenor))
            .map(|(row, column)| self.table.number(row, column))
            .collect()
    }

    pub fn curves(&self) -> Result<Vec<Vec<Number>>> {
        self.ratings.iter().map(|&(_, rating)| self.curve(rating)).collect()
    }

    /// Refuses a table in which only some cells have a sign, when nothing else gives the unit of the rest.
    pub fn require_signs_throughout(&self, curves: &[Vec<Number>], remedy: &str) -> Result<()> {
        let signed = curves.iter().flatten().any(|number| number.unit.is_some());
        let mut bare = self
            .ratings
            .iter()
            .zip(curves)
            .filter_map(|(&(_, rating), curve)| Some((rating, curve.iter().position(Number::needs_unit)?)));
        match bare.next().filter(|_| signed) {
            Some((rating, tenor)) => {
                let error = self
                    .table
                    .origin
                    .ambiguous(format!("other cells have a unit and this one has none; add it, or {remedy}"));
                Err(self.at(error, rating, tenor))
            }
            None => Ok(()),
        }
    }

    /// `check` takes the value at the tenor before, which starts at zero, and the value.
    pub fn finish(
        self,
        curves: &[Vec<Number>],
        unit: Unit,
        check: impl Fn(f64, f64) -> Option<String>,
    ) -> Result<RatingCurves> {
        let mut values = Vec::new();
        for (&(_, rating), curve) in self.ratings.iter().zip(curves) {
            let mut before = 0.0;
            for (tenor, value) in curve.iter().map(|number| number.value(unit)).enumerate() {
                if let Some(problem) = check(before, value) {
                    let (row, column) = self.place(rating, tenor);
                    return Err(self.invalid(
                        rating,
                        tenor,
                        format!("{} {problem}", quoted(&self.table.cell(row, column).text)),
                    ));
                }
                values.push(value);
                before = value;
            }
        }
        let Origin { file, notes } = self.table.origin;
        let ratings = self.ratings.into_iter().map(|(name, _)| name).collect();
        Ok(RatingCurves { file, ratings, tenors: self.tenors.iter().map(|&(years, _)| years).collect(), values, notes })
    }
}

fn is_tenor(text: &str) -> bool {
    tenor::in_heading(text, Period::Day).is_some()
}

fn has_tenor_headings(table: &Table) -> bool {
    let mut headings =
        (0..table.width()).filter(|&column| table.is_numeric(column)).map(|column| table.heading(column));
    let labels_are_tenors = table.label_column.is_some_and(|column| {
        table.rows.iter().all(|row| row.cells[column].is_text() && is_tenor(&row.cells[column].text))
    });
    headings.any(is_tenor) && !labels_are_tenors
}

/// A first row such as `rating,0.25,1,5`.
fn has_numeric_header(table: &Table) -> bool {
    let first = &table.rows[0];
    let corner = first.filled().find(|cell| cell.is_text() && !is_tenor(&cell.text)).map(|cell| cell.text.as_str());
    let has_tenors = first.filled().any(|cell| is_tenor(&cell.text));
    match table.header {
        None => has_tenors && corner.is_none_or(|corner| by_agency(&[corner]).is_none()),
        // The row that was taken for the header may only be a title over the tenors.
        Some(_) => {
            let labels_below = |column: usize| table.rows.get(1).is_some_and(|row| row.cells[column].is_text());
            let blank_corner = corner.is_none()
                && (0..table.width()).any(|column| first.cells[column].is_empty() && labels_below(column));
            has_tenors && !has_tenor_headings(table) && (blank_corner || corner.is_some_and(words::is_corner))
        }
    }
}

fn has_tenors_down(table: &mut Table) -> bool {
    let column = table.label_column.unwrap_or(0);
    let tenors = table.rows.iter().filter(|row| is_tenor(&row.cells[column].text)).count();
    let found = table.width() > 1 && tenors * 2 > table.rows.len();
    if found {
        table.label_column = Some(column);
    }
    found
}

fn ratings_across(table: &Table, columns: &[usize]) -> Result<Vec<(String, usize)>> {
    let names: Vec<&str> = columns.iter().map(|&column| words::without_brackets(table.heading(column))).collect();
    if names.len() > MAX_RATINGS {
        return Err(table.origin.too_large(MAX_RATINGS, "ratings"));
    }
    if let Some(repeat) = label::first_repeat(&names) {
        return Err(
            table.invalid_heading(columns[repeat], "an earlier column has this rating too; rename or remove one")
        );
    }
    Ok(names.into_iter().map(str::to_owned).zip(columns.iter().copied()).collect())
}

fn tenors_across(table: &mut Table, columns: &[usize]) -> Result<Vec<(f64, usize)>> {
    if let &[column] = columns
        && !is_tenor(table.heading(column))
        && let Some(years) = table.sheet.as_deref().and_then(tenor::in_name)
    {
        table.origin.note(format!("took the tenor, {years}y, from the sheet's name"));
        return Ok(vec![(years, column)]);
    }
    let headings = columns.iter().map(|&column| (column, table.heading(column)));
    tenors::sorted(headings, tenors::bare_period(table, table.label_column), |column, problem| {
        table.invalid_heading(column, problem)
    })
}
