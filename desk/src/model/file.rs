//! The model file: versioned JSON that reads back to the same bits.

use serde::{Deserialize, Serialize};

use super::{Calibration, RatingModel};
use crate::choices::Under;
use crate::error::{Context, Result};
use crate::explain::explain;
use crate::input::{Document, Options, Scale, Source, Text, read_document};
use crate::notes::Notes;
use crate::text::{json, numbers::tenor};

const FORMAT: &str = "rxva-model";
/// Keys may be added within a version, and readers pass over those that they do not know.
const VERSION: u64 = 1;
const REMEDY: &str = "`rxva calibrate` writes one";
/// The largest model, with a number to a line, takes about half of its limit.
const MODEL: Document = Document { name: "a model", format: "JSON", max_bytes: 8 << 20, growth: 32 };

/// What every version has. The rest is passed over without being held.
#[derive(Deserialize)]
struct Heading {
    format: Option<String>,
    version: Option<u64>,
}

#[derive(Serialize, Deserialize)]
struct ModelFile {
    format: String,
    version: u64,
    #[serde(default)]
    written_by: String,
    ratings: Vec<String>,
    periods: Vec<Period>,
    calibration: Option<Calibration>,
}

/// The generators that hold until `end`.
#[derive(Serialize, Deserialize)]
struct Period {
    end: f64,
    p: Vec<Vec<f64>>,
    q: Vec<Vec<f64>>,
    extracted: Vec<Vec<f64>>,
}

impl RatingModel {
    /// The model file's text.
    pub fn to_json(&self) -> Result<String> {
        let period = |(index, &end): (usize, &f64)| {
            let rows = |under| self.chain(under).generator(index).map(|rates| json::rows(rates, self.chains.states()));
            Ok(Period { end, p: rows(Under::P)?, q: rows(Under::Q)?, extracted: rows(Under::Extracted)? })
        };
        json::to_text(&ModelFile {
            format: FORMAT.to_owned(),
            version: VERSION,
            written_by: concat!("rxva ", env!("CARGO_PKG_VERSION")).to_owned(),
            ratings: self.scale.labels().to_vec(),
            periods: self.chains.period_ends().iter().enumerate().map(period).collect::<Result<_>>()?,
            calibration: self.calibration.clone(),
        })
    }

    /// Reads what [`RatingModel::to_json`] wrote.
    pub fn read(source: &Source, notes: &mut Notes) -> Result<Self> {
        // `--encoding` is meant for the user's own files, and would garble the names in ours.
        let Text { file, text, notes: read, .. } = read_document(source, &Options::default(), &MODEL)?;
        let saved = parse(&text).with_context(|| file.clone())?;
        notes.extend(&read);
        let scale = Scale::new(&file, saved.ratings.clone())?;
        saved.check_shapes().with_context(|| file.clone())?;
        let ends: Vec<f64> = saved.periods.iter().map(|period| period.end).collect();
        let rates = |pick: fn(&Period) -> Vec<f64>| saved.periods.iter().flat_map(pick).collect::<Vec<_>>();
        let (p, q) = (rates(|period| period.p.concat()), rates(|period| period.q.concat()));
        let extracted = rates(|period| period.extracted.concat());
        let model = Self::from_generators(scale, &ends, [&p, &q, &extracted]).map_err(|error| {
            let key = match error.input {
                "historical" => "p",
                "risk_neutral" => "q",
                "period_ends" => "periods",
                "states" => "ratings",
                other => other,
            };
            explain(error, &format!("{file}, `{key}`"), &saved.ratings)
        })?;
        Ok(Self { calibration: saved.calibration, ..model })
    }
}

/// The version is read first, since a newer file may differ in any other way.
fn parse(text: &str) -> Result<ModelFile> {
    ensure!(!text.starts_with("RXVAMODL"), "this is the C library's byte form; pass the JSON model that it came from");
    ensure!(text.trim_start().starts_with('{'), "not a model file; {REMEDY}");
    let heading: Heading = serde_json::from_str(text).map_err(|error| match error.is_data() {
        true => error!("not a model file, or one without a valid `version`; {REMEDY}"),
        false => error!("the JSON is damaged: {error}"),
    })?;
    ensure!(
        heading.format.as_deref() == Some(FORMAT),
        "this JSON is not a model file; {REMEDY}, and a CSA is written in TOML"
    );
    match heading.version {
        Some(VERSION) => serde_json::from_str(text).map_err(crate::Error::invalid).context("the model is damaged"),
        Some(newer @ 2..) => {
            bail!("the model is of version {newer}, and this rxva reads up to {VERSION}; upgrade rxva")
        }
        _ => bail!("the model has no valid `version`"),
    }
}

impl ModelFile {
    fn check_shapes(&self) -> Result<()> {
        let states = self.ratings.len();
        let check = |what: String, rows: &[Vec<f64>], height: usize, width: usize| {
            let fits = rows.len() == height && rows.iter().all(|row| row.len() == width);
            ensure!(fits, "the model is damaged: {what} is not {height} rows of {width} numbers");
            Ok(())
        };
        for Period { end, p, q, extracted } in &self.periods {
            for (key, rows) in [("p", p), ("q", q), ("extracted", extracted)] {
                check(format!("`{key}` until {}", tenor(*end)), rows, states, states)?;
            }
        }
        let Some(Calibration { inputs, .. }) = &self.calibration else {
            return Ok(());
        };
        for agency in &inputs.matrices {
            check(format!("the matrix for {}", tenor(agency.tenor)), &agency.matrix, states, states)?;
        }
        inputs.curves.iter().try_for_each(|curves| {
            check("`default_probabilities`".to_owned(), &curves.default_probabilities, states - 1, curves.tenors.len())
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;

    #[test]
    fn writing_what_was_read_loses_nothing() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../cli/tests/command/model-v1.json");
        let again = RatingModel::read(&Source::path(path), &mut Notes::default()).unwrap().to_json().unwrap();
        let texts = [std::fs::read_to_string(path).unwrap(), again];
        let [saved, mut again] = texts.map(|text| serde_json::from_str::<Value>(&text).unwrap());
        // The fixture is older than this key.
        for fit in again["calibration"]["diagnostics"]["matrices"].as_array_mut().unwrap() {
            assert_eq!(fit.as_object_mut().unwrap().remove("outcome").unwrap(), "converged");
        }
        for key in ["ratings", "periods", "calibration"] {
            assert_eq!(saved[key], again[key], "{key}");
        }
    }
}
