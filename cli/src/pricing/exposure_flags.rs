//! Where the exposure paths come from.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use rxva_core::limits::MAX_DATES;
use rxva_core::simulation::PortfolioTerm;

use super::exposure::{Brownian, Cubes, Exposure};
use crate::explain::explain;
use crate::flags::{Reader, values};
use crate::input::{Cube, read_portfolio};
use crate::output::{self, numbers::tenor};

const DEFAULT_PATHS: u64 = 10_000;

#[derive(clap::Args)]
#[command(next_help_heading = "Exposure")]
#[command(group = clap::ArgGroup::new("exposure").requires_all(["counterparty", "lgd", "own_risk"]))]
pub struct ExposureFlags {
    /// The netting set's simulated values: plain CSV with a row for each path, or ORE's netcube.csv
    #[arg(long, value_name = "FILE", group = "exposure")]
    cube: Option<PathBuf>,
    /// A Brownian portfolio to simulate: a table of sigma and lifetime
    #[arg(long, value_name = "FILE", group = "exposure")]
    portfolio: Option<PathBuf>,
    /// A Brownian portfolio of this many terms, drawn from --seed as in Kamm's paper
    #[arg(long, value_name = "TERMS", group = "exposure", value_parser = values::terms)]
    random_portfolio: Option<usize>,
    /// The paths to simulate, or the most to read from a cube [default: 10000, or the whole cube]
    #[arg(long, value_name = "N", value_parser = values::paths)]
    paths: Option<u64>,
    /// Set each date's collateral from the values and ratings this long before [default: the date before]
    #[arg(long, value_name = "TENOR", value_parser = values::time)]
    pub margin_period: Option<f64>,
    /// The cube's values one --margin-period before each of its dates
    #[arg(long, value_name = "FILE", requires = "margin_period", conflicts_with_all = ["portfolio", "random_portfolio"])]
    lagged_cube: Option<PathBuf>,
    /// The netting set to read from an ORE cube that holds several
    #[arg(long, value_name = "ID")]
    netting_set: Option<String>,
    /// The cube's values are already discounted, as ORE's always are
    #[arg(long, conflicts_with_all = ["portfolio", "random_portfolio"])]
    discounted_cube: bool,
    /// The portfolio's last date [default: 1y]
    #[arg(long, value_name = "TENOR", conflicts_with = "cube", value_parser = values::horizon)]
    horizon: Option<f64>,
    /// The portfolio's margin dates after today [default: 365 a year]
    #[arg(long, value_name = "N", conflicts_with = "cube", value_parser = values::steps)]
    steps: Option<usize>,
    /// The portfolio's value today [default: 0]
    #[arg(long, value_name = "AMOUNT", conflicts_with = "cube", allow_hyphen_values = true)]
    #[arg(value_parser = values::number)]
    initial_value: Option<f64>,
    /// The standard deviation of a random portfolio's sigmas
    #[arg(long, value_name = "AMOUNT", conflicts_with_all = ["cube", "portfolio"], default_value = "1e7")]
    #[arg(value_parser = values::number)]
    sigma_scale: f64,
}

impl ExposureFlags {
    pub fn open(&self, reader: &mut Reader, seed: u64) -> Result<Exposure> {
        if let Some(path) = &self.cube {
            return self.open_cube(path, reader);
        }
        if self.netting_set.is_some() {
            output::note("a portfolio is one netting set, so --netting-set has no effect");
        }
        let horizon = self.horizon.unwrap_or(1.0);
        let (name, terms) = self.read_terms(reader, seed, horizon)?;
        let steps = self.steps.unwrap_or(((365.0 * horizon).round() as usize).clamp(1, MAX_DATES - 1));
        let brownian =
            Brownian { initial_value: self.initial_value.unwrap_or(0.0), terms, seed, lag: self.margin_period };
        Exposure::simulated(name, values::even_dates(horizon, steps), brownian, self.paths.unwrap_or(DEFAULT_PATHS))
    }

    fn read_terms(&self, reader: &mut Reader, seed: u64, horizon: f64) -> Result<(String, Vec<PortfolioTerm>)> {
        let Some(path) = &self.portfolio else {
            let mut terms = vec![PortfolioTerm::default(); self.random_portfolio.unwrap_or(0)];
            PortfolioTerm::draw(seed, self.sigma_scale, horizon, &mut terms)
                .map_err(|error| explain(error, "--sigma-scale", &[]))?;
            return Ok(("a random portfolio".to_owned(), terms));
        };
        let table = reader.read(path, read_portfolio)?;
        output::notes(&table.notes);
        let longest = table.lifetimes.iter().copied().fold(0.0, f64::max);
        if self.horizon.is_none() && longest > horizon {
            output::note(format!("{}: it lasts {}, but only 1y is priced; pass --horizon", table.file, tenor(longest)));
        }
        let terms =
            table.sigmas.iter().zip(&table.lifetimes).map(|(&sigma, &lifetime)| PortfolioTerm { sigma, lifetime });
        Ok((table.file, terms.collect()))
    }

    fn open_cube(&self, path: &Path, reader: &mut Reader) -> Result<Exposure> {
        ensure!(
            self.margin_period.is_none() || self.lagged_cube.is_some(),
            "--margin-period needs the cube's values that long before each date; pass --lagged-cube FILE"
        );
        reader.options.netting_set.clone_from(&self.netting_set);
        let cube = reader.read(path, Cube::open)?;
        let lagged = self.lagged_cube.as_deref().map(|path| reader.read(path, Cube::open)).transpose()?;
        if let Some(lagged) = &lagged {
            ensure!(
                lagged.dates() == cube.dates(),
                "{}: its dates are not those of {}; head each lagged value with the date that it lags",
                lagged.file(),
                cube.file()
            );
        }
        let is_discounted = self.discounted_cube || cube.is_discounted();
        Ok(Exposure::streamed(Cubes { cube, lagged }, is_discounted, self.paths))
    }
}
