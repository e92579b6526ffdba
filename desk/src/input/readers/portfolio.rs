//! The Brownian portfolio.

use crate::input::error::{Origin, Result};
use crate::input::options::Options;
use crate::input::source::Source;
use crate::input::table::Table;
use crate::input::table::columns::Wanted;

const SIGMA: Wanted = Wanted { name: "sigma", keys: "sigma σ volatility vol" };
const LIFETIME: Wanted = Wanted { name: "lifetime", keys: "lifetime life maturity" };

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
    let sigmas = (0..table.rows.len()).map(|row| table.amount(row, sigma)).collect::<Result<Vec<_>>>()?;
    let lifetimes = table.lifetimes(lifetime, options)?;
    let (others, last) = (&sigmas[..sigmas.len() - 1], sigmas[sigmas.len() - 1]);
    let is_sum = others.len() > 2 && last != 0.0 && (others.iter().sum::<f64>() - last).abs() <= 1e-9 * last.abs();
    if let Some(last) = table.rows.last().filter(|_| is_sum) {
        table.origin.warn(format!(
            "line {} was read as a term, but its sigma is the sum of the others; if it is their total, remove it",
            last.line
        ));
    }
    let Origin { file, notes, .. } = table.origin;
    Ok(Portfolio { file, sigmas, lifetimes, notes })
}
