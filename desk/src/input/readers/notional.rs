//! A notional that amortises.

use crate::input::cell::words;
use crate::input::error::{Origin, Result};
use crate::input::file::source::Source;
use crate::input::options::Options;
use crate::input::table::Table;

/// The notional that is outstanding from each of some times on.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Notional {
    /// The file, as messages name it.
    pub file: String,
    /// In years, rising. The first may be zero.
    pub times: Vec<f64>,
    /// One for each time: zero or more.
    pub amounts: Vec<f64>,
    /// What the user should be told. Each names the file.
    pub notes: Vec<String>,
}

/// Reads a column of tenors or dates, and one of amounts.
pub fn read_notional(source: &Source, options: &Options) -> Result<Notional> {
    let mut table = Table::read(source, options)?;
    table.drop_summary_rows()?;
    table.turn_times_down()?;
    let time_column = table.label_with_times()?;
    let others = table.data_columns()?;
    let first_named = |list: &str| {
        others.iter().copied().filter(|&column| words::mentions(table.heading(column), list)).collect::<Vec<_>>()
    };
    let numeric = others.iter().copied().filter(|&column| table.is_numeric(column)).collect();
    let mut candidates = [first_named("notional outstanding balance"), first_named("amount"), numeric].into_iter();
    let Some(&[column]) = candidates.find(|columns| !columns.is_empty()).as_deref() else {
        return Err(table.origin.ambiguous("it needs one column of amounts; head the columns `tenor,notional`"));
    };
    if words::mentions(table.heading(column), "repayment repaid amortisation amortization change reduction") {
        return Err(table.invalid_heading(column, "these seem to be repayments; give the notional that is outstanding"));
    }
    table.note_ignored(&others.into_iter().filter(|&other| other != column).collect::<Vec<_>>());
    table.require_whole_amounts(&[column])?;
    table.settle_decimal(&[column])?;
    let tenors = table.times_down(time_column, options, false)?;
    let amount = |row: usize| match table.amount(row, column)? {
        ..0.0 => Err(table.invalid_cell(row, column, "the notional is negative; write 0 or more")),
        amount => Ok(amount),
    };
    let amounts = tenors.iter().map(|tenor| amount(tenor.index)).collect::<Result<_>>()?;
    let Origin { file, notes } = table.origin;
    Ok(Notional { file, times: tenors.iter().map(|tenor| tenor.years).collect(), amounts, notes })
}
