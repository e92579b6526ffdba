//! A netting set's paths: from files, from the caller's memory or from a Brownian portfolio.

mod brownian;
mod feed;
mod paths;
mod queue;
mod values;

use serde::{Deserialize, Serialize};

use super::Deal;
use crate::error::Result;
pub use brownian::Brownian;
pub(crate) use feed::{Feed, Tray};
pub(crate) use paths::Paths;
use paths::{Layer, Layers};
pub use values::Values;

/// Half an hour in years, which passes dates that one file has rounded to four decimals.
const SAME_DATE: f64 = 6e-5;

/// Where the paths come from, and their dates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Grid {
    /// The file, or what stands for it in messages.
    pub name: String,
    /// In years, from zero.
    pub dates: Vec<f64>,
    /// The values are present values already.
    pub is_discounted: bool,
    /// How the cube's file was read, in words.
    pub layout: Option<String>,
    /// The name of the numeraire's cube.
    pub numeraire: Option<String>,
    /// The name of the cube that drives wrong-way risk in the exposure's place.
    pub driver: Option<String>,
}

impl Grid {
    fn new(name: String, dates: Vec<f64>) -> Self {
        Self { name, dates, is_discounted: false, layout: None, numeraire: None, driver: None }
    }

    /// The last date.
    pub fn horizon(&self) -> f64 {
        self.dates.last().copied().unwrap_or_default()
    }
}

/// The paths of a netting set's value to the bank. A file is read only once, so pricing uses the exposure up.
pub struct Exposure<'a> {
    grid: Grid,
    first_path: u64,
    most_paths: Option<u64>,
    /// It gives the values and the lagged values, where no cubes do.
    brownian: Option<Brownian>,
    cubes: Layers<Option<Values<'a>>>,
}

impl<'a> Exposure<'a> {
    /// The paths of a cube.
    pub fn of(values: Values<'a>) -> Self {
        let mut exposure = Self::on(values.grid.clone());
        exposure.cubes[Layer::Values] = Some(values);
        exposure
    }

    /// This many paths of a portfolio, on `dates`.
    pub fn simulated(portfolio: Brownian, dates: Vec<f64>, paths: u64) -> Result<Self> {
        portfolio.check()?;
        ensure!(dates.len() >= 2, "{}: it needs today and at least one later date", portfolio.name);
        let grid = Grid::new(portfolio.name.clone(), dates);
        Ok(Self { brownian: Some(portfolio), ..Self::on(grid) }.limited_to(paths))
    }

    fn on(grid: Grid) -> Self {
        Self { grid, first_path: 0, most_paths: None, brownian: None, cubes: Layers::default() }
    }

    /// Adds the values one margin period before each date.
    pub fn with_lagged(self, lagged: Values<'a>) -> Result<Self> {
        ensure!(self.brownian.is_none(), "a portfolio gives its own lagged values; remove --lagged-cube");
        self.with(Layer::Lagged, lagged, "head each lagged value with the date that it lags")
    }

    /// Adds the numeraire that the values were divided by. It turns them into the amounts that thresholds meet, and
    /// takes the place of the discount curve.
    pub fn with_numeraire(mut self, numeraire: Values<'a>) -> Result<Self> {
        ensure!(self.brownian.is_none(), "a portfolio's values are not deflated; remove --numeraire");
        (self.grid.numeraire, self.grid.is_discounted) = (Some(numeraire.grid.name.clone()), true);
        self.with(Layer::Numeraire, numeraire, "give the numeraire on each of its paths and dates")
    }

    /// Adds a cube that drives wrong-way risk in place of the values.
    pub fn with_driver(mut self, driver: Values<'a>) -> Result<Self> {
        self.grid.driver = Some(driver.grid.name.clone());
        self.with(Layer::Driver, driver, "give the driver on each of its paths and dates")
    }

    fn with(mut self, layer: Layer, cube: Values<'a>, remedy: &str) -> Result<Self> {
        let (file, own) = (&cube.grid.name, &self.grid.name);
        let mut pairs = cube.grid.dates.iter().zip(&self.grid.dates);
        let is_alike =
            cube.grid.dates.len() == self.grid.dates.len() && pairs.all(|(one, other)| (one - other).abs() < SAME_DATE);
        ensure!(is_alike, "{file}: its dates are not those of {own}; {remedy}");
        self.cubes[layer] = Some(cube);
        Ok(self)
    }

    /// Says that the values are present values already, as ORE's are without being told.
    #[must_use]
    pub fn discounted(mut self) -> Self {
        self.grid.is_discounted = true;
        self
    }

    /// Prices no more than this many paths.
    #[must_use]
    pub fn limited_to(self, paths: u64) -> Self {
        Self { most_paths: Some(paths), ..self }
    }

    /// Gives the first path this index, which picks its rating paths, where the paths are a part of a larger job's.
    #[must_use]
    pub fn starting_at(self, first_path: u64) -> Self {
        Self { first_path, ..self }
    }

    /// Its name and dates.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    pub(crate) fn open(mut self, deal: &Deal) -> Result<Feed<'a>> {
        let is_lagged = self.cubes[Layer::Lagged].is_some();
        ensure!(
            deal.margin_period.is_none_or(|period| period == 0.0) || is_lagged || self.brownian.is_some(),
            "--margin-period needs the cube's values that long before each date; pass --lagged-cube FILE"
        );
        ensure!(deal.margin_period.is_some() || !is_lagged, "--lagged-cube needs its --margin-period");
        ensure!(
            self.grid.driver.is_none() || deal.bank.wrong_way.or(deal.counterparty.wrong_way).is_some(),
            "--driver needs --wrong-way or --bank-wrong-way"
        );
        ensure!(self.most_paths != Some(0), "--paths must be at least 1");
        // A factor of one is independence, and a job without dependence takes no driver.
        if !deal.follows_paths() {
            (self.grid.driver, self.cubes[Layer::Driver]) = (None, None);
        }
        Ok(Feed::new(self, deal.margin_period))
    }
}
