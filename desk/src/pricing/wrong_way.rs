//! How strongly a party's credit follows the exposure.

use std::fmt;
use std::str::FromStr;

use crate::error::{Context, Error, Result};
use crate::text::numbers::trimmed;

/// The stressed rates are multiplied by a factor for each amount that the driver rises. It parses from `2@10e6`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WrongWay {
    factor: f64,
    amount: f64,
}

impl WrongWay {
    /// A factor below one goes the other way, and one is independence.
    pub fn new(factor: f64, amount: f64) -> Result<Self> {
        ensure!(factor > 0.0 && factor.is_finite(), "the factor must be above 0; one below 1 goes the other way");
        let found = Self { factor, amount };
        ensure!(amount > 0.0 && amount.is_finite() && found.slope().is_finite(), "the amount must be above 0");
        Ok(found)
    }

    /// The rise in the rates' logarithm for each unit of the driver.
    pub fn slope(self) -> f64 {
        libm::log(self.factor) / self.amount
    }
}

impl FromStr for WrongWay {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().replace('_', "").parse().ok();
        let parts = text.split_once('@').and_then(|(factor, amount)| number(factor).zip(number(amount)));
        let (factor, amount) =
            parts.context("expected FACTOR@AMOUNT, such as 2@10e6 to double the rates for each 10m")?;
        Self::new(factor, amount)
    }
}

impl fmt::Display for WrongWay {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "×{} for each {}", self.factor, trimmed(self.amount, 6))
    }
}
