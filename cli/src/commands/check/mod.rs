//! `rxva check`.

mod cube;
mod guess;
mod kind;
mod readings;
mod shown;
mod tables;

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use rxva_desk::input::limits::MAX_TABLE_BYTES;
use rxva_desk::input::{self, Source};

use crate::flags::values::{self, DatedFile};
use crate::flags::{ReadingFlags, UnitFlags, read_model};
use crate::output;
use guess::Guess;
use kind::Kind;
use readings::Beside;
use shown::Shown;

const EXAMPLES: &str = "\
Examples:
  rxva check cube.csv
  rxva check pd.csv --as pd --matrix 1y=matrix-12m.csv
  rxva check thresholds.csv --model model.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// Any file that another command reads
    file: PathBuf,
    /// What the file holds [default: detected]
    #[arg(long = "as", value_enum, value_name = "KIND", ignore_case = true)]
    kind: Option<Kind>,
    /// Match the file's ratings to this model's, which a CSA needs
    #[arg(long, value_name = "MODEL")]
    model: Option<PathBuf>,
    /// An agency's matrix, which may settle the unit of default probabilities
    #[arg(long, value_name = "TENOR=FILE", value_parser = values::dated_file)]
    matrix: Option<DatedFile>,
    #[command(flatten)]
    units: UnitFlags,
    /// The netting set to read from an ORE cube that holds several
    #[arg(long, value_name = "ID")]
    netting_set: Option<String>,
    /// Print JSON, in fractions and years
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Check {
    pub fn run(self) -> Result<()> {
        let mut reader = self.reading.reader();
        self.units.apply(&mut reader.options);
        reader.options.netting_set.clone_from(&self.netting_set);
        let model = self.model.as_deref().map(|path| read_model(path, &mut reader)).transpose()?;
        let read_matrix = |dated: &DatedFile| {
            input::read_matrix(&Source::path(&dated.path), &reader.options).map(|matrix| (matrix, dated.years))
        };
        let beside =
            Beside { options: &reader.options, model, matrix: self.matrix.as_ref().map(read_matrix).transpose()? };
        let mut shown = match self.kind {
            Some(kind) => beside.read(kind, &Source::path(&self.file))?,
            None => detect(&rereadable(&self.file)?, &beside)?,
        };
        let notes = shown.notes.take();
        output::tell_notes(&notes);
        if self.json { output::print_json(&shown.to_json(&notes)) } else { output::print(&shown.to_text()) }
    }
}

/// Several readers may be tried, so a pipe is held in memory.
fn rereadable(path: &Path) -> Result<Source> {
    let source = Source::path(path);
    let pipe: Box<dyn Read> = match source.location() {
        Some(path) if path.is_file() || path.is_dir() || !path.exists() => return Ok(source),
        Some(path) => {
            Box::new(std::fs::File::open(path).with_context(|| format!("{}: cannot open it", source.name()))?)
        }
        None => Box::new(std::io::stdin()),
    };
    let mut bytes = Vec::new();
    pipe.take(MAX_TABLE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .with_context(|| format!("{}: cannot read it", source.name()))?;
    ensure!(
        bytes.len() <= MAX_TABLE_BYTES,
        "{}: it is too long to be anything but a cube; pass --as cube",
        source.name()
    );
    Ok(Source::bytes(source.name(), bytes))
}

/// The first reading that succeeds, or else the error of the likeliest.
fn detect(source: &Source, beside: &Beside<'_>) -> Result<Shown> {
    let Guess { kinds, blamed, is_clear } = guess::guess(source, beside.options);
    let mut readings = kinds.iter().map(|&kind| (kind, beside.read(kind, source)));
    let mut errors = Vec::new();
    while let Some((kind, reading)) = readings.next() {
        match reading {
            Ok(mut shown) => {
                let others: Vec<String> =
                    readings.filter(|(_, other)| other.is_ok()).map(|(other, _)| other.name()).collect();
                if !others.is_empty() {
                    shown.notes.note(format!(
                        "{}: nothing in it says what it holds; for another reading, pass --as {}",
                        shown.file,
                        others.join(" or --as ")
                    ));
                }
                return Ok(shown);
            }
            Err(error) => errors.push((kind, error.to_string())),
        }
    }
    let (kind, error) = errors.iter().find(|(kind, _)| *kind == blamed).context("there is no reader")?;
    if errors.len() > 1 && errors.iter().all(|(_, other)| other == error) {
        return Err(anyhow!("{error}"));
    }
    let doubt = if is_clear { "" } else { ", for want of a better guess" };
    Err(anyhow!("{error}\nIt was read as {}{doubt}; --as KIND picks another reading.", kind.in_words()))
}
