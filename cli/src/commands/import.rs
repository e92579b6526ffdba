//! `rxva import`.

use std::path::PathBuf;

use anyhow::Result;
use rxva_desk::model::RatingModel;

use crate::flags::ReadingFlags;
use crate::flags::values::{self, DatedFile};
use crate::output;

const EXAMPLE: &str = "\
Example:
  rxva import --q-generator 1y=first-year.csv --q-generator 5y=later.csv \\
      --out model.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Import {
    /// Risk-neutral rates a year, and the time until which they hold; repeat for more periods
    #[arg(long, value_name = "TENOR=FILE", required = true, value_parser = values::dated_file)]
    q_generator: Vec<DatedFile>,
    /// Historical rates for the same periods [default: the risk-neutral ones]
    #[arg(long, value_name = "TENOR=FILE", value_parser = values::dated_file)]
    p_generator: Vec<DatedFile>,
    /// Where to write the model, as JSON
    #[arg(long, value_name = "MODEL")]
    out: PathBuf,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Import {
    pub fn run(self) -> Result<()> {
        let mut reader = self.reading.reader();
        let [q, p] = [&self.q_generator, &self.p_generator].map(|files| values::dated_sources(files, &mut reader));
        let model = output::with_notes(|notes| RatingModel::import(&q, &p, &reader.options, notes))?;
        reader.destination(&self.out)?.write(model.to_json()?.as_bytes())
    }
}
