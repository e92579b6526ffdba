//! Tables of ratings by tenors, either way round.

mod history;
mod layout;
pub mod probabilities;
mod quantity;
pub mod spreads;

use crate::input::axis;
use crate::input::cell::Cell;
use crate::input::cell::date::Date;
use crate::input::cell::number::Number;
use crate::input::error::{Error, Origin, Result, listed, quoted};
use crate::input::options::Options;
use crate::input::ratings::label;
use crate::input::ratings::order::{by_agency, picked};
use crate::input::ratings::scale::Scale;
use crate::input::source::Source;
use crate::input::table::Table;
use crate::input::table::times::Tenor;
use layout::{Layout, Whose};

/// Default probabilities or par spreads: one curve for each rating but default.
#[derive(Clone, Debug, PartialEq)]
pub struct RatingCurves {
    /// The file, as messages name it.
    pub file: String,
    /// The ratings without default. They are numbered from one if the file has no labels.
    /// A `D` that may be a grade, after `A`, `B` and `C`, stays until the curves are aligned to a scale.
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

/// Par spreads, with the maturities of a file that gives calendar dates in place of tenors.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DatedSpreads {
    /// Their tenors are Act/365 from today to the maturities, if there are any.
    pub curves: RatingCurves,
    /// One for each tenor.
    pub maturities: Option<Vec<Date>>,
}

/// A table whose ratings and tenors each come with their row or column.
struct CurveTable {
    table: Table,
    columns: Vec<usize>,
    ratings: Vec<(String, usize)>,
    /// The row or column of default.
    default: Option<usize>,
    tenors: Vec<Tenor>,
    tenors_run_down: bool,
}

impl CurveTable {
    fn read(source: &Source, options: &Options, whose: Whose) -> Result<Self> {
        let (table, Layout { columns, curves, tenors, tenors_run_down }) = layout::read(source, options, whose)?;
        if tenors.is_empty() {
            return Err(table.origin.invalid("no column is headed by a tenor; add a header such as rating,1y,5y"));
        }
        Ok(Self { table, columns, ratings: curves, default: None, tenors, tenors_run_down })
    }

    /// Drops a tenor of zero at which every curve `starts` as it must.
    fn drop_time_zero(&mut self, starts: impl Fn(&Number) -> bool) -> Result<()> {
        let (Some(&(_, first)), Some(0.0)) = (self.ratings.first(), self.tenors.first().map(|tenor| tenor.years))
        else {
            return Ok(());
        };
        let is_start = |(name, rating): &(String, usize)| {
            let (row, column) = self.place(*rating, 0);
            label::is_default(name) || self.table.number(row, column).is_ok_and(|number| starts(&number))
        };
        let all_start = self.ratings.iter().all(is_start);
        if all_start && self.tenors.len() > 2 {
            self.tenors.remove(0);
            return Ok(());
        }
        let problem = if axis::is_count(&self.years()) {
            "tenors must be positive; if 0, 1 … only number the values, write their tenors in place of them"
        } else {
            "tenors must be positive; remove this one"
        };
        Err(self.at(self.table.origin.invalid(problem), first, 0))
    }

    /// Takes the row of default out of the ratings, and puts an agency's ratings in order.
    fn set_default_aside(&mut self, could_be_grade: impl Fn(&[Number]) -> bool) {
        let is_curve = |rating: usize| self.curve(rating).is_ok_and(|curve| could_be_grade(&curve));
        let at = label::default_among(&self.labels(), |at| is_curve(self.ratings[at].1));
        self.default = at.map(|at| self.ratings.remove(at).1);
        if let Some(order) = by_agency(&self.labels()) {
            self.ratings = picked(&self.ratings, &order);
        }
    }

    fn require_curves(&self, whose: Whose) -> Result<()> {
        let problem = match (self.ratings.len(), whose) {
            (2.., Whose::OneName) => {
                format!("it has a curve for each of {}; keep only the name's own", listed(self.labels()))
            }
            (1.., _) => return Ok(()),
            (_, Whose::OneName) => "it needs a column of values; add one".to_owned(),
            (_, Whose::EachRating) => "it needs a rating besides default; add one".to_owned(),
        };
        Err(self.table.origin.invalid(problem))
    }

    fn labels(&self) -> Vec<String> {
        self.ratings.iter().map(|(name, _)| name.clone()).collect()
    }

    fn years(&self) -> Vec<f64> {
        self.tenors.iter().map(|tenor| tenor.years).collect()
    }

    /// `rating` is a row or column, and `tenor` an index into a curve.
    fn place(&self, rating: usize, tenor: usize) -> (usize, usize) {
        let tenor = self.tenors[tenor].index;
        if self.tenors_run_down { (tenor, rating) } else { (rating, tenor) }
    }

    fn at(&self, error: Error, rating: usize, tenor: usize) -> Error {
        let (row, column) = self.place(rating, tenor);
        self.table.at_cell(error, row, column)
    }

    /// `curve` is an index into the ratings.
    fn cell(&self, curve: usize, tenor: usize) -> &Cell {
        let (row, column) = self.place(self.ratings[curve].1, tenor);
        self.table.cell(row, column)
    }

    /// `problem` follows the cell's text.
    fn invalid_value(&self, curve: usize, tenor: usize, problem: &str) -> Error {
        let error = self.table.origin.invalid(format!("{} {problem}", quoted(&self.cell(curve, tenor).text)));
        self.at(error, self.ratings[curve].1, tenor)
    }

    fn curve(&self, rating: usize) -> Result<Vec<Number>> {
        self.curve_by(rating, &Table::number)
    }

    fn curve_by(&self, rating: usize, read: &impl Fn(&Table, usize, usize) -> Result<Number>) -> Result<Vec<Number>> {
        let places = (0..self.tenors.len()).map(|tenor| self.place(rating, tenor));
        places.map(|(row, column)| Ok(read(&self.table, row, column)?.without_dust())).collect()
    }

    fn curves(&self, read: impl Fn(&Table, usize, usize) -> Result<Number>) -> Result<Vec<Vec<Number>>> {
        self.ratings.iter().map(|&(_, rating)| self.curve_by(rating, &read)).collect()
    }

    fn has_rising_curve(&self) -> bool {
        let mut curves = self.ratings.iter().filter_map(|&(_, rating)| self.curve(rating).ok());
        curves.any(|curve| curve.windows(2).any(|pair| pair[1].as_written() > pair[0].as_written()))
    }

    /// Refuses a table in which only some cells have a sign, when nothing else gives the unit of the rest.
    fn require_signs_throughout(&self, curves: &[Vec<Number>], remedy: &str) -> Result<()> {
        let signed = curves.iter().flatten().any(|number| number.unit.is_some());
        let mut bare = self
            .ratings
            .iter()
            .zip(curves)
            .filter_map(|(&(_, rating), curve)| Some((rating, curve.iter().position(Number::needs_unit)?)));
        match bare.next().filter(|_| signed) {
            Some((rating, tenor)) => {
                let problem = format!("other cells have a unit and this one has none; add it, or {remedy}");
                Err(self.at(self.table.origin.ambiguous(problem), rating, tenor))
            }
            None => Ok(()),
        }
    }

    fn finish(self, values: Vec<f64>) -> DatedSpreads {
        let (ratings, tenors) = (self.labels(), self.years());
        let Origin { file, notes } = self.table.origin;
        let maturities = self.tenors.iter().map(|tenor| tenor.date).collect();
        DatedSpreads { curves: RatingCurves { file, ratings, tenors, values, notes }, maturities }
    }
}
