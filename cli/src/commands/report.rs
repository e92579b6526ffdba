//! `rxva report`.

use std::path::PathBuf;

use anyhow::Result;

use crate::flags::ReadingFlags;
use crate::model::RatingModel;
use crate::pricing::PricingFlags;
use crate::report::{self, Valuation};

const EXAMPLES: &str = "\
Without a netting set, the report covers the model alone.

Examples:
  rxva report model.json --out model.html
  rxva report model.json --bank F1+ --counterparty F2 --lgd 0.6 \\
      --thresholds thresholds.csv --portfolio portfolio.csv --out report.html";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Report {
    /// A model that `rxva calibrate` wrote
    model: PathBuf,
    /// Where to write the page
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The page's heading
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    #[command(flatten)]
    pricing: PricingFlags,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Report {
    pub fn run(self) -> Result<()> {
        self.pricing.threads.start()?;
        let mut reader = self.reading.reader();
        let model = RatingModel::read(&self.model, &mut reader)?;
        let netting_set = self.pricing.read(&model, &mut reader)?;
        let destination = reader.destination(&self.out)?;
        let valuation = netting_set.map(|(deal, exposure)| Valuation::of(deal, exposure, self.pricing.sensitivities));
        let page = report::page(&model, valuation.transpose()?.as_ref(), self.title.as_deref(), self.pricing.seed)?;
        destination.write(page.as_bytes())
    }
}
