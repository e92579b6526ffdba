//! The benchmark portfolio of Kamm's paper: `V(t) = V₀ + Σ σᵢ Wᵢ(t) · 1{t ≤ lifetimeᵢ}`.

use super::normal::{quantile, quantiles};
use super::stream::{Draws, Key, Purpose};
use crate::check;
use crate::error::Result;
use crate::limits::{MAX_AMOUNT, MAX_PORTFOLIO_TERMS, MAX_YEARS};

/// Paths are drawn this many at a time, so that each date's coefficients are computed seldom.
const GROUP_PATHS: usize = 32;

/// One Brownian motion of a [`Portfolio`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct PortfolioTerm {
    /// The volatility, in currency units per square root of a year. Its sign makes no difference.
    pub sigma: f64,
    /// The last time, in years, at which the term counts.
    pub lifetime: f64,
}

impl PortfolioTerm {
    /// Fills `terms` as the paper does: normal volatilities times `scale`, and lifetimes uniform up to
    /// `horizon`, which the first term outlives.
    pub fn draw(seed: u64, scale: f64, horizon: f64, terms: &mut [Self]) -> Result<()> {
        check::at_most("terms", terms.len(), MAX_PORTFOLIO_TERMS)?;
        check::within("scale", scale, 0.0, MAX_AMOUNT / 10.0)?;
        check::within("horizon", horizon, 0.0, MAX_YEARS)?;
        for (index, term) in terms.iter_mut().enumerate() {
            let mut draws = Key::new(seed, Purpose::PortfolioTerms).draws(index as u64);
            *term = Self {
                sigma: scale * quantile(draws.centred()),
                lifetime: if index == 0 { horizon } else { horizon * draws.uniform() },
            };
        }
        Ok(())
    }
}

/// A netting set whose value is a sum of independent Brownian motions that expire.
#[derive(Clone, Copy, Debug)]
pub struct Portfolio<'a> {
    initial_value: f64,
    terms: &'a [PortfolioTerm],
    key: Key,
}

impl<'a> Portfolio<'a> {
    /// Checks the terms. The seed may be the one that ratings are drawn from; the paths are independent of them.
    pub fn new(initial_value: f64, terms: &'a [PortfolioTerm], seed: u64) -> Result<Self> {
        check::within("initial_value", initial_value, -MAX_AMOUNT, MAX_AMOUNT)?;
        check::at_most("terms", terms.len(), MAX_PORTFOLIO_TERMS)?;
        for (index, term) in terms.iter().enumerate() {
            check::within("sigma", term.sigma, -MAX_AMOUNT, MAX_AMOUNT)
                .and_then(|()| check::within("lifetime", term.lifetime, 0.0, f64::MAX))
                .map_err(|error| error.index(index))?;
        }
        Ok(Self { initial_value, terms, key: Key::new(seed, Purpose::Exposure) })
    }

    /// Writes the values of `paths` paths from `first_path` on: a row per path, a column per date.
    pub fn sample(&self, dates: &[f64], first_path: u64, paths: usize, values: &mut [f64]) -> Result<()> {
        self.write(dates, first_path, paths, values, None)
    }

    /// Also writes the values `lag` years before each date, for a margin period of risk.
    pub fn sample_with_lag(
        &self,
        dates: &[f64],
        lag: f64,
        first_path: u64,
        paths: usize,
        values: &mut [f64],
        lagged_values: &mut [f64],
    ) -> Result<()> {
        check::within("lag", lag, 0.0, MAX_YEARS)?;
        let lagged_values = check::output("lagged_values", lagged_values, paths.saturating_mul(dates.len()))?;
        self.write(dates, first_path, paths, values, Some((lag, lagged_values)))
    }

    fn write(
        &self,
        dates: &[f64],
        first_path: u64,
        paths: usize,
        values: &mut [f64],
        mut lagged: Option<(f64, &mut [f64])>,
    ) -> Result<()> {
        check::dates(dates)?;
        check::paths(first_path, paths)?;
        let values = check::output("values", values, paths.saturating_mul(dates.len()))?;
        for first in (0..paths).step_by(GROUP_PATHS) {
            let mut group = PathGroup::new(self, first_path + first as u64, GROUP_PATHS.min(paths - first));
            let mut next_lagged = 0;
            for (date, &time) in dates.iter().enumerate() {
                if let Some((lag, lagged_values)) = &mut lagged {
                    while let Some(earlier) =
                        dates.get(next_lagged).map(|later| later - *lag).filter(|&earlier| earlier <= time)
                    {
                        group.advance(earlier, &mut lagged_values[first * dates.len() + next_lagged..], dates.len());
                        next_lagged += 1;
                    }
                }
                group.advance(time, &mut values[first * dates.len() + date..], dates.len());
            }
        }
        Ok(())
    }
}

/// A path so far: its random numbers, and the sum of its live terms.
struct PathSoFar {
    draws: Draws,
    sum: f64,
}

/// Paths that advance together from date to date.
struct PathGroup<'a> {
    portfolio: &'a Portfolio<'a>,
    paths: heapless::Vec<PathSoFar, GROUP_PATHS>,
    time: f64,
    /// `Σ σ²` over the terms that were live at `time`.
    variance_rate: f64,
}

impl<'a> PathGroup<'a> {
    fn new(portfolio: &'a Portfolio<'a>, first_path: u64, count: usize) -> Self {
        let path = |k: usize| PathSoFar { draws: portfolio.key.draws(first_path + k as u64), sum: 0.0 };
        Self { portfolio, paths: (0..count).map(path).collect(), time: 0.0, variance_rate: 0.0 }
    }

    /// Given the sum, the terms that expire are Gaussian too. So the sum is Markov, and a date takes one
    /// normal however many terms there are. With `kept` the share of the variance rate that is still live:
    ///
    /// ```text
    /// sum(t) = kept · sum(s) + √(variance_rate · (t − kept · s)) · normal
    /// ```
    fn advance(&mut self, time: f64, out: &mut [f64], stride: usize) {
        if time - self.time >= check::SAME_TIME {
            let live = self.portfolio.terms.iter().filter(|term| time < term.lifetime + check::SAME_TIME);
            let variance_rate = live.fold(0.0, |sum, term| sum + term.sigma * term.sigma);
            let kept = if self.variance_rate > 0.0 { variance_rate / self.variance_rate } else { 0.0 };
            let deviation = libm::sqrt(variance_rate * (time - kept * self.time));
            let mut offsets = [0.0; GROUP_PATHS];
            offsets.iter_mut().zip(&mut self.paths).for_each(|(offset, path)| *offset = path.draws.centred());
            for (path, normal) in self.paths.iter_mut().zip(&quantiles(&offsets)) {
                path.sum = kept * path.sum + deviation * normal;
            }
            (self.time, self.variance_rate) = (time, variance_rate);
        }
        for (row, path) in self.paths.iter().enumerate() {
            out[row * stride] = self.portfolio.initial_value + path.sum;
        }
    }
}
