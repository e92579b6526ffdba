//! The market data of a calibration.

use std::path::PathBuf;

use rxva_desk::choices::ChangeOfMeasure;
use rxva_desk::model::{Market, MarketFiles};
use rxva_desk::{Notes, Result};

use crate::flags::values::{self, DatedFile};
use crate::flags::{CdsFlags, DiscountFlags, Reader, UnitFlags};

#[derive(clap::Args)]
#[command(next_help_heading = "Market data")]
pub struct MarketFlags {
    /// An agency's transition matrix and its tenor, such as 1y=matrix.csv; repeat for more tenors
    #[arg(long, value_name = "TENOR=FILE", required = true, value_parser = values::dated_file)]
    matrix: Vec<DatedFile>,
    /// Risk-neutral cumulative default probabilities, by rating and tenor
    #[arg(long, value_name = "FILE")]
    pd: Option<PathBuf>,
    /// CDS par spreads by rating and tenor, in place of --pd
    #[arg(long, value_name = "FILE", conflicts_with = "pd")]
    spreads: Option<PathBuf>,
    #[command(flatten)]
    cds: CdsFlags,
    #[command(flatten)]
    discount: DiscountFlags,
    #[command(flatten)]
    units: UnitFlags,
}

impl MarketFlags {
    pub fn read(&self, reader: &mut Reader, measure: ChangeOfMeasure, notes: &mut Notes) -> Result<Market> {
        self.units.apply(&mut reader.options);
        let mut files = MarketFiles::new(values::dated_sources(&self.matrix, reader));
        files.pd = self.pd.as_deref().map(|path| reader.source(path));
        files.spreads = self.spreads.as_deref().map(|path| reader.source(path));
        files.cds = self.cds.discounted_on(self.discount.read(reader, notes)?);
        files.read(measure, &reader.options, notes)
    }
}
