//! A table of curves, addressed by rating and tenor whichever way round it is.

use super::layout::{self, Curve, Layout, Whose};
use super::quantity::Quantity;
use super::{DatedSpreads, RatingCurves, own_name};
use crate::input::axis;
use crate::input::cell::Cell;
use crate::input::cell::number::Number;
use crate::input::error::{Error, Origin, Result, quoted};
use crate::input::options::Options;
use crate::input::ratings::label;
use crate::input::ratings::order::{by_agency, picked};
use crate::input::source::Source;
use crate::input::table::Table;
use crate::input::table::times::Tenor;

pub struct CurveTable {
    pub table: Table,
    pub columns: Vec<usize>,
    pub ratings: Vec<Curve>,
    /// The row or column of default.
    pub default: Option<usize>,
    pub tenors: Vec<Tenor>,
    tenors_run_down: bool,
}

impl CurveTable {
    pub fn read(source: &Source, options: &Options, whose: Whose, wanted: &[Quantity]) -> Result<Self> {
        let (table, Layout { columns, curves, tenors, tenors_run_down }) =
            layout::read(source, options, whose, wanted)?;
        if tenors.is_empty() {
            return Err(table.origin.invalid("no column is headed by a tenor; add a header such as rating,1y,5y"));
        }
        Ok(Self { table, columns, ratings: curves, default: None, tenors, tenors_run_down })
    }

    /// Drops a tenor of zero at which every curve `starts` as it must.
    pub fn drop_time_zero(&mut self, starts: impl Fn(&Number) -> bool) -> Result<()> {
        let (Some(first), Some(Tenor { years: 0.0, .. })) = (self.ratings.first(), self.tenors.first()) else {
            return Ok(());
        };
        let is_start = |curve: &Curve| {
            let (row, column) = self.place(curve.index, 0);
            label::is_default(&curve.label) || self.table.number(row, column).is_ok_and(|number| starts(&number))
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
        Err(self.at(self.table.origin.invalid(problem), first.index, 0))
    }

    /// Takes the row of default out of the ratings, and puts an agency's ratings in order.
    pub fn set_default_aside(&mut self, could_be_grade: impl Fn(&[Number]) -> bool) {
        let is_curve = |rating: usize| self.curve(rating).is_ok_and(|curve| could_be_grade(&curve));
        let at = label::default_among(&self.labels(), |at| is_curve(self.ratings[at].index));
        self.default = at.map(|at| self.ratings.remove(at).index);
        if let Some(order) = by_agency(&self.labels()) {
            self.ratings = picked(&self.ratings, &order);
        }
    }

    pub fn require_curves(&self, whose: Whose) -> Result<()> {
        let problem = match (self.ratings.len(), whose) {
            (2.., Whose::OneName) => return Err(own_name::several(&self.table, &self.labels())),
            (1.., _) => return Ok(()),
            (_, Whose::OneName) => "it needs a column of values; add one".to_owned(),
            (_, Whose::EachRating) => "it needs a rating besides default; add one".to_owned(),
        };
        Err(self.table.origin.invalid(problem))
    }

    pub fn labels(&self) -> Vec<String> {
        self.ratings.iter().map(|curve| curve.label.clone()).collect()
    }

    pub fn years(&self) -> Vec<f64> {
        self.tenors.iter().map(|tenor| tenor.years).collect()
    }

    /// The row and the column of a cell. `rating` is a [`Curve::index`], and `tenor` an index into the tenors.
    fn place(&self, rating: usize, tenor: usize) -> (usize, usize) {
        let tenor = self.tenors[tenor].index;
        if self.tenors_run_down { (tenor, rating) } else { (rating, tenor) }
    }

    pub fn at(&self, error: Error, rating: usize, tenor: usize) -> Error {
        let (row, column) = self.place(rating, tenor);
        self.table.at_cell(error, row, column)
    }

    /// `curve` is an index into the ratings.
    pub fn cell(&self, curve: usize, tenor: usize) -> &Cell {
        let (row, column) = self.place(self.ratings[curve].index, tenor);
        self.table.cell(row, column)
    }

    /// `problem` follows the cell's text.
    pub fn invalid_value(&self, curve: usize, tenor: usize, problem: &str) -> Error {
        let error = self.table.origin.invalid(format!("{} {problem}", quoted(&self.cell(curve, tenor).text)));
        self.at(error, self.ratings[curve].index, tenor)
    }

    pub fn curve(&self, rating: usize) -> Result<Vec<Number>> {
        self.curve_by(rating, &Table::number)
    }

    fn curve_by(&self, rating: usize, read: &impl Fn(&Table, usize, usize) -> Result<Number>) -> Result<Vec<Number>> {
        let places = (0..self.tenors.len()).map(|tenor| self.place(rating, tenor));
        places.map(|(row, column)| Ok(read(&self.table, row, column)?.without_dust())).collect()
    }

    pub fn curves(&self, read: impl Fn(&Table, usize, usize) -> Result<Number>) -> Result<Vec<Vec<Number>>> {
        self.ratings.iter().map(|curve| self.curve_by(curve.index, &read)).collect()
    }

    pub fn has_rising_curve(&self) -> bool {
        let mut curves = self.ratings.iter().filter_map(|curve| self.curve(curve.index).ok());
        curves.any(|curve| curve.windows(2).any(|pair| pair[1].as_written() > pair[0].as_written()))
    }

    /// Refuses a table in which only some cells have a sign, when nothing else gives the unit of the rest.
    pub fn require_signs_throughout(&self, curves: &[Vec<Number>], remedy: &str) -> Result<()> {
        let signed = curves.iter().flatten().any(|number| number.unit.is_some());
        let mut bare = self
            .ratings
            .iter()
            .zip(curves)
            .filter_map(|(rating, curve)| Some((rating.index, curve.iter().position(Number::needs_unit)?)));
        match bare.next().filter(|_| signed) {
            Some((rating, tenor)) => {
                let problem = format!("other cells have a unit and this one has none; add it, or {remedy}");
                Err(self.at(self.table.origin.ambiguous(problem), rating, tenor))
            }
            None => Ok(()),
        }
    }

    pub fn finish(self, values: Vec<f64>) -> DatedSpreads {
        let (ratings, tenors) = (self.labels(), self.years());
        let Origin { file, notes, .. } = self.table.origin;
        let maturities = self.tenors.iter().map(|tenor| tenor.date).collect();
        DatedSpreads { curves: RatingCurves { file, ratings, tenors, values, notes }, maturities }
    }
}
