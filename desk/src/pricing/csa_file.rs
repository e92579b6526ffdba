//! A collateral agreement in TOML.

use std::ops::RangeInclusive;
use std::path::Path;

use rxva_core::limits::MAX_AMOUNT;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::{Agreement, Kind, Party, Terms};
use crate::error::{Context, Result};
use crate::input::{Options, Scale, Source, Text, parse_tenor, read_text};
use crate::notes::Notes;

type Entry = Option<Spanned<Value>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CsaFile {
    name: Option<String>,
    rounding: Entry,
    opening_balance: Entry,
    call_interval: Entry,
    #[serde(default)]
    rehypothecation: bool,
    bank: Option<PartyTable>,
    counterparty: Option<PartyTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of the party's terms")]
struct PartyTable {
    threshold: Entry,
    minimum_transfer: Entry,
    independent_amount: Entry,
    termination_rating: Entry,
}

const AMOUNT: RangeInclusive<f64> = 0.0..=MAX_AMOUNT;

impl Agreement {
    pub fn read(
        file: &Source,
        options: &Options,
        [bank, counterparty]: [&Party; 2],
        notes: &mut Notes,
    ) -> Result<Self> {
        let mut source = read_text(file, options)?;
        // Terms that are pasted from a contract bring no-break spaces, which TOML does not count as spaces.
        source.text = source.text.replace(['\u{a0}', '\u{202f}'], " ");
        notes.extend(&source.notes);
        let csa: CsaFile = toml::from_str(&source.text).map_err(|error| {
            let start = error.span().map_or(0, |span| span.start);
            error!("{}: {}", place(&source, start), error.message().replace("unknown field", "unknown key"))
        })?;
        let stem = || {
            file.location()
                .unwrap_or(Path::new(file.name()))
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        };
        let signed_amount = |value: &Value| amount(value, -MAX_AMOUNT..=MAX_AMOUNT);
        Ok(Self {
            kind: Kind::File,
            name: csa.name.filter(|name| !name.trim().is_empty()).unwrap_or_else(stem),
            bank: terms(&source, "bank", csa.bank, bank, notes)?,
            counterparty: terms(&source, "counterparty", csa.counterparty, counterparty, notes)?,
            rounding: entry(&source, "rounding", &csa.rounding, |value| amount(value, AMOUNT))?.unwrap_or(0.0),
            opening_balance: entry(&source, "opening_balance", &csa.opening_balance, signed_amount)?,
            call_interval: entry(&source, "call_interval", &csa.call_interval, interval)?.unwrap_or(0.0),
            rehypothecation: csa.rehypothecation,
            file: Some(source.file),
        })
    }
}

fn terms(source: &Text, side: &str, table: Option<PartyTable>, party: &Party, notes: &mut Notes) -> Result<Terms> {
    // Neither zero nor infinity is a safe guess: one is perfect collateral, and the other none.
    let no_threshold =
        || error!("{}: write `threshold` under [{side}]; it may be 0, or inf for no posting", source.file);
    let (table, scale) = (table.ok_or_else(no_threshold)?, &party.model.scale);
    let amounts = |key: &str, value: &Entry, range: RangeInclusive<f64>| {
        entry(source, &format!("{side}.{key}"), value, |value| by_rating(value, scale, range))
    };
    let zeros = || vec![0.0; scale.ratings().len()];
    let key = format!("{side}.termination_rating");
    let termination_rating = entry(source, &key, &table.termination_rating, |value| rating(value, scale))?;
    if termination_rating.is_some_and(|rating| rating <= party.rating) {
        notes.note(format!("{}: the {side} is already at its termination rating, so nothing is at risk", source.file));
    }
    Ok(Terms {
        thresholds: amounts("threshold", &table.threshold, 0.0..=f64::INFINITY)?.ok_or_else(no_threshold)?,
        minimum_transfers: amounts("minimum_transfer", &table.minimum_transfer, AMOUNT)?.unwrap_or_else(zeros),
        independent_amounts: amounts("independent_amount", &table.independent_amount, AMOUNT)?.unwrap_or_else(zeros),
        termination_rating,
    })
}

fn place(source: &Text, offset: usize) -> String {
    let line = 1 + source.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
    format!("{}, line {line}", source.file)
}

/// Reads a key's value, if it has one, and names the place in any error.
fn entry<T>(source: &Text, key: &str, entry: &Entry, read: impl FnOnce(&Value) -> Result<T>) -> Result<Option<T>> {
    let Some(value) = entry else {
        return Ok(None);
    };
    read(value.get_ref()).map(Some).with_context(|| format!("{}, {key}", place(source, value.span().start)))
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

fn amount(value: &Value, range: RangeInclusive<f64>) -> Result<f64> {
    number(value).filter(|amount| range.contains(amount)).with_context(|| {
        let (least, most) = range.into_inner();
        let least = if least == 0.0 { "0".to_owned() } else { format!("{least:e}") };
        format!("{value} is not an amount from {least} to {most:e}; write a number such as 5_000_000, without quotes")
    })
}

fn interval(value: &Value) -> Result<f64> {
    // A bare 7 could be days or years.
    let with_unit = value.as_str().filter(|text| text.trim_end().ends_with(char::is_alphabetic));
    let years = with_unit.and_then(|text| parse_tenor(text).ok());
    years.with_context(|| format!("{value} is not a tenor with a unit; write one in quotes, such as \"1d\" or \"1w\""))
}

fn rating(value: &Value, scale: &Scale) -> Result<usize> {
    let label = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let state = scale.first_at_or_below(&label)?;
    ensure!(state < scale.ratings().len(), "`{label}` is default; name a rating above it, or remove the line");
    Ok(state)
}

/// One amount for every rating, or a table that lists each.
fn by_rating(value: &Value, scale: &Scale, range: RangeInclusive<f64>) -> Result<Vec<f64>> {
    let Some(table) = value.as_table() else {
        return Ok(vec![amount(value, range)?; scale.ratings().len()]);
    };
    let (keys, values): (Vec<&String>, Vec<&Value>) = table.iter().unzip();
    let read =
        keys.iter().zip(values).map(|(key, value)| amount(value, range.clone()).context(format!("rating {key}")));
    let amounts = read.collect::<Result<Vec<_>>>()?;
    Ok(scale.entries_for("the table", &keys)?.into_iter().map(|entry| amounts[entry]).collect())
}
