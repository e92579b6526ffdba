//! The rates at which the bank borrows and lends.

use std::path::PathBuf;

use rxva_desk::pricing::{Funding, Party};
use rxva_desk::{Discount, Notes, Result};

use super::Reader;

#[derive(clap::Args)]
pub struct FundingFlags {
    /// Also price FCA, FBA and FVA: a table of borrowing and lending spreads by the bank's rating
    #[arg(long, value_name = "FILE", conflicts_with_all = ["borrowing_curve", "lending_curve"])]
    funding: Option<PathBuf>,
    /// The curve that the bank borrows on, in place of --funding; its excess over --discount counts
    #[arg(long, value_name = "FILE", requires = "lending_curve")]
    borrowing_curve: Option<PathBuf>,
    /// The curve that it lends on
    #[arg(long, value_name = "FILE", requires = "borrowing_curve")]
    lending_curve: Option<PathBuf>,
}

impl FundingFlags {
    pub fn read(&self, bank: &Party, reader: &mut Reader, notes: &mut Notes) -> Result<Option<Funding>> {
        if let (Some(borrowing), Some(lending)) = (&self.borrowing_curve, &self.lending_curve) {
            let mut curve = |path| Discount::read(&reader.source(path), &reader.options, notes);
            return Ok(Some(Funding::of_curves(curve(borrowing)?, curve(lending)?)));
        }
        self.funding
            .as_deref()
            .map(|path| Funding::read(&reader.source(path), bank, &reader.options, notes))
            .transpose()
    }
}
