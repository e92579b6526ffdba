//! A discount curve, from a file or a flat rate.

use std::path::PathBuf;

use rxva_desk::{Discount, Notes, Result};

use super::{Reader, values};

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

impl DiscountFlags {
    pub fn read(&self, reader: &mut Reader, notes: &mut Notes) -> Result<Discount> {
        match (&self.discount, self.discount_rate) {
            (Some(path), _) => Discount::read(&reader.source(path), &reader.options, notes),
            (None, Some(rate)) => Discount::flat(rate),
            (None, None) => Ok(Discount::default()),
        }
    }
}
