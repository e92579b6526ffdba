//! A discount curve, from a file or a flat rate.

use std::path::PathBuf;

use anyhow::Result;
use rxva_core::market::DiscountCurve;
use serde::{Deserialize, Serialize};

use super::{Reader, values};
use crate::explain::explain;
use crate::input::{DiscountQuote, read_discount_curve};
use crate::output;

#[derive(clap::Args)]
pub struct DiscountFlags {
    /// A discount curve: tenors, with zero rates or discount factors [default: no discounting]
    #[arg(long, value_name = "FILE")]
    discount: Option<PathBuf>,
    /// A flat, continuously compounded rate such as 3%, in place of --discount
    #[arg(long, value_name = "RATE", value_parser = values::interest_rate)]
    #[arg(conflicts_with = "discount", allow_hyphen_values = true)]
    discount_rate: Option<f64>,
}

/// Continuously compounded zero rates. With no tenors, nothing is discounted.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Discount {
    pub file: Option<String>,
    pub tenors: Vec<f64>,
    pub zero_rates: Vec<f64>,
}

impl DiscountFlags {
    pub fn read(&self, reader: &mut Reader) -> Result<Discount> {
        let discount = match (&self.discount, self.discount_rate) {
            (Some(path), _) => {
                let curve = reader.read(path, read_discount_curve)?;
                output::notes(&curve.notes);
                let zero_rate = |(&value, years): (&f64, &f64)| match curve.quote {
                    DiscountQuote::ZeroRate => value,
                    DiscountQuote::Factor => -libm::log(value) / years,
                };
                let zero_rates = curve.values.iter().zip(&curve.tenors).map(zero_rate).collect();
                Discount { file: Some(curve.file), tenors: curve.tenors, zero_rates }
            }
            (None, Some(rate)) => Discount { file: None, tenors: vec![1.0], zero_rates: vec![rate] },
            (None, None) => Discount::default(),
        };
        discount.curve()?;
        Ok(discount)
    }
}

impl Discount {
    pub fn curve(&self) -> Result<DiscountCurve<'_>> {
        DiscountCurve::new(&self.tenors, &self.zero_rates).map_err(|error| explain(error, &self.subject(), &[]))
    }

    /// What a message about the curve blames.
    pub fn subject(&self) -> String {
        self.file.as_ref().map_or("--discount-rate".to_owned(), |file| format!("{file}, zero rate"))
    }

    pub fn in_words(&self) -> String {
        match (&self.file, self.zero_rates.first()) {
            (Some(file), _) => format!("discounted on {file}"),
            (None, Some(rate)) => format!("discounted at {}%", output::numbers::trimmed(100.0 * rate, 4)),
            (None, None) => "no discounting".to_owned(),
        }
    }
}
