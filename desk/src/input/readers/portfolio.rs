//! The Brownian portfolio.

use super::tenors::bare_period;
use crate::input::cell::tenor;
use crate::input::error::{Origin, Result, quoted};
use crate::input::file::source::Source;
use crate::input::options::Options;
use crate::input::table::Table;
use crate::input::table::columns::Wanted;

const SIGMA: Wanted = ("sigma", "sigma σ volatility vol");
const LIFETIME: Wanted = ("lifetime", "lifetime life maturity");

/// Terms that each add `sigma` times a Brownian motion to the portfolio's value until their `lifetime` ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Portfolio {
    /// The file, as messages name it.
    pub file: String,
    /// In currency units per square root of a year, of either sign, in the file's order.
    pub sigmas: Vec<f64>,
    /// In years: zero or more.
    pub lifetimes: Vec<f64>,
    /// What the user should be told. Each names the file.
    pub notes: Vec<String>,
}

/// Reads the columns `sigma` and `lifetime`. A lifetime is a number of years or a tenor.
pub fn read_portfolio(source: &Source, options: &Options) -> Result<Portfolio> {
    let mut table = Table::read(source, options)?;
    table.drop_summary_rows()?;
    let [sigma, lifetime] = table.named_columns([SIGMA, LIFETIME])?;
    table.require_whole_amounts(&[sigma])?;
    table.settle_decimal(&[sigma, lifetime])?;
    let period = bare_period(&table, Some(lifetime));
    let years = |row: usize| {
        let text = &table.cell(row, lifetime).text;
        let problem = || format!("{} is not a lifetime; write years, or a tenor such as 6m", quoted(text));
        tenor::in_heading(text, period).ok_or_else(|| table.invalid_cell(row, lifetime, problem()))
    };
    let terms = (0..table.rows.len()).map(|row| Ok((table.amount(row, sigma)?, years(row)?)));
    let (sigmas, lifetimes) = terms.collect::<Result<_>>()?;
    let Origin { file, notes } = table.origin;
    Ok(Portfolio { file, sigmas, lifetimes, notes })
}
