//! A model's periods: the union of the matrices' tenors and the default probabilities'.

use heapless::Vec;

use super::options::{ChangeOfMeasure, Options};
use crate::check::{self, SAME_TIME};
use crate::error::{Bound, ErrorKind, Result};
use crate::limits::MAX_PERIODS;
use crate::market::Market;

pub(super) struct Periods {
    pub ends: Vec<f64, MAX_PERIODS>,
    pub lengths: Vec<f64, MAX_PERIODS>,
}

impl Periods {
    /// Also checks the options and the shape of the market.
    pub fn new(market: &Market<'_>, options: &Options<'_>) -> Result<Self> {
        check::states(market.states)?;
        options.check(market.states)?;
        check::tenors("matrix_tenors", market.matrix_tenors)?;
        check::length("matrices", market.matrices.len(), market.matrix_tenors.len() * market.states.pow(2))?;
        let mut default_tenors: &[f64] = &[];
        if options.change_of_measure != ChangeOfMeasure::Identity {
            default_tenors = market.default_tenors;
            check::tenors("default_tenors", default_tenors)?;
        }
        let mut periods = Self { ends: Vec::new(), lengths: Vec::new() };
        let mut start = 0.0;
        loop {
            let next = |tenors: &[f64]| {
                tenors.iter().copied().find(|tenor| tenor - start >= SAME_TIME).unwrap_or(f64::INFINITY)
            };
            let end = next(market.matrix_tenors).min(next(default_tenors));
            if end == f64::INFINITY {
                return Ok(periods);
            }
            let too_many = ErrorKind::TooManyPeriods
                .of("matrix_tenors and default_tenors")
                .bound(Bound::AtMost(MAX_PERIODS as f64));
            periods.ends.push(end).and_then(|()| periods.lengths.push(end - start)).map_err(|_| too_many)?;
            start = end;
        }
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// The matrix whose generator applies in a period.
    pub fn matrix(&self, period: usize, tenors: &[f64]) -> usize {
        tenors.partition_point(|tenor| self.ends[period] - tenor >= SAME_TIME).min(tenors.len() - 1)
    }

    /// The matrix on whose tenor the period ends, if there is one.
    pub fn matrix_at_end(&self, period: usize, tenors: &[f64]) -> Option<usize> {
        Some(self.matrix(period, tenors)).filter(|&matrix| (tenors[matrix] - self.ends[period]).abs() < SAME_TIME)
    }
}
