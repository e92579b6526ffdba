//! A book's results as CSV.

use super::{BookPrices, Measures};
use crate::error::Result;
use crate::pricing::{Estimate, FundingEstimate, Outflows};
use crate::text::csv::{Csv, name, number};

const SET_HEADINGS: [&str; 6] = ["netting_set", "status", "rating", "csa", "paths", "seed"];

impl Measures {
    /// Each number under its heading in the CSV. The headings are the same for any measures.
    pub fn columns(&self) -> Vec<(String, Option<f64>)> {
        let Estimate { cva, cva_se, dva, dva_se, bva, bva_se } = self.xva;
        let Outflows { owed, posted, collateral, termination } = self.outflows;
        let funding = self.funding.map(|FundingEstimate { fca, fca_se, fba, fba_se, fva, fva_se, colva, colva_se }| {
            [fca, fca_se, fba, fba_se, fva, fva_se, colva, colva_se].map(Some)
        });
        let mut columns = Vec::new();
        let mut add = |headings: &str, values: &[Option<f64>]| {
            columns.extend(headings.split(' ').map(str::to_owned).zip(values.iter().copied()));
        };
        add("cva cva_se dva dva_se bva bva_se", &[cva, cva_se, dva, dva_se, bva, bva_se].map(Some));
        add("fca fca_se fba fba_se fva fva_se colva colva_se", &funding.unwrap_or_default());
        add("uncollateralised_cva frozen_cva", &[self.uncollateralised_cva, self.frozen_cva]);
        add("owed posted", &[owed, posted].map(Some));
        add("downgrade_1 downgrade_2 downgrade_3", &collateral.map(Some));
        add("termination_1 termination_2 termination_3", &termination.map(Some));
        columns
    }
}

impl BookPrices {
    /// A row for each netting set that was priced, one for each that failed, and the total.
    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let cells = |measures: &Measures| -> Vec<String> {
            measures.columns().into_iter().map(|(_, value)| value.map(number).unwrap_or_default()).collect()
        };
        let mut out = Csv::default();
        let mut row = |set: [&str; 6], numbers: &[String], error: &str| {
            out.row(set.map(name).iter().chain(numbers).chain([&name(error)]))
        };
        let headings: Vec<String> = self.total.measures.columns().into_iter().map(|(heading, _)| heading).collect();
        row(SET_HEADINGS, &headings, "error")?;
        for set in &self.netting_sets {
            let (csa, paths, seed) = (set.csa.as_deref().unwrap_or(""), set.paths.to_string(), set.seed.to_string());
            row([&set.name, "priced", &set.rating, csa, &paths, &seed], &cells(&set.measures), "")?;
        }
        let blanks = vec![String::new(); headings.len()];
        for failure in &self.failures {
            row([&failure.name, "failed", "", "", "", ""], &blanks, &failure.error.to_string())?;
        }
        let status = if self.total.complete { "total" } else { "incomplete total" };
        row([self.total_name(), status, "", "", "", ""], &cells(&self.total.measures), "")?;
        out.into_bytes()
    }
}
