//! `rxva report`.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use rxva_desk::report;

use crate::flags::{PricingFlags, ReadingFlags, read_model};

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
        self.pricing.terms.threads.start()?;
        let mut reader = self.reading.reader();
        let model = Arc::new(read_model(&self.model, &mut reader)?);
        let netting_set = self.pricing.read(&model, &mut reader)?;
        let destination = reader.destination(&self.out)?;
        let title = self.title.as_deref();
        let page = match netting_set {
            Some((deal, exposure)) => {
                self.pricing.run(|request, notes| report::of_deal(&deal, exposure, &request, title, notes))?
            }
            None => report::of_model(&model, title, self.pricing.seed)?,
        };
        destination.write(page.as_bytes())
    }
}
