//! `rxva import`.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::explain::explain;
use crate::flags::ReadingFlags;
use crate::flags::values::{self, DatedFile};
use crate::input::{self, read_generator};
use crate::model::{RatingModel, common_scale};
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
        let q_files = values::by_tenor("--q-generator", &self.q_generator)?;
        let p_files = values::by_tenor("--p-generator", &self.p_generator)?;
        let ends: Vec<f64> = q_files.iter().map(|file| file.years).collect();
        let same_periods = p_files.is_empty() || p_files.iter().map(|file| &file.years).eq(&ends);
        ensure!(same_periods, "--p-generator needs the same tenors as --q-generator");

        let mut reader = self.reading.reader();
        let generators = q_files.iter().chain(&p_files).map(|file| reader.read(&file.path, read_generator));
        let generators = generators.collect::<input::Result<Vec<_>>>()?;
        let scale = common_scale(&generators)?;
        let mut rates = Vec::new();
        for generator in generators {
            let aligned = generator.aligned_to(&scale)?;
            output::notes(&aligned.notes);
            rates.extend(aligned.values);
        }
        let (q, p) = rates.split_at(ends.len() * scale.labels().len().pow(2));
        let p = if p.is_empty() { q } else { p };
        let model = RatingModel::from_generators(scale.clone(), &ends, [p, q, p]).map_err(|error| {
            let files = if error.input == "historical" && !p_files.is_empty() { &p_files } else { &q_files };
            let file = error.index.and_then(|period| files.get(period as usize));
            let subject = file.map_or("--q-generator".to_owned(), |file| file.path.display().to_string());
            explain(error, &subject, scale.labels())
        })?;
        reader.destination(&self.out)?.write(model.to_json()?.as_bytes())
    }
}
