//! `rxva calibrate`.

mod fit_flags;
mod market_flags;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use rxva_desk::model::{Diagnostics, RatingModel, Repricing};
use serde::Serialize;

use crate::flags::ReadingFlags;
use crate::output;
use fit_flags::FitFlags;
use market_flags::MarketFlags;

const EXAMPLES: &str = "\
Examples:
  rxva calibrate --matrix 6m=matrix-6m.csv --matrix 1y=matrix-12m.csv \\
      --pd pd.csv --out model.json
  rxva calibrate --matrix 1y=matrix-12m.csv --spreads spreads.csv \\
      --recovery 40% --preset desk --out model.json";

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
        let market = output::with_notes(|notes| self.market.read(&mut reader, self.fit.measure(), notes))?;
        let destination = reader.destination(&self.out)?;
        let settings = self.fit.settings(market.scale())?;
        let model = output::with_notes(|notes| RatingModel::calibrate(&market, settings, notes))?;
        let calibration = model.calibration().context("the calibration left no record")?;
        match calibration.complaint() {
            Some(complaint) if self.strict => bail!("{complaint}"),
            Some(complaint) => output::warn(complaint),
            None => {}
        }
        let repricing = model.repricing()?;
        destination.write(model.to_json()?.as_bytes())?;
        if destination.is_standard_output() {
            return Ok(());
        }
        if self.json {
            let (ratings, diagnostics) = (model.scale().labels(), &calibration.diagnostics);
            return output::print_json(&Printed { ratings, diagnostics, repricing });
        }
        output::print_tables(&model.fit_tables()?)
    }
}
