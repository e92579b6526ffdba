//! `rxva xva`.

mod printed;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use rxva_desk::pricing::tables;

use crate::flags::{PricingFlags, ReadingFlags, read_model, values};
use crate::output::{self, StandardOutput};
use printed::Printed;

const EXAMPLES: &str = "\
Examples:
  rxva xva model.json --bank F1+ --counterparty F2 --lgd 0.6 \\
      --thresholds thresholds.csv --cube cube.csv
  rxva xva model.json --bank F1+ --counterparty F2 --lgd 0.6 --csa csa.toml \\
      --portfolio portfolio.csv --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_group("exposure", |group| group.required(true)))]
pub struct Xva {
    /// A model that `rxva calibrate` wrote
    model: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Also print the CVA by the rating that the counterparty held before default
    #[arg(long)]
    by_rating: bool,
    /// Write CVA, DVA, exposure, collateral, outflows and PFE by date, as CSV
    #[arg(long, value_name = "FILE")]
    profiles: Option<PathBuf>,
    /// Write one path's value, ratings, thresholds and collateral, as CSV
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// The path to trace, counted from 1
    #[arg(long, value_name = "N", requires = "trace", default_value = "1", value_parser = values::paths)]
    trace_path: u64,
    /// Write the wrong-way levels that were fitted, as JSON, for --levels or for a grid
    #[arg(long, value_name = "FILE", requires = "dependence", conflicts_with = "levels")]
    save_levels: Option<PathBuf>,
    #[command(flatten)]
    pricing: PricingFlags,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Xva {
    pub fn run(self) -> Result<()> {
        self.pricing.terms.threads.start()?;
        let mut reader = self.reading.reader();
        let model = Arc::new(read_model(&self.model, &mut reader)?);
        let (deal, exposure) = self.pricing.read(&model, &mut reader)?.context("pass --cube or --portfolio")?;
        let [trace, profiles, levels] = reader.destinations([
            ("--trace", &self.trace),
            ("--profiles", &self.profiles),
            ("--save-levels", &self.save_levels),
        ])?;

        let prices = self.pricing.run(|mut request, notes| {
            request.profiles |= self.profiles.is_some() || self.by_rating;
            request.trace = self.trace.is_some().then_some(self.trace_path - 1);
            deal.price(exposure, &request, notes)
        })?;
        let mut outputs = Vec::new();
        if let Some(destination) = trace {
            outputs.push((destination, prices.trace_csv()?));
        }
        if let Some(destination) = profiles {
            outputs.push((destination, prices.profiles_csv()?));
        }
        if let Some(destination) = levels {
            let fitted =
                prices.levels.as_ref().context("--save-levels: a factor of 1 is independence, which has no levels")?;
            outputs.push((destination, fitted.to_json()?.into_bytes()));
        }
        if output::write_all(outputs)? == StandardOutput::Taken {
            return Ok(());
        }

        if self.json {
            return output::print_json(&Printed::new(&prices, self.by_rating));
        }
        let mut shown = vec![
            tables::xva(tables::summary(&deal, &prices), &prices),
            tables::funding(&prices),
            tables::peaks(&prices),
            tables::outflows(&deal, &prices),
            tables::survival(&deal, &prices),
        ];
        shown.extend(self.by_rating.then(|| tables::cva_by_rating(&prices)));
        shown.push(tables::sensitivities(&prices));
        shown.retain(|table| !table.rows.is_empty());
        output::print_tables(&shown)
    }
}
