//! `rxva xva`.

mod printed;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use rxva_desk::pricing::{Prices, tables};

use crate::flags::{PricingFlags, ReadingFlags, read_model, values};
use crate::output::{self, Destination};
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
        self.pricing.threads.start()?;
        let mut reader = self.reading.reader();
        let model = Arc::new(read_model(&self.model, &mut reader)?);
        let (deal, exposure) = self.pricing.read(&model, &mut reader)?.context("pass --cube or --portfolio")?;
        let destination = |path: &Option<PathBuf>| path.as_deref().map(|path| reader.destination(path)).transpose();
        let files: [(&str, Option<Destination>, Contents); 3] = [
            ("--trace", destination(&self.trace)?, |prices| Ok(prices.trace_csv()?)),
            ("--profiles", destination(&self.profiles)?, |prices| Ok(prices.profiles_csv()?)),
            ("--save-levels", destination(&self.save_levels)?, levels_file),
        ];
        let files: Vec<_> =
            files.into_iter().filter_map(|(flag, file, contents)| Some((flag, file?, contents))).collect();
        for (index, (flag, file, _)) in files.iter().enumerate() {
            if let Some((other, ..)) = files[..index].iter().find(|(_, other, _)| other.is_same_as(file)) {
                bail!("{flag} and {other} name the same file");
            }
        }

        let prices = self.pricing.run(|mut request, notes| {
            request.profiles |= self.profiles.is_some() || self.by_rating;
            request.trace = self.trace.is_some().then_some(self.trace_path - 1);
            deal.price(exposure, &request, notes)
        })?;
        let outputs = files.into_iter().map(|(_, destination, contents)| Ok((destination, contents(&prices)?)));
        let mut outputs = outputs.collect::<Result<Vec<_>>>()?;
        // Standard output goes last, since a closed pipe ends the run.
        outputs.sort_by_key(|(destination, _)| destination.is_standard_output());
        for (destination, bytes) in outputs {
            destination.write(&bytes)?;
            if destination.is_standard_output() {
                return Ok(());
            }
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

type Contents = fn(&Prices) -> Result<Vec<u8>>;

fn levels_file(prices: &Prices) -> Result<Vec<u8>> {
    let levels = prices.levels.as_ref().context("--save-levels: a factor of 1 is independence, which has no levels")?;
    Ok(levels.to_json()?.into_bytes())
}
