//! The market data of a calibration.

use std::path::PathBuf;

use rxva_desk::choices::{Accrual, ChangeOfMeasure};
use rxva_desk::input::{MatrixUnit, PdUnit, SpreadUnit};
use rxva_desk::model::{Market, MarketFiles};
use rxva_desk::{Notes, Result};

use crate::flags::values::{self, DatedFile};
use crate::flags::{DiscountFlags, Reader};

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
    /// The recovery that links spreads to default probabilities
    #[arg(long, value_name = "SHARE", default_value = "0.4", value_parser = values::share)]
    recovery: f64,
    /// How the CDS premium accrues [default: year-fraction, or act360 with --as-of]
    #[arg(long)]
    #[arg(value_parser = values::choice::<Accrual>(), ignore_case = true)]
    accrual: Option<Accrual>,
    #[command(flatten)]
    discount: DiscountFlags,
    /// The unit of the matrices [default: detected]
    #[arg(long, value_name = "percent|fraction|counts")]
    matrix_unit: Option<MatrixUnit>,
    /// The unit of --pd [default: detected]
    #[arg(long, value_name = "percent|fraction")]
    pd_unit: Option<PdUnit>,
    /// The unit of --spreads [default: as the file says, or else bp]
    #[arg(long, value_name = "bp|percent|fraction")]
    spread_unit: Option<SpreadUnit>,
}

impl MarketFlags {
    pub fn read(&self, reader: &mut Reader, measure: ChangeOfMeasure, notes: &mut Notes) -> Result<Market> {
        let options = &mut reader.options;
        (options.matrix_unit, options.pd_unit, options.spread_unit) =
            (self.matrix_unit, self.pd_unit, self.spread_unit);
        let mut files = MarketFiles::new(values::dated_sources(&self.matrix, reader));
        files.pd = self.pd.as_deref().map(|path| reader.source(path));
        files.spreads = self.spreads.as_deref().map(|path| reader.source(path));
        (files.cds.recovery, files.cds.accrual) = (self.recovery, self.accrual);
        files.cds.discount = self.discount.read(reader, notes)?;
        files.read(measure, &reader.options, notes)
    }
}
