//! The market data of a calibration, read and put on one scale.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};

use crate::flags::choices::{Accrual, ChangeOfMeasure};
use crate::flags::values::{self, DatedFile};
use crate::flags::{DiscountFlags, Reader};
use crate::input::{self, MatrixUnit, PdUnit, RatingCurves, Scale, SpreadUnit};
use crate::model::{AgencyMatrix, Cds, Curves, Inputs, common_scale};
use crate::output::{self, json};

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
    /// How the CDS premium accrues
    #[arg(long, value_enum, ignore_case = true, default_value_t = Accrual::YearFraction)]
    accrual: Accrual,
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
    pub fn read(&self, reader: &mut Reader, measure: ChangeOfMeasure) -> Result<(Scale, Inputs)> {
        ensure!(self.recovery < 1.0, "--recovery must be below 100%");
        let options = &mut reader.options;
        (options.matrix_unit, options.pd_unit, options.spread_unit) =
            (self.matrix_unit, self.pd_unit, self.spread_unit);
        let files = values::by_tenor("--matrix", &self.matrix)?;
        let published = files.iter().map(|file| reader.read(&file.path, input::read_matrix));
        let published = published.collect::<input::Result<Vec<_>>>()?;
        let quotes = self.read_quotes(reader, measure)?;
        let scale = named_by(common_scale(&published)?, quotes.as_ref())?;

        let mut matrices = Vec::new();
        for (file, matrix) in files.iter().zip(published) {
            let aligned = matrix.aligned_to(&scale)?;
            output::notes(&aligned.notes);
            let matrix = json::rows(&aligned.values, scale.labels().len());
            matrices.push(AgencyMatrix { file: aligned.file, tenor: file.years, matrix });
        }
        let cds = Cds { recovery: self.recovery, accrual: self.accrual, discount: self.discount.read(reader)? };
        let quotes = quotes.map(|quotes| quotes.aligned_to(&scale)).transpose()?;
        let curves = match quotes.inspect(|quotes| output::notes(&quotes.notes)) {
            Some(quotes) if self.spreads.is_some() => Some(Curves::from_spreads(quotes, cds)?),
            Some(quotes) => Some(Curves::from_probabilities(quotes, cds)),
            None => None,
        };
        Ok((scale, Inputs { matrices, curves }))
    }

    fn read_quotes(&self, reader: &mut Reader, measure: ChangeOfMeasure) -> Result<Option<RatingCurves>> {
        Ok(match (&self.pd, &self.spreads, measure) {
            (None, None, ChangeOfMeasure::Identity) => None,
            (.., ChangeOfMeasure::Identity) => bail!("--measure identity fits no curves; remove --pd or --spreads"),
            (Some(path), ..) => Some(reader.read(path, input::read_default_probabilities)?),
            (_, Some(path), _) => Some(reader.read(path, input::read_spreads)?),
            _ => bail!("pass --pd FILE or --spreads FILE, or --measure identity for a historical model alone"),
        })
    }
}

/// Matrices without labels take the names of the curves.
fn named_by(scale: Scale, quotes: Option<&RatingCurves>) -> Result<Scale> {
    let Some(quotes) = quotes.filter(|quotes| scale.is_numbered() && quotes.ratings.len() == scale.ratings().len())
    else {
        return Ok(scale);
    };
    let named = Scale::new(&quotes.file, quotes.ratings.iter().cloned().chain(["D".to_owned()]).collect())?;
    Ok(if named.is_numbered() { scale } else { named })
}
