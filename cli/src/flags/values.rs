//! Parsers of the flags' values. Each refuses what is out of range before any work starts.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use rxva_core::limits::{MAX_DATES, MAX_PATHS, MAX_PORTFOLIO_TERMS};
use rxva_desk::MAX_THREADS;
use rxva_desk::choices::Choice;
use rxva_desk::input::{Source, parse_tenor};

use super::Reader;
use crate::output::numbers;

type Parsed<T> = Result<T, String>;

/// Shorter than any real tenor, and long enough to cut into the most steps.
const MIN_YEARS: f64 = 1e-3;

pub fn time(text: &str) -> Parsed<f64> {
    parse_tenor(text).map_err(|error| error.to_string())
}

pub fn horizon(text: &str) -> Parsed<f64> {
    time(text).and_then(|years| (years >= MIN_YEARS).then_some(years).ok_or("expected 1d or more".to_owned()))
}

pub fn number(text: &str) -> Parsed<f64> {
    let value = text.trim().replace('_', "").parse::<f64>().ok().filter(|value| value.is_finite());
    value.ok_or_else(|| "expected a number such as 0.25 or 1e6".to_owned())
}

fn fraction_or_percent(text: &str) -> Parsed<f64> {
    match text.trim().strip_suffix('%') {
        // Moving the point in the text gives 60% the very bits of 0.6.
        Some(percent) => number(&format!("{}e-2", percent.trim())),
        None => number(text),
    }
}

pub fn share(text: &str) -> Parsed<f64> {
    let share = fraction_or_percent(text).ok().filter(|share| (0.0..=1.0).contains(share));
    share.ok_or_else(|| "expected a fraction from 0 to 1 such as 0.6, or a percentage such as 60%".to_owned())
}

pub fn interest_rate(text: &str) -> Parsed<f64> {
    let most = if text.contains('%') { 2.0 } else { 0.25 };
    let rate = fraction_or_percent(text).ok().filter(|rate| rate.abs() <= most);
    rate.ok_or_else(|| "expected a percentage such as 3%, or a fraction up to 0.25 such as 0.03".to_owned())
}

fn count(text: &str, most: usize) -> Parsed<usize> {
    let whole = number(text).ok().filter(|count| count.fract() == 0.0 && (1.0..=most as f64).contains(count));
    whole
        .map(|count| count as usize)
        .ok_or(format!("expected a whole number from 1 to {}", numbers::count(most as u64)))
}

pub fn paths(text: &str) -> Parsed<u64> {
    count(text, MAX_PATHS).map(|paths| paths as u64)
}

pub fn steps(text: &str) -> Parsed<usize> {
    count(text, MAX_DATES - 1)
}

pub fn terms(text: &str) -> Parsed<usize> {
    count(text, MAX_PORTFOLIO_TERMS)
}

pub fn threads(text: &str) -> Parsed<usize> {
    count(text, MAX_THREADS)
}

#[derive(Clone, Debug)]
pub struct DatedFile {
    pub years: f64,
    pub path: PathBuf,
}

pub fn dated_file(text: &str) -> Parsed<DatedFile> {
    let parts = text.split_once('=').filter(|(_, path)| !path.is_empty());
    let (tenor, path) = parts.ok_or("expected TENOR=FILE, such as 1y=matrix.csv")?;
    Ok(DatedFile { years: horizon(tenor)?, path: path.into() })
}

pub fn dated_sources(files: &[DatedFile], reader: &mut Reader) -> Vec<(f64, Source)> {
    files.iter().map(|file| (file.years, reader.source(&file.path))).collect()
}

/// Lists the alternatives in the help, each with its meaning.
pub fn choice<T: Choice + Send + Sync>() -> impl TypedValueParser<Value = T> {
    let listed = T::ALL.iter().map(|choice| {
        let value = PossibleValue::new(choice.names()[0]).aliases(&choice.names()[1..]);
        if choice.help().is_empty() { value } else { value.help(choice.help()) }
    });
    PossibleValuesParser::new(listed).try_map(|name| name.parse::<T>())
}
