//! Funding and peak exposure.

use std::path::PathBuf;

use rxva_desk::pricing::{Funding, Party};
use rxva_desk::{Notes, Result};

use crate::flags::{Reader, deal, values};

#[derive(clap::Args)]
#[command(next_help_heading = "Funding and peak exposure")]
pub struct MeasureFlags {
    /// Also price FCA, FBA and FVA: a table of borrowing and lending spreads by the bank's rating
    #[arg(long, value_name = "FILE", requires = "exposure", conflicts_with_all = ["borrowing_curve", "lending_curve"])]
    funding: Option<PathBuf>,
    /// The curve that the bank borrows on, in place of --funding; its excess over --discount counts
    #[arg(long, value_name = "FILE", requires_all = ["exposure", "lending_curve"])]
    borrowing_curve: Option<PathBuf>,
    /// The curve that it lends on
    #[arg(long, value_name = "FILE", requires = "borrowing_curve")]
    lending_curve: Option<PathBuf>,
    /// Also find the PFE at these levels, such as 95% 99%, and the effective EPE
    #[arg(long, value_name = "LEVEL", requires = "exposure", value_parser = values::share)]
    #[arg(num_args = 1.., value_delimiter = ',', allow_negative_numbers = true)]
    pub pfe: Vec<f64>,
}

impl MeasureFlags {
    pub fn read_funding(&self, bank: &Party, reader: &mut Reader, notes: &mut Notes) -> Result<Option<Funding>> {
        deal::read_funding(bank, [&self.funding, &self.borrowing_curve, &self.lending_curve], reader, notes)
    }
}
