//! Results as CSV, with a row for every agreement and date.

use super::Prices;
use crate::error::Result;
use crate::text::csv::{Csv, name, number};

impl Prices {
    /// The profiles.
    pub fn profiles_csv(&self) -> Result<Vec<u8>> {
        let mut out = Csv::default();
        let headings = self.by_agreement.iter().take(1).flat_map(|price| &price.profiles);
        out.row(["agreement", "years"].into_iter().chain(headings.map(|column| column.name.as_str())))?;
        for price in &self.by_agreement {
            for (date, &years) in self.exposure.dates.iter().enumerate() {
                let values = price.profiles.iter().map(|column| number(column.values[date]));
                out.row([name(&price.name), number(years)].into_iter().chain(values))?;
            }
        }
        out.into_bytes()
    }

    /// The traced path.
    pub fn trace_csv(&self) -> Result<Vec<u8>> {
        const HEADER: &str = "agreement,years,value,collateral,bank_rating,counterparty_rating,bank_threshold,\
                              counterparty_threshold,open";
        let mut out = Csv::default();
        out.row(HEADER.split(','))?;
        for row in &self.trace {
            out.row([
                name(&row.agreement),
                number(row.years),
                number(row.value),
                number(row.collateral),
                name(&row.bank_rating),
                name(&row.counterparty_rating),
                number(row.bank_threshold.unwrap_or(f64::INFINITY)),
                number(row.counterparty_threshold.unwrap_or(f64::INFINITY)),
                u8::from(row.open).to_string(),
            ])?;
        }
        out.into_bytes()
    }
}
