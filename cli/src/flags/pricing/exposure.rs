//! Where the exposure paths come from.

use std::path::{Path, PathBuf};

use rxva_desk::pricing::{Brownian, Exposure, Values};
use rxva_desk::{Notes, Result, daily_steps, even_dates};

use crate::flags::{Reader, values};
use crate::output::numbers::tenor;

const DEFAULT_PATHS: u64 = 10_000;

#[derive(clap::Args)]
#[command(next_help_heading = "Exposure")]
#[command(group = clap::ArgGroup::new("exposure").requires_all(["counterparty", "lgd", "own_risk"]))]
pub struct ExposureFlags {
    /// The netting set's simulated values: CSV, a workbook, Parquet, .npy or .npz, or one of ORE's cubes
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
    /// The cube's values one --margin-period before each of its dates; a period of 0 needs none
    #[arg(long, value_name = "FILE", requires = "margin_period", conflicts_with_all = ["portfolio", "random_portfolio"])]
    lagged_cube: Option<PathBuf>,
    /// The numeraire that the cube's values were divided by, on each path and date
    #[arg(long, value_name = "FILE", requires = "cube")]
    numeraire: Option<PathBuf>,
    /// A cube that drives wrong-way risk in place of the exposure; both parties may load on it
    #[arg(long, value_name = "FILE", requires = "dependence")]
    driver: Option<PathBuf>,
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
    pub fn open(&self, reader: &mut Reader, seed: u64, notes: &mut Notes) -> Result<Exposure<'static>> {
        let mut exposure = match &self.cube {
            Some(path) => self.open_cube(path, reader)?,
            None => self.simulate(reader, seed, notes)?,
        };
        // These two belong to the scenarios, and not to any netting set.
        reader.options.netting_set = None;
        if let Some(path) = &self.numeraire {
            exposure = exposure.with_numeraire(Values::read(&reader.source(path), &reader.options)?)?;
        }
        if let Some(path) = &self.driver {
            exposure = exposure.with_driver(Values::read(&reader.source(path), &reader.options)?)?;
        }
        Ok(exposure)
    }

    fn simulate(&self, reader: &mut Reader, seed: u64, notes: &mut Notes) -> Result<Exposure<'static>> {
        if self.netting_set.is_some() {
            notes.note("a portfolio is one netting set, so --netting-set has no effect");
        }
        if reader.options.dates.is_some() {
            notes.note("a portfolio's dates come from --horizon and --steps, and not from --dates");
        }
        let horizon = self.horizon.unwrap_or(1.0);
        let mut portfolio = match &self.portfolio {
            Some(path) => {
                let source = reader.source(path);
                let portfolio = Brownian::read(&source, &reader.options, seed, notes)?;
                if self.horizon.is_none() && portfolio.lifetime() > horizon {
                    let (file, lifetime) = (source.name(), tenor(portfolio.lifetime()));
                    notes.note(format!("{file}: it lasts {lifetime}, but only 1y is priced; pass --horizon"));
                }
                portfolio
            }
            None => Brownian::random(self.random_portfolio.unwrap_or(0), self.sigma_scale, horizon, seed)?,
        };
        portfolio.initial_value = self.initial_value.unwrap_or(0.0);
        let steps = self.steps.unwrap_or(daily_steps(horizon));
        Exposure::simulated(portfolio, even_dates(horizon, steps), self.paths.unwrap_or(DEFAULT_PATHS))
    }

    fn open_cube(&self, path: &Path, reader: &mut Reader) -> Result<Exposure<'static>> {
        reader.options.netting_set.clone_from(&self.netting_set);
        let mut exposure = Exposure::of(Values::read(&reader.source(path), &reader.options)?);
        if let Some(path) = &self.lagged_cube {
            exposure = exposure.with_lagged(Values::read(&reader.source(path), &reader.options)?)?;
        }
        if self.discounted_cube {
            exposure = exposure.discounted();
        }
        Ok(match self.paths {
            Some(paths) => exposure.limited_to(paths),
            None => exposure,
        })
    }
}
