//! A discount curve with flat forward rates between its tenors.

use crate::check;
use crate::error::Result;
use crate::limits::MAX_DATES;

/// Continuously compounded zero rates. The forward rate is flat between tenors, and the last one goes on.
#[derive(Clone, Copy, Debug, Default)]
pub struct DiscountCurve<'a> {
    pub(crate) tenors: &'a [f64],
    pub(crate) zero_rates: &'a [f64],
}

impl<'a> DiscountCurve<'a> {
    /// No discounting.
    pub const NONE: Self = Self { tenors: &[], zero_rates: &[] };

    /// Takes increasing tenors in years and rates from −1 to 2. One tenor gives a flat curve, and none no discounting.
    pub fn new(tenors: &'a [f64], zero_rates: &'a [f64]) -> Result<Self> {
        check::at_most("discount_tenors", tenors.len(), MAX_DATES)?;
        check::length("zero_rates", zero_rates.len(), tenors.len())?;
        check::positive_times("discount_tenors", tenors)?;
        for (index, (&rate, &tenor)) in zero_rates.iter().zip(tenors).enumerate() {
            check::within("zero_rates", rate, -1.0, 2.0).map_err(|error| error.tenor(index, tenor))?;
        }
        Ok(Self { tenors, zero_rates })
    }

    /// The discount factor for `years`.
    pub fn factor(&self, years: f64) -> f64 {
        libm::exp(-self.integrated_rate(years))
    }

    pub(crate) fn integrated_rate(&self, years: f64) -> f64 {
        let Some(last) = self.tenors.len().checked_sub(1) else {
            return 0.0;
        };
        let knot = |k: usize| (self.tenors[k], self.tenors[k] * self.zero_rates[k]);
        let next = self.tenors.partition_point(|&tenor| tenor < years).min(last);
        let (start, before) = next.checked_sub(1).map_or((0.0, 0.0), knot);
        let (end, after) = knot(next);
        before + (after - before) * ((years - start) / (end - start))
    }

    /// The first tenor after `years`, where the forward rate changes.
    pub(crate) fn next_tenor(&self, years: f64) -> f64 {
        self.tenors.get(self.tenors.partition_point(|&tenor| tenor <= years)).copied().unwrap_or(f64::INFINITY)
    }
}
