//! `rxva simulate`.

mod draw;
mod tally;

use std::path::PathBuf;

use anyhow::Result;
use rxva_core::simulation::Simulator;
use rxva_desk::choices::{Method, Side, Under};
use serde::Serialize;

use crate::flags::{Reader, ThreadFlags, values};
use crate::output::numbers::{count, scientific, tenor};
use crate::output::{self, Table};
use draw::{Draw, Layout};
use tally::Comparison;

const EXAMPLES: &str = "\
Examples:
  rxva simulate model.json --under q --paths 100000
  rxva simulate model.json --rating F2 --horizon 5y --steps 60 --paths 1000 \\
      --out paths.csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Simulate {
    /// A model that `rxva calibrate` wrote
    model: PathBuf,
    /// Which chain
    #[arg(long, default_value_t = Under::Q)]
    #[arg(value_parser = values::choice::<Under>(), ignore_case = true)]
    under: Under,
    /// The rating that the paths start from [default: each rating in turn]
    #[arg(long)]
    rating: Option<String>,
    /// When the paths end [default: the model's last tenor]
    #[arg(long, value_name = "TENOR", value_parser = values::horizon)]
    horizon: Option<f64>,
    /// Paths from each starting rating
    #[arg(long, value_name = "N", default_value = "10000", value_parser = values::paths)]
    paths: u64,
    /// The same seed gives the same paths
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How waiting times are drawn
    #[arg(long, default_value_t = Method::TimeDependent)]
    #[arg(value_parser = values::choice::<Method>(), ignore_case = true)]
    method: Method,
    /// Whose random numbers to use; under one seed the two parties are independent
    #[arg(long, default_value_t = Side::Counterparty)]
    #[arg(value_parser = values::choice::<Side>(), ignore_case = true)]
    party: Side,
    /// Write the paths as CSV, with a row for each start and each jump
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write a row for each path instead, with its rating after each of N equal steps
    #[arg(long, value_name = "N", requires = "out", value_parser = values::steps)]
    steps: Option<usize>,
    #[command(flatten)]
    threads: ThreadFlags,
    /// Print JSON, with the simulated matrices too
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Printed<'a> {
    ratings: &'a [String],
    starts: &'a [String],
    paths: u64,
    transitions: Vec<Comparison>,
    pre_default: Comparison,
}

impl Simulate {
    pub fn run(self) -> Result<()> {
        self.threads.start()?;
        let mut reader = Reader::default();
        let model = crate::flags::read_model(&self.model, &mut reader)?;
        let destination = self.out.as_deref().map(|path| reader.destination(path)).transpose()?;
        let starts = match &self.rating {
            Some(label) => model.rating("--rating", label).map(|rating| rating..rating + 1)?,
            None => 0..model.scale().ratings().len(),
        };
        let horizon = self.horizon.unwrap_or(model.last_tenor());
        let simulator =
            Simulator::new(model.chain(self.under), horizon, self.seed).map_err(|error| model.explain(error))?;
        let simulator = simulator.with_method(self.method.into()).with_stream(self.party.into());
        let layout = match (&destination, self.steps) {
            (None, _) => Layout::Nothing,
            (_, None) => Layout::Jumps,
            (_, Some(steps)) => Layout::Grid(rxva_desk::even_dates(horizon, steps)),
        };
        let draw = Draw { model: &model, simulator, starts: starts.clone(), paths: self.paths, layout };
        let mut tally = tally::Tally::new(&model, horizon);
        match &destination {
            Some(destination) => destination.write_in_pieces(|put| draw.run(&mut tally, put))?,
            None => draw.run(&mut tally, &mut |_| Ok(()))?,
        }
        if destination.is_some_and(|destination| destination.is_standard_output()) {
            return Ok(());
        }
        let (transitions, pre_default) = tally.compare(&model, self.under, &starts, self.paths)?;
        let ratings = model.scale().labels();
        let printed = Printed { ratings, starts: &ratings[starts], paths: self.paths, transitions, pre_default };
        if self.json { output::print_json(&printed) } else { output::print_tables(&[self.table(&printed)]) }
    }

    fn table(&self, printed: &Printed<'_>) -> Table {
        let from = if let [only] = printed.starts { only } else { "each rating" };
        let title = format!(
            "{} paths from {from} {}, against the exact probabilities",
            count(self.paths),
            self.under.in_words()
        );
        let mut table = Table::new(title, ["", "Mean error", "Largest error", "Largest standard error"]);
        let transitions = printed.transitions.iter().map(|comparison| ("Transitions", comparison));
        for (what, Comparison { at, mean_error, max_error, max_se, .. }) in
            transitions.chain([("Pre-default", &printed.pre_default)])
        {
            table.push(format!("{what} within {}", tenor(*at)), [*mean_error, *max_error, *max_se].map(scientific));
        }
        table
    }
}
