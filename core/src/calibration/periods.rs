//! A model's periods: the union of the matrices' tenors and the default probabilities'.

use heapless::Vec;

use super::{ChangeOfMeasure, Options};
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

    /// The matrix whose generator applies in a period, and whether the period ends on that matrix's tenor.
    pub fn matrix(&self, period: usize, tenors: &[f64]) -> (usize, bool) {
        let end = self.ends[period];
        let matrix = tenors.partition_point(|tenor| end - tenor >= SAME_TIME).min(tenors.len() - 1);
        (matrix, (tenors[matrix] - end).abs() < SAME_TIME)
    }
}
