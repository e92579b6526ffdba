//! `rxva calibrate`.

mod fit_flags;
mod market_flags;
mod weights;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use serde::Serialize;

use crate::flags::ReadingFlags;
use crate::model::{Diagnostics, RatingModel, Repricing, tables};
use crate::output::{self, json, numbers::tenor};
use fit_flags::FitFlags;
use market_flags::MarketFlags;

const EXAMPLES: &str = "\
Examples:
  rxva calibrate --matrix 6m=matrix-6m.csv --matrix 1y=matrix-12m.csv \\
      --pd pd.csv --out model.json
  rxva calibrate --matrix 1y=matrix-12m.csv --spreads spreads.csv \\
      --recovery 40% --measure nearest --out model.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Calibrate {
    /// Where to write the model, as JSON
    #[arg(long, value_name = "MODEL")]
    out: PathBuf,
    /// Fail, and write no model, if the fit misses the market or runs out of iterations
    #[arg(long)]
    strict: bool,
    /// Print the diagnostics as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    market: MarketFlags,
    #[command(flatten)]
    fit: FitFlags,
    #[command(flatten)]
    reading: ReadingFlags,
}

#[derive(Serialize)]
struct Printed<'a> {
    ratings: &'a [String],
    #[serde(flatten)]
    diagnostics: &'a Diagnostics,
    repricing: Option<Repricing>,
}

impl Calibrate {
    pub fn run(self) -> Result<()> {
        let mut reader = self.reading.reader();
        let (scale, inputs) = self.market.read(&mut reader, self.fit.measure)?;
        let destination = reader.destination(&self.out)?;
        let model = RatingModel::calibrate(&scale, &inputs, self.fit.settings(&scale)?, None)?;
        let calibration = model.calibration.as_ref().context("the calibration left no record")?;
        let diagnostics = &calibration.diagnostics;
        for (agency, _) in inputs.matrices.iter().zip(&diagnostics.matrices).filter(|(_, fit)| fit.no_logarithm) {
            let (file, tenor) = (&agency.file, tenor(agency.tenor));
            output::note(format!(
                "{file}: the period up to {tenor} has no real logarithm, so the generators are fitted by least squares"
            ));
        }
        match calibration.complaint() {
            Some(complaint) if self.strict => bail!("{complaint}"),
            Some(complaint) => output::warn(complaint),
            None => {}
        }
        let repricing = inputs.curves.as_ref().map(|curves| Repricing::of(&model, curves)).transpose()?;
        destination.write(model.to_json()?.as_bytes())?;
        if destination.is_standard_output() {
            return Ok(());
        }
        if self.json {
            return json::print(&Printed { ratings: scale.labels(), diagnostics, repricing });
        }
        let mut shown = vec![tables::extraction(diagnostics), tables::periods(calibration)];
        if let Some((repricing, curves)) = repricing.zip(inputs.curves.as_ref()) {
            shown.push(tables::spread_errors(&repricing, scale.ratings(), &curves.cds));
        }
        output::print_tables(&shown)
    }
}
