//! A discount curve, from a file or a flat rate.

use rxva_core::market::DiscountCurve;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::explain::explain;
use crate::input::{DiscountQuote, Options, Source, read_discount_curve};
use crate::notes::Notes;
use crate::text::numbers::trimmed;

/// Continuously compounded zero rates. With no tenors, nothing is discounted.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Discount {
    pub(crate) file: Option<String>,
    pub(crate) tenors: Vec<f64>,
    pub(crate) zero_rates: Vec<f64>,
}

impl Discount {
    /// Reads zero rates or discount factors by tenor.
    pub fn read(source: &Source, options: &Options, notes: &mut Notes) -> Result<Self> {
        let curve = read_discount_curve(source, options)?;
        notes.extend(&curve.notes);
        let zero_rate = |(&value, years): (&f64, &f64)| match curve.quote {
            DiscountQuote::ZeroRate => value,
            DiscountQuote::Factor => -libm::log(value) / years,
        };
        let zero_rates = curve.values.iter().zip(&curve.tenors).map(zero_rate).collect();
        Self { file: Some(curve.file), tenors: curve.tenors, zero_rates }.checked()
    }

    /// One continuously compounded rate for all time.
    pub fn flat(rate: f64) -> Result<Self> {
        Self { file: None, tenors: vec![1.0], zero_rates: vec![rate] }.checked()
    }

    fn checked(self) -> Result<Self> {
        self.curve()?;
        Ok(self)
    }

    pub(crate) fn curve(&self) -> Result<DiscountCurve<'_>> {
        DiscountCurve::new(&self.tenors, &self.zero_rates).map_err(|error| explain(error, &self.subject(), &[]))
    }

    /// What a message about the curve blames.
    pub(crate) fn subject(&self) -> String {
        self.file.as_ref().map_or("--discount-rate".to_owned(), |file| format!("{file}, zero rate"))
    }

    pub(crate) fn in_words(&self) -> String {
        match (&self.file, self.zero_rates.first()) {
            (Some(file), _) => format!("discounted on {file}"),
            (None, Some(rate)) => format!("discounted at {}%", trimmed(100.0 * rate, 4)),
            (None, None) => "no discounting".to_owned(),
        }
    }
}
