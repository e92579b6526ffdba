//! Collateral thresholds by rating.

use crate::input::cell::words;
use crate::input::error::{Origin, Result};
use crate::input::options::Options;
use crate::input::ratings::label::are_numbers;
use crate::input::ratings::order::picked;
use crate::input::ratings::scale::Scale;
use crate::input::source::Source;
use crate::input::table::Table;
use crate::input::table::columns::Wanted;

const BANK: Wanted = Wanted { name: "bank", keys: "bank bankthreshold thresholdbank" };
const COUNTERPARTY: Wanted = Wanted {
    name: "counterparty",
    keys: "counterparty counterpartythreshold thresholdcounterparty cpty cptythreshold thresholdcpty",
};

/// What each party may owe without posting collateral, for each rating but default.
#[derive(Clone, Debug, PartialEq)]
pub struct Thresholds {
    /// The file, as messages name it.
    pub file: String,
    /// The ratings without default. They may be bands, and are numbered from one if the file has no labels.
    /// A `D` that may be a grade, after `A`, `B` and `C`, stays until the thresholds are aligned to a scale.
    pub ratings: Vec<String>,
    /// The bank's threshold at each of its ratings: zero or more, or infinite.
    pub bank: Vec<f64>,
    /// The counterparty's, likewise.
    pub counterparty: Vec<f64>,
    /// What the user should be told. Each names the file.
    pub notes: Vec<String>,
}

impl Thresholds {
    /// The same thresholds with the labels and the order of `scale`, without default.
    pub fn aligned_to(mut self, scale: &Scale) -> Result<Self> {
        // Without labels, only the scale can tell that the last row is that of default.
        if are_numbers(&self.ratings)
            && self.ratings.len() == scale.labels().len()
            && self.ratings.last().is_some_and(|last| scale.position(last).is_err())
        {
            self.ratings.pop();
        }
        let mut origin = Origin::with_notes(self.file, self.notes);
        let rows = scale.bands_among(&self.ratings, [&self.bank, &self.counterparty], &mut origin)?;
        let (bank, counterparty) = (picked(&self.bank, &rows), picked(&self.counterparty, &rows));
        Ok(Self { file: origin.file, ratings: scale.ratings().to_vec(), bank, counterparty, notes: origin.notes })
    }
}

/// Reads the columns `rating`, `bank` and `counterparty`. A row for default is dropped.
pub fn read_thresholds(source: &Source, options: &Options) -> Result<Thresholds> {
    let mut table = Table::read(source, options)?;
    table.drop_summary_rows()?;
    table.find_labels()?;
    let columns = table.named_columns([BANK, COUNTERPARTY])?;
    table.require_whole_amounts(&columns)?;
    table.settle_decimal(&columns)?;
    let (ratings, rows) = table.rating_rows(&columns)?;
    let [bank, counterparty] =
        columns.map(|column| rows.iter().map(|&row| threshold(&table, row, column)).collect::<Result<Vec<_>>>());
    let Origin { file, notes, .. } = table.origin;
    Ok(Thresholds { file, ratings, bank: bank?, counterparty: counterparty?, notes })
}

fn threshold(table: &Table, row: usize, column: usize) -> Result<f64> {
    const REMEDY: &str = "write an amount of 0 or more in full, or `inf` for no limit";
    let cell = table.cell(row, column);
    if words::is_unlimited(&cell.text) {
        return Ok(f64::INFINITY);
    }
    if cell.is_empty() {
        return Err(table.invalid_cell(row, column, format!("the cell is empty; {REMEDY}")));
    }
    match table.amount(row, column)? {
        ..0.0 => Err(table.invalid_cell(row, column, format!("the threshold is negative; {REMEDY}"))),
        amount => Ok(amount),
    }
}
