//! Tables of ratings by tenors, either way round.

mod bare_header;
mod columns;
mod history;
mod layout;
mod own_name;
pub mod probabilities;
mod quantity;
pub mod spreads;
mod table;

use crate::input::cell::date::Date;
use crate::input::error::{Origin, Result};
use crate::input::ratings::scale::Scale;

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
        let mut origin = Origin::with_notes(self.file, self.notes);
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
