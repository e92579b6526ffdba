//! `rxva matrix`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use rxva_core::market::adjust_withdrawals;
use rxva_desk::choices::Under;
use rxva_desk::model::RatingModel;
use serde::Serialize;

use crate::flags::{Reader, values};
use crate::output::csv::{self, Csv};
use crate::output::numbers::{fixed, percent, tenor};
use crate::output::{self, Table, json};

const EXAMPLES: &str = "\
Examples:
  rxva matrix model.json --under q --at 1y
  rxva matrix model.json --under p --from 6m --at 1y --json
  rxva matrix model.json --pre-default --at 1y --csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Matrix {
    /// A model that `rxva calibrate` wrote
    model: PathBuf,
    /// Which chain
    #[arg(long, default_value_t = Under::Q)]
    #[arg(value_parser = values::choice::<Under>(), ignore_case = true)]
    under: Under,
    /// The time at which the matrix ends, such as 6m or 5y
    #[arg(long, value_name = "TENOR", default_value = "1y", value_parser = values::time)]
    at: f64,
    /// The time at which it starts [default: 0]
    #[arg(long, value_name = "TENOR", group = "kind", value_parser = values::time)]
    from: Option<f64>,
    /// Print the rates a year that hold just before --at
    #[arg(long, group = "kind")]
    generator: bool,
    /// Print the probability of default by --at, split by the rating held just before it
    #[arg(long, group = "kind")]
    pre_default: bool,
    /// Print the agency's matrix for --at, with its withdrawals shared out
    #[arg(long, group = "kind", conflicts_with = "under")]
    agency: bool,
    /// Print JSON, in fractions
    #[arg(long)]
    json: bool,
    /// Print CSV, in fractions
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

#[derive(Serialize)]
struct Printed<'a> {
    ratings: &'a [String],
    matrix: Vec<Vec<f64>>,
}

impl Matrix {
    pub fn run(self) -> Result<()> {
        let model = crate::flags::read_model(&self.model, &mut Reader::default())?;
        let (title, values) = self.select(&model)?;
        let ratings = if self.pre_default { model.scale().ratings() } else { model.scale().labels() };
        let matrix = json::rows(&values, ratings.len());
        if self.json {
            return output::print_json(&Printed { ratings, matrix });
        }
        if self.csv {
            return output::print(&to_csv(ratings, &matrix)?);
        }
        let mut table = Table::across(title, "", ratings.iter().cloned());
        let cell = |&value: &f64| if self.generator { fixed(value, 6) } else { percent(value, 3) };
        ratings.iter().zip(&matrix).for_each(|(rating, row)| table.push(rating, row.iter().map(cell)));
        output::print_tables(&[table])
    }

    /// The title and the row-major values.
    fn select(&self, model: &RatingModel) -> Result<(String, Vec<f64>)> {
        let (under, at) = (self.under.in_words(), tenor(self.at));
        if self.agency {
            let title = format!("The agency's matrix for {at} with withdrawals shared out, in percent");
            return Ok((title, agency_matrix(model, self.at)?));
        }
        if self.generator {
            let ends = model.chains().period_ends();
            let period = ends.partition_point(|&end| end < self.at - 1e-9).min(ends.len() - 1);
            let rates = model.chain(self.under).generator(period).map_err(|error| model.explain(error))?;
            return Ok((format!("Rates a year {under}, just before {at}"), rates.to_vec()));
        }
        if self.pre_default {
            let title = format!("Default within {at} {under}, in percent: rating today down, last rating across");
            return Ok((title, model.pre_default(self.under, self.at)?));
        }
        let from = self.from.unwrap_or(0.0);
        ensure!(from <= self.at, "--from {} is after --at {at}", tenor(from));
        let span = if from == 0.0 { format!("within {at}") } else { format!("from {} to {at}", tenor(from)) };
        Ok((format!("Transitions {span} {under}, in percent"), model.transition(self.under, from, self.at)?))
    }
}

fn agency_matrix(model: &RatingModel, years: f64) -> Result<Vec<f64>> {
    let file = model.scale().file();
    let calibration = model.calibration().with_context(|| format!("{file} has no agency matrices"))?;
    let matrices = &calibration.inputs.matrices;
    let agency = matrices.iter().find(|agency| (agency.tenor - years).abs() < 1e-9).with_context(|| {
        let tenors: Vec<String> = matrices.iter().map(|agency| tenor(agency.tenor)).collect();
        format!("{file} has no agency matrix for {}; pass --at with one of {}", tenor(years), tenors.join(", "))
    })?;
    let published = agency.matrix.concat();
    let mut adjusted = published.clone();
    adjust_withdrawals(model.chains().states(), &published, calibration.options.withdrawals.into(), &mut adjusted)
        .map_err(|error| model.explain(error))?;
    Ok(adjusted)
}

/// The corner cell states the unit, so that the file reads back without a flag.
fn to_csv(ratings: &[String], matrix: &[Vec<f64>]) -> Result<String> {
    let names: Vec<String> = ratings.iter().map(|rating| csv::name(rating)).collect();
    let mut out = Csv::default();
    out.row(["fraction".to_owned()].iter().chain(&names))?;
    for (name, row) in names.into_iter().zip(matrix) {
        out.row([name].into_iter().chain(row.iter().copied().map(csv::number)))?;
    }
    Ok(String::from_utf8(out.into_bytes()?)?)
}
