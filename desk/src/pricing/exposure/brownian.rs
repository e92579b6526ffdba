//! The Brownian portfolio of Kamm's paper.

use rxva_core::simulation::{Portfolio, PortfolioTerm};

use super::{Layer, Paths};
use crate::error::Result;
use crate::explain::{explain, explain_on_grid};
use crate::input::{Options, Source, read_portfolio};
use crate::notes::Notes;

/// A sum of Brownian motions, each of which ends at its own time.
#[derive(Clone, Debug)]
pub struct Brownian {
    pub(super) name: String,
    terms: Vec<PortfolioTerm>,
    /// The value today.
    pub initial_value: f64,
    /// The same seed gives the same paths.
    pub seed: u64,
}

impl Brownian {
    /// Reads a table of sigma and lifetime.
    pub fn read(source: &Source, options: &Options, seed: u64, notes: &mut Notes) -> Result<Self> {
        let table = read_portfolio(source, options)?;
        notes.extend(&table.notes);
        let terms =
            table.sigmas.iter().zip(&table.lifetimes).map(|(&sigma, &lifetime)| PortfolioTerm { sigma, lifetime });
        Ok(Self { terms: terms.collect(), name: table.file, initial_value: 0.0, seed })
    }

    /// Draws the terms too: sigmas with a standard deviation of `sigma_scale`, and lifetimes up to `horizon`.
    pub fn random(terms: usize, sigma_scale: f64, horizon: f64, seed: u64) -> Result<Self> {
        let most = rxva_core::limits::MAX_PORTFOLIO_TERMS;
        ensure!(terms <= most, "--random-portfolio has a limit of {most} terms");
        let mut terms = vec![PortfolioTerm::default(); terms];
        PortfolioTerm::draw(seed, sigma_scale, horizon, &mut terms)
            .map_err(|error| explain(error, "--sigma-scale", &[]))?;
        Ok(Self { name: "a random portfolio".to_owned(), terms, initial_value: 0.0, seed })
    }

    /// When the last term ends.
    pub fn lifetime(&self) -> f64 {
        self.terms.iter().map(|term| term.lifetime).fold(0.0, f64::max)
    }

    pub(super) fn check(&self) -> Result<Portfolio<'_>> {
        let name = &self.name;
        Portfolio::new(self.initial_value, &self.terms, self.seed).map_err(|error| match error.index {
            Some(term) => explain(error, &format!("{name}, term {}, {}", term + 1, error.input), &[]),
            None => explain(error, if error.input == "terms" { name } else { "--initial-value" }, &[]),
        })
    }

    pub(super) fn sample(&self, dates: &[f64], lag: Option<f64>, paths: &mut Paths<'_>) -> Result<()> {
        let (portfolio, first, count) = (self.check()?, paths.first, paths.count);
        let mut values = std::mem::take(&mut paths.rows[Layer::Values]);
        values.resize(count * dates.len(), 0.0);
        let sampled = match lag {
            None => portfolio.sample(dates, first, count, &mut values),
            Some(lag) => {
                let lagged = &mut paths.rows[Layer::Lagged];
                lagged.resize(values.len(), 0.0);
                portfolio.sample_with_lag(dates, lag, first, count, &mut values, lagged)
            }
        };
        paths.rows[Layer::Values] = values;
        sampled.map_err(|error| explain_on_grid(error, &self.name, &[], dates))
    }
}
